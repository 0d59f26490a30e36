"""The figure to plan with, on curves whose thresholds are known."""

from dataclasses import replace

import numpy as np
import pytest

import propagation
from campaigns.definition.scenarios import expand_scenarios
from campaigns.report import summary
from campaigns.report.plots.curves import plot_curves
from campaigns.report.text_summary import summary_lines
from campaigns.report.what_if import what_if_tables
from campaigns.results.cautions import LOCK_LIMITED
from campaigns.results.findings import findings
from campaigns.results.sensitivity import neighbours, sensitivities
from propagation.crossing import outermost_crossing_km
from propagation.registry import MODELS
from propagation.tables import crossing_table
from tests.campaigns.synthetic import falling, search_with


def ground(results):
    return findings(results.answers(), results.scenarios)[0][0]


def through(sir_db):
    return lambda placement, db: falling(sir_db, 1)(db) if placement else 0


def test_the_figure_covers_every_case_and_no_more(monkeypatch):
    results = search_with(monkeypatch, through(3), offset_khz=0, snr_db=[20, 10, 14], nets=[2, 1])
    found = ground(results)
    longest_km = max(row["distance_high_km"] for row in results.distances()[::2])
    assert longest_km <= found.plan_km < 1.1 * longest_km
    assert (found.row["snr_db"], found.row["nets"]) == (10, 2)
    assert f"at least {found.plan_km:g} km" in summary.sentence(found)
    assert any("can lose lock" in text for text in summary.cautions(found))
    lines = list(summary_lines(findings(results.answers(), results.scenarios), 80))
    assert max(map(len, lines)) <= 80
    assert len(lines) < 16


def test_the_card_says_who_listens_and_its_own_case_is_the_one_that_is_varied(monkeypatch):
    results = search_with(monkeypatch, through(3), offset_khz=0, snr_db=[20, 10, 14], nets=[1, 2])
    found = ground(results)
    (varied,) = sensitivities([(found.answer, found.scenario)], results.answers())
    assert varied.distance_km == pytest.approx(found.row["distance_high_km"])
    by_snr = next(each for each in varied.factors if each.name == "C/N").distances_km
    assert by_snr["10.0 dB"] == max(by_snr.values()) == varied.distance_km
    for height_m in found.row["tx_height_m"], found.row["rx_height_m"]:
        assert f" {height_m:g} m" in summary.listener(found)


def test_a_case_without_an_answer_makes_the_figure_a_lower_limit(monkeypatch):
    results = search_with(monkeypatch, through(20), offset_khz=0, sir_db=[0, 10])
    assert summary.figure(ground(results)).startswith("over ")
    assert "how much more is not known" in summary.sentence(ground(results))


@pytest.mark.parametrize(("bep", "words"), [(0.1, "too weak"), (0, "nearer was not tested")])
def test_outcomes_without_a_distance_are_put_in_words(monkeypatch, bep, words):
    results = search_with(monkeypatch, lambda *_: bep, offset_khz=0)
    assert words in summary.sentence(ground(results))


def scenarios(*changes):
    usual = {"model": "plane-earth", "tx_height_m": 10, "rx_height_m": 3}
    return expand_scenarios(usual | {"name": f"s{n}"} | each for n, each in enumerate(changes))


def test_the_longest_scenario_is_never_left_out(monkeypatch):
    answers = search_with(monkeypatch, through(3), offset_khz=0).answers()
    found = findings(answers, scenarios(*[{}] * 6, {"model": "free-space", "tx_height_m": 9000}))
    text = " ".join(line.strip() for line in summary_lines(found, 80))
    assert f"s6 {summary.figure(found[0][6])}" in text
    assert "3 shorter scenario(s)" in text
    assert summary.card(found[0], [])["others"][-1][0] == "s6"
    assert not any("plane-earth" in caution for caution in summary.shared_cautions(found))


def test_a_figure_comes_with_the_terms_that_shorten_it(monkeypatch):
    study = {"offset_khz": 3000, "snr_db": 12, "measure": "mean", "duty_cycle": 0.1}
    answers = search_with(monkeypatch, through(3), **study).answers()
    found = findings(answers, scenarios({"stronger_db": 30, "rx_gain_dbi": -5}))
    for text in summary.sentence(found[0][0]), " ".join(summary_lines(found, 999)):
        assert all(part in text for part in ("+3000 kHz", "10 % of the time", "-5 dBi", "30 dB"))
    assert "42 dB above its noise" in summary.choice(found[0][0])


