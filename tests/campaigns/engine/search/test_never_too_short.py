"""Cases on the real link in which a search is easily misled.

Each reference is a case that leaves the search nothing to choose, or plain batches from `ber`.
"""

import json

import numpy as np
import pytest

import campaigns
from campaigns.statistics.ledger import Ledger
from tests.campaigns.real_link import SMALL, rows, searched, shortfall_db

pytestmark = pytest.mark.slow
V21 = {"victim": "dvbt2-v21", "snr_db": 22.3}


def sir_db(row):
    return row["required_sir_db"]


@pytest.mark.validation
def test_a_tone_finds_the_weak_spots_between_dab_carriers():
    tone = {"waveform": "cw", "interferer": "hq2-training"}
    worst, mean, *fixed = rows(tone, tone | {"offset_khz": [-578.5, -240.5]})
    assert sir_db(fixed[0]) == pytest.approx(-1.3, abs=1)
    assert sir_db(worst) > max(row["required_sir_low_db"] for row in fixed)
    assert sir_db(worst) > sir_db(mean) + 5


@pytest.mark.validation
def test_a_tone_is_tried_between_dvbt2_carriers():
    (worst,) = rows(V21 | {"waveform": "cw"})
    assert sir_db(worst) > -2.2
    assert worst["offset_khz"] / 0.24414 % 1 == pytest.approx(0.5, abs=0.15)


@pytest.mark.validation
def test_two_nets_do_more_harm_apart():
    lobes_khz = [-312.5, -312.5, -287.5, -287.5, 287.5, 287.5, 312.5, 312.5]
    pair = {"offset_khz": lobes_khz, "level_dbsd": [-300, 0, 0, -300] * 2}
    stacked, apart, worst = rows(
        {"nets": 2, "offset_khz": 0, "mask": "none"},
        {"offset_khz": -280, "mask": "pair"},
        {"nets": 2, "mask": "none"},
        names={"masks": {"pair": pair}},
    )
    assert sir_db(worst) > sir_db(apart) + 3.01 > sir_db(stacked) + 3
    assert len(set(worst["net_offsets_khz"].split())) == 2
    assert any("apart they may do more harm" in text for text in stacked["warnings"])


@pytest.mark.validation
def test_the_worst_offset_may_lie_outside_the_channel():
    """Through a poor filter it is white noise, which `aware` cannot set aside."""
    study = {"victim": "small", "receiver": "poor", "criterion": 1e-3, "mask": "none"}
    names = {"receivers": {"poor": {"base": "aware", "selectivity_db": 15}}}
    worst, distant = rows(study, study | {"offset_khz": 20_000}, names=names)
    assert sir_db(distant) == pytest.approx(-15 + 7.6, abs=1)  # C/(N + I) is then 6.4 dB
    assert sir_db(worst) > sir_db(distant) - 0.5


@pytest.mark.validation
def test_slow_fading_is_judged_by_its_deep_fades():
    study = {"snr_db": 35, "interferer": "marlin-500", "offset_khz": 0}
    results = searched(study | {"channel": "ra4", "doppler_hz": 1})
    row = results.distances()[0]
    assert 18 < sir_db(row) < 23
    assert row["required_sir_high_db"] < 26
    assert {point["placement"] for point in results.curves()} == {"parked"}


@pytest.mark.validation
def test_conditioned_fades_give_the_rate_of_plain_batches():
    point = {"victim": "small", "snr_db": 30, "interferer": "marlin-500", "offset_khz": 0}
    point |= {"channel": "ra4", "doppler_hz": 1, "sir_db": -2}
    (weighted,) = searched(point | {"criterion": 1e-2}).curves()
    plain = campaigns.ber(campaign=SMALL, bits=5e7, seed=5, **point)
    assert weighted["bep"] == pytest.approx(plain.bep, rel=0.3)
    assert weighted["bep_low"] < plain.bep < weighted["bep_high"]


