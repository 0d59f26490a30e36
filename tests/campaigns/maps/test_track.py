import math
from pathlib import Path

import numpy as np
import pytest

import campaigns
from campaigns.inputs.tracks.reader import read_track
from tests.campaigns.maps.plane import OPTIONS, SITE, USUAL, east, write
from tests.support import HOSTILE, read_csv

LINE = f"track tower.csv t.csv {OPTIONS} --min-wanted-dbm -70 --sir-db 10 --power-w 0.08"
RATIO = (10 * 0.08 / 100) ** 0.25  # of a listener's distances to the radio and to the tower


@pytest.mark.validation
def test_a_straight_drive_takes_the_chord_of_each_place(cli, tmp_path):
    rasterio = pytest.importorskip("rasterio")
    # Through the tower, from west to east at 1 km a minute, with a halt of 7 minutes at 5 km.
    stops = [(0, -20), (25, 5), (32, 5), (47, 20)]
    write("t.csv", ["time_min", "lat", "lon", "height_m"], *([t, *east(km), 10] for t, km in stops))
    places = [[HOSTILE, *east(5.2), 100], ["b", *east(8, 100), 20], ["c", *east(5, 0), 3]]
    write("places.csv", ["name", "lat", "lon", "population"], *places)
    found = cli(f"{LINE} --population places.csv --cells 10000").json
    chord_km = 2 * math.sqrt((8 * RATIO) ** 2 - (8 * math.sin(math.radians(10))) ** 2)
    expected = {HOSTILE: 2 * 5.2 * RATIO + 7, "b": chord_km, "c": 0}
    assert {p["name"]: p["lost_minutes"] for p in found["places"]} == pytest.approx(expected, 0.01)
    assert found["lost_person_minutes"] == pytest.approx(
        100 * expected[HOSTILE] + 20 * chord_km, 0.01
    )
    assert (found["affected_people"], found["duration_minutes"]) == (120, 47)
    # Two sectors: those who are nearer the road than that share of their distance.
    assert found["affected_km2"] == pytest.approx(200 * math.asin(RATIO), rel=0.02)
    assert read_csv(tmp_path / "track/places.csv")[0]["name"] == f"'{HOSTILE}"
    with rasterio.open("track/lost-minutes.tif") as raster:
        assert next(raster.sample([(-6000, 0)]))[0] == pytest.approx(12 * RATIO, rel=0.03)


def test_a_town_between_two_steps_is_not_missed():
    write("t.csv", ["time_min", "lat", "lon"], [0, *east(-207)], [400, *east(193)])
    found = campaigns.track(
        "tower.csv", "t.csv", power_w=8e-6, tx_height_m=10, steps=10, sir_db=10, cells=100,
        population="places.csv", **USUAL,
    )  # fmt: skip
    minutes = [place["lost_minutes"] for place in found.places]
    assert minutes == pytest.approx([2 * km * RATIO / 10 for km in (9, 5.2, 0, 0)], rel=0.05)


def test_a_track_outside_the_terrain_leaves_all_unknown(tmp_path):
    write("t.csv", ["time", "lat", "lon"], ["9:00", 36.6, -84.06], ["9:30", 36.5, -84.06])
    found = campaigns.track(
        "example", "t.csv", power_w=9, tx_height_m=3, cells=400, steps=10, output="map"
    )
    assert [found.unknown_minutes, found.places[0]["unknown_minutes"]] == pytest.approx([30, 30])
    drawn = (tmp_path / "map/track.geojson").read_text()
    assert ('"unknown"' in drawn, "never lost" in drawn) == (True, False)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "t.csv",
            "date,time,lat,lon,altitude_m\n2026-05-17,9:00,59,15,50\n2026-05-18,9:30,59,16,50\n",
        ),
        (
            "t.kml",
            '<kml xmlns:gx="g"><Placemark><gx:Track><altitudeMode>absolute</altitudeMode>'
            "<when>2026-05-17T09:00Z</when><when>2026-05-18T09:30Z</when>"
            "<gx:coord>15 59 50</gx:coord><gx:coord>16 59 "
            "50</gx:coord></gx:Track></Placemark></kml>",
        ),
        (
            "t.geojson",
            '{"type":"Feature","properties":{"coordTimes":["2026-05-17T09:00Z","2026-05-18T09:30Z"]},'
            '"geometry":{"type":"LineString","coordinates":[[15,59,50],[16,59,50]]}}',
        ),
    ],
)
def test_every_layout_gives_the_same_track(name, text):
    Path(name).write_text(text)
    track, _ = read_track(Path(name))
    assert [*track.times_s, *track.lon_deg, *track.heights_m] == [0, 88_200, 15, 16, 50, 50]


