import pytest

from campaigns.definition.campaign_file import load_campaign
from phy.band3 import CENTRES_MHZ


def case(**study):
    return load_campaign({"study": {"victim": "dab", "interferer": "saturn"} | study}).plans[0].case


def test_the_three_ways_to_give_a_level_agree():
    assert case(wanted_dbm=-93.6).snr_db == 12.5
    # The textbook conversion: dBm = dBuV/m - 20 log(MHz) - 77.2 + dBi.
    field = case(wanted_dbuv_m=40, centre_mhz=200, antenna_gain_dbi=2.15)
    assert field.snr_db == pytest.approx(40 - 46.02 - 77.2 + 2.15 + 106.1, abs=0.03)


def test_a_mode_of_reception_puts_the_listener_at_the_edge_of_its_coverage():
    # The planning example: 36.4 dBuV/m at 200 MHz is the least for 256-QAM 2/3 on a roof,
    # before 2 dB of man-made noise.
    roof = {"victim": "dvbt2-v21", "reception": "fixed", "centre_mhz": 200}
    edge = case(**roof)
    assert edge.noise_dbm + edge.snr_db == pytest.approx(38.4 - 46.02 - 77.2, abs=0.1)
    assert case(**roof, wanted_dbuv_m=48.4).snr_db == pytest.approx(edge.snr_db + 10, abs=0.1)


def test_a_channel_name_sets_the_frequency_and_so_the_hits():
    assert [CENTRES_MHZ[name] for name in ("5A", "11N", "13F", "5", "12")] == [
        174.928,
        217.088,
        239.2,
        177.5,
        226.5,
    ]
    assert case(snr_db=10, rf_channel="13f").hit_probability == pytest.approx(1.536 / 175)
    assert case(snr_db=10, rf_channel="11D").hit_probability == 0


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({}, "exactly one"),
        ({"snr_db": 10, "wanted_dbm": -90}, "exactly one"),
        ({"wanted_dbm": 40}, "check its unit"),
        ({"snr_db": 10, "rf_channel": "14A"}, "rf_channel"),
        ({"snr_db": 10, "rf_channel": "12A", "centre_mhz": 200}, "not both"),
        ({"reception": "fixed", "wanted_dbuv_m": 50, "antenna_gain_dbi": 3}, "its own antenna"),
        ({"snr_db": 10, "antenna_gain_dbi": 3}, "only converts"),
    ],
)
def test_unclear_levels_are_refused(study, words):
    with pytest.raises(ValueError, match=words):
        case(**study)
