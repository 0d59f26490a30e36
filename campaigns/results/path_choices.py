"""The path models that could stand in for a scenario's own."""

from dataclasses import replace

from campaigns.definition.scenarios import Scenario
from propagation.registry import MODELS

AIRBORNE_M = 300
# Each choice is a model and a percentage of the time.
_GROUND = [("spherical", 50), ("p1546", 50), ("p1546", 1), ("p1812", 50), ("p1812", 1)]
_AIR = [("free-space", 50), ("p528", 50), ("p528", 1)]
_NAMES = {"p1546": "P.1546", "p1812": "P.1812", "p528": "P.528", "spherical": "smooth sphere"}


def with_other_models(scenario: Scenario) -> list[Scenario]:
    """Return the scenario itself, and then a copy for each other usual path model.

    Over a profile, only the models that follow the terrain are included.
    """
    own = scenario.model, scenario.time_pct or 50
    usual = _AIR if scenario.tx_height_m > AIRBORNE_M else _GROUND
    return [scenario] + [
        replace(scenario, model=model, time_pct=float(time_pct))
        for model, time_pct in usual
        if (model, time_pct) != own and (not scenario.profile or MODELS[model].terrain_loss_db)
    ]


def path_label(scenario: Scenario) -> str:
    name = _NAMES.get(scenario.model, scenario.model.replace("-", " "))
    settings = MODELS[scenario.model].settings
    if "time_pct" in settings:
        name += f", {scenario.time_pct or 50:g} % of time"
    if "lat_deg" in settings and scenario.lat_deg is not None:
        name += f", latitude {scenario.lat_deg:g}"
    return name
