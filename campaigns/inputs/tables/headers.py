"""Finding a table's header, and giving each of its headings to a column or to none."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from campaigns.inputs.readings import listed
from campaigns.inputs.tables.columns import Column, Match, Rank
from campaigns.inputs.tables.numerals import is_number
from campaigns.inputs.tables.sheets import Row
from campaigns.inputs.tables.units import ANY_UNIT, usual_spelling, words
from campaigns.refusals import column_choice

# This maps a quantity, perhaps with a unit as in "height_m", to its heading. "ignore" takes
# several.
ByHand = Mapping[str, str | Sequence[str]]

# Such a function is told how well each column is named. It returns the columns that others make
# needless, and whether to warn of each.
Unused = Callable[[Mapping[str, Rank]], Mapping[str, bool]]

SPARE = "-"  # the name for a heading that another makes needless, and that needs no warning
_MAX_TITLE_ROWS = 500
_MAX_TITLE_CELLS = 20_000
_MATTERS = re.compile(
    "gain|height|clutter|cover|bandwidth|hemis|freq|power|pwr|elev|altitude|loss|atten|level|limit"
    "|datum|azimuth|pattern|zone|hojd|hohe|effekt|leistung|gewinn|forstarkning|frekvens|bandbr"
    r"|\b(?:ht|hgt|alt|[rvm]?bw|e?irp|erp|agl|a?msl|asl|haat|dir|direction|crs|epsg|n ?s|e ?w)\b"
    r"|\b(?:lat|lon)|numbers with no heading|duty|delay|polari|tilt|emitter|directiv"
    "|ganancia|potencia|puissance|forest|water"
    r"|\b(?:gtx?|pire|par|sea|dsm|units?|qty|quantity|radios|transmitters|nets)\b"
    r"|beam|sector|azm|attn|riktning|richtung|\blob|\bant\w* g|\b(?:azi?|fbr|f b|tx[glw]|tlt|frq)\b"
)
_MATTERS_IN_A_CELL = re.compile(
    r"\d ?(?:db\w*|[kmg]?hz|k?w|m|ft)\b|\b(?:e?irp|erp|agl|amsl)\b"
    r"|^(?:db\w*|[kmg]?hz|[km]?w|m|ft|[ns]?[ew]?|north|south|east|west|sea|water)$"
)
_GROUP_WORDS = re.compile(r"\b(?:e?irp|erp|a?msl|asl|sea|rx|receiver|ground|site)\b")


class Heading(NamedTuple):
    position: int
    text: str
    unit: str  # as written, and perhaps none that is known
    guessed: bool = False
    rank: Rank = Rank.FIRM


def chosen_by_hand(
    columns: Sequence[Column], by_hand: ByHand | None
) -> tuple[list[Column], list[str]]:
    """The columns with the user's headings and units, and the headings to leave."""
    given, changed = dict(by_hand or {}), {column.name: column for column in columns}
    ignore = given.pop("ignore", [])
    for key, heading in given.items():
        spelled = f"{words(key)} "
        meant = [column for column in columns if spelled.startswith(f"{words(column.name)} ")]
        if not meant:
            choices = ", ".join(column.example for column in columns)
            raise ValueError(
                f"this file has no quantity {key!r:.40}; choose from {choices}, ignore"
            )
        column = max(meant, key=lambda each: len(each.name))
        if not isinstance(heading, str) or changed[column.name].heading:
            raise ValueError(f"give one heading for the {column.name}")
        if unit := spelled.removeprefix(words(column.name)).strip():
            column = replace(column, unit=column.settle_unit(unit), option="columns")
        changed[column.name] = replace(column, heading=heading)
    return list(changed.values()), [ignore] if isinstance(ignore, str) else list(ignore)


def find_header(rows: Sequence[Row], columns: Sequence[Column]) -> int | None:
    """The index of the row that best names the columns."""
    required = sum(column.required for column in columns)
    best, best_score, cells_seen = None, (0, 0, 0, 0), 0
    for index, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        texts = [cell for cell in row.cells if not is_number(cell)]
        if (cells_seen := cells_seen + len(texts)) > _MAX_TITLE_CELLS:
            break
        ranks = [_best_rank(column, texts) for column in columns]
        named = sum(rank >= Rank.LOOSE for rank in ranks)
        needed = sum(c.required and bool(rank) for c, rank in zip(columns, ranks, strict=True))
        all_text = len(texts) == len(row.cells)
        # Numbers may be headings, as of an antenna's pattern, but "Frequency,230,MHz" is a setting.
        firm = sum(rank >= Rank.FIRM for rank in ranks)
        if not all_text and (needed < required or firm < 2):
            continue
        if (needed or (named and not required)) and (
            score := (needed, all_text and bool(required), named, sum(ranks))
        ) > best_score:
            best, best_score = index, score
    return best


def _best_rank(column: Column, cells: Sequence[str]) -> Rank:
    if column.heading is not None:
        named = column.heading.startswith("#") or words(column.heading) in map(words, cells)
        return Rank.FIRM if named and cells else Rank.NONE
    return max((column.match(cell).rank for cell in cells), default=Rank.NONE)


