"""The column of people in a table, and whether its counts can be meant."""

import re
from collections.abc import Sequence

import numpy as np

from campaigns.inputs.places import sense, totals
from campaigns.inputs.tables import headers
from campaigns.inputs.tables.reader import Column, ReadTable, Row
from campaigns.inputs.tables.units import words
from propagation.cautions import Caution

LARGEST_CITY = 4e7
_FEW_PEOPLE = 100
NO_DATA_MARKS = (32767, 65535, 99_999, 999_999, 9_999_999, 99_999_999, 2**31 - 1, 2**32 - 1)
_SCALES = {
    "thousands": re.compile(
        r"\b(?:in )?(?:x ?)?(?:(?:1 ?)?000 ?s?|thousands?|tsd|tausend|tusental|tusen|milliers|k"
        r"|en miles|miles de|(?:em )?milhares|migliaia|duizend(?:en)?|tusind(?:er)?|tuhatta|tys)\b"
    ),
    "millions": re.compile(r"\b(?:in )?(?:millions?|mio|mill|miljoner|millionen)\b"),
}
_OF_A_PART = re.compile(
    r"[%<>]|(?<![0-9])[0-9]{1,2} ?(?:\+|[-_\u2013] ?[0-9]{1,2}\b)"
)  # a share, or ages
_CODE = re.compile(r"code|kod|name|namn|\bid\b|geoid")  # which may tell a place, if no name does
_REMARK = re.compile(r"comment|note|remark|descri|source|type|class|status|state")
_NAME = re.compile(r"[^\W\d]\D*")
COLUMNS = (
    Column("name", ["namn", "place", "town", "city"], required=False),
    Column(
        "population",
        "people pop inhabitants residents persons befolkning invånare einwohner".split(),
        {"": 1, "thousands": 1e3, "millions": 1e6},
        limits=(-1e10, 1e10),
        qualifiers=["total", "tot", "count", "number", "#"],
        excludes=["density", "per"],
        fallbacks=["count", "total", "antal", "anzahl"],
        counts=True,
    ),
)


def name_scales(headings: Sequence[str]) -> list[str]:
    """Rename the headings of people in thousands or millions, so that the scale reads as a unit.

    The heading of a share or of an age group is blanked.

    >>> name_scales(["Population ('000)", "Pop 2000", "k"])
    ['population thousands', 'Pop 2000', 'k']
    """
    names = list(headings)
    for n, heading in enumerate(map(words, headings)):
        if _OF_A_PART.search(headings[n]) and COLUMNS[1].match(heading).rank:
            names[n] = ""
            continue
        for unit, scale in _SCALES.items():
            if (rest := scale.sub("", heading)) != heading and COLUMNS[1].match(rest).rank:
                names[n] = f"{words(rest)} {unit}"
    return names


def name_the_names(
    headings: Sequence[str], rows: Sequence[Row], besides: Sequence[Column] = ()
) -> list[str]:
    """Head a column as the names if none is, and it alone has other words in every row.

    Every language has its own word for a place, and a memo that lists "place 7" helps nobody.
    `besides` are the table's other columns, which keep their headings.

    >>> name_the_names(["Comuna", "people"], [Row(2, ("Arica", "9")), Row(3, ("Putre", "2"))])
    ['name', 'people']
    """
    if len(rows) < 2 or any(COLUMNS[0].match(heading).rank for heading in headings):
        return list(headings)
    found = [
        n
        for n, heading in enumerate(headings)
        if heading
        and not any(column.match(heading).rank for column in besides)
        and not _REMARK.search(words(heading))
        and all(_NAME.fullmatch(row.cell(n)) for row in rows)
        and len(cells := {row.cell(n) for row in rows}) == len(rows)
        and not headers.matters(heading, cells)
    ]
    return ["name" if found == [n] else heading for n, heading in enumerate(headings)]


