"""On the real link, with a criterion that is quick to count."""

import pytest

import campaigns
from tests.campaigns.real_link import stored
from tests.support import HOSTILE, read_csv

pytestmark = pytest.mark.slow
USUAL = {"victim": "dab", "criterion": "1e-2", "model": "plane-earth", "receiver": "blind"}
STUDY = {"victim": "dab", "snr_db": 12.5, "criterion": "1e-2", "receiver": "blind"}


def distances(folder, study, **names):
    campaign = {"seed": 5, "study": STUDY | study, **names}
    return stored(campaign, folder, effort="quick").distances()[::2]


@pytest.mark.validation
def test_every_block_has_its_own_distance_and_equal_offsets_share_a_curve(tmp_path):
    found = campaigns.channels(
        interferer="marlin-500", freq_mhz=[225.648, 227.36], output=tmp_path, mask="floor", **USUAL
    )
    by_place = {(row["rf_channel"], row["emitter_mhz"]): row for row in found.rows}
    assert len(by_place) == len(read_csv(tmp_path / "channels.csv")) == 2 * 41
    assert by_place["12B", 225.648]["required_sir_db"] == by_place["12C", 227.36]["required_sir_db"]
    # Far away only the floor is left: 70 dB down, over three times the emitter's width.
    far_db = {by_place[name, 227.36]["required_sir_db"] for name in ("5A", "9C", "13F")}
    assert len(far_db) == 1
    assert far_db.pop() < by_place["12C", 227.36]["required_sir_db"] - 55
    curves = {row["curve"] for row in campaigns.read_results(tmp_path).curves()}
    assert len(curves) <= 6
    study = {"interferer": "marlin-500", "mask": "floor", "rf_channel": "12B", "offset_khz": 0}
    (own,) = distances(tmp_path / "own", study)
    assert by_place["12B", 225.648]["distance_km"] == pytest.approx(own["distance_km"], rel=0.1)


@pytest.mark.validation
def test_a_campaign_with_the_hop_list_meets_the_distance(tmp_path):
    radio = {"base": "hq2", "bandwidth_khz": 100, "band_mhz": [226, 232]}
    found = campaigns.channels(
        interferer=HOSTILE, campaign={"emitters": {HOSTILE: radio}}, protect=["12c"],
        max_distance_km=2, measure="mean", output=tmp_path, **USUAL,
    )  # fmt: skip
    ((low_mhz, high_mhz),) = found.left_out_mhz
    assert high_mhz - 227.36 == pytest.approx(0.768 + 0.05 + found.guard_khz / 1e3, abs=0.025)
    assert found.left_out_pct == pytest.approx(100 * (high_mhz - low_mhz) / 6, abs=0.5)
    study = {"interferer": ["listed", "closer"], "rf_channel": "12C", "measure": "mean"}
    narrower = 0.768 + 0.05 + found.guard_khz / 3e3
    emitters = {
        "listed": radio | {"hop_list_file": str(tmp_path / "hop-list.csv")},
        "closer": radio | {"exclude_mhz": [[227.36 - narrower, 227.36 + narrower]]},
    }
    listed, closer = distances(tmp_path / "check", study, emitters=emitters)
    assert listed["distance_km"] <= 2 < closer["distance_km"]
    assert {"hops.png", "band-plan.png", "channels.png"} < {p.name for p in tmp_path.iterdir()}


@pytest.mark.validation
def test_a_fixed_emitters_guard_band_clears_its_spur(tmp_path):
    mask = {
        "offset_khz": [0, 50, 60, 900, 910, 990, 1000],
        "level_dbsd": [0, 0, -90, -90, -20, -20, -90],
    }
    found = campaigns.channels(
        interferer="marlin-100", campaign={"masks": {"spur": mask}}, mask="spur", protect="12C",
        max_distance_km=4, output=tmp_path, **USUAL,
    )  # fmt: skip
    assert found.guard_khz == 1000  # the first step beyond 990 - 50 kHz
    offsets_khz = [side * (768 + 50 + found.guard_khz) for side in (-1, 1)] + [768 + 50 + 700]
    study = {"interferer": "marlin-100", "mask": "spur", "offset_khz": offsets_khz}
    rows = distances(tmp_path / "check", study, masks={"spur": mask})
    assert [row["distance_km"] <= 4 for row in rows] == [True, True, False]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--interferer saturn --max-distance-km 0.01 --protect 12C", "no choice of frequencies"),
        ("--interferer saturn --max-distance-km 9 --protect 12C --snr-db 1", "noise alone"),
        ("--interferer saturn --max-distance-km -1", "--max-distance-km must"),
        ("--interferer saturn --max-distance-km 1 --protect 12", "channel of these victims"),
        ("--interferer saturn --protect 12C", "needs --max-distance-km"),
        ("--interferer saturn --snr-db 10,20", "one --snr-db for each"),
        ("--interferer marlin-25", "--freq-mhz"),
        ("--interferer marlin-25 --freq-mhz 227360", "--freq-mhz must"),
    ],
)
def test_impossible_targets_and_bad_input_get_one_line(cli, tmp_path, options, words):
    line = f"channels --victim dab --criterion 1e-2 {options} -o"
    assert words in cli(line, tmp_path).error


def test_a_dry_run_tells_the_time_and_writes_nothing(cli, tmp_path):
    line = "channels --dry-run --json --interferer saturn --victim dab -o"
    table = cli(line, tmp_path / "out").json
    both = cli(line, tmp_path / "out", "--protect", "12B", "--max-distance-km", "1").json
    assert (len(table["cases"]), table["guard_band_seconds"]) == (41, 0)
    assert len(both["cases"]) == 42
    assert 0 < both["guard_band_seconds"] < both["estimated_seconds"]
    assert not (tmp_path / "out").exists()
