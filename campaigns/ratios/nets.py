"""The SIR that each of any number of equally strong transmitters needs, from stored results."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from campaigns.ratios.basis import Source
from campaigns.ratios.entry import Outcome, RatioEntry
from campaigns.results.answers import answer
from campaigns.statistics.sir_limits import SIR_LIMIT_DB

_REWEIGHTED_NETS = (1, 2, 3, 4, 6, 10, 30, 100)
_TRUSTED_TIMES = 4.0  # beyond so many times its nets, a curve has too few errors to go by


def by_error_rate(entry: RatioEntry) -> bool:
    """Return whether a ratio is a time average, so that independent transmitters' errors add."""
    case = entry.case
    averaged = case.measure != "worst" or case.hit_probability is None
    return averaged and entry.source is Source.SIMULATED and not case.rule.extrapolated


def sirs_for_nets_db(by_nets: Mapping[int, RatioEntry], nets: np.ndarray) -> np.ndarray:
    """Return the SIR that each transmitter needs, for each number of them in `nets`.

    `by_nets` holds one case for the numbers of nets that are stored, and each of those comes out as
    it is. Fewer than one net stands for a share of the time.
    """
    base = by_nets[min(by_nets)]
    known = {count: each.answer.threshold.sir_db for count, each in by_nets.items()}
    if (
        by_error_rate(base)
        and base.case.measure == "mean"
        and base.case.hit_probability is not None
    ):
        for count in set(_REWEIGHTED_NETS) - known.keys():  # this also adds up their floors
            found = replace(base, answer=answer(replace(base.case, nets=count), base.ledger))
            if found.outcome is Outcome.FOUND:
                known[count] = found.answer.threshold.sir_db
    counts = np.array(sorted(known), float)
    offsets_db = [known[int(count)] for count in counts] - _scaled_db(base, counts)
    sirs_db = _scaled_db(base, nets) + np.interp(np.log(nets), np.log(counts), offsets_db)
    return np.maximum.accumulate(sirs_db)


def _scaled_db(base: RatioEntry, nets: np.ndarray) -> np.ndarray:
    times, hops = nets / base.case.nets, base.case.hit_probability is not None
    by_power_db = base.answer.threshold.sir_db + 10 * np.log10(times)
    if not by_error_rate(base) or base.outcome is not Outcome.FOUND:
        return by_power_db
    sirs_db = np.arange(base.case.lowest_sir_db, SIR_LIMIT_DB, 0.02)
    rates = base.answer.mixture.along(sirs_db.tolist())[0]
    calm = min(rates[-1], 0.9 * base.case.rule.bep)
    beyond = np.maximum.accumulate(rates[::-1])  # the worst from each SIR upwards

    def needed_db(factors: np.ndarray) -> np.ndarray:
        failing = len(beyond) - np.searchsorted(
            beyond, calm + (base.case.rule.bep - calm) / factors, "right"
        )
        return sirs_db[np.minimum(failing, len(sirs_db) - 1)]

    one_db, trusted_db = needed_db(np.array([1, _TRUSTED_TIMES]))
    carried_db = one_db + (trusted_db - one_db) * np.log(times) / math.log(_TRUSTED_TIMES)
    by_rate_db = np.maximum(
        needed_db(times), np.where(times > _TRUSTED_TIMES, carried_db, -math.inf)
    )
    # On one frequency, several at once also add their powers.
    return (
        by_rate_db if hops else np.where(times > 1, np.maximum(by_rate_db, by_power_db), by_rate_db)
    )
