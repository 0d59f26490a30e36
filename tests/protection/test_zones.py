import json
import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from scipy import ndimage

from campaigns.inputs.elevation import read_elevation
from propagation import Path, Profile, loss_db
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import WGS84, Grid
from protection.coverage.outlines import outline
from protection.coverage.risk import risk_zone
from protection.coverage.sites import Site

pytestmark = pytest.mark.slow
# 1 W from 10 m to 10 m over a plane earth: 120 dB is reached at exactly 10 km.
BUDGET = {"sir_db": 10, "wanted_dbm": -80, "freq_mhz": 225, "rx_height_m": 10}
SITE = Site(lat_deg=59, lon_deg=15, height_m=10, power_w=1)
LINE = "zone --json --sir-db 10 --wanted-dbm -80 --rx-height-m 10 --cells 10000"
UTM = Grid(crs="EPSG:32633", corner=(485_000, 6_555_000), step=(300, -300), shape=(100, 100))


def level(grid=UTM):
    return ElevationModel(name="level", grid=grid, heights_m=np.full(grid.shape, 50, np.float32))


def write_tiff(file, heights, **more):
    rasterio = pytest.importorskip("rasterio")
    place = {"crs": UTM.crs, "transform": rasterio.Affine(300, 0, 485_000, 0, -300, 6_555_000)}
    with rasterio.open(
        file, "w", "GTiff", 100, 100, 1, dtype=heights.dtype, **place | more
    ) as tiff:
        tiff.write(heights, 1)
    return file


@pytest.mark.parametrize(("lat_deg", "lon_deg"), [(59, 15), (-17, 179.99), (80, -40)])
def test_a_smooth_zone_is_a_disc(lat_deg, lon_deg):
    site = replace(SITE, lat_deg=lat_deg, lon_deg=lon_deg)
    zone = risk_zone([site], model="plane-earth", cells=40_000, **BUDGET)
    assert zone.area_km2 == pytest.approx(100 * math.pi, rel=2e-3)
    assert not zone.truncated
    shape = outline(zone.grid, zone.at_risk)
    assert shape.is_valid
    assert -180 <= shape.bounds[0] < shape.bounds[2] <= 180
    assert WGS84.geometry_area_perimeter(shape)[0] == pytest.approx(1e6 * zone.area_km2, rel=1e-4)


def test_powers_add():
    # Four times the power is twice the area under the fourth-power law.
    zone = risk_zone([SITE] * 4, model="plane-earth", cells=40_000, **BUDGET)
    assert zone.area_km2 == pytest.approx(200 * math.pi, rel=2e-3)
    # 11.5 km from each of two sites, neither is enough, but together they are: 2 / 1.15^4 > 1.
    lon_deg, lat_deg, _ = WGS84.fwd([15, 15], [59, 59], [90, 270], [11_500, 11_500])
    pair = [replace(SITE, lat_deg=a, lon_deg=o) for a, o in zip(lat_deg, lon_deg, strict=True)]
    zone = risk_zone(pair, model="plane-earth", cells=40_000, **BUDGET)
    between = tuple(int(place) for place in zone.grid.row_column(59, 15))
    assert zone.margin_db[between] == pytest.approx(-10 * math.log10(2 / 1.15**4), abs=0.01)
    assert len(outline(zone.grid, zone.at_risk).geoms) == 1


def test_an_aircraft_is_cut_off_at_the_horizon():
    aircraft = replace(SITE, height_m=1000, power_w=100)
    zone = risk_zone([aircraft], model="free-space", cells=40_000, **BUDGET)
    assert zone.area_km2 == pytest.approx(math.pi * 17 * (1000**0.5 + 10**0.5) ** 2, rel=3e-3)
    assert "horizon" in zone.warnings[0]


def test_level_terrain_gives_the_smooth_earth():
    smooth = risk_zone([SITE], model="p1812", cells=40_000, **BUDGET)
    terrain = risk_zone([SITE], model="p1812", elevation=level(), **BUDGET)
    assert terrain.area_km2 == pytest.approx(smooth.area_km2, rel=0.01)
    assert (terrain.unknown_km2, terrain.warnings) == (0, ())


