"""The path-loss models by name."""

import numpy as np
from numpy.typing import ArrayLike

from propagation import auto, closed_forms, empirical, ground_wave, itm, p528, p1546, terrain
from propagation.cautions import Caution
from propagation.model import Model
from propagation.path import Path

MODELS: dict[str, Model] = {
    model.name: model
    for family in (closed_forms, ground_wave, empirical, terrain, p1546, p528, itm)
    for model in family.MODELS
}


def model_named(name: str) -> Model:
    if name not in MODELS:
        raise ValueError(f"unknown model {name!r}; choose from {', '.join(MODELS)}")
    return MODELS[name]


def name_for(model: str, path: Path) -> str:
    """The model's own name, or that of the one which `auto` takes for this path."""
    return auto.resolved(
        model, max(path.tx_height_m, path.rx_height_m), over_terrain=path.profile is not None
    )


def default_for(model: str, tx_height_m: float) -> str:
    """Return a default model up to the greatest height at which it is valid, and p528 above.

    The default is kept so high because it may give less loss there than p528.
    """
    return model if tx_height_m <= MODELS[model].limits["tx_height_m"][1] else auto.AIR_MODEL


def loss_db(model: str, path: Path, distance_km: ArrayLike) -> np.ndarray:
    """The basic transmission loss at each distance. On a profile, the receiver moves along it.

    >>> path = Path(freq_mhz=225, tx_height_m=10, rx_height_m=10)
    >>> loss_db("plane-earth", path, [1, 10]).tolist()
    [80.0, 120.0]
    """
    return model_named(name_for(model, path)).evaluate(path, distance_km)


def validity_warnings(model: str, path: Path, distance_km: ArrayLike) -> list[Caution]:
    """Each way in which the path, or any of the distances, lies outside the model's validity.

    >>> validity_warnings("egli", Path(freq_mhz=20, tx_height_m=10, rx_height_m=2), [5, 10])
    ['egli holds only for freq_mhz from 30 to 1000']
    """
    chosen, distances = model_named(name_for(model, path)), np.unique(distance_km).tolist()
    return list(dict.fromkeys(text for km in distances for text in chosen.warnings(path, km)))