def checked_people(
    table: ReadTable, rows: Sequence[str]
) -> tuple[np.ndarray, np.ndarray, list[Caution]]:
    """The people of each row, whether the row is a place and no total, and warnings."""
    people, said = np.array(table["population"], float), []

    def warn(indices: Sequence[int], text: str, code: str) -> None:
        if len(indices):
            subject = sense.some([rows[n] for n in indices])
            count = f"{people[indices[0]]:.10g}"
            said.append(Caution(f"{subject} {text.format(count)}", code=code, understates=True))

    if (people < 0).all():
        raise ValueError(f"{table.headings['population'].text!r} holds no count of people")
    text = "has no count, or a negative one that marks no data; nobody is counted there"
    warn(np.flatnonzero(people < 0).tolist(), text, "people-unknown")
    people = np.maximum(people, 0)
    text = "has {} people, which is no whole number: is its mark a thousands separator?"
    fractions = people[people % 1 > 0]  # A model's counts have more decimals, or are larger.
    if (fractions < 1000).all() and np.allclose(fractions, fractions.round(3), rtol=0, atol=1e-9):
        warn(np.flatnonzero(people % 1).tolist(), text, "people-fractional")
    sums, called = find_totals(table, people)
    is_place = np.ones(len(people), bool)
    if called:
        is_place[called] = False
        said.append(total_left_out(rows, people, called, sums))
    text = "has {} people, the sum of other rows; it is counted too, so remove it if it is a total"
    by_chance = len(people) == 3 and not (people % 50).any()  # as 200 and 300 are 500
    warn([] if by_chance else sorted(sums - {*called}), text, "row-equals-sum")
    odd = is_place & ((people > LARGEST_CITY) | np.isin(people, NO_DATA_MARKS))
    text = "has {} people, like a mark for no data or a wrong unit, and they are all counted"
    warn(np.flatnonzero(odd).tolist(), text, "people-implausible")
    return people, is_place, said + _title_warnings(table)


def find_totals(table: ReadTable, people: np.ndarray) -> tuple[set[int], list[int]]:
    """Return the indices of the rows that equal a sum, and of those that are totals and no places.

    A place may equal a sum by chance, so only a row that also calls itself one is a total.
    """
    names = [name or "" for name in table["name"]]
    sums = {*totals.sums_of_the_rest(people), *totals.subtotals(people)}
    return sums, [
        n
        for n, name in enumerate(names)
        if (n in sums and totals.is_total(name)) or (totals.is_bare_total(name) and len(names) > 1)
    ]


def total_left_out(
    rows: Sequence[str], people: np.ndarray, indices: Sequence[int], sums: set[int]
) -> Caution:
    """Warn of the rows at these indices. One that is too small for a total may be a place."""
    subject = sense.some([rows[n] for n in indices])
    text = f"{subject} is a total of {people[indices[0]]:.10g} people, and was left out"
    most = np.delete(people, indices).max(initial=0)
    if may_be_a_place := any(n not in sums and 0 < people[n] < most for n in indices):
        text += "; it is no sum of other rows, so rename it if it is a place"
    return Caution(text, code="total-left-out", understates=may_be_a_place)


def _title_warnings(table: ReadTable) -> list[Caution]:
    if table.units["population"]:
        return []
    for row in (*table.titles, *table.remarks):
        text = re.sub(r"\b(?:k|[0-9]+ 000)\b", "", words(" ".join(row.cells)))
        if unit := next((unit for unit, scale in _SCALES.items() if scale.search(text)), None):
            text = (
                f"line {row.line} speaks of {unit}, but the counts are taken as single people; if "
                f"they are not, head them population_{unit}"
            )
            return [Caution(text, code="people-scale-in-title", understates=True)]
    # A title may state the scale in any language.
    if table.titles and max(table["population"]) < _FEW_PEOPLE:
        text = (
            f"no place has {_FEW_PEOPLE} people; if line {table.titles[0].line} says that they are "
            "counted in thousands, head them population_thousands"
        )
        return [Caution(text, code="people-scale-in-title", understates=True)]
    return []


def repeat_warnings(
    spots: Sequence[object], table: ReadTable, people: np.ndarray, rows: Sequence[str]
) -> list[Caution]:
    """Warn of rows that repeat another's position, or its name and its people.

    `spots` are equal for rows that are in the same place. Like `people` and `rows`, they have one
    entry for each row.
    """
    found: list[Caution] = []
    codes = (cells for heading, cells in table.unexplained.items() if _CODE.search(words(heading)))
    names = table["name"] if "name" in table else next(codes, table["name"])
    lived = np.flatnonzero(people).tolist()
    for same, how, cause in (
        (sense.repeats(spots[n] for n in lived), "position", "each year or group"),
        (
            sense.repeats((names[n], people[n]) if names[n] else n for n in lived),
            "name and people",
            "each of its points or parts",
        ),
    ):
        if same and not found:
            later = [rows[lived[n]] for each in same for n in each[1:]]
            text = (
                f"{sense.some(later)} repeats the {how} of {rows[lived[same[0][0]]]}, and all are "
                f"added; if a place has a row for {cause}, its people count more than once"
            )
            found.append(Caution(text, code="places-repeated", understates=True))
    return found