def test_each_cell_has_the_loss_of_its_own_geodesic_profile(rng):
    sample, site = read_elevation("sample"), replace(SITE, lat_deg=36.6, lon_deg=-84.2)
    zone = risk_zone([site], model="p1812", elevation=sample, cells=400, time_pct=10, **BUDGET)
    lat_deg, lon_deg = zone.grid.centres_deg()
    for cell in map(tuple, rng.integers(0, zone.grid.shape, (25, 2))):
        # The plain twin: pyproj's geodesic and scipy's interpolation, one step for each cell.
        cells = math.hypot(lat_deg[cell] - 36.6, lon_deg[cell] + 84.2) * 1200
        count = max(math.ceil(cells), 2) + 1
        ends = (-84.2, 36.6, lon_deg[cell], lat_deg[cell])
        lon, lat = np.transpose(WGS84.npts(*ends, count, initial_idx=0, terminus_idx=0))
        places = [(36.7325 - lat) * 1200, (lon + 84.41333333) * 1200]
        heights_m = ndimage.map_coordinates(sample.heights_m, places, order=1, mode="nearest")
        km = np.linspace(0, WGS84.inv(*ends)[2] / 1e3, count)
        path = Path(
            freq_mhz=225, tx_height_m=10, rx_height_m=10, time_pct=10, lat_deg=36.6,
            profile=Profile(distance_km=km, height_m=heights_m),
        )  # fmt: skip
        assert zone.margin_db[cell] == pytest.approx(loss_db("p1812", path, km[-1]) - 120, abs=0.01)


@pytest.mark.parametrize("declared", [True, False])
def test_no_data_is_unknown_and_so_is_all_behind_it(tmp_path, declared):
    heights = np.full((100, 100), 50, np.int16)
    heights[:, 60] = 0 if declared else -32768
    file = write_tiff(tmp_path / "dem.tif", heights, nodata=0 if declared else None)
    zone = risk_zone([SITE], model="p1812", elevation=read_elevation(file), **BUDGET)
    assert zone.unknown[:, 60:].all()
    assert not zone.unknown[:, :60].any()
    assert not zone.at_risk[:, 60:].any()
    assert zone.unknown_km2 == pytest.approx(40 * 100 * 0.09, rel=2e-3)
    assert "no-data" in zone.warnings[-1]


def test_a_known_path_can_decide_a_cell_that_another_cannot_reach():
    elevation = level()
    elevation.heights_m[:, 60] = np.nan
    sites = [SITE, replace(SITE, lon_deg=15.15)]
    zone = risk_zone(sites, model="p1812", elevation=elevation, **BUDGET)
    assert zone.at_risk[50, 50]
    assert zone.at_risk[50, 80]
    assert (zone.unknown == ~zone.at_risk).all()


def test_what_lies_outside_the_raster_is_unknown(cli, tmp_path):
    file = write_tiff(tmp_path / "dem.tif", np.full((100, 100), 50, np.float32))
    found = cli(f"{LINE} --site 59,15,10,1 --radius-km 30 -o", tmp_path, "--dem", file).json
    assert found["unknown_km2"] == pytest.approx(found["map_km2"] - 900, rel=0.02)
    assert "leave the raster" in found["warnings"][-1]


def test_the_sea_floor_is_not_the_surface():
    deep, surface = level(), level()
    deep.heights_m[:], surface.heights_m[:] = np.linspace(-900, -10, 100), 0
    settings = BUDGET | {"model": "p1812", "cells": 400}
    expected = risk_zone([SITE], elevation=surface, ground="sea", **settings)
    found = risk_zone([SITE], elevation=deep, sea_level_m=0, **settings)
    assert found.margin_db == pytest.approx(expected.margin_db)
    assert "sea_level_m" in risk_zone([SITE], elevation=deep, **settings).warnings[-1]


def test_outlines_keep_every_cell_and_hole(rng):
    mask = rng.random(UTM.shape) < 0.6
    shape = outline(UTM, mask)
    assert shape.is_valid
    assert (shapely.contains_xy(shape, *UTM.centres_deg()[::-1]) == mask).all()


