"""How far away a transmitter must be for the victim to have a given SIR."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ParamSpec

from propagation import Path, auto, horizon_km
from propagation.cautions import Caution
from propagation.crossing import outermost_crossing_km
from propagation.figures import figure_text
from propagation.registry import model_named, name_for
from protection import limits

_Given = ParamSpec("_Given")


@dataclass(frozen=True, kw_only=True)
class Distance:
    """A protection distance, and how the search for it ended.

    `outcome` is "distance", "los-limited" (capped at the horizon), "none-needed" or "beyond-range":
    the loss is still too low where the model or the profile ends. The distance is then not known,
    so `distance_km` is None and `uncapped_km` NaN; a warning gives the lower bound.
    """

    distance_km: float | None
    uncapped_km: float
    outcome: str
    horizon_km: float
    required_loss_db: float
    warnings: tuple[Caution, ...]


def dbm_from_watts(power_w: float) -> float:
    limits.POWER_W.check("power_w", power_w)
    return 10 * math.log10(power_w) + 30


def tolerable_dbm(*, sir_db: float, wanted_dbm: float, rx_gain_dbi: float) -> float:
    """The most interference that an isotropic antenna may pick up in the receiver's place."""
    limits.SIR_DB.check("sir_db", sir_db)
    limits.WANTED_DBM.check("wanted_dbm", wanted_dbm)
    limits.GAIN_DBI.check("rx_gain_dbi", rx_gain_dbi)
    return wanted_dbm - sir_db - rx_gain_dbi


@dataclass(frozen=True, kw_only=True)
class _Arguments(Path):
    """The arguments of `distance`, so that a type checker knows a path's settings among them."""

    sir_db: float
    wanted_dbm: float
    power_w: float
    model: str
    tx_gain_dbi: float = 0.0
    rx_gain_dbi: float = 0.0


def _checked_as(
    _: Callable[_Given, object],
) -> Callable[[Callable[..., Distance]], Callable[_Given, Distance]]:
    return lambda function: function


@_checked_as(_Arguments)
def distance(
    *,
    sir_db: float,
    wanted_dbm: float,
    power_w: float,
    model: str,
    freq_mhz: float,
    tx_height_m: float,
    rx_height_m: float,
    tx_gain_dbi: float = 0.0,
    rx_gain_dbi: float = 0.0,
    **settings: Any,
) -> Distance:
    """The distance beyond which the SIR is at least `sir_db`.

    `wanted_dbm` is at the receiver's input. Both gains are along the interference path.
    `settings` are the optional ones of `propagation.Path`, such as `time_pct` and `profile`.

    >>> found = distance(sir_db=8.95, wanted_dbm=-97.7, power_w=20, model="plane-earth",
    ...                  freq_mhz=225, tx_height_m=15, rx_height_m=3)
    >>> round(found.distance_km, 1), found.outcome
    (37.0, 'distance')
    """
    limit_dbm = tolerable_dbm(sir_db=sir_db, wanted_dbm=wanted_dbm, rx_gain_dbi=rx_gain_dbi)
    limits.GAIN_DBI.check("tx_gain_dbi", tx_gain_dbi)
    required_db = dbm_from_watts(power_w) + tx_gain_dbi - limit_dbm
    path = Path(freq_mhz=freq_mhz, tx_height_m=tx_height_m, rx_height_m=rx_height_m, **settings)
    over_terrain = path.profile is not None
    name = name_for(model, path)
    found = distance_for_loss(name, path, required_db)
    more = auto.misfit_warnings(name, tx_height_m, over_terrain=over_terrain)
    if (model, name) == (auto.AUTO, "p1546"):
        more += _flat_ground_warnings(path, required_db, found)
    return replace(found, warnings=(*found.warnings, *more)) if more else found


def _flat_ground_warnings(path: Path, required_db: float, found: Distance) -> list[Caution]:
    flat_km = distance_for_loss("p1812", path, required_db).distance_km
    if flat_km is None or flat_km <= (found.distance_km or 0):
        return []
    text = "auto took p1546, for rolling land; over flat land or water p1812 gives "
    text += f"{figure_text(flat_km)} km"
    return [Caution(text, code="flat-ground", understates=True)]


def distance_for_loss(model: str, path: Path, required_db: float) -> Distance:
    """The distance beyond which the path loses at least `required_db`."""
    chosen, horizon = model_named(model), horizon_km(path)
    uncapped, reach = outermost_crossing_km(chosen, path, required_db), chosen.reach_km(path)
    on_profile = path.profile is not None and reach == path.profile.length_km
    # Where no distance is needed, the verdict rests on the model at the nearest one searched.
    warnings = chosen.warnings(path, min(uncapped or chosen.search_km[0], reach))
    distance_km: float | None = uncapped
    outcome = "distance" if uncapped else "none-needed"
    if chosen.capped_at_horizon and uncapped > horizon:
        outcome, distance_km = "los-limited", horizon
    elif math.isinf(uncapped):
        outcome, distance_km, uncapped = "beyond-range", None, math.nan
        warnings.insert(
            0,
            Caution(
                f"the loss is still too low at {reach:g} km, where "
                f"{'the profile' if on_profile else model} ends: the distance is greater but "
                "unknown",
                code="beyond-range",
                understates=True,
            ),
        )
    elif on_profile:
        warnings.append(
            Caution(
                f"the profile ends at {reach:g} km; high ground beyond it may be at risk",
                code="profile-ends",
                understates=True,
            )
        )
    return Distance(
        distance_km=distance_km,
        uncapped_km=uncapped,
        outcome=outcome,
        horizon_km=horizon,
        required_loss_db=required_db,
        warnings=tuple(warnings),
    )