def test_a_shorter_case_that_is_understated_opens_the_figure(monkeypatch):
    results = search_with(monkeypatch, through(3), offset_khz=0, snr_db=[10, 11])
    longer, shorter = results.answers()
    shorter = replace(shorter, warnings=(LOCK_LIMITED,))
    found = findings([longer, shorter], results.scenarios)[0][0]
    assert found.answer is longer
    assert summary.figure(found).startswith("over ")
    assert f"in another case, {LOCK_LIMITED}" in summary.cautions(found)


def test_the_what_if_tells_scenarios_of_one_name_apart(monkeypatch):
    answers = search_with(monkeypatch, through(3), offset_khz=0).answers()
    every = scenarios({"name": "mast", "tx_gain_dbi": [0, 12]})
    high, low = what_if_tables(findings(answers, every), every)["scenarios"]
    assert (high["name"], low["name"]) == ("mast, tx 12 dBi", "mast, tx 0 dBi")
    assert high["cases"][0]["loss_db"] - low["cases"][0]["loss_db"] == pytest.approx(12)


def test_no_plot_has_two_lines_alike(monkeypatch, tmp_path):
    study = {"offset_khz": 0, "snr_db": list(range(10, 19)), "measure": ["worst", "mean"]}
    results = search_with(monkeypatch, through(3), effort="quick", **study)
    figures = [p.draw.args[0] for p in plot_curves(results.answers(), results.scenarios, tmp_path)]
    assert sum(map(len, figures[::2])) == 9  # for a fixed emitter the two measures coincide
    for traces in figures:
        assert len({trace.style["color"] for trace in traces}) == len(traces)
        assert all("also" in trace.label for trace in traces)


@pytest.mark.parametrize(
    ("model", "tx_m", "rx_m", "time_pct"),
    [
        ("spherical", 100, 10, 50),
        ("two-ray", 3000, 10, 50),
        ("p1812", 15, 3, 1),
        ("p1546", 30, 1.5, 1),
        ("p528", 10_000, 10, 1),
    ],
)
def test_a_table_gives_the_outermost_crossing(rng, model, tx_m, rx_m, time_pct):
    path = propagation.Path(freq_mhz=227, tx_height_m=tx_m, rx_height_m=rx_m, time_pct=time_pct)
    losses_db, distances_km = crossing_table(MODELS[model], path)
    asked_db = rng.uniform(max(losses_db[0], 70), min(losses_db[-1], 200), 60)
    exact_km = [outermost_crossing_km(MODELS[model], path, db) for db in asked_db]
    looked_up_km = np.exp(np.interp(asked_db, losses_db, np.log(distances_km)))
    np.testing.assert_allclose(looked_up_km, exact_km, rtol=0.005)
    assert len(losses_db) < 400


def test_a_scenario_without_a_distance_is_not_dropped_as_a_short_one(monkeypatch):
    answers = search_with(monkeypatch, through(3), offset_khz=0).answers()
    every = scenarios(*({"name": f"mast {n}", "tx_gain_dbi": n} for n in range(8)))
    (by_scenario,) = findings(answers, every)
    by_scenario[1] = replace(by_scenario[1], plan_km=None)
    names = [each.scenario.name for each in summary.leading(by_scenario)]
    assert names == ["mast 0", "mast 1", "mast 6", "mast 7"]


def test_receivers_are_compared_at_one_doppler_shift(monkeypatch):
    (base,) = search_with(monkeypatch, through(3), offset_khz=0).answers()
    slow, other_receiver, fast = (
        replace(base, case=replace(base.case, receiver=receiver, doppler_hz=doppler_hz))
        for receiver, doppler_hz in (("sdr", 10), ("aware", 10), ("aware", 80))
    )
    alike = neighbours(slow, [slow, other_receiver, fast], "receiver")
    assert [each.case.doppler_hz for each in alike] == [10, 10]
