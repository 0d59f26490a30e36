from dataclasses import replace

import numpy as np
import pytest

from propagation import Path, horizon_km, loss_db, validity_warnings
from propagation.ground_wave.field import attenuation
from propagation.path import GROUNDS
from tests.propagation import plain_ground_wave as plain
from tests.propagation.references import both_tables, radials

MAST = Path(freq_mhz=225, tx_height_m=15, rx_height_m=3)


def grwave_path(row):
    return Path(
        freq_mhz=float(row["f_mhz"]),
        tx_height_m=float(row["h1_m"]),
        rx_height_m=float(row["h2_m"]),
        pol=row["pol"],
        eps_r=float(row["eps_r"]),
        sigma_s_m=float(row["sigma_s_m"]),
        n0=None if row["ns"] == "315" else float(row["ns"]),
    )


def random_path(rng):
    return Path(
        freq_mhz=10 ** rng.uniform(-0.5, 3.4),
        tx_height_m=10 ** rng.uniform(0, 4.3),
        rx_height_m=10 ** rng.uniform(0, 1.5),
        pol=str(rng.choice(["V", "H"])),
        ground=str(rng.choice(list(GROUNDS))),
    )


@both_tables
def test_spherical_agrees_with_grwave(folder):
    for path, km, expected_db in radials(folder / "grwave.csv", grwave_path):
        limit_db = np.where((path.freq_mhz <= 1) & (km >= 1000), 1.3, 1.0)
        assert (np.abs(loss_db("spherical", path, km) - expected_db) < limit_db).all(), path


@both_tables
@pytest.mark.parametrize("model", ["norton", "spherical-simple", "two-ray"])
def test_the_simpler_models_agree_with_grwave_unless_they_warn(folder, model):
    valid = []
    for path, km, expected_db in radials(folder / "grwave.csv", grwave_path):
        errors_db = np.abs(loss_db(model, path, km) - expected_db)
        for distance_km, error_db in zip(km, errors_db, strict=True):
            valid.append(not validity_warnings(model, path, distance_km))
            assert error_db < 1 or not valid[-1], (path, distance_km)
    assert np.mean(valid) > 0.1


@pytest.mark.parametrize("model", ["spherical", "spherical-simple", "two-ray"])
def test_there_are_no_jumps_at_the_joins(model, rng):
    for path in [MAST, replace(MAST, tx_height_m=10_000), *(random_path(rng) for _ in range(25))]:
        # All joins lie beyond the last null, at a path difference of one wavelength.
        nearest_km = 3e-3 * path.tx_height_m * path.rx_height_m / path.wavelength_m
        km = np.geomspace(min(max(nearest_km, 0.1), 0.8 * horizon_km(path)), 1000, 20_000)
        losses_db = loss_db(model, path, km)
        outside_nulls = (losses_db < loss_db("free-space", path, km) + 10) | (km > nearest_km)
        assert np.abs(np.diff(losses_db, 2))[outside_nulls[1:-1]].max() < 0.05, path


def test_the_kernels_match_their_plain_twin(rng):
    for _ in range(40):
        path = replace(random_path(rng), roughness_m=rng.choice([0, 0.5]))
        km = horizon_km(path) * 10 ** rng.uniform(-2, 0.3, 8)
        expected_db = [plain.factor_db(path, 1e3 * d) for d in km]
        factors_db = loss_db("free-space", path, km) - loss_db("spherical", path, km)
        assert factors_db == pytest.approx(expected_db, abs=0.01), path


def test_the_attenuation_function_matches_scipy(rng):
    u = 10 ** rng.uniform(-3, 2.5, 500) * np.exp(-0.5j * np.pi * rng.random(500))
    assert [attenuation(value) for value in u] == pytest.approx(plain.attenuation(u), rel=1e-7)


def test_the_loss_is_reciprocal(rng):
    for path in (random_path(rng) for _ in range(15)):
        back = replace(path, tx_height_m=path.rx_height_m, rx_height_m=path.tx_height_m)
        km = np.geomspace(0.1, 1000, 50)
        assert loss_db("spherical", back, km) == pytest.approx(
            loss_db("spherical", path, km), abs=0.01
        )


def test_a_perfect_plane_doubles_the_field_of_antennas_on_it():
    path = Path(freq_mhz=1, tx_height_m=0, rx_height_m=0, sigma_s_m=1e7)
    gain_db = loss_db("free-space", path, 5) - loss_db("norton", path, 5)
    assert gain_db == pytest.approx(6.02, abs=0.01)


def test_roughness_weakens_the_reflection_by_aments_factor():
    # A mirror, 3 m below the receiver, and a wave of 1 m at an angle whose sine is 1/12: in phase.
    path = Path(freq_mhz=299.792458, tx_height_m=100, rx_height_m=3, pol="H", sigma_s_m=1e7)
    for roughness_m in (0, 1, 2, 20):
        rough = replace(path, roughness_m=roughness_m)
        gain_db = loss_db("free-space", path, 1.196) - loss_db("two-ray", rough, 1.196)
        reflected = np.exp(-2 * (2 * np.pi * roughness_m * 103 / 1200) ** 2)
        assert gain_db == pytest.approx(20 * np.log10(1 + reflected), abs=0.06)


def test_delta_n_sets_the_scale_height():
    # GRWAVE's atmosphere loses 315 (1 - exp(-1 / 7.35)) = 40.07 N-units in its lowest kilometre.
    usual, same, bent = (
        loss_db("spherical", replace(MAST, delta_n=n), 100) for n in (None, 40.07, 80)
    )
    assert same == pytest.approx(usual, abs=0.01)
    assert bent < usual - 5
