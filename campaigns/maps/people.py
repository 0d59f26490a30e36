"""How many people a coverage map covers, and how many lose the broadcast."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from campaigns.inputs.people.reader import Population, Settlements
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.coverage.coverage import Coverage, Fates
from protection.coverage.extent import unsettled
from protection.coverage.scene import Scene, Spread, Verdicts, judge_places
from protection.roaming.listeners import Listeners
from protection.roaming.people import KEPT, LOST, NOT_COVERED, OUTSIDE, UNKNOWN, VERDICTS, People


def count_people(population: Population, found: Coverage, spread: Spread) -> People:
    """Count the people who are covered, and those who lose the broadcast.

    A place is judged at its own position, and a raster's people by their cells.
    """
    grid, verdicts, fates, scene = found.grid, found.verdicts, found.fates, found.scene
    rows: list[dict[str, Any]] = []
    chosen = np.empty(0, int)
    if not isinstance(population, Settlements):
        per_cell, warnings = population.on(grid)
        if (void := population.voids(grid) & fates.covered).any():
            warnings.append(
                Caution(
                    f"{population.name} has no data in {figure_text(grid.area_km2(void))} km2 "
                    f"of the covered area, {figure_text(grid.area_km2(void & fates.lost))} of "
                    "them lost; nobody is counted there",
                    code="population-void",
                    understates=True,
                )
            )
        people, listeners = per_cell, Listeners.of_cells(found, per_cell)
        if scene.interferers and unsettled(per_cell * fates.lost):
            text = "the cells may be too coarse for the people who are lost; give more cells"
            warnings.append(Caution(text, code="coarse-cells", understates=True))
    else:
        places = np.array(grid.row_column(population.lat_deg, population.lon_deg))
        inside = grid.holds(population.lat_deg, population.lon_deg)
        if not inside.any():
            raise ValueError(
                "none of the places with people lies on the map; check their positions"
            )
        people, per_cell, warnings = (
            population.people[inside],
            np.zeros(grid.shape),
            [],
        )
        np.add.at(per_cell, tuple(places[:, inside].astype(int)), people)
        if outside := population.people[~inside].sum():
            warnings.append(
                Caution(
                    f"{outside:.0f} people live outside the map, and are not counted",
                    code="people-outside",
                    understates=True,
                )
            )
        verdicts = judge_places(
            found.scene.for_listed(len(population.people)),
            population.lat_deg[inside],
            population.lon_deg[inside],
            spread,
        )
        fates = Fates.of(verdicts, found.scene.reception.location_pct)
        kept = fates.kept & (people > 0)
        chosen = np.flatnonzero(inside)[kept]
        degrees = population.lat_deg[chosen], population.lon_deg[chosen]
        listeners = Listeners(*degrees, people[kept], verdicts.still_served[kept])
        rows = _rows(population, inside, verdicts, fates, scene)
    counts = {f"{name}_people": people[mask].sum() for name, mask in fates._asdict().items()}
    by_sum = Fates.of(verdicts, scene.reception.location_pct, power_sum=True)
    counts |= {"map_people": people.sum(), "lost_power_sum_people": people[by_sum.lost].sum()}
    counts["expected_lost_people"] = (people * (verdicts.served - verdicts.still_served))[
        fates.covered
    ].sum()
    figures = {key: float(count) for key, count in counts.items()}
    return People(figures, per_cell, warnings, listeners, rows, chosen)


def _rows(
    population: Settlements, inside: np.ndarray, found: Verdicts, fates: Fates, scene: Scene
) -> list[dict[str, Any]]:
    """Return a row for each place, in the order of its list.

    The verdicts that are passed in are those of the places `inside` the map.
    """

    def words(each: Fates) -> list[str]:
        masks = [each.lost, each.unknown, each.covered]
        return np.select(masks, [LOST, UNKNOWN, KEPT], NOT_COVERED).tolist()

    names = [source.site.name for source in scene.interferers]
    judged = {
        "verdict": words(fates),
        "power_sum_verdict": words(Fates.of(found, scene.reception.location_pct, power_sum=True)),
        "served_pct": np.round(100 * found.served.astype(float), 3).tolist(),
        "still_served_pct": np.round(100 * found.still_served.astype(float), 3).tolist(),
        "worst_interferer": [names[n] if names else None for n in found.culprit],
    }
    on_the_map = (
        dict(zip(judged, each, strict=True)) for each in zip(*judged.values(), strict=True)
    )
    outside = dict.fromkeys(judged) | {"verdict": OUTSIDE, "power_sum_verdict": OUTSIDE}
    listed = population.lat_deg.tolist(), population.lon_deg.tolist(), population.people.tolist()
    return [
        {"name": name, "lat_deg": lat_deg, "lon_deg": lon_deg, "people": people}
        | (next(on_the_map) if mapped else outside)
        for name, lat_deg, lon_deg, people, mapped in zip(
            population.names, *listed, inside, strict=True
        )
    ]


def worst_first(places: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Sort places by the minutes that a track takes, then by verdict, and then by people."""
    return sorted(
        places,
        key=lambda each: (
            -each.get("lost_minutes", 0),
            VERDICTS.index(each["verdict"]),
            -each["people"],
        ),
    )
