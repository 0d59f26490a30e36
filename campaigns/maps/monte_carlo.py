"""The chance of interference from radios somewhere in an area."""

from collections.abc import Sequence
from typing import Any

from campaigns.maps.map_inputs import spreading
from campaigns.maps.power_sum import sum_warnings
from campaigns.maps.results import MonteCarloResult
from campaigns.maps.roamers import Roamers
from campaigns.maps.service import map_service
from campaigns.options.common import unheard
from campaigns.options.service import ServiceOptions
from propagation.cautions import Caution
from protection.roaming import trials as drawing


def find_chance(
    options: ServiceOptions,
    fleet: drawing.Fleet,
    read: Sequence[Caution],
    *,
    trials: int,
    seed: int,
) -> MonteCarloResult:
    """Estimate the chance of interference from a fleet, by area and by any people.

    `read` are the warnings about the fleet's area.
    """
    warnings, progress = list(read), options.progress or unheard
    found: dict[str, Any] = {}
    with spreading(options) as spread:
        roamers = Roamers(fleet.height_m, fleet.power_w[1], fleet.above_sea, fleet.radios)
        service = map_service(options, roamers, spread)
        bases = {("probability", "mean_lost_km2"): service.by_area}
        if service.people:
            bases["people_probability", "mean_lost_people"] = service.people.listeners
        for (chance_key, loss_key), listeners in bases.items():
            if not (served := float(listeners.weights @ listeners.served)):
                raise ValueError("nobody has the broadcast to lose; check the coverage and people")
            of_people = listeners is not bases["probability", "mean_lost_km2"]
            cells = None if of_people and service.result.places else service.found.grid
            chance = drawing.chance(
                service.found.scene, listeners, fleet, cells=cells,
                trials=trials, seed=seed, spread=spread, progress=progress,
            )  # fmt: skip
            for end, value in ("", chance.value), ("_low", chance.low), ("_high", chance.high):
                found |= {chance_key + end: value, loss_key + end: value * served}
            warnings += chance.warnings
            unit = "people" if of_people else "km2"
            warnings += sum_warnings(chance.value * served, chance.value_by_sum * served, unit)
    asked = {"radios": fleet.radios, "above_sea": fleet.above_sea, "trials": trials, "seed": seed}
    spans = {"height_m": fleet.height_m, "power_w": fleet.power_w, "duty_cycle": fleet.duty_cycle}
    figures = service.figures(warnings, **asked, **spans)
    return MonteCarloResult(**figures, area_km2=fleet.region.area_km2, **found)
