"""The maps' defaults protect enough: each path's model, the power sum, and the size of cells."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr
from selenium.webdriver.support.wait import WebDriverWait

import campaigns
import propagation
from protection.coverage.grid import WGS84
from tests.campaigns.maps.plane import write
from tests.support import read_csv

pytestmark = pytest.mark.slow
USUAL = {"sir_db": 9, "reception": "portable"}
RADIO = ["lat_deg", "lon_deg", "height_m", "power_w"]


@pytest.fixture(autouse=True)
def _broadcast(_files):
    write("b.csv", ["lat_deg", "lon_deg", "height_m", "erp_w"], [59, 15, 200, 10_000])
    write("flight.csv", ["time", "lat", "lon"], ["9:00", 60.5, 13], ["9:30", 60.5, 17])
    write("drive.csv", ["time", "lat", "lon"], ["9:00", 59.03, 14.95], ["9:30", 59.03, 15.05])


def codes(result):
    return {warning.code for warning in result.warnings}


def test_an_aircraft_gets_p528_unless_a_model_is_named():
    asked = USUAL | {"tx_height_m": 3000, "power_w": 20, "cells": 2000, "steps": 40}
    usual, air, named = (
        campaigns.track("b.csv", "flight.csv", **asked | more)
        for more in ({}, {"interferer_model": "p528"}, {"model": "p1546"})
    )
    assert usual.affected_km2 == air.affected_km2 > 10 * named.affected_km2
    assert (usual.basis.model, named.basis.model) == ("p528", "p1546")
    assert "aircraft-model" in codes(named) - codes(usual)


def test_each_site_has_its_own_model_and_a_column_overrides_it():
    rows = [[59.1, 15, 15, 20], [60, 15, 3000, 20], [58.9, 15, 15, 20]]
    for heading, cells, expected in (
        ("model", ["", "auto", "ITU-R P.1812"], ["p1546", "p528", "p1812"]),
        ("model", ["ITU-R P.528-5", "", "Longley-Rice"], ["p528", "p528", "itm"]),
        ("path_model", ["egli", "", ""], ["egli", "p528", "p1546"]),
        ("model", ["RT-1523", "ARC-210", ""], ["p1546", "p528", "p1546"]),
    ):
        write("i.csv", [*RADIO, heading], *([*r, c] for r, c in zip(rows, cells, strict=True)))
        found = campaigns.coverage("b.csv", interferers="i.csv", cells=400, **USUAL)
        assert [site["model"] for site in found.interferers] == expected
    write("i.csv", [*RADIO, "model"], [*rows[0], "p582"])
    with pytest.raises(ValueError, match="unknown path model 'p582'"):
        campaigns.coverage("b.csv", interferers="i.csv", cells=400, **USUAL)


def test_over_terrain_a_radio_in_a_valley_is_not_hidden():
    usual, right, named = (
        campaigns.coverage("example", cells=1000, **more)
        for more in ({}, {"interferer_model": "p1812"}, {"model": "p1546"})
    )
    assert usual.lost_km2 == right.lost_km2 > named.lost_km2
    assert "valley-model" in codes(named) - codes(usual)


def test_an_altitude_counts_from_the_hills_under_it():
    """The sample's ground is from 236 to 1076 m."""
    for altitude_m, models in (1500, "p528"), (1200, "p1812, p528"):
        found = campaigns.montecarlo(
            "example", area=(36.6, -84.2, 2), tx_height_m=altitude_m, above_sea=True, power_w=1,
            trials=100, cells=400,
        )  # fmt: skip
        assert found.basis.model == models
    write("road.csv", ["time", "lat", "lon", "altitude_m"], *(
        [time, 36.6, lon, 500] for time, lon in (("9:00", -84.15), ("9:10", -84.14))
    ))  # fmt: skip
    assert (
        campaigns.track("example", "road.csv", power_w=1, cells=400, steps=10).basis.model
        == "p1812"
    )