def with_groups(headings: Sequence[str], above: Row) -> list[str]:
    """Return the headings with the words from the row above that change their meaning.

    An example is "ERP" over "Power (W)".
    """
    cells = above.cells
    if len(cells) < 2 or any(is_number(cell) or len(cell.split()) > 4 for cell in cells):
        return list(headings)
    return [
        f"{above.cell(n)} {text}" if text and _GROUP_WORDS.search(words(above.cell(n))) else text
        for n, text in enumerate(headings)
    ]


def with_units(headings: Sequence[str], row: Row) -> list[str] | None:
    """The headings completed by the row under them, if that is a row of units."""
    if any(re.match(r"\W*\d", cell) for cell in row.cells) or not any(
        ANY_UNIT.match(words(cell)) and len(words(cell).split()) <= 3 for cell in row.cells
    ):
        return None
    merged = []
    for position in range(max(len(headings), len(row.cells))):
        top, below = headings[position] if position < len(headings) else "", row.cell(position)
        merged.append(top if _same_unit(top, below, row.line) else f"{top} {below}".strip())
    return merged


def _same_unit(top: str, below: str, line: int) -> bool:
    if not words(below) or f" {words(top)} ".find(f" {words(below)} ") >= 0:
        return True
    above, under = (set(map(usual_spelling, ANY_UNIT.findall(words(t)))) for t in (top, below))
    if not (above and under):
        return False
    if above & under:
        return True
    raise ValueError(f"line {line}: the unit {below!r:.40} contradicts its heading, {top!r:.60}")


def assign(
    texts: Sequence[str],
    names: Sequence[str],
    columns: Sequence[Column],
    ignore: Sequence[str],
    unused: Unused,
) -> tuple[dict[str, Heading], set[int]]:
    """Each column's heading, and the positions that are left for a known reason.

    `texts` are the headings as written, and `names` as they are to be understood.
    """
    left = {position for heading in ignore for position in _positions(heading, texts)}
    claims: dict[int, tuple[Column, Match]] = {}
    for column in columns:
        if column.heading is not None:
            for position in _positions(column.heading, texts):
                if position in claims and claims[position][1].rank == Rank.BY_HAND:
                    raise ValueError(f"{texts[position]!r} is given to two quantities")
                claims[position] = column, Match(Rank.BY_HAND, column.stated_unit(texts[position]))
            continue
        for position, name in enumerate(names):
            match = column.match(name)
            if match.rank > (claims[position][1].rank if position in claims else Rank.NONE):
                claims[position] = column, match
    claims = {position: claim for position, claim in claims.items() if position not in left}
    left |= {position for position, name in enumerate(names) if name == SPARE != texts[position]}
    ranks = {
        column.name: match.rank for column, match in sorted(claims.values(), key=lambda c: c[1])
    }
    spare, headings = unused(ranks), {}
    for column in columns:
        own = {n: match for n, (c, match) in claims.items() if c is column}
        if own and column.name in spare:
            if ranks[column.name] == Rank.BY_HAND:
                raise ValueError(
                    f"the {column.name} is not used beside the other columns; ignore those"
                )
            left |= set() if spare[column.name] else set(own)
            continue
        rank = max((match.rank for match in own.values()), default=Rank.NONE)
        best = sorted(position for position, match in own.items() if match.rank == rank)
        if len(best) > 1 and (column.units or column.required or column.name != "name"):
            raise ValueError(
                f"both {texts[best[0]]!r} and {texts[best[1]]!r} could be the {column.name}; "
                f"choose with {column_choice(_key(column))}, "
                f"or #{best[0] + 1} for the first of them"
            )
        if best:
            headings[column.name] = Heading(best[0], texts[best[0]], *own[best[0]][1:], rank)
        elif column.required:
            raise missing(column, texts)
    return headings, left


def missing(column: Column, texts: Sequence[str]) -> ValueError:
    return ValueError(
        f"the header has no {column.name} column among {listed([t for t in texts if t])}; name one "
        f"as in {column.example!r}, or choose it with {column_choice(column.example)}"
    )


def _key(column: Column) -> str:
    return words(column.name).replace(" ", "_")


def _positions(heading: str, texts: Sequence[str]) -> list[int]:
    found = [n for n, text in enumerate(texts) if text == heading]
    if not found and (number := re.fullmatch("#([0-9]{1,4})", heading)):
        found = [n for n in [int(number[1]) - 1] if 0 <= n < len(texts)]
    found = found or [n for n, text in enumerate(texts) if text and words(text) == words(heading)]
    if not found:
        raise ValueError(f"there is no column {heading!r:.60} among {listed(texts)}")
    return found


def matters(heading: str, cells: Iterable[str] = ()) -> bool:
    """Whether leaving a column out could change an answer.

    >>> [matters(text) for text in ["Feeder loss", "Mast [ft]", "270", "Owner"]]
    [True, True, True, False]
    """
    text = words(heading)
    if is_number(heading) or _MATTERS.search(text) or ANY_UNIT.search(text):
        return True
    pieces = (cell[at : at + 200] for cell in cells for at in range(0, min(len(cell), 2000), 150))
    return any(_MATTERS_IN_A_CELL.search(spelled) for spelled in filter(None, map(words, pieces)))
