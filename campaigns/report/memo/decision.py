"""The first two pages of a case's memo: what to sign, and what it rests on."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from campaigns.report.memo import words
from campaigns.report.memo.blocks import Block, Heading, Items, Picture, Signature, Table, Verdict
from campaigns.report.names import plain_criterion
from campaigns.results.assessment import WITH, Assessment, Condition
from propagation.figures import figure_text

MOST_TOWNS = 8  # on the second page; places.csv has them all
_MOST_RESERVATIONS = 3
# Every aircraft over terrain has the first, and the second does not bear on the count of people.
_ROUTINE = ("terrain-ignored", "areas-cut-off")
_ASSUMPTIONS = {
    "ratios-low": "Receivers as tolerant as the simulation's doubt allows",
    "ratios-estimate": "Receivers as tolerant as they most likely are",
    "flat-ground": "Flat land or water on the radios' paths",
}


def first_page(result: Assessment) -> list[Block]:
    blocks: list[Block] = [_request(result), Heading("Decision"), Verdict(verdict(result))]
    blocks += reservations(result)
    if result.conditions:
        blocks += [Heading("Conditions"), orders(result)]
    blocks += [Heading("Who is affected"), effects(result), _meaning(result)]
    if len(result.alternatives or ()) > 1:
        blocks += [Heading("Other ways to meet the limit"), alternatives(result)]
    return [*blocks, Signature(("Decided by", "Date", "Signature"))]


def second_page(result: Assessment, picture: Path) -> list[Block]:
    caption = "Where some service is affected, if each radio stands wherever it does most harm."
    blocks: list[Block] = [Heading("Map", new_page=True), Picture(picture, caption, 11.5)]
    if result.places:
        blocks += [Heading("Towns"), *_towns(result)]
    return [*blocks, Heading("How sure it is"), *doubts(result)]


def reservations(result: Assessment) -> list[Block]:
    """Return the cautions that could make the decision wrong, to stand beside it."""
    serious = [each for each in result.warnings if each.understates and each.code not in _ROUTINE]
    if not serious:
        return []
    texts = [f"{each}." for each in serious[:_MOST_RESERVATIONS]]
    if more := len(serious) - len(texts):
        texts.append(f"The full list of cautions has {more} more.")
    return ["Settle these before signing, since the harm may be greater:", Items(texts)]


def _lost(result: Assessment, side: str = "") -> float:
    return result[f"lost_{result.unit}{side}"]


def verdict(result: Assessment) -> str:
    unit, count = result.unit or "", len(result.conditions or ())
    without, with_them = (words.affected(_lost(result, side), unit) for side in ("", WITH))
    limit = f"the limit is {words.amount(result.limit or 0, unit)}"
    conditions = "the condition" if count == 1 else f"the {count} conditions"
    if not result.meets_limit:
        under = f"Under {conditions} below" if count else "As asked"
        return f"Do not sign. {under}, the radios affect {with_them}, and {limit}."
    if not count:
        return f"The radios may transmit as asked. They affect {without}, and {limit}."
    return (
        f"The radios may transmit under {conditions} below. They then affect {with_them}, and "
        f"{limit}. As asked, they would affect {without}."
    )


def _request(result: Assessment) -> str:
    radios = [
        f"{each['name']} ({each['count']} \N{MULTIPLICATION SIGN} {words.emitter(each)}, "
        f"{figure_text(each['power_w'], 4)} W{words.moved(each['moved_km'])})"
        for each in result.radios
    ]
    services = list(dict.fromkeys(each["service"] for each in result.audiences))
    return (
        f"The request is for {words.joined(radios)}, over "
        f"{words.duration(60 * (result.period_hours or 0))}. It is judged against "
        f"{words.joined(services)}."
    )


def orders(result: Assessment) -> Items:
    def sentence(condition: Condition) -> str:
        file = f" ({condition.file})" if condition.file else ""
        return (
            f"{condition.radio}: {words.order(condition)}{file}. It costs {words.cost(condition)}."
        )

    return Items([sentence(each) for each in result.conditions or ()], numbered=True)


def effects(result: Assessment) -> Table:
    roams = any(radio["placing"] == "area" for radio in result.radios)
    spread = ", with radios spread over their area" if roams else ""
    sides = ("", WITH) if result.conditions else ("",)
    rows = [
        [f"{area_label(result)}, of {words.area(result.covered_km2 or 0)} km² with a service"]
        + [lost_area(result, side) for side in sides],
        [f"Longest time that a {'town' if result.places else 'place'} is affected{spread}"]
        + [words.duration(result[f"most_minutes{side}"]) for side in sides],
        ["Most dropouts added, for a badly placed listener"]
        + [
            words.dropouts(result[f"most_dropouts{side}"], result[f"most_minutes{side}"])
            for side in sides
        ],
    ]
    if result.covered_people is not None:
        label = f"People, of {words.whole(result.covered_people)} with a service"
        rows.insert(0, [label, *(words.whole(_lost(result, side)) for side in sides)])
    return Table(("", "As asked", "With the conditions")[: len(sides) + 1], rows, [0])


def lost_area(result: Assessment, side: str) -> str:
    km2 = result[f"lost_km2{side}"]
    if _lost(result, side) and not km2:
        return (
            "off the map, or too small for it" if _is_cut_off(result) else "too small for the map"
        )
    return words.amount(km2, "km2")


def area_label(result: Assessment) -> str:
    return "Area on the map" if _is_cut_off(result) else "Area"


def _is_cut_off(result: Assessment) -> bool:
    return any(each.code in ("truncated", "areas-cut-off") for each in result.warnings)


def _meaning(result: Assessment) -> str:
    criteria = dict.fromkeys(plain_criterion(each["criterion"]) for each in result.audiences)
    towns = " Only the listed towns have people in this count." if result.places else ""
    counted = "" if result.unit == "km2" else f" All who live there are counted, once each.{towns}"
    return (
        "A place is affected if the share of it that has good reception falls more than one "
        "percentage point below what the broadcast plan promises. Good reception has at most "
        f"{' or '.join(criteria)}.{counted}"
    )


def alternatives(result: Assessment) -> Table:
    rows = []
    for each in result.alternatives or ():
        by_radio: dict[str, list[str]] = {}
        for condition in each.conditions:
            by_radio.setdefault(condition.radio, []).append(words.short_order(condition))
        terms = " ".join(f"{radio}: {'; '.join(own)}." for radio, own in by_radio.items())
        lead = words.MEASURES[each.measure] + (" (chosen)" if each.recommended else "")
        rows.append((lead, terms, words.affected(each.lost, result.unit or "")))
    return Table(("Mainly by", "Conditions, and their cost", "Affected"), rows)


def unaffected(place: Mapping[str, Any]) -> str:
    if place["unknown"]:
        return "not judged"
    return "not affected" if place["covered"] else "has no service"


def _towns(result: Assessment) -> list[Block]:
    places, sides = result.places or [], ("", WITH) if result.conditions else ("",)

    def fate(place: dict, side: str) -> str:
        if not place[f"affected{side}"]:
            return unaffected(place)
        dropouts = words.dropouts(place[f"dropouts{side}"], place[f"minutes{side}"])
        return f"for {words.duration(place[f'minutes{side}'])}; dropouts: {dropouts}"

    rows = [
        [place["name"], words.whole(place["people"]), *(fate(place, side) for side in sides)]
        for place in places[:MOST_TOWNS]
    ]
    table = Table(("Town", "People", "As asked", "With the conditions")[: len(sides) + 2], rows)
    more = len(places) - len(rows)
    return [table, f"The other {more} are in places.csv."] if more else [table]


def doubts(result: Assessment) -> list[Block]:
    unit, sides = result.unit or "", ("", WITH) if result.conditions else ("",)
    rows = [["As assessed", *(words.bare_amount(_lost(result, side), unit) for side in sides)]]
    for each in result.doubts or ():
        change = (
            f"{abs(each['stronger_db']):g} dB {'stronger' if each['stronger_db'] > 0 else 'weaker'}"
        )
        label = _ASSUMPTIONS.get(each["assumption"], f"The radios arrive {change}")
        rows.append([label, *(words.bare_amount(each[f"lost{side}"], unit) for side in sides)])
    headings = (
        f"{'People' if unit == 'people' else 'km²'} affected",
        "As asked",
        "With the conditions",
    )
    text = (
        "The assessment is on the safe side of the simulated receivers' 95 % intervals, with all "
        "nets on the air together. The paths are the larger doubt: a real one may differ from its "
        "model by 10 dB or more."
    )
    if serious := sum(warning.understates for warning in result.warnings):
        reasons = "one more reason" if serious == 1 else f"{serious} more reasons"
        text += f" The annex begins with {reasons} why the harm may be greater."
    return [Table(headings[: len(sides) + 1], rows, [0]), text]
