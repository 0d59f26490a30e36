"""The reference tables: a bundled sample of each, and the whole where it is present."""

import numpy as np
import pytest

from tests.support import DATA, SHARED, needs_shared, read_csv

both_tables = pytest.mark.parametrize(
    "folder",
    [
        pytest.param(DATA / "propagation", id="sample"),
        pytest.param(SHARED / "propagation", id="whole", marks=needs_shared),
    ],
)


def radials(file, path_of):
    """Yield each path of a table with its distances and its expected losses."""
    groups = {}
    for row in read_csv(file):
        if row.get("flag", "ok") == "ok":
            groups.setdefault(path_of(row), []).append((row["d_km"], row["lb_db"]))
    for path, points in groups.items():
        yield path, *np.array(points, float).T
