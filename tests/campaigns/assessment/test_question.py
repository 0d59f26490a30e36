"""One question: its distance against the maps, its budget and plain sampling."""

import re

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import campaigns
from campaigns.assessment import library
from campaigns.assessment.exposure import Exposure
from campaigns.assessment.ratios import Asked, Ratios
from campaigns.assessment.separation import borne_dbm, edge_dbm
from campaigns.report.memo import words
from tests.campaigns.assessment.cases import SERVICE, at, radio
from tests.support import ROOT

BESIDE = {"interferer": "marlin-500", "freq_mhz": 300, "victim": "dabplus", "tx_height_m": 15}


def ask(**changes):
    return campaigns.assess(**BESIDE | {"reception": "portable"} | changes)


def test_the_headline_question_is_bounded_and_states_its_basis(cli):
    line = "assess --interferer saturn --victim dabplus --reception mobile --tx-height-m 15"
    found = cli(f"{line} --json").json
    assert found["simulated_cases"] == 0
    basis = {key: found["basis"][key] for key in ("channel", "rx_height_m", "receivers", "model")}
    assert basis == {
        "channel": "tu6",
        "rx_height_m": 1.5,
        "receivers": ["planning", "sdr"],
        "model": "p1546",
    }
    edge_km = found["distance_km"]
    assert 0 < found["distance_low_km"] <= found["distance_estimate_km"] <= edge_km < 100
    assert edge_km == max(found["by_receiver"].values())
    for table in "inside", "by_rate":
        distances_km = [edge_km, *(row["distance_km"] for row in found[table])]
        assert distances_km == sorted(distances_km, reverse=True)
        assert distances_km[-1] < edge_km
    assert [row["events_per_hour"] for row in found["by_rate"]] == [10, 100]
    verdict = " ".join(cli(line).stdout.split("\n\n")[0].split())
    assert verdict in " ".join((ROOT / "README.md").read_text("utf-8").split())


@pytest.mark.slow
def test_the_readmes_headline_figures_are_todays():
    text = (ROOT / "README.md").read_text("utf-8")
    rows = re.findall(r"^\| (\w+) \| (\d+) \| (\S+ km) \| (\S+ km) \|$", text, re.M)
    assert len(rows) == 4
    for reception, height_m, *printed in rows:
        found = campaigns.assess(
            interferer="saturn", victim="dabplus", reception=reception, tx_height_m=float(height_m)
        )
        distances_km = found.distance_km, found.inside[1]["distance_km"]
        assert [words.distance(km) for km in distances_km] == printed


@pytest.mark.validation
@pytest.mark.parametrize(
    ("emitter", "reception", "height_m", "nets"),
    [("saturn", "portable", 15, 1), ("saturn", "mobile", 2000, 1), ("marlin-500", "indoor", 5, 3)],
)
def test_a_map_loses_the_edge_within_3_percent_of_the_distance(
    assessed, emitter, reception, height_m, nets
):
    own = {"freq_mhz": None if emitter == "saturn" else 300}
    found = ask(
        interferer=emitter,
        reception=reception,
        tx_height_m=height_m,
        nets=nets,
        rf_channel="12B",
        **own,
    )
    # The mast gets the power that puts the town on the edge, by the plane earth's 40 dB a decade.
    (audience,) = found.audiences
    wanted_dbm = next(line.value for line in found.budget if line.total)
    loss_db = 40 * np.log10(20e3) - 20 * np.log10(200 * 1.5)
    gain_db = audience["rx_gain_dbi"] - audience["building_loss_db"] + 2.15
    erp_w = float(10 ** ((wanted_dbm + 0.02 + loss_db - gain_db - 30) / 10))
    lost = [
        assessed(
            radio(
                emitter=emitter,
                height_m=height_m,
                at=at(20, share * found.distance_km),
                count=nets,
                **own,
            ),
            towns={"Edge": (20, 0, 100)},
            erp_w=erp_w,
            service=[SERVICE | {"reception": reception}],
            region={"wanted_model": "plane-earth"},
            limit={"lost_pct": 100},
        ).lost_people
        for share in (0.97, 1.03)
    ]
    assert lost == [100, 0]


