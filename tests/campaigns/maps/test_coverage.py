"""The `coverage` command, from files to figures and maps."""

import hashlib
import json
import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import campaigns
from campaigns.version import VERSION
from protection.coverage.grid import WGS84
from tests.campaigns import real_link
from tests.campaigns.maps.plane import OPTIONS, SITE, circle_km2, east, write
from tests.support import HOSTILE, assert_alone_and_quiet

pytestmark = pytest.mark.slow
PLANE = f"coverage tower.csv {OPTIONS}"
LINE = f"{PLANE} --min-wanted-dbm -70"


def ratios(*rows, more=()):
    heading = ["victim", "interferer", "snr_db", "required_sir_db", "noise_dbm", "power_w", *more]
    write("ratios.csv", heading, *(["dab", *row[:3], -85, 1, *row[3:]] for row in rows))


@pytest.mark.parametrize(("location_pct", "published"), [(70, 41.3), (95, 47.4)])
def test_the_planning_example(location_pct, published):
    found = campaigns.coverage(
        "tower.csv", reception="fixed", victim="dvbt2-v21", freq_mhz=200,
        location_pct=location_pct, cells=10_000, model="plane-earth",
    )  # fmt: skip
    assert found.settings["min_median_dbuv_m"] == pytest.approx(published, abs=0.1)
    # The tower's field at 10 km, by the textbook: dBuV/m = dBm + 20 log(MHz) + 77.2.
    radius_km = 10 * 10 ** ((-70 + 46.02 + 77.2 - published) / 40)
    assert found.covered_km2 == pytest.approx(math.pi * radius_km**2, rel=0.02)


