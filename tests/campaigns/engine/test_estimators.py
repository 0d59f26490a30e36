"""A third estimator, made here from soft bits, goes through a campaign as the bundled ones do."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

import campaigns
from campaigns.definition.campaign_file import load_campaign
from campaigns.definition.curve_spec import EstimatorSettings
from campaigns.definition.effort import EFFORTS
from campaigns.engine import pools
from campaigns.engine.case_search import Search
from campaigns.engine.estimators import ESTIMATORS
from campaigns.engine.estimators.estimator import Tally
from campaigns.engine.expected import expected_batches
from campaigns.engine.plain_batches import plain_batch
from campaigns.engine.scheduler import drive
from campaigns.engine.search.sampler import Request
from campaigns.engine.search.tighten import tighten
from campaigns.statistics.counts import Counts, Estimate
from campaigns.statistics.curves import Curve, Point
from campaigns.statistics.inference import INFERENCES, Inference
from campaigns.statistics.ledger import Ledger
from tests.campaigns.real_link import searched, stored

pytestmark = pytest.mark.slow
TOY = "wrong-signs"
STUDY = {"victim": "dab", "snr_db": 20, "interferer": "marlin-500", "offset_khz": 0}
STUDY |= {"receiver": "blind", "criterion": "1e-4"}
CAMPAIGN = {"effort": "quick", "study": STUDY}
DECODED_DB, UNDECODED_DB = (5.0, 6.0), tuple(map(float, range(5, 13)))
DOUBT = 5  # times, either way


@dataclass(frozen=True, kw_only=True)
class SignSettings(EstimatorSettings):
    estimator = described_as = TOY


class WrongSigns:
    """Counts the soft bits that point the wrong way, and decodes only where errors are common."""

    batch_cost = 0.5

    def suits(self, case):
        return case.criterion == "1e-4"

    def search(self, probe):
        for role in probe.interfered_roles:
            plain = probe.specs[role]
            own = replace(plain, settings=SignSettings())
            yield from probe.sampler.sample(Request(plain, db, 2) for db in DECODED_DB)
            yield from probe.sampler.sample(Request(own, db, 2) for db in UNDECODED_DB)
        yield from tighten(probe)

    def simulate(self, link, spec, number, cache):
        (soft,) = link.soft_bits(plain_batch(link, spec, number, cache))
        wrong = np.count_nonzero(soft.agreement < 0, axis=1)
        return Tally({"signs": Counts.of_blocks(wrong, soft.llrs.shape[1])})

    def expected_batches(self, case, spec, effort, *, budget, minor):
        return 1e6


def power_law(counted, ledger, estimation, tail):
    """The decoded errors as a power of the wrong signs, through the two points that have both."""
    signs = {
        db: math.log(Counts.total(ledger.counts(estimation.curve, db, "signs", n)).bit_errors)
        for db, n in estimation.batches
    }
    decoded = [math.log(counted.at(db).value) for db in DECODED_DB]
    line = np.polyfit([signs[db] for db in DECODED_DB], decoded, 1)
    beps = {db: math.exp(np.polyval(line, wrong)) for db, wrong in signs.items()}
    return Curve([Point(db, Estimate(p, p / DOUBT, p * DOUBT), 2) for db, p in beps.items()])


@pytest.fixture
def toy(monkeypatch):
    """These two lines are all that it takes."""
    monkeypatch.setitem(ESTIMATORS, TOY, WrongSigns())
    monkeypatch.setitem(
        INFERENCES, TOY, Inference(power_law, is_counted=False, sees_rare_lock_losses=False)
    )


@pytest.fixture(scope="module")
def counted():
    return searched(STUDY)


def test_it_finds_the_threshold_of_counting_without_decoding_near_it(counted, toy):
    results = searched(STUDY)
    (answer,), (judge,) = results.answers(), counted.answers()
    assert not judge.case.estimations
    assert answer.case.estimations["parked"].estimator == TOY
    assert answer.threshold.sir_db == pytest.approx(judge.threshold.sir_db, abs=1)
    assert answer.threshold.low_db < judge.threshold.sir_db < answer.threshold.high_db
    # Tightening must know that more plain batches would not narrow this curve.
    assert results.ledger.sirs_db(answer.case.curves["parked"]) == list(DECODED_DB)
    assert max(DECODED_DB) + 2 < judge.threshold.sir_db


def test_a_stored_answer_has_the_threshold_that_the_search_saw(toy, tmp_path, monkeypatch):
    seen, search = [], WrongSigns.search

    def watched(self, probe):
        yield from search(self, probe)
        seen.append(probe.threshold())

    monkeypatch.setattr(WrongSigns, "search", watched)
    stored(CAMPAIGN, tmp_path)
    assert [answer.threshold for answer in campaigns.read_results(tmp_path).answers()] == seen
    assert seen[0].status == "found"


def test_its_batches_are_reused_and_those_of_other_cases_change_nothing(
    counted, toy, tmp_path, monkeypatch
):
    alone = stored(CAMPAIGN, tmp_path)
    others = counted.ledger.only(counted.cases[0].curves.values())
    assert searched(STUDY, ledger=others).answers()[0].threshold == alone.answers()[0].threshold
    monkeypatch.setattr(pools, "simulate", lambda job: pytest.fail("simulated again"))
    assert stored(CAMPAIGN, tmp_path).distances() == alone.distances()


def test_its_results_are_reported_and_compared_by_their_thresholds(counted, toy, tmp_path):
    results = searched(STUDY)
    assert results.write_report(tmp_path).is_file()
    comparison = campaigns.compare(counted, results)
    assert (comparison.tests, comparison.changed) == (1, False)


def test_its_cost_enters_the_forecast_and_the_progress(toy, monkeypatch):
    (plan,) = load_campaign(CAMPAIGN).plans
    ((_, expected),) = expected_batches(plan, EFFORTS["quick"]).values()
    assert expected == pytest.approx(1e6, rel=1e-3)
    ledger, seconds = Ledger(), []
    for cost in (0, 1):
        monkeypatch.setattr(WrongSigns, "batch_cost", cost)
        search = Search(plan, ledger, EFFORTS["quick"])
        drive([search.steps()], ledger, pools.OwnThread(), lambda: None)
        seconds.append(search.usual_seconds)
    # There are two batches at each SIR, and noise alone is one more point that is decoded.
    assert seconds[1] / seconds[0] == pytest.approx(1 + len(UNDECODED_DB) / (len(DECODED_DB) + 1))


def test_results_of_an_unknown_estimator_are_refused_and_not_counted(toy, tmp_path, monkeypatch):
    stored(CAMPAIGN, tmp_path)
    monkeypatch.delitem(INFERENCES, TOY)
    with pytest.raises(ValueError, match=f"estimator '{TOY}'.*upgrade coexsim"):
        campaigns.read_results(tmp_path).distances()


def test_the_batches_of_every_estimator_can_be_read():
    assert ESTIMATORS.keys() <= INFERENCES.keys()
