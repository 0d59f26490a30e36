"""Which entries of a table hold for each interfering site, and the ratios that they give."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from campaigns.ratios.basis import RatioBasis, Source
from campaigns.ratios.cautions import criterion_warnings, frequency_warnings
from campaigns.ratios.entry import RatioEntry
from campaigns.ratios.selection import Selection, require_one
from campaigns.ratios.site_ratio import site_ratio, worst_ratio
from campaigns.ratios.table import RatioTable
from campaigns.refusals import require_known
from campaigns.results.rows import Row
from campaigns.statistics.case import MEASURES
from phy.victims import Victim
from propagation.cautions import Caution
from propagation.settings import require_within
from protection.coverage.ratios import Ratio
from protection.coverage.reception import channel_fits
from protection.coverage.sites import Site

_OF_THE_VICTIM = (
    *("victim", "centre_mhz", "receiver", "injection", "channel", "doppler_hz"),
    *("echo_guard_pct", "criterion", "reception"),
)
_SAME_KHZ = 0.5


@dataclass(frozen=True, kw_only=True)
class SiteRatios:
    """The ratios of some sites, all for one victim, receiver, channel and criterion."""

    ratios: tuple[Ratio, ...]  # one for each site; sites of a kind share the object
    entries: tuple[RatioEntry, ...] = ()  # of the cases that were used
    basis: tuple[RatioBasis, ...] = ()
    victim: Victim | None = None  # as the results know it
    warnings: tuple[Caution, ...] = ()

    @classmethod
    def by_power(cls, sir_db: float, sites: int) -> Self:
        """Give every site the one figure that the user gave, for powers that add."""
        require_within("sir_db", sir_db, -200, 200)
        return cls(ratios=(Ratio.by_power(sir_db),) * sites)

    @property
    def centre_mhz(self) -> float | None:
        """The victim's frequency in the results."""
        return self.entries[0].case.freq_mhz if self.entries else None

    def rows(self) -> list[Row]:
        """The entries as a map's JSON lists them under `ratios`."""
        return list({repr(entry.row): dict(entry.row) for entry in self.entries}.values())


def for_sites(
    table: RatioTable,
    selection: Selection,
    sites: Sequence[Site],
    *,
    freq_mhz: float | None = None,
    reception: str | None = None,
    channel: str | None = None,
) -> SiteRatios:
    """Each site's ratio at every C/N, by its emitter, frequency, nets and duty cycle.

    `freq_mhz` is the victim's, if the map is not to take it from the results. Where the results
    leave a choice, those for the map's `reception` or its `channel` are taken.
    """
    sites, selection = with_emitters(sites, selection)
    entries = selection.without("measure", "nets").among(table.entries)
    if reception and channel:
        entries = [each for each in entries if each.case.reception == reception] or entries
        entries = [each for each in entries if channel_fits(each.case.channel, channel)] or entries
    found = ratios_among(entries, selection, sites)
    first = found.entries[0]
    warnings = (
        *found.warnings,
        *table.warnings,
        *criterion_warnings(first.case),
        *frequency_warnings(freq_mhz, first.case, sites),
    )
    return replace(found, victim=table.victim_of(first), warnings=warnings)


def with_emitters(sites: Sequence[Site], selection: Selection) -> tuple[Sequence[Site], Selection]:
    """Give the selection's emitter to the sites that name none, if some others name theirs.

    The selection that is returned then excludes no emitter.
    """
    if not (selection.interferer and any(site.emitter for site in sites)):
        return sites, selection
    filled = [replace(site, emitter=site.emitter or selection.interferer) for site in sites]
    return filled, selection.without("interferer")


