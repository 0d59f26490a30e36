import pytest

import campaigns
from tests.support import SMALL_T2, read_csv

pytestmark = pytest.mark.slow
RATES = ("bep", "errored_second_ratio", "events_per_hour")
# HQII on a narrow band: a third of the batches have a hit, so that both methods are affordable.
DEFINITIONS = {"emitters": {"narrow": {"base": "hq2", "band_mhz": [225, 265]}}}


def overlap(one, other, name):
    return max(one[f"{name}_low"], other[f"{name}_low"]) < min(
        one[f"{name}_high"], other[f"{name}_high"]
    )


@pytest.mark.validation
def test_stratified_and_brute_force_hopping_agree(tmp_path):
    case = {
        "victim": "dab",
        "snr_db": 12.5,
        "interferer": "narrow",
        "sir_db": -35,
        "duty_cycle": 0.8,
    }
    campaigns.run(DEFINITIONS | {"study": case | {"measure": "hopping"}}, tmp_path, effort="quick")
    assert {row["placement"] for row in read_csv(tmp_path / "curves.csv")} == {
        f"hopping/1/{stratum}" for stratum in ("none", "one", "several")
    }
    (row,) = read_csv(tmp_path / "measures.csv")
    stratified = {key: float(value) for key, value in row.items() if key.startswith(RATES)}
    result = campaigns.ber(campaign=DEFINITIONS, bits=1.2e8, **case)
    brute = vars(result) | result.outages
    for name in RATES:
        assert overlap(stratified, brute, name)
        assert stratified[name] == pytest.approx(brute[name], rel=0.5)


def test_a_slow_and_a_fast_hopper_are_different_cases():
    """Both are in band as often, but the interleaver spreads Saturn's short hits thinly."""
    names = {
        "emitters": {
            name: {"base": base, "band_mhz": [225, 260]}
            for name, base in (("slow", "hq2"), ("fast", "saturn"))
        }
    }
    case = {"campaign": names, "victim": "dab", "snr_db": 12.5, "sir_db": -26, "bits": 3e7}
    slow, fast = (campaigns.ber(**case, interferer=name) for name in ("slow", "fast"))
    assert slow.bep_low > 2 * fast.bep_high


def test_keeping_out_of_the_band_removes_the_hits():
    names = {"emitters": {"away": {"base": "saturn", "exclude_mhz": [[225, 240]]}}}
    case = {
        "campaign": names,
        "victim": "dab",
        "snr_db": 12.5,
        "sir_db": -15,
        "receiver": "blind",
        "bits": 1,
    }
    assert campaigns.ber(**case, interferer="saturn").outages["errored_second_ratio"] > 0.5
    assert campaigns.ber(**case, interferer="away").bit_errors == 0


def test_missing_a_rare_hit_does_not_look_like_a_clean_link():
    case = {
        "victim": "dab",
        "snr_db": 20,
        "interferer": "hq2",
        "sir_db": -40,
        "duty_cycle": 0.01,
        "bits": 1,
    }
    result = campaigns.ber(**case)
    assert result.bit_errors == 0
    assert result.bep_high > 1e-2
    assert "no hit" in result.warnings[0]


@pytest.mark.validation
@pytest.mark.parametrize("injection", ["waveform", "carrier"])
def test_dvbt2_counts_outages_while_hopping(injection):
    names = {"victims": {"small": {"base": "dvbt2-v21", **SMALL_T2}}}
    case = {
        "campaign": names,
        "victim": "small",
        "snr_db": 12,
        "interferer": "saturn",
        "receiver": "blind",
        "bits": 1,
    }
    hit, clean = (campaigns.ber(**case, injection=injection, sir_db=sir_db) for sir_db in (-15, 30))
    assert hit.signal_seconds > 1
    assert (hit.outages["errored_second_ratio"], clean.outages["errored_second_ratio"]) == (1, 0)
    assert hit.outages["events_per_hour"] > 3 * 3600


@pytest.mark.validation
def test_an_offset_sweep_gives_a_table_and_a_plot(tmp_path):
    study = {
        "victim": "dab",
        "snr_db": 12.5,
        "interferer": "marlin-25",
        "criterion": 1e-2,
        "receiver": "blind",
    }
    campaigns.run(
        {"study": study | {"offset_khz": {"start": 0, "stop": 1700, "step": 850}}},
        tmp_path,
        effort="quick",
    )
    rows = read_csv(tmp_path / "protection-ratios.csv")
    assert [row["offset_khz"] for row in rows] == ["0", "850", "1700"]
    inside, beside, far = (float(row["required_sir_db"]) for row in rows)
    assert inside > beside + 25 > far + 30
    # Only the floor is left, 53 dB down in the band; with the noise it must leave a C/N of 4.8 dB.
    assert far == pytest.approx(-53 + 5.6, abs=0.5)
    assert len(list(tmp_path.glob("plots/offsets-*.png"))) == 1
