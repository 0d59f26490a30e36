"""The victim's side of a zone, from a table of ratios and its scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from campaigns.definition.scenarios import Scenario
from campaigns.ratios.basis import RatioBasis
from campaigns.ratios.cautions import criterion_warnings, frequency_warnings
from campaigns.ratios.entry import Outcome, RatioEntry, basis_of
from campaigns.ratios.selection import Selection, agree, require_one, same
from campaigns.ratios.site_lookup import ratios_among, with_emitters
from campaigns.ratios.table import RatioTable
from campaigns.refusals import named
from campaigns.results.cautions import reception_warnings
from campaigns.results.rows import Row, case_row, distance_row
from propagation.cautions import Caution
from propagation.path import SETTINGS
from protection.coverage.ratios import Ratio
from protection.coverage.sites import Site

_LABELS = (
    *("victim", "interferer", "snr_db", "measure", "receiver", "injection", "channel", "mask"),
    *("waveform", "doppler_hz", "echo_guard_pct", "reception"),
    *("criterion", "nets", "duty_cycle", "offset_khz", "source"),
)
_OF_THE_VICTIM = ("victim", "reception", "snr_db", "receiver", "channel", "criterion", "source")


@dataclass(frozen=True, kw_only=True)
class ZoneRatios:
    sir_db: float  # that one site needs; the highest, if they differ
    wanted_dbm: float
    freq_mhz: float
    rx_height_m: float
    rx_gain_dbi: float
    ratios: tuple[Ratio, ...] | None  # one for each site, unless `sir_db` says it all
    labels: Row  # of the case, as a zone's JSON lists them under `settings`
    basis: tuple[RatioBasis, ...]
    warnings: tuple[Caution, ...]

    def arguments(self) -> dict[str, float]:
        """Return the arguments of `risk_zone` that describe the victim."""
        names = ("sir_db", "wanted_dbm", "freq_mhz", "rx_height_m", "rx_gain_dbi")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class _Placed:
    """An entry in a scenario, which is a row of distances.csv."""

    entry: RatioEntry
    scenario: Scenario

    @cached_property
    def _inputs(self) -> Row:
        case = self.entry.case
        own = case_row(case) | {"scenario": self.scenario.name, "source": self.entry.source.value}
        ends = {
            "required_sir_low_db": self.entry.low_db,
            "required_sir_high_db": self.entry.high_db,
        }
        return own | {"required_sir_db": self.entry.sir_db} | ends | self.scenario.columns(case)

    @cached_property
    def _row(self) -> Row:
        return distance_row(self.entry.answer, self.scenario)

    def columns(self) -> Row:
        return self._row

    def value(self, column: str) -> Any:
        """Return the row's value in one column.

        The distances take long to find, so only a choice by such a column works them out.
        """
        return self._inputs[column] if column in self._inputs else self._row.get(column)

    @property
    def time_pct(self) -> float:
        return self._inputs.get("time_pct") or 100


def for_zone(
    table: RatioTable,
    selection: Selection,
    sites: Sequence[Site],
    *,
    wanted_dbm: float | None = None,
    freq_mhz: float | None = None,
    rx_height_m: float | None = None,
    rx_gain_dbi: float | None = None,
    time_pct: float | None = None,
) -> ZoneRatios:
    """The ratios at one C/N, and the receiver of one scenario.

    The keywords are what the user gave. They replace the scenario's, which then need not agree.
    """
    given = {
        "wanted_dbm": wanted_dbm,
        "freq_mhz": freq_mhz,
        "rx_height_m": rx_height_m,
        "rx_gain_dbi": rx_gain_dbi,
    }
    placed = [_Placed(entry, scenario) for entry in table.entries for scenario in table.scenarios]
    if any(site.emitter or site.freq_mhz for site in sites):
        sites, selection = with_emitters(sites, selection)
        placed = _of_any_interferer(selection.without("measure").among(placed))
        found = _by_kind(_one_case(placed, given), table, placed[0].entry, selection, sites)
        more = frequency_warnings(freq_mhz, placed[0].entry.case, sites)
    else:
        placed = selection.among(placed)
        found, more = _one_case(placed, given), []
        if len(sites) > 1 or any(site.duty_cycle or site.nets for site in sites):
            found = _added_up(found, table, placed[0].entry, sites)
    more += [*table.warnings, *reception_warnings(placed[0].entry.case, found.rx_height_m)]
    rarest_pct = min(each.time_pct for each in placed)
    if time_pct is None and rarest_pct < SETTINGS["time_pct"]:
        text = (
            f"the results' scenario is for {rarest_pct:g} % of the time, and this zone is not: "
            f"with {named('time_pct')} {rarest_pct:g} it may be several times as wide"
        )
        more.append(Caution(text, code="other-time-pct", understates=True))
    if wanted_dbm is not None:
        text = (
            f"the required SIR holds for the simulated C/N, which {named('wanted_dbm')} may change"
        )
        more.append(Caution(text, code="other-wanted-level", understates=True))
    return replace(found, warnings=(*found.warnings, *more))


def _of_any_interferer(placed: Sequence[_Placed]) -> list[_Placed]:
    """Keep the rows of just one entry, with a required SIR if any has one.

    Where the sites choose among the interferers, any one entry describes the victim.
    """
    require_one(placed, ["victim", "reception", "snr_db"])
    first = next((each for each in placed if each.entry.sir_db is not None), placed[0])
    return [each for each in placed if each.entry is first.entry]


def _one_case(placed: Sequence[_Placed], given: dict[str, float | None]) -> ZoneRatios:
    """Return the ratio and the receiver for a single site.

    Several cases may be left, if they all give the same zone.
    """
    supplied = [*(name for name, value in given.items() if value is None), "required_sir_db"]
    if not all(agree(placed, column) for column in supplied):
        require_one(placed, [*_LABELS, *supplied])
    first, entry = placed[0], placed[0].entry
    if entry.sir_db is None:
        raise ValueError(f"this result has no required SIR ({entry.outcome}); choose another")
    warnings = entry.warnings
    if entry.outcome is Outcome.NONE_NEEDED and entry.low_db is None:
        text = "the criterion is met at the lowest SIR searched: the zone is an upper bound"
        warnings.append(Caution(text, code="zone-upper-bound"))
    elif entry.high_db is None:
        text = "the required SIR has no upper confidence bound, so neither has the zone"
        warnings.append(Caution(text, code="no-upper-bound", understates=True))
    labels = (*_LABELS, "required_sir_low_db", "required_sir_high_db")
    return ZoneRatios(
        sir_db=entry.sir_db,
        **{name: first.value(name) if value is None else value for name, value in given.items()},
        ratios=None,
        labels={name: first.value(name) for name in labels if agree(placed, name)},
        basis=(basis_of([entry]),),
        warnings=(*warnings, *criterion_warnings(entry.case)),
    )


def _added_up(
    alone: ZoneRatios, table: RatioTable, chosen: RatioEntry, sites: Sequence[Site]
) -> ZoneRatios:
    """Add the ratios of sites that are all of the chosen case, but for nets and duty cycles."""
    case = chosen.case
    shared = _labels_of(chosen) - {"measure", "nets"}
    alike = [
        entry
        for entry in table.entries
        if all(same(entry.value(column), chosen.value(column)) for column in shared)
    ]
    found = ratios_among(alike, Selection(measure=case.measure, nets=case.nets), sites)
    said = {each.about(case.interferer) for each in alone.warnings}
    warnings = (*alone.warnings, *(each for each in found.warnings if each not in said))
    return replace(alone, ratios=found.ratios, basis=found.basis, warnings=warnings)


def _by_kind(
    alone: ZoneRatios,
    table: RatioTable,
    chosen: RatioEntry,
    selection: Selection,
    sites: Sequence[Site],
) -> ZoneRatios:
    """Add the ratios of sites that name their own emitter or frequency.

    `chosen` gives only the victim.
    """
    of_cases = replace(selection.only(_labels_of(chosen)), snr_db=chosen.case.snr_db)
    found = ratios_among(table.entries, of_cases, sites)
    return replace(
        alone,
        sir_db=round(max(ratio.most_db(1) for ratio in found.ratios), 3),
        ratios=found.ratios,
        labels={name: alone.labels[name] for name in _OF_THE_VICTIM},
        basis=found.basis,
        warnings=(*found.warnings, *criterion_warnings(chosen.case)),
    )


def _labels_of(entry: RatioEntry) -> set[str]:
    """The columns that define its case. An offset that the search chose is a result instead."""
    return set(case_row(entry.case)) - ({"offset_khz"} if entry.given_offset_khz is None else set())
