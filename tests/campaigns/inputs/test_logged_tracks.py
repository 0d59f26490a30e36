"""Tracks as loggers write them. The drive goes north by 0.01 degrees each minute."""

import datetime
import json

import numpy as np
import pytest

from campaigns.inputs.tracks.reader import read_track

DRIVE = [f"9:0{n},{59 + n / 100},15" for n in range(8)]


def read(saved, rows, head="time,lat,lon", part="", **options):
    path = saved("\n".join([head, *rows]))
    track, warnings = read_track(path.with_name(path.name + part), **{"height_m": 3} | options)
    return track, {warning.code: str(warning) for warning in warnings}


def assert_drive(track, minutes=7):
    assert track.times_s[-1] == 60 * minutes
    assert track.lat_deg == pytest.approx(track.lat_deg[0] + track.times_s / 6000)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ("9:03,0,0", "no position"),
        ("9:03,,", "no position"),
        ("9:03,NaN,NaN", "no position"),
        ("time,lat,lon", "no position"),
        (",59.03,15", "no time"),
        ("--:--,59.03,15", "no time"),
        ("9:03,15,59", "an impossible position or time"),
        ("9:03,59.3,15", "an impossible position or time"),
        ("0:00,59.03,15", "an impossible position or time"),
        ("23:00,59.03,15", "an impossible position or time"),
    ],
)
def test_one_bad_point_is_dropped_and_counted(saved, bad, reason):
    track, said = read(saved, [*DRIVE[:3], bad, *DRIVE[4:]])
    assert_drive(track)
    assert (
        f"1 of 8 points were dropped: 1 with {reason}, from line 5" in said["track-points-dropped"]
    )


def test_a_stale_first_fix_a_cut_last_line_and_a_loggers_own_verdict(saved):
    rows = ["8:59,10,10,3d", *(f"{row},3d" for row in DRIVE), "9:08,59.5,15,none", "9:09,59.0"]
    track, said = read(saved, rows, "time,lat,lon,fix")
    assert_drive(track)
    assert "3 of 11 points" in said["track-points-dropped"]


def test_a_layout_that_is_not_understood_is_not_dropped_point_by_point(saved):
    rows = [row.replace(":", "h") if n > 3 else row for n, row in enumerate(DRIVE)]
    with pytest.raises(ValueError, match="line 6: '9h04' is no time"):
        read(saved, rows)
    rows = [f'{row},"{"1,200" if n == 3 else 900}"' for n, row in enumerate(DRIVE)]
    with pytest.raises(ValueError, match="line 5: height amsl '1,200' could mean"):
        read(saved, rows, "time,lat,lon,altitude_m", height_m=None)


@pytest.mark.parametrize(
    ("head", "first", "second"),
    [
        ("Timestamp,UTC", "1779026400,2026-05-17T14:00:00Z", "1779026520,2026-05-17T14:02:00Z"),
        ("timestamp", "1779026400000", "1779026520000"),
        ("Local time,UTC time", "1:59,23:00", "3:01,23:02"),
        ("Date,Time", "250724,95900", "250724,100100"),
        ("Date,Time", "12/31/2026,11:59:00 PM", "1/1/2027,12:01:00 AM"),
        ("Lcl Date,Lcl Time", "31/12/2026,23:59", "01/01/2027,0:01"),
    ],
)
def test_times_as_loggers_write_them(saved, head, first, second):
    assert_drive(read(saved, [f"{first},59,15", f"{second},59.02,15"], f"{head},lat,lon")[0], 2)


def test_a_date_that_could_be_read_both_ways_is_refused(saved):
    with pytest.raises(ValueError, match="the day could come first or second"):
        read(saved, ["05/03/2026 23:59,59,15", "06/03/2026 0:01,59,15"])


def test_a_workbooks_dates_and_times(saved):
    day, clock = datetime.datetime(2026, 3, 8), datetime.time
    rows = [[day, clock(23, 59), 59, 15], [day.replace(day=9), clock(0, 1), 59.02, 15]]
    path = saved({"Log": [["Date", "Time", "lat", "lon"], *rows]}, "a.xlsx")
    assert_drive(read_track(path, height_m=3)[0], 2)


@pytest.mark.parametrize("heading", ["hex", "Registration", "Transponder"])
def test_two_aircraft_are_told_apart_by_any_column_and_chosen_by_name(saved, heading):
    rows = [f"9:0{n},{59 + n / 100},{15 + n % 2 / 2},{'AB'[n % 2]}" for n in range(8)]
    with pytest.raises(ValueError, match=r"2 tracks, 'A', 'B'; choose one as in 'input\.csv#A'"):
        read(saved, rows, f"time,lat,lon,{heading}")
    track, said = read(saved, rows, f"time,lat,lon,{heading}", "#B")
    assert (set(track.lon_deg), said) == ({15.5}, {})
    assert "track-zigzags" in read(saved, [row[:-2] for row in rows])[1]


def test_a_sudden_speed_is_named_and_a_take_off_is_not(saved):
    assert (
        "line 5"
        in read(saved, [*DRIVE[:3], *(f"{row}.5" for row in DRIVE[3:])])[1]["track-too-fast"]
    )
    steps_deg = [0.002] * 30 + [0.02, 0.05, 0.08, 0.11, 0.12, 0.12]
    rows = [f"9:{n:02d},{59 + deg:.4f},15" for n, deg in enumerate(np.cumsum(steps_deg))]
    assert not read(saved, rows)[1]


