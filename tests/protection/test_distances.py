import math

import pytest

import protection
from campaigns import studies
from tests.support import read_csv

GROUND = "--model plane-earth --freq-mhz 225 --tx-height-m 15 --rx-height-m 3"
BUDGET = {"sir_db": 10, "wanted_dbm": -95, "power_w": 20, "freq_mhz": 225, "rx_height_m": 3}


def ground_km(**changes):
    return protection.distance(**BUDGET | {"model": "plane-earth", "tx_height_m": 15} | changes)


def test_every_implied_sir_of_the_study_gives_its_distance_back(cli):
    rows = [
        row for row in read_csv(studies.FOLDER / "foi-4043-published.csv") if row["implied_sir_db"]
    ]
    assert len(rows) == 111
    for row in rows:
        path = (
            GROUND
            if row["scenario"] == "ground"
            else GROUND.replace("plane-earth", "free-space").replace("15", "10000")
        )
        line = "distance --json --sir-db {implied_sir_db} --wanted-dbm {wanted_dbm} "
        line += "--power-w {power_w} "
        assert cli(line.format(**row) + path).json["uncapped_km"] == pytest.approx(
            float(row["distance_km"]), rel=2e-3
        )


@pytest.mark.parametrize(
    ("altitude_km", "horizon_km"), [(1, 138), (3, 233), (8, 376), (10, 419), (20, 590)]
)
def test_air_distances_are_capped_at_the_horizons_of_the_study(altitude_km, horizon_km):
    found = protection.distance(**BUDGET, model="free-space", tx_height_m=1e3 * altitude_km)
    assert (found.outcome, round(found.distance_km)) == ("los-limited", horizon_km)
    assert found.uncapped_km > 2000


def test_the_sensitivities_of_the_study():
    base_km = ground_km().distance_km
    assert ground_km(power_w=200).distance_km / base_km == pytest.approx(1.78, abs=0.005)
    assert ground_km(tx_gain_dbi=7, rx_gain_dbi=3).distance_km / base_km == pytest.approx(
        1.78, abs=0.005
    )
    assert ground_km(tx_height_m=30).distance_km / base_km == pytest.approx(1.41, abs=0.005)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sir_db": -25}, []),
        ({"sir_db": -5}, ["curvature"]),
        ({"sir_db": 20}, ["curvature", "horizon"]),
        ({"sir_db": -80}, ["nearer than"]),
        ({"sir_db": -25, "rx_height_m": 1}, ["surface wave"]),
        ({"sir_db": -50, "model": "free-space", "tx_height_m": 10_000}, ["overhead"]),
    ],
)
def test_models_warn_outside_their_validity(changes, words):
    warnings = ground_km(**changes).warnings
    assert all(word in warning for word, warning in zip(words, warnings, strict=True))


@pytest.mark.parametrize("field", [*BUDGET, "tx_height_m", "tx_gain_dbi"])
@pytest.mark.parametrize("value", [math.nan, math.inf, -1e3])
def test_impossible_numbers_are_refused_by_name(field, value):
    with pytest.raises(ValueError, match=field):
        ground_km(**{field: value})
