"""Mask files."""

import csv
from pathlib import Path

from campaigns.validation import located
from interferers import Mask

_HEADER = ["offset_khz", "level_dbsd"]


def read_mask(path: Path) -> Mask:
    """Read a CSV file with the header `offset_khz,level_dbsd`."""
    with located(str(path)):
        rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
        if not rows or [cell.strip().lower() for cell in rows[0]] != _HEADER:
            raise ValueError(f"the first line must state the units: {','.join(_HEADER)}")
        offsets_hz, levels_dbsd = [], []
        for line, row in enumerate(rows[1:], start=2):
            if row:
                try:
                    offset_khz, level_dbsd = map(float, row)
                except ValueError:
                    raise ValueError(f"line {line} must hold two numbers") from None
                offsets_hz.append(1e3 * offset_khz)
                levels_dbsd.append(level_dbsd)
        return Mask.from_points(offsets_hz, levels_dbsd)
