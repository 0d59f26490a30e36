"""How far away a transmitter must be for the victim to have a given SIR."""

import math
from dataclasses import dataclass

import numpy as np

from propagation import Path, horizon_km
from propagation.path import Model, require_within
from propagation.registry import model_named

_POINTS_PER_DECADE = 200


@dataclass(frozen=True, kw_only=True)
class Distance:
    """`outcome` is "distance", "los-limited" (capped at the horizon) or "none-needed"."""

    distance_km: float
    uncapped_km: float
    outcome: str
    horizon_km: float
    required_loss_db: float
    warnings: tuple[str, ...]


def dbm_from_watts(power_w: float) -> float:
    require_within("power_w", power_w, 1e-12, 1e9)
    return 10 * math.log10(power_w) + 30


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
) -> Distance:
    """The distance beyond which the SIR is at least `sir_db`.

    `wanted_dbm` is at the receiver's input. Both gains are along the interference path.

    >>> found = distance(sir_db=8.95, wanted_dbm=-97.7, power_w=20, model="plane-earth",
    ...                  freq_mhz=225, tx_height_m=15, rx_height_m=3)
    >>> round(found.distance_km, 1), found.outcome
    (37.0, 'distance')
    """
    require_within("sir_db", sir_db, -200, 200)
    require_within("wanted_dbm", wanted_dbm, -250, 50)
    require_within("tx_gain_dbi", tx_gain_dbi, -100, 100)
    require_within("rx_gain_dbi", rx_gain_dbi, -100, 100)
    required_db = dbm_from_watts(power_w) + tx_gain_dbi + rx_gain_dbi - (wanted_dbm - sir_db)
    path = Path(freq_mhz=freq_mhz, tx_height_m=tx_height_m, rx_height_m=rx_height_m)
    chosen, horizon = model_named(model), horizon_km(path)
    uncapped = outermost_crossing_km(chosen, path, required_db)
    capped = chosen.capped_at_horizon and uncapped > horizon
    if math.isinf(uncapped) and not capped:
        raise ValueError(f"{model} does not reach a loss of {required_db:.0f} dB: check the levels")
    return Distance(
        distance_km=horizon if capped else uncapped,
        uncapped_km=uncapped,
        outcome="los-limited" if capped else "distance" if uncapped else "none-needed",
        horizon_km=horizon,
        required_loss_db=required_db,
        warnings=tuple(chosen.warnings(path, uncapped)) if uncapped else (),
    )


def outermost_crossing_km(model: Model, path: Path, required_db: float) -> float:
    """The last distance with too little loss: 0 if there is none, inf if the model ends first."""
    nearest, farthest = model.search_km
    grid = np.geomspace(nearest, farthest, int(_POINTS_PER_DECADE * math.log10(farthest / nearest)))
    short = np.flatnonzero(model.loss_db(path, grid) < required_db)
    if not short.size:
        return 0.0
    if short[-1] == len(grid) - 1:
        return math.inf
    inner, outer = grid[short[-1] : short[-1] + 2]
    for _ in range(5):
        grid = np.linspace(inner, outer, 33)
        last = np.flatnonzero(np.r_[True, model.loss_db(path, grid[1:-1]) < required_db])[-1]
        inner, outer = grid[last : last + 2]
    return float(outer)
