"""The interface that all path-loss models share."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from propagation.cautions import Caution
from propagation.path import SETTINGS, Path, horizon_km

if TYPE_CHECKING:
    from propagation.cuts import Cuts

SETTINGS_IGNORED = "settings-ignored"  # the one warning that leaves a model valid

_LANDMARKS = 4000


def profile_landmarks_km(path: Path) -> np.ndarray:
    """Return every point of the profile, since a hilltop is a dip in the loss, and some between."""
    if path.profile is None:
        return np.empty(0)
    count = len(path.profile.distance_km)
    places = np.linspace(0, count - 1, (count - 1) * -(-_LANDMARKS // count) + 1)
    return np.interp(places, np.arange(count), path.profile.points[:, 0])


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    name: str
    description: str
    # The basic transmission loss at a one-dimensional array of distances in km.
    loss_db: Callable[[Path, np.ndarray], np.ndarray]
    # This gives the loss over many profiles at once, if the model can follow the terrain. NaN for a
    # shortened profile asks for the whole one.
    terrain_loss_db: Callable[[Path, "Cuts"], np.ndarray] | None = None
    settings: tuple[str, ...] = ()  # the optional settings of a path that it uses
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # of its validity
    cautions: Callable[[Path, float], list[Caution]] = lambda path, distance_km: []  # other limits
    # Distances that a search must visit, because the loss may dip between its regular steps.
    landmarks_km: Callable[[Path], np.ndarray] = lambda path: np.empty(0)
    search_km: tuple[float, float] = (1e-6, 1e12)  # it gives no value beyond the second
    capped_at_horizon: bool = False
    takes_short_profiles: bool = False  # whether a few well-chosen points give nearly its loss
    has_troposphere: bool = False  # troposcatter and ducting

    def reach_km(self, path: Path) -> float:
        """The longest distance for which the model gives a value."""
        followed = path.profile if self.terrain_loss_db else None
        return min(self.search_km[1], followed.length_km if followed else math.inf)

    def evaluate(self, path: Path, distance_km: ArrayLike) -> np.ndarray:
        """Return `loss_db` for distances of any shape, with its input and output checked."""
        distances = np.asarray(distance_km, float)
        if not distances.size:
            return np.empty(distances.shape)
        farthest_km = distances.max()
        if not (distances.min() > 0 and farthest_km < math.inf):
            raise ValueError("distance_km must be positive and finite")
        if farthest_km > self.reach_km(path):
            raise ValueError(
                f"distance_km must be at most {self.reach_km(path):g}, where {self.name} or its "
                f"profile ends, got {farthest_km:g}"
            )
        losses = self.loss_db(path, distances.ravel())
        if not np.isfinite(losses).all():
            raise ValueError(f"{self.name} has no value here; check distance_km and the heights")
        return losses.reshape(distances.shape)

    def warnings(self, path: Path, distance_km: float) -> list[Caution]:
        """How the path or the distance breaks the model's validity."""
        warnings = []
        for name, (low, high) in self.limits.items():
            if not low <= (distance_km if name == "distance_km" else getattr(path, name)) <= high:
                warnings.append(
                    Caution(
                        f"{self.name} holds only for {name} from {low:g} to {high:g}",
                        code="outside-validity",
                        understates=True,
                    )
                )
        warnings += self.cautions(path, distance_km)
        if distance_km > horizon_km(path) and not (self.has_troposphere or self.capped_at_horizon):
            warnings.append(
                Caution(
                    f"{self.name} is used beyond the radio horizon ({horizon_km(path):.0f} km), "
                    "where troposcatter and ducting can give tens of dB less loss; check with "
                    "p1812 or p528",
                    code="beyond-horizon",
                    understates=True,
                )
            )
        if path.profile and self.terrain_loss_db:
            warnings += path.profile.warnings
        return warnings + self.ignored(path)

    def ignored(self, path: Path) -> list[Caution]:
        """A warning that names the settings which were given in vain."""
        unused = [
            name
            for name, default in SETTINGS.items()
            if name not in self.settings and getattr(path, name) != default
        ]
        return (
            [
                Caution(
                    f"{self.name} ignores {', '.join(unused)}",
                    code=SETTINGS_IGNORED,
                    understates=True,
                )
            ]
            if unused
            else []
        )
