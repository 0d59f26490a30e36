"""Whether a list of sites can be meant as it was read."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from campaigns.inputs.places import sense, totals
from campaigns.inputs.readings import listed
from campaigns.inputs.tables.reader import ReadTable
from campaigns.inputs.tables.units import words
from campaigns.refusals import column_choice, named
from propagation.cautions import Caution
from protection.coverage.sites import Site

_STRONGEST_DBM, _WEAKEST_DBM = 100.0, -30.0  # EIRP; no transmitter in these bands passes 10 MW
_BLOCK = re.compile(r"(?:[5-9]|1[0-3]) ?[A-F]")
_NETWORK = re.compile(
    r"\b(?:mux|multiplex|ensemble|network|sfn|eid|block|chann?el|kanal)s?(?: (?:id|name|no))?$"
)


def require_sites(table: ReadTable, degrees: np.ndarray, rows: Sequence[str]) -> None:
    """Refuse a row that is a summary, or that lacks its position."""
    for row, name in zip(rows, table["name"], strict=True):
        if totals.is_bare_total(name or ""):
            raise ValueError(
                f"{row}: {name!r} looks like a summary row: remove it, or rename the site"
            )
    if (unplaced := np.flatnonzero(sense.unplaced(*degrees))).size:
        raise ValueError(
            f"{rows[unplaced[0]]}: the site lies at 0, 0, which programs write for no position; "
            "give it one or remove it"
        )


def site_warnings(table: ReadTable, sites: Sequence[Site], rows: Sequence[str]) -> list[Caution]:
    degrees = np.array([(site.lat_deg, site.lon_deg) for site in sites]).T
    found = [*sense.position_warnings(degrees, rows), *_repeat_warnings(table, sites, rows)]
    if odd := [n for n, s in enumerate(sites) if not _WEAKEST_DBM <= s.eirp_dbm <= _STRONGEST_DBM]:
        text = (
            f"{sense.some([rows[n] for n in odd])} radiates {sites[odd[0]].eirp_dbm:.0f} dBm, as "
            "no real transmitter does; check its power and its unit"
        )
        found.append(Caution(text, code="power-implausible", understates=True))
    powers_w = np.array([site.power_w for site in sites])
    # A few round powers add up to another by chance.
    for n in totals.sums_of_the_rest(powers_w):
        if totals.is_total(sites[n].name) or (n == len(sites) - 1 > 2 and len(set(powers_w)) > 3):
            text = f"the power in {rows[n]} equals the sum of the rest; remove it if it is a total"
            found.append(Caution(text, code="row-equals-sum"))
    return found


def _repeat_warnings(
    table: ReadTable, sites: Sequence[Site], rows: Sequence[str]
) -> Iterator[Caution]:
    """Warn of rows that repeat a site.

    One mast may carry several antennas, channels or radios, but those differ in something.
    """
    places = [
        (s.lat_deg, s.lon_deg, s.freq_mhz, s.emitter, s.pattern and s.pattern.azimuths_deg)
        for s in sites
    ]
    by_name = zip(places, (name or n for n, name in enumerate(table["name"])), strict=True)
    by_figures = ((at, s.height_m, s.eirp_dbm) for at, s in zip(places, sites, strict=True))
    if same := sense.repeats(by_name) + sense.repeats(by_figures):
        later = sorted({n for each in same for n in each[1:]})
        text = (
            f"{sense.some([rows[n] for n in [same[0][1], *later[1:]]])} repeats the site of "
            f"{rows[same[0][0]]} at the same position, and each counts as a transmitter"
        )
        yield Caution(text, code="sites-repeated", understates=True)


def network_warnings(table: ReadTable, sites: Sequence[Site], rows: Sequence[str]) -> list[Caution]:
    """Warn if the sites seem to belong to several broadcast networks.

    The signals of broadcasts are added if they share their frequency or have none.
    """
    for heading, cells in table.unexplained.items():
        pairs = {(site.freq_mhz, cell) for site, cell in zip(sites, cells, strict=True) if cell}
        are_blocks = all(_BLOCK.fullmatch(cell) for _, cell in pairs)
        if (are_blocks or _NETWORK.search(words(heading))) and len(pairs) > len(
            {mhz for mhz, _ in pairs}
        ):
            names = sorted({cell for _, cell in pairs})
            text = (
                f"the sites are added as one network, but differ in {heading!r}: {listed(names)}; "
                f"choose one by adding {f'#{names[0][:40]}'!r} to the file's name"
            )
            return [Caution(text, code="networks-mixed", understates=True)]
    blank = [row for row, site in zip(rows, sites, strict=True) if site.freq_mhz is None]
    if blank and len({site.freq_mhz for site in sites}) > 2:
        text = f"{sense.some(blank)} has no channel, and so joins whichever network is chosen"
        return [Caution(text, code="networks-mixed", understates=True)]
    return []


def default_warnings(table: ReadTable, options: Sequence[str]) -> list[Caution]:
    """Warn if `options` stood in for figures that may be in a column that was not understood."""
    unused = [
        heading
        for heading, cells in table.unexplained.items()
        if any(re.search("[0-9]", cell) for cell in cells)
    ]
    if not (options and unused):
        return []
    text = (
        f"{' and '.join(map(named, options))} stood in for missing figures, while {listed(unused)} "
        f"went unused; use it with {column_choice('QUANTITY')}, or confirm with "
        f"{column_choice('ignore')}"
    )
    return [Caution(text, code="default-beside-unused", understates=True)]
