"""Each step of the search alone, on a curve whose threshold is known."""

import itertools

import pytest

from campaigns.engine.search.bracket import bracket
from campaigns.engine.search.fixed_points import measure_points
from campaigns.engine.search.outline import outline
from campaigns.engine.search.tighten import tighten
from tests.campaigns.synthetic import falling, parked_probe, take

TRUE_DB = 7.3


@pytest.fixture
def probe(monkeypatch):
    return parked_probe(monkeypatch, lambda _, sir_db: falling(TRUE_DB, 0.5)(sir_db))


def look_at(probe, *sirs_db, batches=1):
    take(probe, probe.sampler.sample(probe.request("parked", db, batches) for db in sirs_db))


def test_bracket_comes_near_with_one_batch_a_point(probe):
    take(probe, bracket(probe))
    points = probe.curve("parked").points
    assert probe.threshold().sir_db == pytest.approx(TRUE_DB, abs=1.5)
    assert sum(point.batches for point in points) <= 2 * len(points) < 30


def test_outline_leaves_no_wide_gap_above_the_criterion(probe):
    look_at(probe, -60, 40)
    take(probe, outline(probe))
    beps = [point.estimate.value for point in probe.curve("parked").points]
    assert max(a / b for a, b in itertools.pairwise(beps) if b > 5e-5) < 5
    assert len([bep for bep in beps if 5e-5 < bep < 0.1]) >= 5


def test_tighten_closes_in_from_two_distant_points(probe):
    look_at(probe, -60, 0, 16, batches=8)
    take(probe, tighten(probe))
    found = probe.threshold()
    assert found.low_db <= TRUE_DB <= found.high_db <= found.low_db + 1


def test_fixed_points_stop_when_precise_or_out_of_budget(probe):
    take(probe, measure_points(probe, ["parked"], [0, 30]))
    many_errors, none = probe.curve("parked").points
    assert (many_errors.batches <= 4, none.batches) == (True, 3 * 96)  # small batches