@pytest.mark.validation
def test_auto_serves_every_user_of_a_path():
    for height_m, name in (15, "p1546"), (3000, "p528"):
        path = {"tx_height_m": height_m, "rx_height_m": 3}
        budget = path | {"sir_db": 9, "wanted_dbm": -90, "power_w": 20}
        auto, named = (campaigns.distance(model=each, **budget) for each in ("auto", name))
        assert (auto.distance_km, auto.basis.model) == (named.distance_km, name)
        assert ("flat-ground" in codes(auto)) == (name == "p1546")
        assert campaigns.loss(model="auto", distance_km=9, **path).model == name
        site = [(59, 15, height_m, 20)]
        zone = campaigns.zone(site=site, model="auto", sir_db=9, wanted_dbm=-90, cells=20_000)
        assert (zone.area_km2 / np.pi) ** 0.5 == pytest.approx(named.distance_km, rel=0.01)
    for height_m, name in (3000, "p1812"), (3001, "p528"):
        zone = campaigns.zone(site=[(59, 15, height_m, 20)], sir_db=9, wanted_dbm=-90, cells=400)
        assert zone.basis.model == name


def test_the_rule_says_where_its_other_model_would_protect_more():
    def said(height_m, **more):
        asked = USUAL | {"cells": 400, "positions": 400} | more
        return codes(campaigns.coverage("b.csv", keep_out=(height_m, 20), **asked))

    assert "mast-or-aircraft" in said(299) - said(30)
    assert "ground-model-reaches-farther" in said(300, ground="sea") - said(3000)


def test_a_short_climb_is_not_stepped_over():
    def flown(*rows):
        write("t.csv", ["time_s", "lat", "lon", "height_m"], *rows)
        return campaigns.track("b.csv", "t.csv", power_w=20, cells=1000, steps=20, **USUAL)

    once = [0, 59.5, 15, 2], [9000, 59.5, 15.3, 2], [9030, 59.5, 15.3, 1500], [9060, 59.5, 15.3, 2]
    found = flown(*once, [40_000, 59.5, 16, 2])
    assert found.affected_km2 > found.covered_km2 / 2
    often = ([30 * n, 59.5, 15 + n / 1000, 1500 if n % 2 else 2] for n in range(41))
    assert "few-steps" in codes(flown(*often))


@pytest.mark.parametrize("seed", range(2))
def test_raising_a_radio_never_shrinks_its_keep_out_area(seed):
    rng = np.random.default_rng(seed)
    power_w, heights_m = 10 ** rng.uniform(0, 2), [300, *np.sort(rng.uniform(400, 9000, 2)), 10_000]
    areas_km2 = [
        campaigns.coverage(
            "b.csv", keep_out=(m, power_w), cells=3000, positions=10_000, **USUAL
        ).keep_out_km2
        for m in heights_m
    ]
    assert areas_km2 == sorted(areas_km2)


def plain_lost_km2(settings, apart_km, height_m, power_w):
    """With the powers added, by quadrature along radials and over the interferer's variability."""

    def level_dbm(eirp_dbm, tx_height_m, time_pct, km):
        path = propagation.Path(
            freq_mhz=settings["freq_mhz"],
            tx_height_m=tx_height_m,
            rx_height_m=1.5,
            time_pct=time_pct,
        )
        table_km = np.geomspace(1e-3, 99, 3000)
        return (
            eirp_dbm - 0.05 - np.interp(km, table_km, propagation.loss_db("p1546", path, table_km))
        )

    edges_km = np.r_[np.arange(0, 38, 0.05), np.arange(38, 39.5, 0.002)]
    km, angle = np.meshgrid(
        (edges_km[1:] + edges_km[:-1]) / 2, (np.arange(200) + 0.5) * np.pi / 200
    )
    wanted_dbm, least_dbm = level_dbm(72.15, 200, 50, km), settings["min_wanted_dbm"]
    away_km = np.hypot(km * np.sin(angle), km * np.cos(angle) - apart_km)
    asked_dbm = level_dbm(30 + 10 * np.log10(power_w), height_m, 1, away_km) + 9
    sigmas = np.linspace(-5, 6, 45)
    kept = sum(
        weight * ndtr((wanted_dbm - 10 * np.log10(10 ** (least_dbm / 10) + 10 ** (dbm / 10))) / 5.5)
        for sigma, weight in zip(
            sigmas, 0.25 * np.exp(-(sigmas**2) / 2) / np.sqrt(2 * np.pi), strict=True
        )
        for dbm in [asked_dbm + 5.5 * sigma]
    )
    lost = (ndtr((wanted_dbm - least_dbm) / 5.5) >= 0.95) & (kept < 0.95)
    return (lost * 2 * km * np.diff(edges_km) * np.pi / 200).sum()


