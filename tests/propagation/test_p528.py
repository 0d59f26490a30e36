from dataclasses import replace

import numpy as np
import pytest

from propagation import Path, loss_db
from propagation.p528.atmosphere import absorption_db_per_km
from tests.propagation.references import both_tables, radials


def ntia_path(row):
    return Path(
        freq_mhz=float(row["f_mhz"]),
        tx_height_m=float(row["h2_m"]),
        rx_height_m=float(row["h1_m"]),
        pol=row["pol"],
        time_pct=float(row["time_pct"]),
    )


@both_tables
def test_p528_agrees_with_ntias_software(folder):
    for path, km, expected_db in radials(folder / "p528.csv", ntia_path):
        assert loss_db("p528", path, km) == pytest.approx(expected_db, abs=0.1), path


def test_the_loss_is_reciprocal_and_grows_with_the_time_percentage(rng):
    km = np.geomspace(0.001, 1800, 200)
    for _ in range(4):
        low_m, high_m = 10 ** rng.uniform(0.2, 4.3, 2)
        path = Path(freq_mhz=10 ** rng.uniform(2, 4.4), tx_height_m=low_m, rx_height_m=high_m)
        back = replace(path, tx_height_m=high_m, rx_height_m=low_m)
        assert loss_db("p528", back, km) == pytest.approx(loss_db("p528", path, km))
        losses_db = [loss_db("p528", replace(path, time_pct=p), km) for p in (10, 25, 50, 75, 99)]
        assert (np.diff(losses_db, axis=0) > 0).all()


def test_equal_heights_start_from_free_space():
    path = Path(freq_mhz=225, tx_height_m=5000, rx_height_m=5000)
    assert loss_db("p528", path, [0.01, 1]) == pytest.approx([39.5, 79.5], abs=0.1)


@pytest.mark.parametrize("freq_ghz", [1.0, 10.0, 22.0, 30.0])
def test_gas_absorption_agrees_with_itur(freq_ghz):
    p676 = pytest.importorskip("itur.models.itu676")
    expected = p676.gamma_exact(freq_ghz, 1013.25, 7.5, 288.15).value
    assert absorption_db_per_km(1e3 * freq_ghz)[0] == pytest.approx(expected, rel=1e-3)