def test_the_files_hold_the_answer_and_keep_names_as_text(cli, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    found = cli(f"{LINE} --interferers radio.csv --sir-db 10 --population places.csv").json
    assert found["covered_km2"] == pytest.approx(100 * math.pi, rel=0.01)
    assert found["lost_km2"] == pytest.approx(circle_km2(10), rel=0.01)
    assert (found["covered_people"], found["lost_people"]) == (120, 100)
    assert any("4000 people live outside" in text for text in found["warnings"])
    features = json.loads((tmp_path / "coverage/coverage.geojson").read_text())["features"]
    by_name = {each["properties"]["name"]: each["geometry"] for each in features}
    for fate in ("covered", "lost"):
        area_m2 = WGS84.geometry_area_perimeter(shapely.geometry.shape(by_name[fate]))[0]
        assert area_m2 == pytest.approx(1e6 * found[f"{fate}_km2"], rel=1e-3)
    assert HOSTILE in by_name
    assert HOSTILE in [e.text for e in ElementTree.parse("coverage/coverage.kml").iter()]
    assert "<img src=/x" not in (tmp_path / "coverage/coverage.html").read_text("utf-8")
    margins_db = [40 * math.log10(2), 30.97 + 40 * math.log10(1 / 6) - 10]
    for name, expected in ("margin", margins_db), ("location-probability", [100, 0]):
        with rasterio.open(f"coverage/{name}.tif") as raster:  # 5 km north, and 1 km past the radio
            values = [each[0] for each in raster.sample([(0, 5000), (6000, 0)])]
        assert values == pytest.approx(expected, abs=0.5)


@pytest.mark.validation
def test_the_page_tells_the_cell_under_the_pointer(cli, browser, tmp_path):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.select import Select
    from selenium.webdriver.support.wait import WebDriverWait

    cli(f"{LINE} --interferers radio.csv --sir-db 10 --population places.csv --cells 40000")
    browser.get((page := tmp_path / "coverage/coverage.html").as_uri())
    WebDriverWait(browser, 60).until(
        lambda _: browser.find_elements("css selector", "[data-ready]")
    )
    canvas = browser.find_element("id", "map")
    per_km = min(canvas.size.values()) / 21

    def told(right_km, up_km):
        pointer = ActionChains(browser, duration=0)
        pointer.move_to_element_with_offset(canvas, right_km * per_km, -up_km * per_km).perform()
        cells = [each.text for each in browser.find_elements("css selector", "#cell tr > *")]
        return dict(zip(cells[::2], cells[1::2], strict=True))

    def picture():
        return browser.execute_script("return arguments[0].toDataURL()", canvas)

    assert (told(5.5, 0)["Verdict"], told(5.5, 0)["Worst interferer"]) == ("Lost", HOSTILE)
    assert told(-9, -9)["Verdict"] == "Not covered"
    north = told(0, 5)
    assert float(north["Wanted level"].split()[0]) == pytest.approx(-70 + 12.04, abs=0.5)
    assert json.loads(f"[{north['Position']}]") == pytest.approx(east(5, 0), abs=3e-3)
    pictures = {picture()}
    for layer in ("stillServed", "served", "margin", "snr", "people"):
        Select(browser.find_element("id", "layer")).select_by_value(layer)
        pictures.add(picture())
    assert len(pictures) == 6
    browser.find_element("id", "in").click()
    assert float(told(0, 7.5)["Wanted level"].split()[0]) == pytest.approx(-70 + 12.04, abs=0.5)
    assert_alone_and_quiet(browser, page)


@pytest.mark.validation
def test_the_page_serves_a_phone_a_keyboard_and_a_printer(cli, browser, tmp_path):
    from selenium.webdriver import ActionChains, Keys
    from selenium.webdriver.support.wait import WebDriverWait

    def touch(kind, *points):
        fingers = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(points)]
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    def position_under_a_tap(*point):
        touch("touchStart", point)
        touch("touchEnd")
        return json.loads(f"[{told()['Position']}]")

    def told():
        cells = [each.text for each in browser.find_elements("css selector", "#cell tr > *")]
        return dict(zip(cells[::2], cells[1::2], strict=True))

    def dark_pixels():
        return browser.execute_script(
            "const c = document.getElementById('map');"
            "const copy = new OffscreenCanvas(c.width, c.height).getContext('2d');"
            "copy.drawImage(c, 0, 0);"
            "const pixels = copy.getImageData(0, 0, c.width, c.height).data;"
            "return pixels.filter((v, n) => n % 4 == 1 && v < 40 && pixels[n + 2]).length"
        )

    cli(f"{LINE} --interferers radio.csv --sir-db 10 --population places.csv --cells 40000")
    phone = {"width": 400, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    browser.get((page := tmp_path / "coverage/coverage.html").as_uri())
    WebDriverWait(browser, 60).until(
        lambda _: browser.find_elements("css selector", "[data-ready]")
    )
    assert browser.find_element("css selector", "#legend li").text == "Not covered"
    untouched = dark_pixels()
    left_deg, middle_deg = position_under_a_tap(120, 150), position_under_a_tap(160, 150)
    assert dark_pixels() > untouched + 1000  # The verdict stands beside the finger.
    touch("touchStart", (120, 150), (200, 150))
    for apart in range(50, 130, 10):
        touch("touchMove", (160 - apart, 150), (160 + apart, 150))
    touch("touchEnd")
    assert position_under_a_tap(160, 150) == pytest.approx(middle_deg, abs=2e-3)
    assert position_under_a_tap(40, 150) == pytest.approx(left_deg, abs=2e-3)

    browser.execute_script("document.getElementById('map').focus()")
    ActionChains(browser).send_keys(Keys.HOME, "n", "n", Keys.RIGHT).perform()
    assert json.loads(f"[{told()['Position']}]") == pytest.approx(east(6.05), abs=3e-3)
    assert told()["People"] in ("0", "100")

    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    drawn, shown = browser.execute_script(
        "const c = document.getElementById('map');"
        "return [c.width / c.height, c.clientWidth / c.clientHeight]"
    )
    assert shown == pytest.approx(drawn, rel=0.01)
    assert_alone_and_quiet(browser, page)


@pytest.mark.validation
@pytest.mark.parametrize(("unit", "value"), [("per-cell", 4), ("per-km2", 100)])
def test_a_raster_of_people_is_shared_out_by_area(cli, unit, value):
    rasterio = pytest.importorskip("rasterio")
    place = {"crs": "EPSG:32633", "transform": rasterio.Affine(200, 0, 485e3, 0, -200, 6555e3)}
    with rasterio.open("pop.tif", "w", "GTiff", 150, 150, 1, dtype="float32", **place) as raster:
        raster.write(np.full((150, 150), value, np.float32), 1)
    with rasterio.open("void.tif", "w", "GTiff", 150, 150, 1, dtype="float32", **place) as raster:
        raster.write(np.full((150, 150), np.nan, np.float32), 1)
    assert "no data in 314 km2" in cli(f"{LINE} --population void.tif --cells 40000").stderr
    line = f"{LINE} --interferers radio.csv --sir-db 10 --population pop.tif --cells 40000"
    found = cli(line, "--population-unit", unit).json
    for fate in ("covered", "lost"):
        assert found[f"{fate}_people"] == pytest.approx(100 * found[f"{fate}_km2"], rel=0.01)


def test_the_ratio_follows_each_cells_own_snr(cli):
    ratios(("radio", 15, 17), ("radio", 20, 10), ("radio", 60, 10))
    inner = cli(f"{LINE} --interferers radio.csv --results ratios.csv").json
    assert inner["lost_km2"] == pytest.approx(circle_km2(10), rel=0.01)  # all above 20 dB
    ratios(("radio", 15, 25), ("radio", 20, 10))
    # Near the edge, along the line through both sites: the ratio is 25 - 3 (C/N - 15).
    km = np.linspace(9.1, 9.999, 2000)
    sir_db = 70 + 40 * np.log10((km - 9) / km)
    edge_km = km[np.argmax(sir_db > 25 - 120 * np.log10(10 / km))]
    write("radio.csv", SITE, ["r", *east(9), 10, 1e-5])
    people = [[*east(edge_km - 0.02), 1], [*east(edge_km + 0.02), 10]]
    write("places.csv", ["lat", "lon", "population"], *people)
    found = campaigns.coverage(
        "tower.csv", interferers="radio.csv", results="ratios.csv", population="places.csv",
        min_wanted_dbm=-70, rx_height_m=10, location_sigma_db=0, model="plane-earth", cells=100,
    )  # fmt: skip
    assert (found.covered_people, found.lost_people) == (11, 1)


def test_results_that_begin_above_the_edge_name_the_campaign_to_run(cli):
    ratios(("radio", 20, 10), ("radio", 30, 9))
    message = cli(f"{LINE} --interferers radio.csv --results ratios.csv").error
    assert 'interferer = ["radio"] and snr_db = [15, 17, 20, 25, 35]' in message
    ratios(("radio", 15, 10))
    found = cli(f"{LINE} --interferers radio.csv --results ratios.csv --cells 10000").json
    assert any("overstates the loss" in text for text in found["warnings"])


def test_each_site_has_its_own_emitter_and_frequency(cli):
    rows = [("a", 15, 10, 0), ("a", 15, -10, 2000), ("b", 15, 4, 0)]
    ratios(*rows, more=["offset_khz"])
    sites = [
        ["1", *east(5), 10, 0.08, "a", 227.36],
        ["2", *east(5, 210), 10, 0.8, "a", 229.36],
        ["3", *east(5, 330), 10, 0.08, "b", 227.36],
    ]
    write("radio.csv", [*SITE, "emitter", "freq_mhz"], *sites)
    found = cli(f"{LINE} --interferers radio.csv --results ratios.csv").json
    assert found["lost_km2"] == pytest.approx(sum(map(circle_km2, (10, 0, 4))), rel=0.02)
    write("radio.csv", [*SITE, "emitter", "freq_mhz"], [*sites[0][:-1], 231])
    assert "offset_khz = 3640" in cli(f"{LINE} --interferers radio.csv --results ratios.csv").error


@pytest.fixture(scope="module")
def saturn(tmp_path_factory):
    """By the number of nets: results that hold no other, and their row."""
    study = {"victim": "dab", "snr_db": 12.5, "interferer": "saturn", "measure": "hopping"}
    found = {}
    for nets in (1, 3):
        folder, own = tmp_path_factory.mktemp("saturn"), {"receiver": "blind", "nets": nets}
        found[nets] = (
            folder,
            real_link.stored({"study": study | own}, folder, effort="quick").distances()[0],
        )
    return found


@pytest.mark.validation
def test_maps_for_other_nets_say_so_in_every_file(cli, saturn):
    line = "coverage tower.csv --json --keep-out 10,1 --positions 100 --cells 400 -o map --results"
    for nets, (folder, row) in saturn.items():
        basis = cli(line, folder, "--model", "plane-earth", "--reception", "portable").json["basis"]
        named = {key: row[key] for key in ("interferer", "nets", "criterion", "channel", "mask")}
        assert basis.items() >= (named | {"command": "coverage", "version": VERSION}).items()
        assert basis["nets"] == nets
        digests = {each["file"]: each["sha256"] for each in basis["inputs"]}
        for path in Path("tower.csv"), folder / "results.h5":
            assert digests[str(path)] == hashlib.sha256(path.read_bytes()).hexdigest()
        with pytest.importorskip("rasterio").open("map/keep-out.tif") as raster:
            assert json.loads(raster.tags()["basis"]) == basis
        page = Path("map/keep-out.html").read_text("utf-8")
        assert all(text in page for text in [*digests.values(), row["criterion"], row["mask"]])
        for feature in json.loads(Path("map/keep-out.geojson").read_text("utf-8"))["features"]:
            if "area_km2" in feature["properties"]:
                assert json.loads(feature["properties"]["basis"]) == basis


@pytest.mark.validation
@pytest.mark.parametrize("stored", [1, 3])
def test_three_hoppers_on_one_mast_are_three_nets(cli, saturn, stored):
    one_db, three_db = (saturn[nets][1]["required_sir_db"] for nets in (1, 3))
    assert one_db + 4.77 > three_db + 2, "the case must tell error rates from powers"
    slack_db = {1: 0.7, 3: 0.05}[stored]  # two simulations differ by their own noise
    write("radio.csv", SITE, *[["r", *east(5), 10, 0.08]] * 3)
    found = cli(f"{LINE} --interferers radio.csv --results", saturn[stored][0]).json
    assert circle_km2(three_db - slack_db) < found["lost_km2"] < circle_km2(three_db + slack_db)
    line = "zone radio.csv --json --model plane-earth --rx-height-m 10 --cells 40000 --results"
    radius_m = 1e3 * math.sqrt(cli(line, saturn[stored][0]).json["area_km2"] / math.pi)
    sir_db = -93.6 - (19.03 + 40 - 40 * math.log10(radius_m))
    assert sir_db == pytest.approx(three_db, abs=slack_db)


def test_a_third_of_the_time_at_three_sites_is_one_net(cli, saturn):
    folder, row = saturn[1]
    write("radio.csv", [*SITE, "duty cycle"], *[["r", *east(5), 10, 0.08, 1 / 3]] * 3)
    found = cli(f"{LINE} --interferers radio.csv --results", folder).json
    assert found["lost_km2"] == pytest.approx(circle_km2(row["required_sir_db"]), rel=0.02)


def test_a_window_says_that_there_may_be_more_loss(cli):
    line = f"{LINE} --interferers radio.csv --sir-db 10 --cells 10000"
    found = cli(f"{line} --around interferers --radius-km 3").json
    assert found["lost_km2"] == pytest.approx(circle_km2(10), rel=0.02)
    assert found["truncated"]
    assert any("perhaps more loss" in text for text in found["warnings"])


@pytest.mark.validation
def test_sites_that_are_fewer_than_the_results_nets_each_have_them_all(cli):
    ratios(("a", 15, 10, 8), more=["nets"])
    line = f"{LINE} --interferers radio.csv --results ratios.csv --cells 90000"
    for headings, cells, expected_db in ([], [], 10), (["emitter"], ["a"], 10), (["nets"], [4], 7):
        sites = [["r", *east(5), 10, power_w, *cells] for power_w in (0.08, 1e-9)]
        write("radio.csv", [*SITE, *headings], *sites)
        found = cli(line).json
        assert found["lost_km2"] == pytest.approx(circle_km2(expected_db), rel=0.02)
        assert any("taken to have 8" in text for text in found["warnings"]) == (expected_db == 10)


def test_a_zone_of_own_emitters_takes_no_case_and_no_offset_unasked(cli):
    rows = [("a", 15, 10, 0, "indoor"), ("a", 15, 10, 0, "portable")]
    ratios(*rows, more=["offset_khz", "reception"])
    write("radio.csv", [*SITE, "freq_mhz"], ["r", *east(5), 10, 1, 227.36])
    line = "zone radio.csv --results ratios.csv --scenario ground --cells 400"
    assert "--where reception=" in cli(line).error
    assert "offsets do not hold" in cli(f"{line} --where reception=indoor --freq-mhz 229").error


def test_the_example_is_the_same_on_any_workers(tmp_path):
    distributed = pytest.importorskip("distributed")
    small, ticks = {"cells": 45_000, "location_sigma_db": 3}, []
    found = campaigns.coverage("example", workers=1, progress=lambda *n: ticks.append(n), **small)
    assert 0 < found.lost_km2 < found.covered_km2 < found.map_km2
    assert 0 < found.lost_people < found.covered_people
    assert ticks[-1][0] == ticks[-1][1] > 1
    assert campaigns.coverage("example", workers=3, **small) == found
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with distributed.LocalCluster(n_workers=2, processes=False, protocol="tcp", **local) as cluster:
        assert campaigns.coverage("example", scheduler=cluster.scheduler_address, **small) == found


@pytest.mark.validation
def test_a_smooth_map_has_the_coast_and_says_that_it_is_only_drawn(cli):
    pytest.importorskip("mpl_toolkits.basemap_data")
    from campaigns.inputs.geography import coasts
    from protection.coverage.grid import Grid

    # Bornholm, which is 588 km2, has no other land around it.
    around = Grid(crs="EPSG:4326", corner=(14.6, 55.31), step=(0.01, -0.01), shape=(36, 60))
    lines = coasts.lines_on(around)
    island = max(lines["coast"], key=len)
    area_m2 = abs(WGS84.polygon_area_perimeter(island[:, 1], island[:, 0])[0])
    assert (area_m2, lines["border"]) == (pytest.approx(588e6, rel=0.1), [])
    line = "zone --site 55.1,14.7,15,20 --sir-db 9 --wanted-dbm -90 --model p1546 --cells 400"
    assert "taken as land" in cli(line).stderr
    assert "taken as land" not in cli(f"{line} --ground sea").stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "either --min-wanted-dbm, or --reception"),
        ("--reception roof", "reception"),
        ("--reception fixed --min-wanted-dbm -70", "either --min-wanted-dbm"),
        ("--min-wanted-dbm nan", "--min-wanted-dbm"),
        ("--min-wanted-dbm -70 --noise-figure-db 3", "needs --reception"),
        ("--reception fixed --location-pct 100", "--location-pct"),
        ("--reception fixed --sir-db 3", "need --interferers"),
        ("--reception fixed --interferers radio.csv", "either --sir-db or --results"),
        ("--reception fixed --cells 99999999", "cells"),
        ("--reception fixed --population radio.csv", "population"),
        ("--reception fixed --dem sample", "cannot follow the terrain"),
    ],
)
def test_bad_input_is_refused_by_name(cli, options, words):
    assert words in cli(f"{PLANE} {options}").error