def test_two_flights_are_not_one_and_messages_name_the_tracks_option(cli):
    write(
        "t.csv",
        ["callsign", "time_s", "lat", "lon"],
        *(["AB"[n % 2], 99 * n, 59, 15] for n in range(4)),
    )
    assert "it holds 2 tracks" in cli(LINE).error
    write(
        "t.csv", ["GPS time", "UTC", "lat", "lon"], *(["8:00", t, 59, 15] for t in ("9:00", "9:10"))
    )
    assert "--track-column" in cli(LINE).error
    assert (
        cli(f"{LINE} --track-column time=UTC --tx-height-m 3 --cells 100").json["duration_minutes"]
        == 10
    )


def test_an_aircraft_is_heard_from_horizon_to_horizon():
    """The study's passage: 10 km up, at 2000 km/h."""
    points = "".join(
        f'<trkpt lat="{lat}" lon="{lon}"><ele>10000</ele><time>2026-05-17T{time}:00Z</time></trkpt>'
        for time, (lat, lon) in (("23:45", east(-500)), ("23:51", east(-300)), ("24", east(500)))
    ).replace("17T24", "18T00:15")
    Path("t.gpx").write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
    found = campaigns.track(
        "tower.csv", "t.gpx", power_w=1e4, sir_db=30, interferer_model="free-space", cells=400,
        population="places.csv", **USUAL,
    )  # fmt: skip
    horizon_km = math.sqrt(2 * 8500 * 10) + math.sqrt(2 * 8500 * 0.01)
    minutes = [place["lost_minutes"] for place in found.places]
    assert minutes == pytest.approx([60 * 2 * horizon_km / 2000] * 2 + [0, 0], rel=0.005)


def test_over_terrain_a_halt_takes_what_its_coverage_map_loses():
    write("ridge.csv", SITE, ["ridge", 36.485, -84.231, 60, 1000])
    write("radio.csv", ["lat", "lon", "antenna_height_amsl_m", "eirp_w"], [36.6, -84.15, 500, 6])
    write(
        "t.csv",
        ["time", "lat", "lon", "altitude_m"],
        *([t, 36.6, -84.15, 500] for t in ("9:00", "9:12")),
    )
    usual = {"dem": "sample", "reception": "portable", "sir_db": 9, "cells": 5000}
    placed = campaigns.coverage("ridge.csv", interferers="radio.csv", **usual)
    found = campaigns.track("ridge.csv", "t.csv", power_w=6, steps=10, **usual)
    assert found.affected_km2 == pytest.approx(placed.lost_km2, rel=0.01)
    assert found.mean_lost_minutes == pytest.approx(12)


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("time", ["2026-05-17T23:59:00+02:00", "2026-05-17T22:00:30Z"]),
        ("Timestamp (UTC)", ["2026/05/17 23:59:00", "2026/05/18 00:00:30"]),
        ("Tid", ["31.05.2026 23:59:00", "01.06.2026 00:00:30"]),
        ("Time", ["9:00", "9:01:30"]),
        ("t_s", [10, 100]),
        ("Time (min)", [1, 2.5]),
        ("elapsed h", [0, 0.025]),
    ],
)
def test_times_are_read_in_their_own_form(heading, times):
    write("t.csv", [heading, "lat", "lon", "Altitude (ft)"], *([t, 59, 15, 1000] for t in times))
    track, _ = read_track(Path("t.csv"))
    assert np.r_[track.times_s, track.heights_m] == pytest.approx([0, 90, 304.8, 304.8])
    assert track.above_sea


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["9:00", 59], ["9:10", 59.1], ["9:05", 59.2]], "line 4: the track goes back in time"),
        ([["9:00", 59]], "at least two points"),
        ([["9:00", 59], ["", 59]], "line 3"),
        ([["10", 59], ["20", 59]], "is no time"),
        ([["9:00", 59], ["2026-05-17T10:00", 59]], "written alike"),
        ([["9:00", 59], ["9:01", 15]], "jumps"),
    ],
)
def test_bad_tracks_are_refused_in_one_line(cli, rows, words):
    write("t.csv", ["time", "lat", "lon"], *([*row, 15] for row in rows))
    assert words in cli(f"{LINE} --tx-height-m 3").error


def test_a_track_without_heights_needs_one(cli):
    write("t.csv", ["time", "lat", "lon"], ["9:00", 59, 15], ["9:10", 59, 15])
    assert "--tx-height-m" in cli(LINE).error