def gpx(**tracks):
    def points(minutes, lon):
        return "".join(
            f'<trkpt lat="{59 + n / 100}" lon="{lon}"><time>2026-05-17T09:0{n}:00Z</time></trkpt>'
            for n in minutes
        )

    parts = (f"<trk><name>{k}</name><trkseg>{points(*v)}</trkseg></trk>" for k, v in tracks.items())
    return f"<gpx>{''.join(parts)}</gpx>"


def test_tracks_are_joined_only_if_one_radio_can_have_made_them(saved):
    path = saved(gpx(Later=(range(4, 8), 15), Empty=((), 15), First=(range(4), 15)))
    assert_drive(read_track(path, height_m=3)[0])
    for other in (range(2, 6), 15), (range(4, 8), 16):
        saved(gpx(First=(range(4), 15), Other=other))
        with pytest.raises(ValueError, match="2 tracks, 'First', 'Other'"):
            read_track(path, height_m=3)
        assert_drive(read_track(path.with_name("input.csv#Other"), height_m=3)[0], 3)


def test_the_lines_of_one_feature_are_one_track(saved):
    lines = [[[15, 59 + n / 100, 900] for n in each] for each in (range(3), range(3, 8))]
    times = [[f"2026-05-17T09:0{n}:00Z" for n in each] for each in (range(3), range(3, 8))]
    geometry = {"type": "MultiLineString", "coordinates": lines}
    feature = {"type": "Feature", "properties": {"coordTimes": times}, "geometry": geometry}
    track, warnings = read_track(saved(json.dumps(feature)))
    assert_drive(track)
    assert (set(track.heights_m), warnings) == ({900}, ())


def test_heights_that_are_replaced_need_no_unit_and_one_may_be_missing(saved):
    rows = [f"{row},{'' if n == 3 else 500}" for n, row in enumerate(DRIVE)]
    track, said = read(saved, rows, "time,lat,lon,Altitude")
    assert (len(track.times_s), set(track.heights_m), said) == (8, {3}, {})
    track, said = read(saved, rows, "time,lat,lon,altitude_m", height_m=None)
    assert (len(track.times_s), set(track.heights_m)) == (7, {500})


def test_four_digits_are_not_guessed_to_be_minutes_and_seconds(saved):
    with pytest.raises(ValueError, match="'0800' is no time"):
        read(saved, ["2026-05-17,0800,59,15", "2026-05-17,0830,59.3,15"], "date,time,lat,lon")


def test_a_cold_starts_date_the_newest_first_and_marks_for_no_height(saved):
    dated = ["1980-01-06 0:00,59,15", *(f"2026-05-17 {row}" for row in DRIVE)]
    assert_drive(read(saved, dated)[0])
    assert_drive(read(saved, DRIVE[::-1])[0])
    for mark in -999, 0, 65535:
        rows = [f"{row},{mark if n == 3 else 900}" for n, row in enumerate(DRIVE)]
        assert set(read(saved, rows, "time,lat,lon,alt_m", height_m=None)[0].heights_m) == {900}
    rows, head = [f"{row},90" for row in DRIVE], "time,lat,lon,Altitude above takeoff (m)"
    track, said = read(saved, rows, head, height_m=None)
    assert (track.above_sea, list(said)) == (False, ["heading-guessed"])


@pytest.mark.parametrize(
    ("heading", "heights_m", "step_deg", "is_doubted"),
    [
        ("HEIGHT (m)", [212.4, 214.1, 211.8, 213.0], 0.01, True),
        ("height_agl_m", [212.4, 214.1, 211.8, 213.0], 0.01, False),
        ("HEIGHT (m)", [212.4, 214.1, 211.8, 213.0], 0.1, False),
        ("HEIGHT (m)", [0, 214.1, 211.8, 213.0], 0.01, False),
        ("HEIGHT (m)", [200, 200, 200, 200], 0.01, False),
    ],
)
def test_a_loggers_height_on_a_drive_is_doubted(saved, heading, heights_m, step_deg, is_doubted):
    rows = [f"9:0{n},{59 + n * step_deg},15,{height_m}" for n, height_m in enumerate(heights_m)]
    track, warnings = read_track(saved("\n".join([f"time,lat,lon,{heading}", *rows])))
    assert (track.heights_m.tolist(), track.above_sea) == (heights_m, False)
    assert [each.code for each in warnings] == (["track-heights-doubtful"] if is_doubted else [])


@pytest.mark.parametrize("other", ["Height of geoid (m)", "Height accuracy (m)"])
def test_what_only_sounds_like_a_height_does_not_replace_the_altitude(saved, other):
    rows = [f"{row},3000,31" for row in DRIVE]
    track, _ = read(saved, rows, f"time,lat,lon,Altitude (m),{other}", height_m=None)
    assert (set(track.heights_m), track.above_sea) == ({3000}, True)


@pytest.mark.parametrize(
    ("pairs", "line"),
    [
        (["3000,31"] * 4, "line 2"),
        (["150,30", "450,330", "760,640", "1060,0"], "line 5"),
        (["150,30", "450,330", "760,640", "1060,900"], None),
    ],
)
def test_heights_that_the_altitudes_contradict_are_warned_of(saved, pairs, line):
    rows = [f"{row},{pair}" for row, pair in zip(DRIVE, pairs, strict=False)]
    _, said = read(saved, rows, "time,lat,lon,altitude_m,height_agl_m", height_m=None)
    assert [f": {line} has" in text for text in said.values()] == ([True] if line else [])
