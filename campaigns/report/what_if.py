"""The tables behind the report's what-if. Its script only looks distances up in them."""

import itertools
import math
import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import propagation
from campaigns.definition.scenarios import Scenario
from campaigns.report.summary import title
from campaigns.report.wording import case_labels, scenario_labels
from campaigns.results.answers import Answer
from campaigns.results.cautions import OPEN_ENDED
from campaigns.results.findings import Finding
from campaigns.results.path_choices import AIRBORNE_M, path_label, with_other_models
from propagation.registry import MODELS
from propagation.tables import crossing_table, warning_table
from protection.distances import dbm_from_watts, tolerable_dbm

_MOST_PATHS = 200  # for one scenario
_MOST_SCENARIOS = 4
_MASTS_M, _ALTITUDES_M, _RECEIVERS_M = (3, 10, 30, 100), (1000, 3000, 10_000), (1.5, 10)


def what_if_tables(found: Sequence[Sequence[Finding]], every: Sequence[Scenario]) -> dict[str, Any]:
    """Return the tables in which the report's what-if looks up its distances.

    Their cases are those that the figures to plan with were chosen among. Of scenarios that share a
    name, each is offered alone, with what tells it from the others.
    """
    cases = [(n, a) for n, each in enumerate(found) for a in each[0].counted]
    placed = (scenario.for_case(a.case) for scenario in every for _, a in cases)
    every = list({(id(each.profile), repr(each)): each for each in placed}.values())
    leading = [each.scenario for by_pair in zip(*found, strict=True) for each in by_pair]
    places = dict.fromkeys(every.index(scenario) for scenario in (*leading, *every))
    names = scenario_labels(every)
    texts: dict[str, int] = {}
    scenarios = [
        tables | {"name": names[n]}
        for n in list(places)[: _MOST_SCENARIOS if found else 0]
        if (tables := _scenario(every[n], [a for _, a in cases], texts))
    ]
    labels = [
        label or "the only case"
        for each in found
        for label in case_labels([a.case for a in each[0].counted], always=("receiver", "snr_db"))
    ]
    return {
        "pairs": [title(each[0]) for each in found],
        "cases": [
            {"pair": pair, "label": label, "status": answer.threshold.status}
            | {"open_ended": any(each.code in OPEN_ENDED for each in answer.warnings)}
            for (pair, answer), label in zip(cases, labels, strict=True)
        ],
        "scenarios": scenarios,
        "left_out": len(every) - len(scenarios),
        "warnings": list(texts),
    }


def _scenario(
    scenario: Scenario, answers: Sequence[Answer], texts: dict[str, int]
) -> dict[str, Any] | None:
    budgets = [replace(scenario, stronger_db=None).budget(answer.case) for answer in answers]
    freqs_mhz = sorted({budget["freq_mhz"] for budget in budgets})
    models = with_other_models(scenario)
    usual_m = _ALTITUDES_M if scenario.tx_height_m > AIRBORNE_M else _MASTS_M
    tx_m, rx_m = (
        sorted({scenario.tx_height_m, *usual_m}),
        sorted({scenario.listener_m, *_RECEIVERS_M}),
    )
    most = _MOST_PATHS // (20 if scenario.profile else 1)
    if len(freqs_mhz) * len(models) * len(tx_m) * len(rx_m) > most:
        rx_m = [scenario.listener_m]
    if len(freqs_mhz) * len(models) * len(tx_m) > most:
        tx_m = [scenario.tx_height_m]
    if len(freqs_mhz) * len(models) > most:
        models = models[:1]
    if len(freqs_mhz) > most:
        return None
    return {
        "option": shlex.quote(f"--scenario={scenario.name}"),
        "stronger_db": scenario.stronger_db or 0,
        "models": [
            {"label": path_label(s), "option": f"--model {s.model} --time-pct {s.time_pct or 50:g}"}
            for s in models
        ],
        "tx_m": tx_m,
        "rx_m": rx_m,
        "own": [tx_m.index(scenario.tx_height_m), rx_m.index(scenario.listener_m)],
        "cases": [
            _case(answer, budget) | {"freq": freqs_mhz.index(budget["freq_mhz"])}
            for answer, budget in zip(answers, budgets, strict=True)
        ],
        "paths": [  # by model, transmitter height, receiver height and frequency
            _path(replace(model, tx_height_m=tx, rx_height_m=rx), mhz, texts)
            for model, tx, rx, mhz in itertools.product(models, tx_m, rx_m, freqs_mhz)
        ],
    }


def _case(answer: Answer, budget: dict[str, Any]) -> dict[str, Any]:
    """The path loss that one watt needs, at the estimate and at the ends of the interval."""

    def loss_db(sir_db: float) -> float | None:
        if not math.isfinite(sir_db):
            return None
        levels = {key: budget[key] for key in ("wanted_dbm", "rx_gain_dbi")}
        return dbm_from_watts(1) + budget["tx_gain_dbi"] - tolerable_dbm(sir_db=sir_db, **levels)

    found = answer.threshold
    unranged = answer.measured and found.status == "found" and found.high_db == math.inf
    return {
        "power_w": budget["power_w"],
        "loss_db": loss_db(found.sir_db),
        "low_db": loss_db(found.low_db),
        "high_db": loss_db(found.sir_db if unranged else found.high_db),
    }


def _path(scenario: Scenario, freq_mhz: float, texts: dict[str, int]) -> dict[str, Any] | None:
    model = MODELS[scenario.model]
    try:
        path = propagation.Path(**scenario.path(freq_mhz))
        losses_db, distances_km = crossing_table(model, path)
    except ValueError:  # the model cannot take these heights
        return None
    return {
        "db": np.round(losses_db, 4).tolist(),
        "km": [float(f"{km:.5g}") for km in distances_km],
        "cap_km": propagation.horizon_km(path) if model.capped_at_horizon else None,
        "warnings": [
            [float(f"{km:.4g}"), [texts.setdefault(text, len(texts)) for text in found]]
            for km, found in warning_table(model, path)
        ],
    }
