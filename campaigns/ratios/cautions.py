"""Warnings that more than one lookup gives."""

from collections.abc import Sequence

from campaigns.results.cautions import extrapolated
from campaigns.statistics.case import Case
from propagation.cautions import Caution
from protection.coverage.sites import SAME_MHZ, Site


def criterion_warnings(case: Case) -> list[Caution]:
    return [extrapolated(case.criterion)] if case.rule.extrapolated else []


def frequency_warnings(freq_mhz: float | None, case: Case, sites: Sequence[Site]) -> list[Caution]:
    """Warn of a map at another frequency than its results, or refuse it if sites give theirs."""
    if not freq_mhz or abs(freq_mhz - case.freq_mhz) <= SAME_MHZ:
        return []
    stored = f"the results are for {case.freq_mhz:g} MHz"
    if any(site.freq_mhz for site in sites):
        raise ValueError(f"{stored}, so their offsets do not hold at {freq_mhz:g}; run them there")
    text = f"{stored}; at {freq_mhz:g} a hopper may hit more often"
    return [Caution(text, code="other-frequency", understates=True)]
