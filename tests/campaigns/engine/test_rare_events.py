"""Error events an hour on the real link, against plain counting."""

import numpy as np
import pytest

import campaigns
from campaigns.results.hdf5_file import write_record
from phy.numerics.evolving import EvolvingSources
from phy.numerics.randomness import Stream
from tests.campaigns.real_link import SMALL, searched

pytestmark = pytest.mark.slow
CASE = {"victim": "small", "snr_db": 14, "interferer": "fast", "receiver": "blind"}
NAMES = {"emitters": {"fast": {"base": "saturn", "bandwidth_khz": 200}}}


@pytest.fixture(scope="module")
def results():
    return searched(CASE | {"measure": "hopping", "criterion": "events-100"}, names=NAMES)


@pytest.mark.validation
def test_splitting_agrees_with_plain_batches(results):
    (answer,) = results.answers()
    assert {each.estimator for each in answer.case.estimations.values()} == {"splitting"}
    per_hour, sirs_db = 3600 / answer.case.slot_seconds, np.arange(-30, 30, 0.1)
    rates = answer.mixture.along(sirs_db.tolist()) * per_hour
    place = np.flatnonzero(rates[0] > 2500)[-1]
    plain = campaigns.ber(campaign=SMALL | NAMES, **CASE, sir_db=sirs_db[place], bits=3e8, seed=2)
    assert plain.outages["events_per_hour_low"] < rates[2, place] < 8 * rates[0, place]
    assert rates[1, place] < plain.outages["events_per_hour_high"]
    row = results.distances()[0]
    assert row["events_per_hour"] == pytest.approx(100, rel=0.05)
    assert sirs_db[place] < row["required_sir_low_db"] < row["required_sir_high_db"]
    assert not row["extrapolated"]


@pytest.mark.validation
def test_runs_are_stored_and_drawn(results, tmp_path):
    write_record(tmp_path / "results.h5", results)
    stored = campaigns.read_results(tmp_path)
    assert stored.distances() == results.distances()
    assert "100 dropouts an hour" in stored.write_report(tmp_path).read_text("utf-8")
    assert not campaigns.compare(stored, results).changed
    assert stored.distances(nets=2)[0]["outcome"] == "unresolved"


@pytest.mark.validation
def test_listed_sirs_without_an_event_prove_nothing():
    study = CASE | {"interferer": "marlin-500", "offset_khz": 0, "sir_db": [-20, 40]}
    names = {"criteria": {"rare": {"events_per_hour": 900}}}
    (row, _) = searched(study | {"criterion": "rare"}, names=names, effort="quick").distances()
    assert row["required_sir_high_db"] == 40
    study |= {"victim": "dvbt2-v21", "snr_db": 3, "criterion": "events-1"}
    assert searched(study).distances()[0]["outcome"] in ("never-met", "unresolved")


@pytest.mark.validation
def test_the_edge_of_a_lasting_outage_is_not_stepped_over():
    """A lasting outage is 180 events an hour here, within the criterion. Its edge is not."""
    case = {"victim": "dab", "snr_db": 14, "interferer": "marlin-500", "offset_khz": 0}
    study = case | {"measure": "mean", "duty_cycle": 0.05, "criterion": "few"}
    names = {"criteria": {"few": {"events_per_hour": 700}}}
    listed = searched(study | {"sir_db": [-4, 7, 12]}, names=names, effort="quick")
    (listed,), (found,) = listed.answers(), searched(study, names=names, effort="quick").answers()
    assert listed.mixture.at(-4).value < listed.case.rule.bep
    assert found.threshold.status == "found"
    assert found.threshold.high_db > listed.threshold.low_db > 0


@pytest.mark.parametrize(
    ("study", "criteria", "words"),
    [
        ({"measure": "mean"}, {}, "needs hops in time"),
        ({"measure": "hopping", "stratified": False}, {}, "needs stratified"),
        ({"criterion": "own"}, {"events_per_hour": 0.5}, "from 1 to 1000"),
        ({"criterion": "own"}, {"events_per_hour": 5, "bep": 1e-3}, "takes the place of bep"),
        ({"criterion": "own"}, {"base": "events-1", "bep": 1e-3}, "give events_per_hour"),
        ({"criterion": "own"}, {"stage": "inner"}, "bep or events_per_hour is required"),
    ],
)
def test_what_cannot_count_events_is_refused(study, criteria, words):
    names = {"criteria": {"own": criteria}} if criteria else {}
    with pytest.raises(ValueError, match=words):
        searched({"interferer": "saturn", "criterion": "events-1"} | study, names=names)


@pytest.mark.parametrize("step", [0, 0.3, 1])
def test_a_change_keeps_the_distribution_and_the_correlation_that_it_states(step):
    def drawn(earlier, step, change):
        sources = EvolvingSources(seed=1, key=(0,), earlier=earlier, step=step, change=change)
        samples, source = np.zeros(100_000, np.complex64), sources[Stream.INTERFERENCE].part(0.5)
        source.add_normal(samples, 2.0)
        return sources.draws, samples.view(np.float32), source.uniforms(100_000) - 0.5

    draws, *before = drawn({}, 1, 0)
    for old, new in zip(before, drawn(draws, step, 1)[1:], strict=True):
        assert new.var() == pytest.approx(old.var(), rel=0.02)
        assert np.corrcoef(old, new)[0, 1] == pytest.approx((1 - step**2) ** 0.5, abs=0.01)
