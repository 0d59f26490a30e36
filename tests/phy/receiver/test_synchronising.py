"""Receivers that see only samples, on the real link."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import campaigns
from benchmarks import planning
from phy.batch.link import BroadcastLink
from phy.channel.air import Conditions
from phy.channel.channels import Channel
from phy.dab.mode import DabMode
from phy.dvbt2.mode import Dvbt2Mode
from phy.receiver.receivers import RECEIVERS
from tests.support import DATA, ROOT, SMALL_T2, read_csv

pytestmark = pytest.mark.slow
T2 = SMALL_T2 | {"l1_modulation": "QPSK", "frame_symbols": 32}
MODES = {"dab": DabMode(), "small": Dvbt2Mode(**T2)}
OFF = {"tuning_error_hz": -20_400.0, "clock_error_ppm": 50.0}
NAMES = {"victims": {"small": {"base": "dvbt2-v21", **T2}}}


def counted(mode, receiver, snr_db, channel=None, batches=1):
    conditions = Conditions(snr_db=snr_db, channel=channel or Channel())
    link = BroadcastLink(mode=mode, receiver=receiver, conditions=conditions)
    found = [link.run_batch(seed=1, key=(n,)) for n in range(batches)]
    return {stage: np.mean([each[stage].errors for each in found]) for stage in found[0]}


def point(receiver, *, own=None, emitters=None, **settings):
    names = NAMES | {"receivers": {"own": {"base": receiver, **(own or {})}}}
    usual = {"victim": "dab", "snr_db": 12.5, "bits": 1}
    return campaigns.ber(
        campaign=names | {"emitters": emitters or {}}, receiver="own", **usual | settings
    )


def lost(result):
    return result.block_errors / result.blocks


@pytest.mark.parametrize(("victim", "snr_db"), [("dab", 5.3), ("small", 5.7)])
def test_robust_costs_under_a_third_of_a_decibel_on_noise(victim, snr_db):
    told = counted(MODES[victim], RECEIVERS["aware"], snr_db, batches=8)
    own = counted(MODES[victim], replace(RECEIVERS["robust"], **OFF), snr_db + 0.3, batches=4)
    assert own["output"] < told["output"]
    assert own["lock"] == own["acquisition"] == 0


@pytest.mark.parametrize("victim", MODES)
@pytest.mark.parametrize(
    "channel", [Channel("p1"), Channel("sfn"), Channel("sfn", None, 100)], ids=str
)
def test_robust_places_its_window_among_echoes(victim, channel):
    found = counted(MODES[victim], replace(RECEIVERS["robust"], **OFF), 14, channel, batches=2)
    assert not any(found.values())


@pytest.mark.parametrize(
    ("fft", "guard", "pattern", "extended"),
    [
        ("1K", "1/16", "PP5", False),
        ("4K", "1/32", "PP7", False),
        ("8K", "19/128", "PP8", True),
        ("16K", "1/4", "PP1", True),
        ("32K", "1/128", "PP7", True),
    ],
)
@pytest.mark.parametrize("receiver", ["sdr", "robust"])
def test_dvbt2_modes_are_found_from_their_signalling(fft, guard, pattern, extended, receiver):
    layout = {"fft": fft, "guard_interval": guard, "pilot_pattern": pattern}
    symbols = {"1K": 40, "4K": 16}.get(fft, 8)
    mode = Dvbt2Mode(
        **SMALL_T2 | layout | {"extended_carriers": extended, "frame_symbols": symbols}
    )
    assert not any(counted(mode, replace(RECEIVERS[receiver], **OFF), 16).values())


@pytest.mark.parametrize(
    ("victim", "receiver"), list(itertools.product(MODES, ["sdr", "robust", "planning"]))
)
def test_a_drowned_signal_loses_lock_and_its_blocks(victim, receiver):
    found = counted(MODES[victim], RECEIVERS[receiver], -30)
    assert found["lock"] == found["acquisition"] == 1


def test_lost_time_counts_as_blocks_seconds_and_events_and_lock_returns():
    hopping = {"interferer": "saturn", "nets": 3, "sir_db": -20, "snr_db": 20}
    told, own = point("sdr", own={"synchronisation": "robust"}, **hopping), point("sdr", **hopping)
    assert (told.lock_losses, told.block_errors) == (0, 0)
    assert own.lock_losses > 1
    assert 0.1 < lost(own) < 1
    assert own.outages["errored_second_ratio"] > 0.2
    assert own.outages["events_per_hour"] > 500


def test_locking_on_an_interfering_broadcast_is_no_acquisition():
    found = point("robust", interferer="dab", sir_db=-20)
    assert found.lock["acquisition_failure_rate"] == 1


def test_acquiring_is_harder_than_holding():
    """DAB-Radio holds under this tone at 3 dB, and does not acquire at 9 dB."""
    tone = point("sdr", interferer="marlin-25", waveform="cw", offset_khz=300.5, sir_db=6)
    assert (tone.lock_losses, tone.lock["acquisition_failure_rate"]) == (0, 1)


@pytest.mark.validation
@pytest.mark.parametrize("row", read_csv(ROOT / "docs" / "trust" / "dab-radio.csv")[:10:3], ids=str)
def test_sdr_fails_within_3_db_of_the_measured_receiver(row):
    case = {"interferer": row["interferer"], "snr_db": float(row["snr_db"])}
    case |= {"offset_khz": float(row["offset_khz"]), "waveform": row["waveform"] or None}
    below, above = (point("sdr", sir_db=float(row["sir_db"]) + db, **case) for db in (-4, 3))
    assert lost(below) > 0.05 > lost(above)


@pytest.mark.validation
@pytest.mark.parametrize(
    "case",
    [
        {"interferer": "marlin-25", "offset_khz": 0, "sir_db": -18},
        {"interferer": "marlin-25", "offset_khz": 300.5, "waveform": "cw", "sir_db": -14},
        {"interferer": "saturn", "nets": 3, "sir_db": -30},
        {"victim": "small", "interferer": "marlin-25", "offset_khz": 700, "sir_db": -5},
    ],
    ids=str,
)
def test_robust_holds_and_acquires_under_a_strong_interferer(case):
    found = point("robust", own=OFF, **case)
    assert (found.lock_losses, lost(found) < 0.02) == (0, True)
    assert found.lock["acquisition_failure_rate"] < 0.3


def test_planning_meets_the_table_within_a_decibel():
    table = read_csv(DATA / "dvbt2-planning-cn.csv")
    for row, column in zip(table[2::8], planning.CHANNELS, strict=True):
        cell = (row["modulation"], row["rate"], planning.CHANNELS[column])
        met = [planning.meets_qef(*cell, float(row[column]) + db) for db in (-1, 1)]
        assert met == [False, True]


@pytest.mark.validation
@pytest.mark.parametrize(("offset_khz", "asked_db"), [(1712, -35), (3424, -40), (9000, -45)])
def test_planning_just_has_the_selectivity_asked(offset_khz, asked_db):
    case = {"interferer": "marlin-500", "mask": "none", "offset_khz": offset_khz, "snr_db": 40}
    assert point("planning", sir_db=asked_db + 0.5, **case).bep < 1e-4
    assert point("planning", sir_db=asked_db - 1.5, **case).bep > 1e-4


@pytest.mark.validation
def test_hops_outside_the_channel_block_by_the_curve():
    """The noise after the gain control is 30 dB below what its detector sees."""
    tuner = {"dynamic_range_db": 30, "selectivity_db": 200}
    curve = {"blocking_mhz_db": [[5, 20], [20, 60]]}
    emitters = {
        name: {"base": "saturn", "band_mhz": band, "mask": "none"}
        for name, band in (("near", [230, 232]), ("far", [250, 400]))
    }

    def bep(own, interferer, sir_db):
        return point(
            "robust", own=own, emitters=emitters, interferer=interferer, sir_db=sir_db, snr_db=30
        ).bep

    assert bep(tuner, "near", -50) == bep(tuner | curve, "far", -50) == 0
    assert bep(tuner | curve, "near", -41) == 0  # an SNR of 9 dB
    assert bep(tuner | curve, "near", -47) > 1e-2  # and of 3 dB


@pytest.mark.parametrize("victim", MODES)
def test_averaged_weights_set_a_steady_interferer_aside_and_the_phase_alone_does_not(victim):
    case = {"victim": victim, "interferer": "marlin-100", "offset_khz": 200, "sir_db": -6}
    case |= {"sir_db": -6 if victim == "dab" else -15}
    phase, averaged = (
        point("clipped", own={"weighting": w}, **case) for w in ("phase", "averaged")
    )
    assert averaged.bep < 0.1 * phase.bep


def test_averaged_weights_cannot_follow_fast_hops():
    case = {"interferer": "saturn", "nets": 3, "sir_db": -36}
    averaged, estimated = (
        point("aware", own={"weighting": w}, **case) for w in ("averaged", "estimated")
    )
    assert estimated.bep < 0.3 * averaged.bep


@pytest.mark.parametrize(
    ("own", "settings", "message"),
    [
        ({"weighting": "known"}, {}, "sees only samples"),
        ({"blocking_mhz_db": [[5, 20], [2, 30]]}, {}, "rising offsets"),
        ({"synchronisation": "ideal", "attack_ms": 3}, {}, "attack_ms needs synchronisation"),
        ({"clock_error_ppm": 500}, {}, "clock_error_ppm must be from"),
        (
            {},
            {"interferer": "hq2", "sir_db": 0, "injection": "carrier"},
            "needs waveform injection",
        ),
    ],
)
def test_settings_that_cannot_work_are_refused(own, settings, message):
    with pytest.raises(ValueError, match=message):
        point("robust", own=own, **settings)
