"""The path-loss models by name."""

import numpy as np
from numpy.typing import ArrayLike

from propagation import closed_forms
from propagation.path import Model, Path

MODELS: dict[str, Model] = {
    "free-space": closed_forms.FREE_SPACE,
    "plane-earth": closed_forms.PLANE_EARTH,
}


def model_named(name: str) -> Model:
    if name not in MODELS:
        raise ValueError(f"unknown model {name!r}; choose from {', '.join(MODELS)}")
    return MODELS[name]


def loss_db(model: str, path: Path, distance_km: ArrayLike) -> np.ndarray:
    """The basic transmission loss at each distance.

    >>> path = Path(freq_mhz=225, tx_height_m=10, rx_height_m=10)
    >>> loss_db("plane-earth", path, [1, 10]).tolist()
    [80.0, 120.0]
    """
    distances = np.asarray(distance_km, float)
    if not (np.isfinite(distances) & (distances > 0)).all():
        raise ValueError("distance_km must be positive and finite")
    return model_named(model).loss_db(path, distances)
