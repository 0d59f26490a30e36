"""A case as it is asked, before any conditions are searched for."""

from collections.abc import Mapping, Sequence
from typing import Any

from campaigns.report.memo import annex, decision, words
from campaigns.report.memo.blocks import Block, Table, Verdict
from campaigns.results.assessment import Assessment

_MOST_TOWNS = 15


def headline(result: Assessment, is_rough: bool) -> list[Block]:
    """Return the blocks that sum up a preview: only what is covered, until the case is judged."""
    unit, covered = result.unit or "", f"{words.area(result.covered_km2 or 0)} km²"
    if result.meets_limit is None:
        people = f" and {words.amount(result.covered_people or 0, unit)}"
        return [f"The services cover {covered}{people if unit == 'people' else ''}."]
    lost = words.affected(result[f"lost_{unit}"], unit)
    limit = words.amount(result.limit or 0, unit)
    verdict = f"As asked, the radios affect {lost}. That is "
    verdict += f"{'within' if result.meets_limit else 'over'} the limit of {limit}."
    if is_rough:
        verdict = f"At a rough look, the radios affect {lost}. The limit is {limit}."
    rows = [[decision.area_label(result), covered, decision.lost_area(result, "")]]
    if unit == "people":
        counts = result.covered_people or 0, result.lost_people or 0
        rows.insert(0, ["People", *map(words.whole, counts)])
    return [
        Verdict(verdict),
        Table(("", "With a service", "Affected"), rows),
        *_towns(result.places or ()),
        *([] if is_rough else decision.reservations(result)),
    ]


def _towns(places: Sequence[Mapping[str, Any]]) -> list[Block]:
    def fate(place: Mapping[str, Any]) -> str:
        return "; ".join(place["services"]) or decision.unaffected(place)

    shown = places[:_MOST_TOWNS]
    rows = [[place["name"], words.whole(place["people"]), fate(place)] for place in shown]
    blocks: list[Block] = [Table(("Town", "People", "Affected in"), rows)] if rows else []
    if others := places[_MOST_TOWNS:]:
        affected = sum(place["affected"] for place in others)
        blocks.append(f"Of the other {len(others):,} towns, {affected:,} are affected.")
    return blocks


def budgets(subject: str, found: Sequence[Mapping[str, Any]] | None) -> list[Block]:
    if found is None:
        return [f"{subject}, a broadcast's path leaves the terrain, so nothing is judged."]
    if not found:
        return [f"{subject}, there is no service even without the radios."]
    blocks: list[Block] = [
        "This very point is judged, which may differ from the middle of its cell."
    ]
    for each in found:
        fate = "Affected" if each["still_served_pct"] < each["least_served_pct"] else "Not affected"
        blocks.append(Verdict(f"{fate}: {each['service']}, {each['reception']}"))
        blocks += annex.place_budget(subject, each)
    return blocks
