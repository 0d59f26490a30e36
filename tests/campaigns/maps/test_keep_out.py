import json
import math

import numpy as np
import pytest
import shapely

import campaigns
from protection.coverage.grid import WGS84
from tests.campaigns.maps.plane import OPTIONS, SITE, USUAL, circle_km2, east, write

pytestmark = pytest.mark.slow
LINE = f"coverage tower.csv {OPTIONS} --min-wanted-dbm -70 --sir-db 10"


def drawn_positions(rng, count, wanted=lambda pct: pct >= 0):
    """Centres of the keep-out map's cells, each with the share that it gives."""
    rasterio = pytest.importorskip("rasterio")
    from rasterio.warp import transform

    with rasterio.open("map/keep-out.tif") as raster:
        lost_pct = raster.read(1)
        rows, columns = rng.permutation(np.argwhere(wanted(lost_pct)))[:count].T
        lon_deg, lat_deg = transform(raster.crs, "EPSG:4326", *raster.xy(rows, columns))
    assert len(rows) == count
    return zip(lat_deg, lon_deg, lost_pct[rows, columns], strict=True)


@pytest.mark.validation
@pytest.mark.parametrize(("power_w", "max_lost_pct"), [(0.08, 1), (0.5, 5), (0.01, 0.3)])
def test_over_plane_earth_it_is_a_ring(power_w, max_lost_pct):
    found = campaigns.coverage(
        "tower.csv", keep_out=(10, power_w), max_lost_pct=max_lost_pct, sir_db=10, **USUAL
    )
    km = np.linspace(0.01, 30, 30_000)
    lost_km2 = circle_km2(10, power_w, km)
    inner_km, outer_km = km[lost_km2 > max_lost_pct * math.pi][[0, -1]]
    assert found.keep_out_km2 == pytest.approx(math.pi * (outer_km**2 - inner_km**2), rel=0.01)
    assert found.most_lost_pct == pytest.approx(lost_km2.max() / math.pi, rel=0.03)
    assert not found.keep_out_truncated


def test_with_people_it_is_the_disc_around_those_who_matter(cli, tmp_path):
    found = cli(f"{LINE} --keep-out 10,0.08 --max-lost-pct 50 --population places.csv").json
    radius_km = 5.2 * (10 * 0.08 / 100) ** 0.25
    assert found["keep_out_km2"] == pytest.approx(math.pi * radius_km**2, rel=0.02)
    feature = json.loads((tmp_path / "coverage/keep-out.geojson").read_text())["features"][0]
    area = shapely.geometry.shape(feature["geometry"])
    assert area.centroid.coords[0][::-1] == pytest.approx(east(5.2), abs=1e-3)
    assert WGS84.geometry_area_perimeter(area)[0] == pytest.approx(
        1e6 * found["keep_out_km2"], 1e-3
    )
    assert {f"coverage/keep-out.{end}" for end in ("html", "kml", "png")} < set(found["files"])


def test_a_town_between_the_positions_is_not_missed():
    write(
        "towns.csv",
        ["lat", "lon", "population"],
        [*east(0.05), 60],
        [*east(9.9), 20],
        [*east(9.9, 200), 20],
    )
    found = campaigns.coverage(
        "tower.csv",
        keep_out=(10, 0.08),
        population="towns.csv",
        positions=10_000,
        sir_db=10,
        **USUAL,
    )
    assert found.most_lost_pct == pytest.approx(60)
    assert any("too coarse" in text for text in found.warnings)


def test_a_ratio_for_a_radio_that_is_seldom_on_is_refused(cli):
    write(
        "r.csv",
        ["victim", "interferer", "snr_db", "required_sir_db", "duty_cycle"],
        ["dab", "marlin-25", 9, 0, 0.1],
    )
    line = f"coverage tower.csv {OPTIONS} --reception portable --results r.csv --keep-out 10,1"
    assert "no result for a duty cycle of 1" in cli(line).error