@pytest.mark.validation
@pytest.mark.parametrize(("lat_deg", "height_m", "power_w"), [(59.1, 15, 20), (59.25, 30, 5)])
def test_the_power_sum_is_that_of_a_plain_quadrature(lat_deg, height_m, power_w):
    write("i.csv", RADIO, [lat_deg, 15, height_m, power_w])
    apart = campaigns.coverage("b.csv", interferers="i.csv", **USUAL)
    added = campaigns.coverage("b.csv", interferers="i.csv", power_sum=True, **USUAL)
    apart_km = WGS84.inv(15, 59, 15, lat_deg)[2] / 1e3
    expected = plain_lost_km2(apart.settings, apart_km, height_m, power_w)
    assert added.lost_km2 == apart.lost_power_sum_km2 == pytest.approx(expected, rel=0.02)
    assert "noise-not-added" in codes(apart) - codes(added)


def test_the_power_sum_reaches_the_rules_for_a_radio():
    def figures(**more):
        asked = USUAL | {"cells": 3000} | more
        radio = {"tx_height_m": 15, "power_w": 20}
        return np.array(
            [
                campaigns.coverage(
                    "b.csv", keep_out=(15, 20), positions=2000, **asked
                ).keep_out_km2,
                campaigns.track("b.csv", "drive.csv", steps=20, **radio, **asked).affected_km2,
                campaigns.montecarlo(
                    "b.csv", area=(59.2, 15, 9), trials=999, **radio, **asked
                ).probability,
            ]
        )

    assert (figures(power_sum=True) > figures()).all()


@pytest.mark.validation
def test_a_weak_radio_takes_the_same_minutes_on_coarse_cells_which_are_warned_of():
    asked = USUAL | {"tx_height_m": 1.5, "power_w": 1, "steps": 100}
    coarse = campaigns.track("b.csv", "drive.csv", cells=3000, **asked)
    fine = campaigns.track("b.csv", "drive.csv", radius_km=5.5, cells=20_000, **asked)
    assert coarse.most_lost_minutes == pytest.approx(fine.most_lost_minutes, rel=0.02)
    assert "coarse-cells" in codes(coarse)


@pytest.mark.validation
def test_doubling_cells_or_steps_moves_no_headline_by_a_tenth_without_a_warning():
    rng, silent = np.random.default_rng(5), 0
    for _ in range(6):
        height_m, power_w = 10 ** rng.uniform(0.2, 2), 10 ** rng.uniform(0, 3)
        lat_deg, radio = rng.uniform(59.02, 59.3), {"tx_height_m": height_m, "power_w": power_w}
        write("i.csv", RADIO, [lat_deg, 15, height_m, power_w])
        write("t.csv", ["time", "lat", "lon"], ["9:00", lat_deg, 14.9], ["9:30", lat_deg, 15.1])
        cells = round(10 ** rng.uniform(3.3, 4.2))
        for function, asked, headlines, doubled in (
            (campaigns.coverage, {"interferers": "i.csv"}, "lost_km2 lost_power_sum_km2", "cells"),
            (
                campaigns.coverage,
                {"keep_out": (height_m, power_w), "positions": 5000},
                "keep_out_km2",
                "cells positions",
            ),
            (
                campaigns.track,
                radio | {"track_file": "t.csv", "steps": 20},
                "affected_km2 most_lost_minutes mean_lost_minutes",
                "cells steps",
            ),
            (
                campaigns.montecarlo,
                radio | {"area": (lat_deg, 15, 0.3), "trials": 50_000},
                "probability",
                "cells",
            ),
        ):
            asked |= USUAL | {"cells": cells}
            first = function("b.csv", **asked)
            if codes(first) & {"coarse-cells", "coarse-positions", "few-steps"}:
                continue
            silent += 1
            for key in doubled.split():
                second = function("b.csv", **asked | {key: 2 * asked[key]})
                for name in headlines.split():
                    # A chance has an interval, within which it may move.
                    width = getattr(first, f"{name}_high", 0) - getattr(first, f"{name}_low", 0)
                    expected = pytest.approx(getattr(first, name), rel=0.1, abs=width)
                    assert getattr(second, name) == expected, (name, asked, key)
    assert silent > 10


