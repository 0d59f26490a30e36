"""Forecasts of error events on the real link, against plain counting with another seed."""

from dataclasses import replace

import numpy as np
import pytest

import campaigns
from campaigns.definition.campaign_file import load_campaign
from campaigns.engine.batch_job import Job, simulate
from campaigns.engine.forecast_settings import AimedHops, forecasts_for
from campaigns.results.hdf5_file import write_record
from campaigns.statistics.counts import Counts
from campaigns.statistics.forecasts import raw_rate
from tests.campaigns.real_link import SMALL, searched

pytestmark = pytest.mark.slow
USUAL = {"victim": "dab", "snr_db": 12.5, "criterion": "events-1", "measure": "hopping"}
IN_A_NOTCH = {"channel": "p1", "snr_db": 26}
IN_A_CAR = {"channel": "tu6", "interferer": "marlin-500", "offset_khz": 0}
SLOTS_AN_HOUR = 150_000


def batches(study, role, sir_db, count, settings=None):
    (plan,) = load_campaign(SMALL | {"seed": 1 if settings else 2, "study": USUAL | study}).plans
    spec = plan.spec(role, (study.get("offset_khz", 0),))
    spec = replace(spec, settings=settings and settings(spec))
    return [simulate(Job(spec, sir_db, n, once=True)).counts for n in range(count)]


def counted(*where):
    total = Counts.total([batch["events"] for batch in batches(*where)])
    assert total.bit_errors > 25
    return total.bit_errors / total.bits


@pytest.mark.validation
@pytest.mark.parametrize(
    ("study", "role", "sir_db", "own", "plain"),
    [
        ({"interferer": "marlin-25", "offset_khz": 0}, "parked", 7, 2, 30),
        ({"interferer": "marlin-500", "offset_khz": 0, "victim": "dabplus"}, "parked", 6.7, 4, 40),
        ({"interferer": "saturn"}, "hopping/1/any", -35, 32, 50),
        ({"interferer": "marlin-25", "offset_khz": -107} | IN_A_NOTCH, "parked", 22.5, 4, 40),
        ({"interferer": "hq2"}, "hopping/1/one", -9, 24, 48),
        (IN_A_CAR | {"snr_db": 8}, "parked@1", 20, 12, 12),
        (IN_A_CAR | {"victim": "dabplus", "snr_db": 8}, "parked@1", 20, 12, 12),
    ],
)
def test_a_raw_forecast_is_near_the_count(study, role, sir_db, own, plain):
    foreseen = raw_rate(batches(study, role, sir_db, own, forecasts_for))
    assert 0.6 < counted(study, role, sir_db, plain) / foreseen < 1.5


@pytest.mark.validation
@pytest.mark.parametrize(
    "study",
    [{"interferer": "marlin-100", "offset_khz": 0}, {"interferer": "fast", "nets": 2}],
)
def test_television_fails_as_often_as_its_margins_foretell(study):
    names = {"emitters": {"fast": {"base": "saturn", "bandwidth_khz": 200}}}
    study = study | {"victim": "small", "snr_db": 12}
    asked = study | {"criterion": "often", "measure": "hopping"}
    results = searched(asked, names=names | {"criteria": {"often": {"events_per_hour": 1000}}})
    row = results.distances()[0]
    assert row["method"] == "soft-bits"
    per_hour = []
    for end in ("low", "high"):
        point = {"sir_db": row[f"required_sir_{end}_db"], "bits": 1.5e8, "seed": 2}
        plain = campaigns.ber(campaign=SMALL | names, **study, **point)
        per_hour.append(3600 * plain.block_errors / plain.signal_seconds)
    assert per_hour[1] < 1000 < per_hour[0]


@pytest.mark.validation
def test_aimed_hops_lose_the_lock_as_often_as_plain_batches_do():
    where = (
        {"interferer": "saturn", "nets": 4, "snr_db": 20, "receiver": "sdr"},
        "hopping/4/any",
        -6,
    )
    (trials,) = batches(*where, 1, lambda spec: AimedHops(trials=1000))
    _, scale, tried, lost, _ = trials["aimed"]
    foreseen = lost / tried * scale / trials["aimed"].bits
    assert 0.5 < counted(*where, 60) / foreseen < 1.5


@pytest.fixture(scope="module")
def flat():
    study = {"snr_db": 11.8, "interferer": "marlin-300", "mask": "floor", "receiver": "aware"}
    return searched(study | {"offset_khz": 0, "criterion": "events-1"})


@pytest.mark.validation
def test_a_flat_curve_is_followed_to_its_end(flat):
    """Long counts with `coexsim ber` gave 51 and 39 failed frames in 11.6 hours of one service."""
    (row, *_), (answer,) = flat.distances(), flat.answers()
    assert row["method"] == "soft-bits"
    assert 5.87 < row["required_sir_low_db"] < row["required_sir_high_db"] < 11
    assert row["events_per_hour"] == pytest.approx(1, rel=0.05)
    rates = np.array(answer.mixture.at(5.87)) * SLOTS_AN_HOUR
    assert rates[1] < 3.4 < rates[2]


def test_forecasts_are_stored_and_drawn(flat, tmp_path):
    write_record(tmp_path / "results.h5", flat)
    stored = campaigns.read_results(tmp_path)
    assert stored.cases == flat.cases
    assert stored.distances() == flat.distances()
    assert stored.write_report(tmp_path).is_file()


@pytest.mark.validation
def test_counting_can_be_asked_for_as_the_judge():
    study = {"interferer": "marlin-500", "offset_khz": 0, "criterion": "often"}
    names = {"criteria": {"often": {"events_per_hour": 250}}}
    ours, judge = (
        searched(study | {"method": method}, names=names).distances()[0]
        for method in ("auto", "counting")
    )
    assert (ours["method"], judge["method"]) == ("soft-bits", "counting")
    assert judge["required_sir_low_db"] < ours["required_sir_db"] < judge["required_sir_high_db"]


def test_noise_alone_that_is_too_rare_to_count_is_never_met():
    study = {"snr_db": 8, "interferer": "marlin-500", "offset_khz": 0, "criterion": "events-1"}
    assert searched(study).distances()[0]["outcome"] == "never-met"
