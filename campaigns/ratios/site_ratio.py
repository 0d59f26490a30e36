"""The ratio of one kind of site by C/N and by the number of such sites, from a case's entries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from campaigns.ratios.basis import RatioBasis, Source
from campaigns.ratios.entry import Outcome, RatioEntry, basis_of
from campaigns.ratios.nets import by_error_rate, sirs_for_nets_db
from propagation.cautions import Caution
from protection.coverage.ratios import COUNTS, Ratio

_STEP_DB = 1e-3


def site_ratio(
    entries: Sequence[RatioEntry],
    *,
    nets: float,
    duty_cycle: float | None,
    sites: int,
    warnings: list[Caution],
    alone: bool = False,
) -> tuple[Ratio, RatioBasis]:
    """Return the ratio of one kind of site, and its basis.

    `entries` differ in C/N and nets. `nets` and `duty_cycle` are those of each of the sites.

    A site that is `alone` is added to no other, so the slow curves need not be built.
    """
    by_snr = _usable(entries, warnings)
    snrs_db, sirs_db, bounded, shares = sorted(by_snr), [], [], set()
    counts = np.union1d(COUNTS, np.arange(1, 17) / nets)
    for by_nets in (by_snr[snr_db] for snr_db in snrs_db):
        base = by_nets[min(by_nets)]
        share = _time_share(base, duty_cycle, warnings)
        if alone and nets * share == base.case.nets:
            own_db = base.answer.threshold.sir_db + 10 * np.log10(counts)
        else:
            own_db = sirs_for_nets_db(by_nets, counts * nets * share)
        if share < 1 and base.case.hit_probability is None:  # they are sometimes on together
            own_db = np.maximum(own_db, np.interp(1, counts, own_db) + 10 * np.log10(counts))
        sirs_db.append(own_db + 1e-6 * np.log(counts))  # rising, even where a curve is level
        bounded.append(base.outcome is not Outcome.FOUND)
        shares.add(share)
        warnings += _net_warnings(base, round(sites * nets), max(by_nets))
    # Towards a bound, such as none-needed, a straight line would claim too little.
    for n in reversed(range(len(snrs_db) - 1)):
        if bounded[n] or bounded[n + 1]:
            higher = np.maximum(sirs_db[n], sirs_db[n + 1])
            sirs_db[n + 1 : n + 1] = [higher, higher]
            snrs_db[n + 1 : n + 1] = [snrs_db[n] + _STEP_DB, snrs_db[n + 1] - _STEP_DB]
    used = [entry for by_nets in by_snr.values() for entry in by_nets.values()]
    basis = basis_of(used, nets=nets, duty_cycle=None if shares == {1} else duty_cycle)
    return Ratio(np.array(snrs_db), counts, np.array(sirs_db)), basis


def worst_ratio(ratios: Sequence[Ratio]) -> Ratio:
    """Return the highest of some ratios, from the lowest C/N at which all of them are known."""
    snrs_db = np.unique(np.concatenate([ratio.snrs_db for ratio in ratios]))
    snrs_db = snrs_db[snrs_db >= max(ratio.snrs_db[0] for ratio in ratios)]
    return Ratio(snrs_db, ratios[0].counts, np.max([ratio.at(snrs_db) for ratio in ratios], axis=0))


def _usable(
    entries: Sequence[RatioEntry], warnings: list[Caution]
) -> dict[float, dict[int, RatioEntry]]:
    """Return the entries that have a ratio, by C/N and nets. Of two alike, the higher counts."""
    by_snr: dict[float, dict[int, RatioEntry]] = defaultdict(dict)
    for stored in entries:
        entry, case = stored, stored.case
        name = f"{case.interferer} at a C/N of {case.snr_db:g} dB"
        if entry.outcome is Outcome.UNRESOLVED and entry.high_db is not None:
            text = f"{name} is unresolved, so its interval's upper end is used"
            warnings.append(Caution(text, code="upper-end-used"))
            upper_end = entry.answer.threshold._replace(sir_db=entry.high_db)
            entry = replace(entry, answer=replace(entry.answer, threshold=upper_end))
        if entry.sir_db is not None:
            rival = by_snr[case.snr_db].get(case.nets, entry)
            by_snr[case.snr_db][case.nets] = max(
                rival, entry, key=lambda each: each.answer.threshold.sir_db
            )
            warnings += [each.about(case.interferer) for each in entry.warnings]
            if entry.source is Source.SIMULATED and entry.high_db is None:
                text = f"{name} has no upper confidence bound, so neither has the map"
                warnings.append(Caution(text, code="no-upper-bound", understates=True))
        elif entry.outcome is not Outcome.NEVER_MET:
            text = f"{name} has no required SIR, and is left out"
            warnings.append(Caution(text, code="ratio-left-out", understates=True))
    if not by_snr:
        raise ValueError(
            f"no result for {entries[0].case.interferer} has a required SIR; run it at a higher "
            "snr_db"
        )
    return by_snr


def _time_share(base: RatioEntry, duty_cycle: float | None, warnings: list[Caution]) -> float:
    """A site's duty cycle over that of the result."""
    name, stored = base.case.interferer, base.case.duty_cycle
    if duty_cycle is None or duty_cycle == stored:
        return 1.0
    if by_error_rate(base) and base.outcome is Outcome.FOUND:
        return duty_cycle / stored
    if duty_cycle > stored:
        raise ValueError(f"{name} has no result for a duty cycle of {duty_cycle:g}; run that")
    text = f"this ratio of {name} is no time average, so its sites' duty cycle is not used"
    warnings.append(Caution(text, code="duty-cycle-unused"))
    return 1.0


def _net_warnings(base: RatioEntry, nets: int, stored: int) -> list[Caution]:
    name, case = base.case.interferer, base.case
    if nets <= stored or (case.measure == "mean" and by_error_rate(base)):
        return []
    if case.measure == "hopping" and case.hit_probability is not None and by_error_rate(base):
        text = (
            f"the sites of {name} add by their error rates, but hits close in time do more, so the "
            f"area may be too small: run nets = {min(nets, 16)} too"
        )
        return [Caution(text, code="sites-add-by-error-rate", understates=True)]
    text = (
        f"the sites of {name} add as powers on one frequency; apart they may do more harm: run "
        f"nets = {nets} too"
    )
    return [Caution(text, code="sites-add-as-powers", understates=True)]
