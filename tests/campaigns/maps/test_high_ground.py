"""An aircraft over a mountain is as high as the mountain makes it, for those on the plain."""

import subprocess
import sys

import numpy as np
import pytest
import rasterio
import rasterio.warp

import campaigns
from tests.campaigns.maps.plane import write

pytestmark = pytest.mark.slow
PEAK = (58.6, 14.25)
USUAL = {"sir_db": 9, "reception": "portable", "cells": 1500, "dem": "peak.tif"}
RADIO = ["lat_deg", "lon_deg", "height_m", "power_w"]


def write_terrain(name, heights_m):
    place = rasterio.Affine(0.008, 0, 14.1, 0, -0.004, 59.45)
    with rasterio.open(name, "w", "GTiff", 225, 225, 1, "EPSG:4326", place, "float32") as raster:
        raster.write(heights_m.astype(np.float32), 1)


@pytest.fixture(autouse=True)
def _cone_on_a_plain(_files):
    """It is 1500 m high. The plain alone is the reference, with the radio that much higher."""
    rows, columns = np.indices((225, 225)) + 0.5
    km = np.hypot(111 * (59.45 - 0.004 * rows - PEAK[0]), 58 * (14.1 + 0.008 * columns - PEAK[1]))
    write_terrain("peak.tif", 50 + np.clip(1600 * (1 - km / 10), 0, 1500))
    write_terrain("plain.tif", 50 + 0 * km)
    write("b.csv", ["lat_deg", "lon_deg", "height_m", "erp_w"], [59.2, 15.5, 200, 10_000])


def lost(height_m, **changes):
    write("i.csv", RADIO, [*PEAK, height_m, 2])
    return campaigns.coverage("b.csv", interferers="i.csv", **USUAL | changes)


def test_a_site_takes_as_much_as_it_would_from_its_height_over_the_plain():
    reference_km2 = lost(1800, dem="plain.tif").lost_km2
    assert reference_km2 > 10 * lost(300, dem="plain.tif").lost_km2
    assert 0.9 * reference_km2 < lost(300).lost_km2 < 1.4 * reference_km2


def test_the_keep_out_map_marks_the_peak():
    found = campaigns.coverage(
        "b.csv", keep_out=(300, 2), max_lost_pct=10, positions=4000, output="map", **USUAL
    )
    site = lost(300)
    with rasterio.open("map/keep-out.tif") as raster:
        x, y = rasterio.warp.transform("EPSG:4326", raster.crs, [PEAK[1]], [PEAK[0]])
        ((share_pct,),) = raster.sample(zip(x, y, strict=True))
    assert found.keep_out_km2 > 0
    assert share_pct > 50 * site.lost_km2 / site.covered_km2 > 5


def test_trials_on_the_peak_lose_what_a_site_there_does():
    found = campaigns.montecarlo(
        "b.csv", area=(*PEAK, 0.3), tx_height_m=300, power_w=2, trials=3000, **USUAL
    )
    assert found.mean_lost_km2 == pytest.approx(lost(300).expected_lost_km2, rel=0.2)


def test_a_take_off_does_not_shrink_what_the_flight_takes():
    heading, hover = (
        ["time", "lat", "lon", "altitude_amsl_m"],
        [[t, *PEAK, 1900] for t in ("9:01", "9:31")],
    )
    write("level.csv", heading, *hover)
    write("climb.csv", heading, ["9:00", *PEAK, 1700], *hover)
    level, climb = (
        campaigns.track("b.csv", name, power_w=2, steps=20, **USUAL)
        for name in ("level.csv", "climb.csv")
    )
    taken = [each.affected_km2 * each.mean_lost_minutes for each in (level, climb)]
    assert 0 < 0.9 * taken[0] < taken[1] < 1.5 * taken[0]


def test_listed_places_get_exact_paths(rng):
    places = np.c_[rng.uniform(36.47, 36.7, 150), rng.uniform(-84.4, -84.1, 150), np.ones(150)]
    write("towns.csv", ["lat_deg", "lon_deg", "population"], *places.tolist())
    shared, exact = (
        campaigns.coverage("example", population="towns.csv", cells=200, paths=paths).places
        for paths in ("shared", "exact")
    )
    assert shared == exact


def test_the_usual_output_folder_does_not_pass_for_a_package():
    lost(15, cells=100, output="coverage")
    subprocess.run([sys.executable, "-c", "import campaigns, numba"], check=True)


def test_auto_takes_p528_for_a_receiver_in_the_air():
    asked = {"tx_height_m": 1.5, "rx_height_m": 3000, "sir_db": 9, "wanted_dbm": -80, "power_w": 1}
    usual, air = (campaigns.distance(model=name, **asked) for name in ("auto", "p528"))
    assert (usual.distance_km, usual.basis.model) == (air.distance_km, "p528")
