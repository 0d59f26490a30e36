"""Finding damage in results of versions 1 and 2, which have no checksum but say much twice.

These describe what past releases wrote, and must not follow later changes to campaigns.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from campaigns.definition.curve_spec import digest
from campaigns.results.hdf5_items import Items
from campaigns.results.record import Record
from campaigns.statistics.case import NOISE_ALONE, Case

_DEFAULT_SCENARIOS = [
    {"name": "ground", "tx_height_m": 15, "rx_height_m": 3},
    {"name": "air", "tx_height_m": 10_000, "rx_height_m": 3},
]
_NO_GAIN = {"tx_gain_dbi": 0, "rx_gain_dbi": 0}


def contradictions(items: Items, record: Record, sums: np.ndarray) -> Iterator[str]:
    """Yield each way in which the stored results contradict themselves.

    `sums` are those of the stored batches, point by point.
    """
    campaign, specs, points = record.campaign, record.ledger.specs, items.tables["points"]
    if any(items.attributes[key] != campaign[key] for key in ("name", "seed")):
        yield "it gives two names or seeds"
    if len(points) != len(sums) or not all(
        _equal(points[name], sums[name]) for name in sums.dtype.names or ()
    ):
        yield "its batches do not add up to its points"
    yield from (f"curve {key} does not fit its key" for key in specs if digest(specs[key]) != key)
    yield from _among_scenarios(record)
    first: dict[tuple[str, str], Case] = {}
    for number, case in enumerate(record.cases, start=1):
        faults = _of_the_curves(case, record) if case.finished else []
        if case.measure != NOISE_ALONE:
            faults += _of_the_campaign(case, campaign)
            if first.setdefault((case.victim, case.criterion), case).rule != case.rule:
                faults.append("criterion")
        yield from (f"case {number} does not fit the rest in its {fault}" for fault in faults)


def _equal(stored: np.ndarray, summed: np.ndarray) -> bool:
    if summed.dtype.kind == "f":  # Version 1 added seconds up in another order.
        return np.allclose(stored, summed, rtol=1e-9, atol=0)
    return np.array_equal(stored, summed)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _among_scenarios(record: Record) -> Iterator[str]:
    tables = _listed(record.as_written.get("scenario") or _DEFAULT_SCENARIOS)
    for scenario in record.campaign["scenario"]:
        if not any(_has_the_numbers(scenario, _NO_GAIN | table) for table in tables):
            yield f"scenario {scenario['name']!r} is not the one that the campaign asked for"


def _has_the_numbers(scenario: Mapping[str, Any], table: Mapping[str, Any]) -> bool:
    return all(
        scenario[key] in _listed(given)
        for key, given in table.items()
        if all(type(value) in (int, float) for value in _listed(given))
    )


def _of_the_curves(case: Case, record: Record) -> list[str]:
    specs, snr_db = record.ledger.specs, case.snr_db - case.rule.extra_noise_db
    known = [specs[key] for key in case.curves.values() if key in specs]
    fits = {
        "curves": len(known) == len(case.curves),
        "snr_db": all(abs(spec["snr_db"] - snr_db) < 1e-5 for spec in known),
    }
    return [name for name, fit in fits.items() if not fit]


def _of_the_campaign(case: Case, campaign: Mapping[str, Any]) -> list[str]:
    victim, rule = campaign["victims"][case.victim], campaign["criteria"][case.criterion]

    def asked(key: str) -> list[Any]:
        return [value for study in campaign["study"] for value in study.get(key, ())]

    fits = {
        "power_w": case.power_w == campaign["emitters"][case.interferer]["power_w"],
        # A reception brings its own noise, and a channel its own frequency.
        "noise_dbm": case.noise_dbm == victim["noise_dbm"] or case.reception,
        "freq_mhz": case.freq_mhz in (victim["centre_mhz"], *asked("centre_mhz"))
        or asked("rf_channel"),
        "nets": case.nets in asked("nets"),
        "duty_cycle": case.duty_cycle in (1, *asked("duty_cycle")),
        # The rate that stands for events an hour depends on the victim.
        "criterion": case.rule.events_per_hour == rule.get("events_per_hour")
        and (case.rule.events_per_hour or case.rule.bep == rule["bep"]),
    }
    return [name for name, fit in fits.items() if not fit]
