import json
import math
from pathlib import Path

import numpy as np
import pytest

import campaigns
from campaigns.inputs.geography.regions import read_region
from protection.coverage.grid import WGS84
from protection.roaming.regions import Region
from tests.campaigns.maps.plane import OPTIONS, SITE, USUAL, circle_km2, east, write

pytestmark = pytest.mark.slow
RADIO = {"area": (59, 15, 6), "tx_height_m": 10, "power_w": 0.08, "sir_db": 10} | USUAL
LINE = f"montecarlo tower.csv {OPTIONS} --min-wanted-dbm -70 --sir-db 10 --cells 400"
LINE += " --tx-height-m 10 --power-w 1"
SQUARE = [[15, 59], [15.2, 59], [15.2, 59.1], [15, 59.1], [15, 59]]


def closed_form(power_w=0.08, height_m=10):
    """The circle's area goes as the square of the distance, whose mean in a disc is R^2 / 2."""
    return circle_km2(10, power_w * (height_m / 10) ** 2, 6 / math.sqrt(2)) / (100 * math.pi)


def test_one_radio_in_a_disc_has_the_closed_form():
    found = campaigns.montecarlo("tower.csv", trials=400_000, **RADIO)
    assert found.probability == pytest.approx(closed_form(), rel=0.025)
    assert found.mean_lost_km2 == pytest.approx(100 * math.pi * closed_form(), rel=0.025)
    assert found.area_km2 == pytest.approx(36 * math.pi, rel=1e-3)


@pytest.mark.validation
def test_the_intervals_cover_over_100_seeds():
    runs = [
        campaigns.montecarlo("tower.csv", trials=2000, seed=seed, cells=10_000, **RADIO)
        for seed in range(100)
    ]
    assert sum(r.probability_low < closed_form() < r.probability_high for r in runs) >= 92
    width = np.mean([r.probability_high - r.probability_low for r in runs])
    assert width == pytest.approx(3.92 * np.std([r.probability for r in runs]), rel=0.25)


def test_ranges_are_drawn_evenly():
    spans = {"tx_height_m": (2, 10), "power_w": (0.01, 0.1), "duty_cycle": (0.2, 0.8)}
    found = campaigns.montecarlo("tower.csv", trials=400_000, **RADIO | spans)
    steps = (np.arange(200) + 0.5) / 200
    expected = 0.5 * closed_form(0.01 + 0.09 * steps[:, None], 2 + 8 * steps).mean()
    assert found.probability_low < expected < found.probability_high < 1.1 * expected


def test_several_radios_and_variability_match_a_plain_simulation(rng):
    count, radios = 400_000, 3

    def in_a_disc(km, *shape):
        return km * np.sqrt(rng.random(shape)) * np.exp(2j * np.pi * rng.random(shape))

    listeners = in_a_disc(10, count)  # covered for half of their locations
    wanted_dbm = -70 - 40 * np.log10(abs(listeners) / 10) + 5.5 * rng.standard_normal(count)
    apart_km = abs(in_a_disc(6, count, radios) - listeners[:, None])
    theirs_mw = 80e-8 / apart_km**4 * 10 ** (0.55 * rng.standard_normal((count, radios)))
    had = wanted_dbm >= -70
    expected = np.mean(wanted_dbm[had] - 10 * np.log10(theirs_mw[had].sum(axis=1)) < 10)
    more = {"location_sigma_db": 5.5, "location_pct": 50, "radios": radios, "cells": 40_000}
    found = campaigns.montecarlo("tower.csv", trials=60_000, **RADIO | more)
    assert found.probability == pytest.approx(expected, rel=0.04)


def test_only_those_who_had_service_count():
    # The first place is lost already, and two more are not covered: only the second is left.
    more = {"area": (*east(9, 270), 4), "population": "places.csv", "interferers": "radio.csv"}
    found = campaigns.montecarlo("tower.csv", trials=40_000, cells=10_000, **RADIO | more)
    expected = (9 * (10 * 0.08 / 100) ** 0.25 / 4) ** 2
    assert found.people_probability == pytest.approx(expected, rel=0.03)
    assert found.mean_lost_people == pytest.approx(20 * found.people_probability)