@pytest.mark.validation
def test_it_matches_placing_the_radio_with_aimed_antennas_and_another_interferer(rng):
    usual = {"reception": "fixed", "sir_db": 20, "model": "p1546", "cells": 16_000}
    before = campaigns.coverage(
        "tower.csv",
        interferers="radio.csv",
        keep_out=(20, 0.1),
        positions=900,
        output="map",
        **usual,
    )
    for lat_deg, lon_deg, lost_pct in drawn_positions(rng, 4, lambda pct: pct > 1):
        write("two.csv", SITE, ["a", *east(5), 10, 0.08], ["b", lat_deg, lon_deg, 20, 0.1])
        more_km2 = campaigns.coverage("tower.csv", interferers="two.csv", **usual).lost_km2
        expected_pct = 100 * (more_km2 - before.lost_km2) / before.covered_km2
        assert lost_pct == pytest.approx(expected_pct, rel=0.03)


@pytest.mark.validation
@pytest.mark.parametrize(("height_m", "above_sea", "count"), [(15, False, 20), (900, True, 4)])
def test_over_terrain_it_matches_placing_the_radio(rng, height_m, above_sea, count):
    write("ridge.csv", SITE, ["ridge", 36.485, -84.231, 60, 1000])
    usual = {"dem": "sample", "reception": "portable", "sir_db": 9, "cells": 12_000}
    found = campaigns.coverage(
        "ridge.csv", keep_out=(height_m, 20), above_sea=above_sea, max_lost_pct=15,
        positions=100, output="map", **usual,
    )  # fmt: skip
    assert 0 < found.keep_out_km2 < found.map_km2
    for lat_deg, lon_deg, lost_pct in drawn_positions(rng, count):
        height = "antenna_height_amsl_m" if above_sea else "height_m"
        write("radio.csv", ["lat", "lon", height, "eirp_w"], [lat_deg, lon_deg, height_m, 20])
        placed = campaigns.coverage("ridge.csv", interferers="radio.csv", **usual)
        assert lost_pct == pytest.approx(100 * placed.lost_km2 / placed.covered_km2, abs=0.3)


@pytest.mark.validation
def test_a_thin_sample_decides_as_all_listeners_do(monkeypatch):
    from protection.roaming import keep_out

    write("ridge.csv", SITE, ["ridge", 36.485, -84.231, 60, 1000])
    usual = {"dem": "sample", "reception": "portable", "sir_db": 9, "cells": 60_000}
    usual |= {"keep_out": (15, 20), "max_lost_pct": 10, "positions": 100}
    thin = campaigns.coverage("ridge.csv", **usual)
    monkeypatch.setattr(keep_out, "_STRIDES", ())
    whole = campaigns.coverage("ridge.csv", **usual)
    assert 0 < thin.keep_out_km2 == whole.keep_out_km2 < whole.map_km2
    assert thin.most_lost_pct != whole.most_lost_pct


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--keep-out 10", "HEIGHT_M,POWER_W"),
        ("--keep-out 10,-1", "power"),
        ("--keep-out nan,1", "--keep-out must be a finite"),
        ("--keep-out 10,1 --max-lost-pct 100", "--max-lost-pct"),
        ("--keep-out 10,1 --positions 5", "positions"),
        ("--keep-out 10,1 --building-loss-db 60 --radius-km 99 --cells 100", "left to lose"),
        ("--interferers radio.csv --max-lost-pct 2", "need --keep-out"),
    ],
)
def test_bad_input_is_refused_by_name(cli, options, words):
    assert words in cli(f"{LINE} {options}").error


@pytest.mark.parametrize(("sir_db", "is_beyond"), [(10, False), (150, True)])
def test_a_keep_out_that_outruns_its_path_model_says_so(sir_db, is_beyond):
    options = USUAL | {"model": "p1546"}
    found = campaigns.coverage(
        "tower.csv", keep_out=(10, 1000), sir_db=sir_db, positions=400, **options
    )
    assert any("the path model ends at 1000 km" in text for text in found.warnings) == is_beyond