@pytest.mark.parametrize(
    "changes", [{}, {"tx_height_m": 3000, "gain_dbi": 4, "reception": "indoor"}]
)
def test_the_budget_adds_up_to_the_distance(changes):
    found, so_far = ask(**changes), 0.0
    *lines, last = found.budget
    for line in lines:
        assert not line.total or line.value == pytest.approx(so_far, abs=1e-6)
        so_far += 0 if line.total else line.value
    assert last.value == found.distance_km
    path = {key: found.basis[key] for key in ("model", "freq_mhz", "rx_height_m", "time_pct")}
    height_m = found.radios[0]["height_m"]
    lost = campaigns.loss(distance_km=[found.distance_km], tx_height_m=height_m, **path)
    assert lost["loss_db"][0] == pytest.approx(-so_far, abs=0.05)


def test_plain_sampling_of_locations_loses_one_point_at_the_distance(rng):
    """The ratios are those that the answer lists, and the leak is the one that it states."""
    found = ask(receivers="planning")
    (audience,), leak_db = found.audiences, found.radios[0]["leak_db"]
    level_dbm = [line.value for line in found.budget if line.total][1]
    snrs_db = 12 + 5.5 * (ndtri(0.95) + rng.standard_normal(1_000_000))
    levels_db = level_dbm - audience["noise_dbm"] + leak_db + 5.5 * rng.standard_normal(1_000_000)
    curve = np.transpose([(row["snr_db"], row["required_sir_high_db"]) for row in found.ratios])
    served = (snrs_db >= 12) & (snrs_db - levels_db >= np.interp(snrs_db, *curve))
    assert 100 * served.mean() == pytest.approx(94, abs=0.08)


@pytest.mark.parametrize(
    ("victim", "reception"),
    [("dabplus", "portable"), ("dabplus", "mobile"), ("dvbt2-v21", "fixed")],
)
def test_the_borne_level_is_that_of_a_plain_integral_over_real_ratios(victim, reception):
    """They have cliffs and bends, in the C/N and in the number of sites, that made-up ones lack."""
    shelf = library.library_shelf()
    need = library.need_of(library.Part(victim, reception, library.NOISE), shelf.vocabulary)
    audience, sigmas = need.audience, np.linspace(-6, 6, 6001)
    noise_dbm, wanted_dbm = audience.listening.noise_dbm, edge_dbm(audience) + np.array([0, 3, 20])
    for ratio in Ratios(shelf).by_receiver(Asked(audience, Exposure(need.simulated))).values():
        for wanted, borne in zip(
            wanted_dbm, borne_dbm(audience, ratio, 1, wanted_dbm), strict=True
        ):
            snrs_db = wanted - noise_dbm + 5.5 * sigmas
            room_db = snrs_db - ratio.alone_db(snrs_db) - (borne - noise_dbm)
            weaker, stronger = (
                np.average(
                    (snrs_db >= audience.edge_snr_db) * ndtr((room_db - more_db) / 5.5),
                    weights=np.exp(-(sigmas**2) / 2),
                )
                for more_db in (-0.05, 0.25)
            )
            assert weaker > audience.least_share > stronger


def test_more_of_anything_never_shortens_the_distance():
    usual_km = ask().distance_km
    for more in {"power_w": 100}, {"nets": 2}, {"gain_dbi": 3}, {"tx_height_m": 30}:
        assert ask(**more).distance_km > usual_km
    assert ask(duty_cycle=0.1).distance_km <= usual_km <= ask(freq_mhz=229).distance_km


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("--victim dabplus --reception mobile --tx-height-m 2", "give --interferer, or a --mask"),
        ("--interferer saturn --reception mobile --tx-height-m 2", "--victim is required"),
        ("--interferer saturn {asked} --freq-mhz 230", "takes no --freq-mhz"),
        ("--interferer saturn {asked} --rf-channel E9", "--rf-channel must be a DAB block"),
        ("--interferer saturn {asked} --criterion qef", "does not judge what a radio adds"),
        ("--interferer saturn {asked} --conditions earlier", "--conditions needs a case"),
        ("--mask shoulder {asked} --power-w 3", "needs --bandwidth-khz"),
        ("example --power-w 3", "--power-w is for one question"),
        ("nothing.toml", "there is no case file"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused_by_its_cause(cli, line, cause):
    asked = "--victim dabplus --reception mobile --tx-height-m 2"
    assert cause in cli(f"assess {line.format(asked=asked)}").error