def ratios_among(
    entries: Sequence[RatioEntry], selection: Selection, sites: Sequence[Site]
) -> SiteRatios:
    """Return each site's ratio from these entries, without warnings about the table as a whole.

    This is the part of a lookup that a zone shares.
    """
    if selection.measure is not None and all(each.source is Source.SIMULATED for each in entries):
        require_known("measure", selection.measure, MEASURES)
    # Which measure and nets apply depends on the emitter, so each one settles them for itself.
    entries = selection.without("measure", "nets").among(entries)
    require_one(entries, _OF_THE_VICTIM)
    if any(site.emitter is None for site in sites):
        require_one(entries, ["interferer"], site_column="emitter")
    names = [(site.emitter or entries[0].case.interferer).casefold() for site in sites]
    kinds = [(n, s.freq_mhz, s.duty_cycle, s.nets) for n, s in zip(names, sites, strict=True)]
    counts, ratios = Counter(names), {}
    used: list[RatioEntry] = []
    basis: list[RatioBasis] = []
    warnings: list[Caution] = []
    for kind in dict.fromkeys(kinds):
        name, freq_mhz, duty_cycle, nets = kind
        own, parts = _of_emitter(entries, name, selection), []
        nets = nets or _nets_of_a_site(own, counts[name], selection, warnings)
        for family in _at_frequency(own, freq_mhz, warnings):
            ratio, rests_on = site_ratio(
                family, nets=nets, duty_cycle=duty_cycle, sites=counts[name], warnings=warnings
            )
            parts.append(ratio)
            basis.append(rests_on)
            used += family
        ratios[kind] = worst_ratio(parts)
    return SiteRatios(
        ratios=tuple(ratios[kind] for kind in kinds),
        entries=tuple(dict.fromkeys(used)),
        basis=tuple(dict.fromkeys(basis)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _of_emitter(entries: Sequence[RatioEntry], name: str, selection: Selection) -> list[RatioEntry]:
    own = [entry for entry in entries if entry.case.interferer.casefold() == name]
    if not own:
        stored = ", ".join(dict.fromkeys(entry.case.interferer for entry in entries))
        raise ValueError(
            f"the results hold {stored}, but not {name!r:.60}; run a study with that interferer"
        )
    if own[0].hops or any(entry.case.measure == selection.measure for entry in own):
        own = selection.only(["measure"]).among(own)
    # The chosen number of nets must be there, but the others stay, for sites that add up to them.
    selection.only(["nets"]).among(own)
    duty_cycle = max(entry.case.duty_cycle for entry in own)
    own = [entry for entry in own if entry.case.duty_cycle == duty_cycle]
    if not own[0].hops:  # always on, its measures are the same
        own = [entry for entry in own if entry.case.measure == own[0].case.measure]
    require_one(own, ["measure", "mask", "waveform"])
    return own


def _nets_of_a_site(
    entries: Sequence[RatioEntry], sites: int, selection: Selection, warnings: list[Caution]
) -> float:
    """Return how many nets a site is taken to have, if it does not say.

    Results for several nets stand for so many sites together. If there are fewer sites, they stand
    for each site.
    """
    stored = float(selection.nets or min(entry.case.nets for entry in entries))
    nets = stored if sites < stored else 1
    if stored > 1 and sites > 1:
        text = (
            f"the results are for {stored:g} nets, and each of the {sites} sites of "
            f"{entries[0].case.interferer} is taken to have {nets:g}; to decide, give them a "
            "column nets"
        )
        warnings.append(Caution(text, code="nets-assumed", understates=nets < stored))
    return nets


def _at_frequency(
    entries: list[RatioEntry], freq_mhz: float | None, warnings: list[Caution]
) -> list[list[RatioEntry]]:
    """The entries of one offset, or of the two that lie on either side of a frequency."""
    by_offset = defaultdict(list)
    for entry in entries:
        by_offset[entry.given_offset_khz].append(entry)
    name, given = entries[0].case.interferer, sorted(khz for khz in by_offset if khz is not None)
    if freq_mhz is not None and entries[0].hops and not given:
        text = f"{name} hops, so its sites' frequency is not used"
        warnings.append(Caution(text, code="frequency-unused"))
    elif freq_mhz is not None:
        offset_khz = 1e3 * (freq_mhz - entries[0].case.freq_mhz)
        below = [khz for khz in given if khz <= offset_khz + _SAME_KHZ][-1:]
        above = [khz for khz in given if khz >= offset_khz - _SAME_KHZ][:1]
        if below and above:
            if below != above:
                text = (
                    f"{name} at {offset_khz:+.6g} kHz has the higher ratio of {below[0]:+g} and "
                    f"{above[0]:+g} kHz, but may need more than either: run that offset_khz"
                )
                warnings.append(Caution(text, code="between-offsets", understates=True))
            return [by_offset[khz] for khz in dict.fromkeys(below + above)]
        if None not in by_offset:
            raise ValueError(
                f"the results do not reach {freq_mhz:g} MHz; run {name} with offset_khz = "
                f"{offset_khz:.6g}"
            )
        text = (
            f"{name} at {freq_mhz:g} MHz has the ratio of its worst offset: run offset_khz = "
            f"{offset_khz:.6g} for its own"
        )
        warnings.append(Caution(text, code="worst-offset-used"))
    if None in by_offset:
        return [by_offset[None]]
    require_one(entries, ["offset_khz"], site_column="freq_mhz")
    return [entries]