def test_the_files_hold_the_zone_and_keep_names_as_text(cli, tmp_path):
    name = "<b>A & $x$</b>"
    (sites := tmp_path / "sites.csv").write_text(
        f"name,lat_deg,lon_deg,height_m,power_dbm\n{name},59,15,10,30\n"
    )
    found = cli(f"{LINE} --model plane-earth -o", tmp_path, sites).json
    assert found["area_km2"] == pytest.approx(100 * math.pi, rel=0.01)
    area, site = json.loads((tmp_path / "zone.geojson").read_text())["features"]
    polygons = shapely.geometry.shape(area["geometry"])
    assert WGS84.geometry_area_perimeter(polygons)[0] == pytest.approx(
        1e6 * found["area_km2"], rel=1e-4
    )
    assert (site["properties"]["name"], site["geometry"]["coordinates"]) == (name, [15, 59])
    kml = ElementTree.parse(tmp_path / "zone.kml")
    assert [each.text for each in kml.findall(".//{*}Placemark/{*}name")] == ["at risk", name]
    ring = [point.split(",") for point in kml.find(".//{*}LinearRing/{*}coordinates").text.split()]
    assert shapely.Polygon(np.array(ring, float)).equals(polygons)
    assert (tmp_path / "zone.png").stat().st_size > 10_000


@pytest.mark.validation
def test_stored_results_supply_the_ratio(cli, tmp_path):
    results, campaign = tmp_path / "run", tmp_path / "campaign.toml"
    campaign.write_text(
        'effort = "quick"\n[[study]]\nvictim = "dab"\nsnr_db = [12, 20]\n'
        'interferer = "marlin-500"\noffset_khz = 0\ncriterion = 1e-2\n'
        '[[scenario]]\nname = "s"\nmodel = ["plane-earth", "p1812"]\n'
        "tx_height_m = 15\nrx_height_m = 3\n"
        '[[scenario]]\nname = "short"\nmodel = "deygout"\ntx_height_m = 15\nrx_height_m = 3\n'
        "profile = { distance_km = [0, 0.5, 1], height_m = [0, 20, 0] }\n"
        '[[scenario]]\nname = "rare"\nmodel = "p1812"\ntx_height_m = 15\nrx_height_m = 3\n'
        "time_pct = 1\n"
    )
    rows = cli("run --json --workers 1 -o", results, campaign).json["distances"]
    # A profile that ends too soon costs the campaign neither its row nor its plots.
    assert (rows[2]["outcome"], rows[2]["distance_km"]) == ("beyond-range", None)
    row = rows[0]
    line = "zone --json --cells 10000 --model plane-earth --site 59,15,{tx_height_m},{power_w} "
    assert "several results" in cli(line.format(**row), "--results", results).error
    line += "--victim {victim} --interferer {interferer} --snr-db {snr_db} --measure {measure} "
    line += "--scenario {scenario} --where model={model} -o"
    found = cli(line.format(**row), tmp_path, "--results", results).json
    assert found["area_km2"] == pytest.approx(math.pi * row["distance_km"] ** 2, rel=0.01)
    assert not any("--time-pct" in text for text in found["warnings"])
    rare = cli(line.format(**rows[3]), tmp_path, "--results", results).json
    assert any("--time-pct 1" in text for text in rare["warnings"])


def test_a_result_without_a_ratio_gives_no_zone(cli, tmp_path):
    table = tmp_path / "ratios.csv"
    table.write_text("victim,interferer,snr_db,required_sir_db,outcome\ndab,saturn,5,,never-met\n")
    line = "zone --site 59,15,10,1 --rx-height-m 3 --results"
    assert "no required SIR (never-met)" in cli(line, table, "-o", tmp_path).error


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "--site"),
        ("--site 59,15,10", "LAT,LON,HEIGHT_M,POWER_W"),
        ("--site 95,15,10,1", "lat_deg"),
        ("--site 59,15,10,0", "power_w"),
        ("--site 89.99,15,10,1", "pole"),
        ("--site 59,15,10,1 --dem sample", "outside"),
        ("--site 59,15,10,1 --dem absent.tif", "no elevation model"),
        ("--site 36.6,-84.2,10,1 --dem sample --model spherical", "cannot follow the terrain"),
        ("--site 59,15,10,1 --model deygout", "needs a profile"),
        ("--site 59,15,10,1 --cells 5", "cells"),
        ("--site 59,15,10,1 --radius-km nan", "--radius-km"),
        ("--site 59,15,10,1 --victim dab", "--results"),
    ],
)
def test_bad_input_is_refused_by_name(cli, tmp_path, options, words):
    assert words in cli(f"{LINE} {options} -o", tmp_path).error
