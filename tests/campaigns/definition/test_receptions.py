"""A reception supplies the channel and the height that are not given, and objects to others."""

import numpy as np
import pytest

import campaigns
from campaigns.definition.campaign_file import load_campaign
from tests.campaigns.maps.plane import write

STUDY = {"victim": "dab", "interferer": "marlin-500", "offset_khz": 0, "criterion": 1e-2}
MAST = {"name": "mast", "model": "p1812", "tx_height_m": 15}


def codes(warnings):
    return {warning.code for warning in warnings}


def test_each_reception_brings_its_channel():
    study = STUDY | {"reception": ["fixed", "portable", "indoor", "mobile"]}
    channels = [plan.case.channel for plan in load_campaign({"study": study}).plans]
    assert channels == ["f1", "p1", "p1", "tu6"]
    given = load_campaign({"study": study | {"channel": "awgn"}}).plans
    assert {plan.case.channel for plan in given} == {"awgn"}


def test_only_a_reception_stands_in_for_a_scenarios_height():
    with pytest.raises(ValueError, match="rx_height_m is required, unless"):
        load_campaign({"study": STUDY | {"snr_db": 12}, "scenario": MAST})


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("receptions")
    studies = [STUDY | {"reception": ["fixed", "portable"]}, STUDY | {"snr_db": 12}]
    campaigns.run({"study": studies}, folder, effort="quick")
    return folder


@pytest.mark.slow
def test_each_case_has_its_own_height_unless_one_is_given(stored):
    rows = campaigns.distances(stored, scenario="ground").distances
    assert [row["rx_height_m"] for row in rows] == [10, 1.5, 3]
    assert not any("other-height" in codes(row["warnings"]) for row in rows)
    low = campaigns.distances(stored, scenario="ground", rx_height_m=3).distances
    said = [[w.understates for w in row["warnings"] if w.code == "other-height"] for row in low]
    assert said == [[True], [False], []]
    assert low[0]["distance_km"] == pytest.approx(rows[0]["distance_km"] * 0.3**0.5)


@pytest.mark.slow
def test_a_map_takes_the_ratios_of_its_reception_and_warns_of_others(stored, tmp_path):
    sites = ["lat_deg", "lon_deg", "height_m", "power_w"]
    write(tmp_path / "b.csv", sites, [59, 15, 200, 1000])
    write(tmp_path / "i.csv", sites, [59.1, 15, 15, 20])

    def mapped(**asked):
        files = {"interferers": tmp_path / "i.csv", "results": stored}
        return campaigns.coverage(tmp_path / "b.csv", cells=400, **files, **asked)

    for reception, channel in ("fixed", "f1"), ("portable", "p1"), ("indoor", "p1"):
        found = mapped(reception=reception)
        assert found.basis.channel == channel
        assert not codes(found.warnings) & {"other-channel", "other-height", "noise-not-added"}
        assert found.lost_power_sum_km2 == found.lost_km2
    found = mapped(reception="mobile", where=["channel=awgn"], rx_height_m=1)
    assert codes(found.warnings) >= {"other-channel", "other-height"}
    assert mapped(where=["reception=fixed"]).basis.rx_height_m == 10


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(2))
def test_run_channels_and_zone_give_one_distance_for_one_basis(tmp_path, no_report, seed):
    rng = np.random.default_rng(seed)
    reception, power_w = ("fixed", "portable")[seed], round(rng.uniform(5, 50))
    path = {"model": "p1812", "tx_height_m": round(rng.uniform(5, 30)), "power_w": power_w}
    study = STUDY | {"reception": reception, "rf_channel": "12C"}
    campaign = {"study": study, "scenario": path | {"name": "path", "lat_deg": 59}}
    (row,) = campaigns.run(campaign, tmp_path / "run", effort="quick").distances()
    plan = campaigns.channels(
        interferer="marlin-500", victim="dab", criterion=1e-2, freq_mhz=227.36, lat_deg=59,
        reception=reception, output=tmp_path / "plan", **path,
    )  # fmt: skip
    (own,) = (each for each in plan.rows if each["rf_channel"] == "12C")
    assert own["distance_km"] == row["distance_km"]
    zone = campaigns.zone(
        site=[(59, 15, path["tx_height_m"], power_w)], results=tmp_path / "run", cells=20_000,
        output=tmp_path / "zone",
    )  # fmt: skip
    assert (zone.area_km2 / np.pi) ** 0.5 == pytest.approx(row["distance_km"], rel=0.01)


def test_a_receiver_of_ones_own_may_have_no_limits():
    own = {"clip_level": np.inf, "selectivity_db": np.inf}
    study = STUDY | {"snr_db": 12, "receiver": "own"}
    (plan,) = load_campaign({"receivers": {"own": own}, "study": study}).plans
    assert plan.setup.noise.receiver.clip_level == np.inf
    with pytest.raises(ValueError, match="clip_level must be"):
        load_campaign({"receivers": {"own": {"clip_level": np.nan}}, "study": study})
