"""A preview gives the figures of a whole assessment, whatever was previewed before it."""

import time
from pathlib import Path

import numpy as np
import pytest

import campaigns
from campaigns.assessment.case_file import read_case
from campaigns.assessment.preview import Previewer
from campaigns.storage.fence import Fence, admit
from campaigns.workbench import radio_marks
from protection.coverage.scene import in_turn
from tests.campaigns.assessment.cases import SERVICE, at, link, radio, write_case

pytestmark = pytest.mark.slow
SAME = "covered_people", "covered_km2", "lost_people", "lost_km2", "limit"


def write_track(folder, east_km=0, north_km=0):
    points = [[600 * n, *at(east_km + 8 + 3 * n, north_km + n)] for n in range(3)]
    rows = "".join(f"{s},{lat!r},{lon!r}\n" for s, lat, lon in points)
    (folder / "drive.csv").write_text(f"time_s,lat,lon\n{rows}")


@pytest.mark.validation
def test_after_any_edits_it_has_the_figures_of_assess(tmp_path, no_memo):
    previewer, seen = Previewer(in_turn), set()
    write_track(tmp_path)
    radios = [
        link(freq_mhz=225.6, power_w=2),
        radio(at=None, area=[*at(-10), 3], positions=12, power_w=0.001),
        radio(name="Car", at=None, track="drive.csv", positions=10, power_w=0.001, net="One"),
    ]
    tables = {
        "service": [SERVICE | {"reception": ["portable", "indoor"]}],
        "region": {"cells": 625},
    }
    radios[1]["net"] = "One"
    fixed, roaming, car = radios
    edits = [
        lambda: None,
        lambda: fixed.update(power_w=60),
        lambda: fixed.update(moved_km=[-5, 4]),
        lambda: roaming.update(height_m=30, gain_dbi=4, name="Renamed"),
        lambda: (radios.reverse(), car.update(power_w=0.05)),
        lambda: fixed.update(freq_mhz=300),
        lambda: tables.update(service=[SERVICE | {"rx_height_m": 3}]),
        lambda: (tables.update(towns=None), car.update(moved_km=[0, 9])),
    ]
    for edit in edits:
        edit()
        case = write_case(tmp_path, *radios, limit={"lost_pct": 100}, **tables)
        rough, full = previewer.previews(case)
        expected = campaigns.assess(case, output=tmp_path / "out")
        assert (rough.is_rough, full.is_rough) == (True, False)
        assert [full.figures[key] for key in SAME] == [expected[key] for key in SAME]
        assert [p["services"] for p in full.figures.places] == [
            p["services"] for p in expected.places
        ]
        for town in expected.places:
            budgets = full.budgets_at(town["lat_deg"], town["lon_deg"])
            lost = [each["still_served_pct"] < each["least_served_pct"] for each in budgets]
            assert sum(lost) == len(town["services"])
        seen.add(expected.lost_km2)
    assert len(seen) >= 5


def test_a_moved_radio_is_one_that_was_put_there(tmp_path):
    write_track(tmp_path)
    (tmp_path / "two.csv").write_text("name,lat,lon\nA,{},{}\nB,{},{}\n".format(*at(3), *at(9, 2)))
    for placing in {"sites": "two.csv"}, {"track": "drive.csv"}, {"area": [*at(6), 2]}:

        def placed(placing=placing, **more):
            return read_case(write_case(tmp_path, radio(at=None, **placing, **more)), {}).radios[0]

        before, target_deg = placed(moved_km=[1, 1]), at(-4, 7)
        after = placed(**radio_marks.moved_to(before, 0, target_deg))
        assert radio_marks.grips_deg(after)[0] == pytest.approx(target_deg, abs=1e-4)
        assert after.stations.weights.sum() == pytest.approx(
            before.stations.weights.sum(), rel=0.01
        )
    north = read_case(write_case(tmp_path, radio(at=at(0), moved_km=[0, 5])), {}).radios[0].sites[0]
    assert [north.lat_deg, north.lon_deg] == pytest.approx(at(0, 5), abs=1e-6)


@pytest.mark.parametrize("way", ["relative", "absolute", "link", "mask", "pattern", "tile", "home"])
def test_inside_a_fence_no_way_leads_to_another_file(tmp_path, monkeypatch, way):
    folder, outside = tmp_path / "cases", tmp_path / "outside.hgt"
    (folder / "tiles").mkdir(parents=True)
    np.zeros((1201, 1201), ">i2").tofile(outside)
    (folder / "link.csv").symlink_to(outside)
    (folder / "tiles/N59E015.hgt").symlink_to(outside)
    (folder / "aimed.csv").write_text(
        "name,lat,lon,pattern_file,azimuth_deg\nA,59,15.1,../outside.hgt,0\n"
    )
    monkeypatch.setenv("HOME", str(tmp_path))
    keys, region = {
        "relative": ({"at": None, "sites": "../not-even-there.csv"}, {}),
        "absolute": ({}, {"population": str(outside)}),
        "link": ({"at": None, "track": "link.csv"}, {}),
        "mask": ({"mask": "../outside.hgt"}, {}),
        "pattern": ({"at": None, "sites": "aimed.csv"}, {}),
        "tile": ({}, {"terrain": "tiles"}),
        "home": ({}, {"terrain": "~/outside.hgt"}),
    }[way]
    case = write_case(folder, radio(**keys), region=region)
    with Fence(folder).around_readers(), pytest.raises(ValueError, match="outside the workbench"):
        next(Previewer(in_turn).previews(case))


def test_a_fence_tells_which_of_the_files_have_changed(tmp_path):
    fence, case = Fence(tmp_path), write_case(tmp_path, radio(at=None, sites="later.csv"))
    with fence.around_readers(), pytest.raises(ValueError, match="there is no file"):
        read_case(case, {})
    assert fence.changed() == []
    for name in "later.csv", "masts.csv", "unused.csv":
        (tmp_path / name).write_text("name,lat,lon\n")
    assert sorted(Path(each).name for each in fence.changed()) == ["later.csv", "masts.csv"]


@pytest.mark.parametrize(
    ("new", "changed"),
    [
        ("masts.prj", ["masts.csv"]),
        ("TOWNS.csv.aux.xml", ["towns.csv"]),
        ("tiles/north/east.tif", ["tiles"]),
        ("tiles/.hidden/east.tif", []),
        ("masts-2.csv", []),
    ],
)
def test_a_fence_notices_a_new_file_that_a_reader_would_find_by_itself(tmp_path, new, changed):
    for name in "north", ".hidden":
        (tmp_path / "tiles" / name).mkdir(parents=True)
    write_case(tmp_path, radio())
    with (fence := Fence(tmp_path)).around_readers():
        for name in "masts.csv", "towns.csv", "tiles":
            admit(tmp_path / name)
    time.sleep(0.02)  # A file system's clock ticks only every few milliseconds.
    (tmp_path / new).touch()
    assert [Path(each).name for each in fence.changed()] == changed