def test_ber_allows_for_the_fades_that_it_has_not_seen():
    """Over 96 batches the rate here is about 2e-2."""
    point = {"victim": "dab", "snr_db": 35, "interferer": "marlin-500", "sir_db": 12, "bits": 1}
    found = [campaigns.ber(**point, channel="ra4", doppler_hz=1, seed=seed) for seed in (1, 3, 4)]
    lucky = min(found, key=lambda each: each.bep)
    assert lucky.bep < 4e-3
    assert "fades too rare" in lucky.warnings[0]
    assert all(1e-2 < each.bep_high < 0.4 for each in found)


HUMP = {
    "snr_db": 8.5,
    "interferer": "marlin-300",
    "offset_khz": 0,
    "receiver": "aware",
    "injection": "carrier",
    "mask": "none",
    "criterion": 1e-4,
}


@pytest.mark.validation
def test_a_curve_that_rises_again_needs_a_distance_alone_and_in_company():
    (alone,) = rows(HUMP, effort="standard")
    assert alone["distance_km"] == pytest.approx(40, rel=0.06)
    others = HUMP | {"criterion": 5e-5}, HUMP | {"sir_db": [-60, 5.25, 5.5]}
    assert rows(*others, HUMP, effort="standard")[-1] == alone


def test_mean_counts_the_hops_that_only_overlap_the_channel():
    wide = {"bandwidth_khz": 5000, "power_w": 20, "dwell_ms": 200, "band_mhz": [174, 400]}
    study = {"interferer": "wide", "mask": "floor", "criterion": 1e-2, "measure": "mean"}
    results = searched(study, names={"emitters": {"wide": wide}})
    assert results.distances()[0]["distance_km"] > 3.1
    # Far above the wanted signal, every hop that overlaps spoils up to half of the bits.
    overlapping = (5 + 1.536) / 226
    saturated = results.answers()[0].rates["output"].at(-30).value
    assert 0.4 * overlapping < saturated < 0.55 * overlapping


@pytest.mark.validation
def test_mean_has_several_nets_in_the_channel_at_once():
    """The reference is real hopping, with dwells so long that `mean` should agree with it."""
    crowded = {"bandwidth_khz": 250, "power_w": 20, "dwell_ms": 2000, "band_mhz": [225, 232]}
    names = {"emitters": {"crowded": crowded}}
    point = {"victim": "dab", "snr_db": 20, "interferer": "crowded", "receiver": "aware"}
    point |= {"injection": "carrier", "mask": "none", "sir_db": -10}
    plain = campaigns.ber(campaign=names, nets=8, bits=1.5e8, **point)
    results = searched(point | {"measure": "mean", "nets": [1, 8]}, names=names)
    one, rate = (answer.rates["output"].at(-10) for answer in results.answers())
    assert 8 * one.value < 5e-5 < rate.value
    assert 5e-5 < plain.bep_low < rate.high
    assert rate.low < plain.bep_high


@pytest.mark.parametrize(("milliseconds", "warned"), [(1, True), (60, True), (200, False)])
def test_a_short_recording_is_warned_of(cli, tmp_path, rng, milliseconds, warned):
    rng.standard_normal(50 * milliseconds).astype("<f4").tofile(tmp_path / "rec.sigmf-data")
    meta = {"global": {"core:datatype": "cf32_le", "core:sample_rate": 25e3}}
    (path := tmp_path / "rec.sigmf-meta").write_text(json.dumps(meta))
    (row,) = rows({"waveform": str(path), "offset_khz": 0, "sir_db": -20})
    line = "--victim dab --interferer marlin-25 --sir-db 0 --waveform"
    for printed in (
        " ".join(row["warnings"]),
        cli(f"ber --snr-db 12 --bits 1 {line}", path).stderr,
        cli(f"iq --frames 1 {line}", path, "-o", tmp_path / "out").stderr,
    ):
        assert ("short beside the victim's symbol" in printed) == warned