@pytest.mark.validation
def test_over_terrain_a_point_gives_its_coverage_map_on_any_workers():
    write("ridge.csv", SITE, ["ridge", 36.485, -84.231, 60, 1000])
    write("radio.csv", SITE, ["r", 36.6, -84.15, 15, 60])
    usual = {"dem": "sample", "reception": "portable", "sir_db": 9, "cells": 10_000}
    placed = campaigns.coverage("ridge.csv", interferers="radio.csv", **usual)
    usual |= {"area": (36.6, -84.15, 0.001), "tx_height_m": 15, "power_w": 60, "trials": 2000}
    found = campaigns.montecarlo("ridge.csv", workers=1, **usual)
    assert found.mean_lost_km2_low < placed.expected_lost_km2 < found.mean_lost_km2_high
    assert campaigns.montecarlo("ridge.csv", workers=3, **usual) == found


def test_a_polygon_is_read_alike_from_any_layout_and_filled_evenly(rng):
    hole = [[15.05, 59.02], [15.1, 59.02], [15.1, 59.07], [15.05, 59.02]]
    Path("a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [SQUARE, hole]}))
    ring = "<{0}BoundaryIs><LinearRing><coordinates>{1}</coordinates></LinearRing></{0}BoundaryIs>"
    rings = "".join(
        ring.format(side, " ".join(f"{x},{y}" for x, y in each))
        for side, each in (("outer", SQUARE), ("inner", hole))
    )
    Path("a.kml").write_text(f"<kml><Placemark><Polygon>{rings}</Polygon></Placemark></kml>")
    write("a.csv", ["lon", "lat"], *SQUARE[-2::-1])
    whole_km2, hole_km2 = (
        WGS84.polygon_area_perimeter(*np.transpose(r))[0] / 1e6 for r in (SQUARE, hole)
    )
    found = [read_region(Path(f"a.{end}"))[0] for end in ("geojson", "kml", "csv")]
    expected = [whole_km2 - hole_km2] * 2 + [whole_km2]
    assert [each.area_km2 for each in found] == pytest.approx(expected, rel=1e-3)
    west = np.mean(found[0].draw(100_000, rng)[1] < 15.1)
    assert west == pytest.approx((whole_km2 / 2 - hole_km2) / expected[0], abs=0.005)
    lat_deg, lon_deg = Region.disc(-17, 179.99, 50).draw(20_000, rng)
    km = WGS84.inv(0 * lon_deg + 179.99, 0 * lat_deg - 17, lon_deg, lat_deg)[2] / 1e3
    assert (km.max(), np.mean(km**2)) == pytest.approx((50, 1250), rel=0.015)


@pytest.mark.parametrize(
    ("corners", "words"),
    [
        ([SQUARE[n] for n in (0, 2, 1, 3, 0)], "crosses itself"),
        (SQUARE[:2], "three different corners"),
        ([[15, 59], [15.1, 59], [15.2, 59]], "no area"),
        ([[15, 59], [15.1, 95], [15.2, 59]], "do not lie in WGS 84"),
        ([[15, 59], ["x", 59.1], [15.2, 59]], "must be a number"),
        ([], "no corners"),
    ],
)
def test_bad_polygons_are_refused_in_one_line(cli, corners, words):
    Path("a.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    assert words in cli(f"{LINE} --area a.geojson").error


def test_a_table_of_two_areas_is_not_joined_into_one(cli):
    write("a.csv", ["area", "lon", "lat"], *([n, x + n, y] for n in (0, 1) for x, y in SQUARE[:3]))
    assert "it holds 2 areas" in cli(f"{LINE} --area a.csv").error


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--area 59,15", "LAT,LON,RADIUS_KM"),
        ("--area 59,15,-3", "radius_km"),
        ("--area none.kml", "none.kml"),
        ("--area 59,15,3 --duty-cycle 0.8,0.2", "--duty-cycle must be LOW,HIGH"),
        ("--area 59,15,3 --radios 0", "radios"),
        ("--area 59,15,3 --trials 99999999", "trials"),
    ],
)
def test_bad_options_are_refused_by_name(cli, options, words):
    assert words in cli(f"{LINE} {options}").error