def test_more_trials_take_no_more_memory():
    def peak_bytes(trials):
        tracemalloc.start()
        campaigns.montecarlo(
            "b.csv", area=(59.2, 15, 9), tx_height_m=3, power_w=5, model="plane-earth", cells=400,
            location_sigma_db=0, trials=trials, workers=1, **USUAL,
        )  # fmt: skip
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(100)
    assert peak_bytes(1_000_000) < 1.2 * peak_bytes(100_000)


def test_every_place_has_its_own_verdict_everywhere(browser):
    found = campaigns.coverage("example", model="p1546", cells=1000, output="map")
    verdicts = {place["name"]: place["verdict"] for place in found.places}
    lost = [place for place in found.places if place["verdict"] == "lost"]
    assert len(verdicts) == 6
    assert verdicts["Eastfield"] == "lost"
    assert sum(place["people"] for place in lost) == found.lost_people < found.covered_people
    assert {row["name"]: row["verdict"] for row in read_csv("map/coverage-places.csv")} == verdicts
    features = json.loads(Path("map/coverage.geojson").read_text("utf-8"))["features"]
    own = [each["properties"] for each in features if each["properties"].get("role") == "place"]
    assert {each["name"]: each["verdict"] for each in own} == verdicts
    assert all(name in Path("map/coverage.kml").read_text("utf-8") for name in verdicts)

    browser.get(Path("map/coverage.html").absolute().as_uri())
    WebDriverWait(browser, 60).until(
        lambda _: browser.find_elements("css selector", "body[data-ready]")
    )
    assert "Eastfield 4,200 Lost" in browser.find_element("id", "places").text
    assert "With the noise added" in browser.find_element("tag name", "h1").text
    told = browser.execute_script(
        """
        const canvas = document.getElementById("map"), seen = new Set();
        for (let x = 0; x < canvas.clientWidth; x += 8)
        for (let y = 0; y < canvas.clientHeight; y += 8) {
          canvas.onpointermove({offsetX: x, offsetY: y});
          const text = document.getElementById("cell").textContent;
          if (text.startsWith("Place")) seen.add(text);
        }
        return [...seen];
        """
    )
    assert [text for text in told if text.startswith("PlaceEastfieldVerdictLostPeople there4,200")]


def test_a_track_lists_places_without_service_too():
    towns = [
        ["Near", 59.03, 15, 10],
        ["Far", 58.9, 15, 20],
        ["Edge", 59.3, 15.6, 30],
        ["Off", 9, 9, 4],
    ]
    write("towns.csv", ["name", "lat", "lon", "population"], *towns)
    found = campaigns.track(
        "b.csv",
        "drive.csv",
        population="towns.csv",
        tx_height_m=1.5,
        power_w=1,
        cells=400,
        steps=20,
        **USUAL,
    )
    assert [(each["name"], each["verdict"], each["lost_minutes"] > 0) for each in found.places] == [
        ("Near", "interrupted", True),
        ("Far", "kept", False),
        ("Edge", "not-covered", False),
        ("Off", "outside-map", False),
    ]