@pytest.mark.validation
def test_qef_under_a_slow_hopper_is_one_question_however_it_is_sampled():
    study = {"victim": "small", "snr_db": 10, "interferer": "slow", "mask": "floor"}
    names = {"emitters": {"slow": {"base": "hq2", "bandwidth_khz": 1000}}}
    hopping, waiting, parked = rows(
        study | {"measure": "hopping"},
        study | {"measure": "hopping", "stratified": False},
        study | {"offset_khz": 1000},
        names=names,
    )
    assert any("stratified = false has no effect" in text for text in waiting["warnings"])
    assert waiting | {"warnings": []} == hopping | {"warnings": []}
    # A dwell outlasts the interleaver many times, so a hit is as bad as a parked interferer.
    assert max(shortfall_db(hopping, parked), shortfall_db(parked, hopping)) <= 0
    assert sir_db(hopping) == pytest.approx(sir_db(parked), abs=1)


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(3))
def test_more_interference_never_needs_less_distance(seed):
    rng = np.random.default_rng(seed)
    emitter = {"bandwidth_khz": [30, 300, 2500][seed], "power_w": 20, "dwell_ms": 100}
    emitter["band_mhz"] = [rng.uniform(215, 226), rng.uniform(240, 400)]
    study = {
        "victim": "small",
        "snr_db": rng.uniform(9, 16),
        "interferer": "own",
        "criterion": 2e-3,
    }
    study["receiver"] = ["clipped", "aware", "blind"][seed]
    settings = {"names": {"emitters": {"own": emitter}}, "seed": seed, "ledger": Ledger()}
    worst, mean = rows(study, **settings)
    two_worst, two_mean = rows(study | {"nets": 2}, **settings)
    (seldom,) = rows(study | {"measure": "mean", "duty_cycle": 0.1}, **settings)
    fixed = rows(study | {"offset_khz": rng.uniform(0, 3500, 3).tolist()}, **settings)
    pairs = [(worst, mean), (two_worst, two_mean), (two_worst, worst), (two_mean, mean)]
    for more, less in [*pairs, (mean, seldom), *((worst, each) for each in fixed)]:
        assert more["outcome"] == "distance"
        assert sir_db(more) > less["required_sir_low_db"]
    alone = searched(study | {"measure": "mean"}, **settings | {"ledger": None})
    assert alone.distances()[0] == mean
    path = {"name": "s", "model": "spherical", "tx_height_m": 15, "rx_height_m": 3}
    by_power = [r["distance_km"] for r in alone.distances([path | {"power_w": [0.1, 1, 30, 900]}])]
    assert by_power == sorted(set(by_power))


@pytest.mark.validation
@pytest.mark.parametrize(
    "study",
    [
        {
            "channel": "ra4",
            "doppler_hz": 2,
            "snr_db": 30,
            "interferer": "marlin-500",
            "offset_khz": 0,
        },
        {"victim": "dab", "interferer": "slow", "measure": "hopping", "criterion": 1e-4},
    ],
    ids=["fading", "hopping"],
)
def test_intervals_of_different_seeds_share_a_threshold(study):
    names = {"emitters": {"slow": {"base": "hq2", "bandwidth_khz": 500}}}
    study = {"victim": "small", "criterion": 1e-3} | study
    found = [rows(study, names=names, seed=seed)[0] for seed in range(3)]
    common_db = np.mean([sir_db(row) for row in found])
    assert all(r["required_sir_low_db"] <= common_db <= r["required_sir_high_db"] for r in found)
    assert np.median([r["required_sir_high_db"] - r["required_sir_low_db"] for r in found]) < 8


@pytest.mark.validation
def test_a_pause_in_a_recording_does_not_clear_the_curve(tmp_path, rng):
    samples = rng.standard_normal((5, 2 * 25_000)) * np.c_[[1e-4, 1e-4, 1, 1e-4, 1e-4]]
    samples.astype("<f4").tofile(tmp_path / "ptt.sigmf-data")
    meta = {"global": {"core:datatype": "cf32_le", "core:sample_rate": 25e3}}
    (path := tmp_path / "ptt.sigmf-meta").write_text(json.dumps(meta))
    study = {"offset_khz": 100, "criterion": 1e-3, "receiver": "blind"}
    # On for a fifth of the time, at five times the mean power.
    recorded, noise = rows(study | {"waveform": str(path)}, study | {"criterion": 5e-3})
    assert sir_db(recorded) == pytest.approx(sir_db(noise) + 7, abs=1.5)
    assert any("pauses or changes" in text for text in recorded["warnings"])


