"""The models that follow a terrain profile."""

import functools
import importlib
from typing import TYPE_CHECKING, Any

import numpy as np

from propagation.cautions import Caution
from propagation.figures import figure_text
from propagation.model import Model, profile_landmarks_km
from propagation.path import Path
from propagation.profile import SEA

if TYPE_CHECKING:
    from propagation.cuts import Cuts

_COARSE_KM = 2.0
_P1812_LIMITS = {
    "freq_mhz": (30, 6000),
    "tx_height_m": (1, 3000),
    "rx_height_m": (1, 3000),
    "distance_km": (0.25, 3000),
}
_CLIMATE = ("pol", "ground", "time_pct", "delta_n", "lat_deg", "profile")


def _model(name: str, description: str, module: str, **more: Any) -> Model:
    """Build a model that follows the terrain.

    `module` has a function named after the model. It is loaded on use, as it needs numba.
    """

    def terrain_loss_db(path: Path, cuts: "Cuts") -> np.ndarray:
        methods = importlib.import_module(f"{__name__}.{module}")
        return getattr(methods, f"{name.replace('-', '_')}_loss_db")(path, cuts)

    def loss_db(path: Path, distance_km: np.ndarray) -> np.ndarray:
        if path.profile is None and module == "edges":
            raise ValueError(f"{name} needs a profile; give one, or use p1812 for a smooth earth")
        from propagation.cuts import batches

        return np.concatenate([terrain_loss_db(path, cuts) for cuts in batches(path, distance_km)])

    return Model(
        name=name,
        description=description,
        loss_db=loss_db,
        terrain_loss_db=terrain_loss_db,
        landmarks_km=profile_landmarks_km,
        search_km=(1e-3, 3000),
        takes_short_profiles=module != "edges",
        **more,
    )


def _itu_cautions(name: str, path: Path, distance_km: float) -> list[Caution]:
    found = []
    if path.ground not in ("average", "sea"):
        found.append(
            Caution(
                f"{name} knows only land and sea, so ground {path.ground} counts as land",
                code="ground-as-land",
                understates=True,
            )
        )
    if path.profile and path.ground == "sea" and set(path.profile.zone) - {SEA}:
        found.append(
            Caution(
                f"{name} takes land and sea from the profile's zones, not from ground",
                code="ground-from-zones",
                understates=True,
            )
        )
    return found + sparse_profile_cautions(name, path)


def sparse_profile_cautions(name: str, path: Path) -> list[Caution]:
    if path.profile and (step_km := np.diff(path.profile.points[:, 0]).max()) > _COARSE_KM:
        text = f"{name} misses the ground between points up to {figure_text(step_km)} km apart"
        return [Caution(text, code="sparse-profile", understates=True)]
    return []


def _edge_cautions(name: str, path: Path, distance_km: float) -> list[Caution]:
    from propagation.terrain import edges

    return edges.cautions(name, path, distance_km)


def _edge_model(name: str, description: str, *settings: str) -> Model:
    cautions = functools.partial(_edge_cautions, name)
    return _model(
        name,
        description,
        "edges",
        cautions=cautions,
        settings=(*settings, "delta_n", "profile"),
        limits={"freq_mhz": (30, 6000)},
    )


MODELS = (
    _edge_model("knife-edge", "Free space and the one edge that intrudes most"),
    _edge_model(
        "rounded-obstacle",
        "The same with a cylindrical top, after ITU-R P.526",
        "obstacle_radius_m",
    ),
    _edge_model("bullington", "One equivalent edge where the two horizon rays meet"),
    _edge_model("epstein-peterson", "Each edge between its two neighbours"),
    _edge_model("deygout", "The main edge, and one more on each side of it"),
    _edge_model("jrc", "Up to three edges on top of free space or plane earth, the greater"),
    _edge_model("picquenard", "Picquenard 1.67: two edges, and Hata's gain of the receiver"),
    _edge_model("fresnel", "Deygout's edges, and the ground inside the first Fresnel zone"),
    _model(
        "delta-bullington",
        "Free space and the diffraction of ITU-R P.1812, on a profile or a smooth earth",
        "p1812",
        settings=_CLIMATE,
        limits=_P1812_LIMITS,
        cautions=functools.partial(_itu_cautions, "delta-bullington"),
    ),
    _model(
        "p1812",
        "ITU-R P.1812-8: terrain, troposcatter and ducting, for 1 to 50 % of the time",
        "p1812",
        settings=(*_CLIMATE, "n0"),
        limits=_P1812_LIMITS,
        cautions=functools.partial(_itu_cautions, "p1812"),
        has_troposphere=True,
    ),
)
