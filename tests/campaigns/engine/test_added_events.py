"""The dropouts that a radio adds, on the real link, against plain batches with another seed."""

import pytest

import campaigns
from campaigns.results.hdf5_file import write_record
from tests.campaigns.real_link import searched

pytestmark = pytest.mark.slow
NOISY = {"victim": "dab", "snr_db": 6.8}
RADIO = {"interferer": "marlin-500", "offset_khz": 0}


def failed_frames(**case):
    return campaigns.ber(**NOISY, **case, bits=2e8, seed=2).block_errors


@pytest.fixture(scope="module")
def noisy():
    return searched(NOISY | RADIO | {"criterion": "added-1"})


@pytest.mark.validation
def test_a_listener_with_many_dropouts_is_allowed_a_tenth_more(noisy):
    row, calm = noisy.distances()[0], failed_frames()
    assert (
        searched(NOISY | RADIO | {"criterion": "events-100"}).distances()[0]["outcome"]
        == "never-met"
    )
    assert row["baseline_events_per_hour"] == pytest.approx(calm / 2e8 * 2304 * 150_000, rel=0.3)
    assert row["added_events_per_hour"] == pytest.approx(row["baseline_events_per_hour"] / 10, 0.05)
    assert row["required_sir_high_db"] - row["required_sir_low_db"] < 4
    nearer, farther = (
        failed_frames(**RADIO, sir_db=row["required_sir_db"] + db) / calm for db in (-4, 4)
    )
    assert farther < 1.1 < nearer


def test_it_is_stored_and_drawn(noisy, tmp_path):
    write_record(tmp_path / "results.h5", noisy)
    stored = campaigns.read_results(tmp_path)
    assert (stored.cases, stored.distances()) == (noisy.cases, noisy.distances())
    assert "one added dropout an hour" in stored.write_report(tmp_path).read_text("utf-8")


@pytest.mark.validation
def test_another_rate_needs_no_new_run(cli, tmp_path):
    quiet = RADIO | {"snr_db": 12.5}
    results = searched(quiet | {"criterion": ["added-1", "added-10"]})
    assert len(results.answers(events_per_hour=100)) == 1
    write_record(tmp_path / "results.h5", results)
    row = cli("distances --json --events-per-hour 100", tmp_path).json["distances"][0]
    own = searched(quiet | {"criterion": "events-100"}, seed=2).distances()[0]
    assert row["criterion"] == "added-100"
    assert row["required_sir_db"] == pytest.approx(own["required_sir_db"], abs=0.4)
    assert row["required_sir_high_db"] < results.distances()[0]["required_sir_low_db"]
    with pytest.raises(ValueError, match="criterion of dropouts"):
        searched(quiet).distances(events_per_hour=10)


@pytest.mark.validation
def test_a_total_outage_is_not_taken_for_fewer_dropouts():
    """It counts once a second, and noise alone gives more than that here."""
    (answer,) = searched(RADIO | {"snr_db": 5.8, "criterion": "added-1"}).answers()
    assert answer.case.baseline[0] * 150_000 > 3600
    assert answer.mixture.at(-60).value > answer.case.rule.bep
    assert answer.threshold.sir_db > 15


@pytest.mark.validation
@pytest.mark.parametrize(
    ("case", "duty_cycle", "criterion", "least_db"),
    [
        ({"victim": "dabplus", "snr_db": 12.5}, 0.02, "added-100", 5.5),
        ({"victim": "dab", "snr_db": 5.8}, 0.1, "added-1", 12),
        ({"victim": "small", "snr_db": 14}, 0.005, "added-10", 0),
    ],
)
def test_a_radio_that_is_seldom_on_may_not_black_out(case, duty_cycle, criterion, least_db):
    study = RADIO | case | {"criterion": criterion, "measure": "mean", "duty_cycle": duty_cycle}
    row = searched(study).distances()[0]
    assert row["outcome"] == "distance"
    assert row["required_sir_db"] > least_db
    parts = row["baseline_events_per_hour"], row["added_events_per_hour"]
    assert row["events_per_hour"] == pytest.approx(sum(parts))


def test_without_any_service_it_is_never_met():
    row = searched(RADIO | {"snr_db": 2, "criterion": "added-1"}).distances()[0]
    assert (row["outcome"], row["method"]) == ("never-met", "soft-bits")


@pytest.mark.validation
def test_television_in_lock_is_judged_alike_by_forecasts_and_by_counts():
    study = RADIO | {"victim": "small", "snr_db": 14, "receiver": "robust", "criterion": "often"}
    names = {"criteria": {"often": {"base": "added-1", "events_per_hour": 1000}}}
    ours, judge = (
        searched(study | {"method": method}, names=names).distances()[0]
        for method in ("auto", "counting")
    )
    assert (ours["method"], judge["method"]) == ("soft-bits", "paired-counts")
    assert judge["required_sir_low_db"] <= ours["required_sir_db"] <= judge["required_sir_high_db"]


@pytest.mark.parametrize(
    ("study", "own", "words"),
    [
        ({"criterion": "added-1", "sir_db": [0, 10]}, None, "leave out sir_db"),
        ({"criterion": "own"}, {"bep": 1e-4, "added_share": 0.1}, "needs events_per_hour"),
        ({"criterion": "own"}, {"base": "added-1", "added_share": 0.001}, "from 0.05 to 1"),
    ],
)
def test_what_cannot_be_paired_is_refused(study, own, words):
    with pytest.raises(ValueError, match=words):
        searched(study, names={"criteria": {"own": own}} if own else None)