@pytest.mark.validation
def test_fading_may_change_which_kind_of_offset_is_worst():
    """Without fading this receiver rides out the channel's offsets, and not a distant one."""
    study = {"interferer": "marlin-300", "snr_db": 15, "channel": "tu6", "doppler_hz": 60}
    study |= {"criterion": 1e-3, "injection": "carrier", "mask": "floor", "receiver": "own"}
    names = {"receivers": {"own": {"base": "aware", "selectivity_db": 50}}}
    worst, centre = rows(study, study | {"offset_khz": 0}, names=names)
    assert abs(worst["offset_khz"]) < 768
    assert shortfall_db(worst, centre) < 0


@pytest.mark.validation
@pytest.mark.parametrize("measure", ["mean", "hopping"])
def test_one_hop_in_the_channel_is_not_lost_among_many_beside_it(measure):
    hops_mhz = [227.36, *(229.36 + 0.1 * n for n in range(60))]
    radio = {"bandwidth_khz": 500, "power_w": 20, "mask": "pedestal"}
    names = {
        "masks": {
            "pedestal": {
                "offset_khz": [0, 250, 260, 1e4, 10100],
                "level_dbsd": [0, 0, -24, -24, -70],
            }
        },
        "emitters": {
            "fixed": radio,
            "listed": radio | {"dwell_ms": 1000, "hop_list_mhz": hops_mhz},
        },
    }
    found, that_hop = rows(
        {"interferer": "listed", "measure": measure, "criterion": 1e-4},
        {
            "interferer": "fixed",
            "offset_khz": 0,
            "duty_cycle": 1 / 61,
            "measure": "mean",
            "criterion": 1e-4,
        },
        names=names,
    )
    assert sir_db(found) == pytest.approx(sir_db(that_hop), abs=2)


def test_a_spur_that_the_hops_can_put_in_the_channel_is_found():
    khz = [0, 500, 1000, 2000, 4000, 10000, 14500, 14600, 15400, 15500, 20000]
    mask = {"offset_khz": khz, "level_dbsd": [0, 0, -20, -30, -45, -80, -80, -40, -40, -80, -80]}
    away = {"base": "hq2", "bandwidth_khz": 1000, "exclude_mhz": [[200, 235.36]], "mask": "spur"}
    study = {"interferer": "away", "criterion": 1e-3, "measure": "worst"}
    names = {"masks": {"spur": mask}, "emitters": {"away": away}}
    worst, on_it = rows(study, study | {"offset_khz": 15000}, names=names)
    assert sir_db(worst) > sir_db(on_it) - 0.5


@pytest.mark.validation
def test_holding_and_acquiring_lock_are_answered_separately():
    """DAB-Radio holds under this tone from 3 dB, and does not acquire at 9 dB."""
    study = {"receiver": "sdr", "waveform": "cw", "offset_khz": 300.5}
    holding, acquiring = rows(study | {"criterion": [1e-2, "acquire"]})
    assert holding["required_sir_db"] == pytest.approx(3, abs=2)
    assert holding["acquisition_failure_rate"] > 0.9
    assert any("Criterion acquire" in text for text in holding["warnings"])
    assert acquiring["required_sir_db"] > 9


@pytest.mark.validation
def test_a_few_clean_seconds_do_not_vouch_for_a_hopper_that_spoils_whole_frames():
    """One second in five has an unlucky run of hops here, which costs some 40 blocks."""
    point = V21 | {"interferer": "saturn", "receiver": "aware", "sir_db": -23.25}
    lucky, longer = (campaigns.ber(**point, bits=bits) for bits in (1, 2e8))
    assert not lucky.bit_errors
    assert 1e-4 < longer.bep < lucky.bep_high
    results = searched(point | {"measure": "hopping", "sir_db": [-24, -23.25]})
    assert results.answers()[0].mixture.at(-23.25).high > 1e-4
