"""ITU-R P.1546-6: the curves of broadcast planning, for 50 % of locations."""

from typing import TYPE_CHECKING

import numpy as np

from propagation.cautions import Caution
from propagation.model import Model, profile_landmarks_km
from propagation.path import Path
from propagation.profile import SEA

if TYPE_CHECKING:
    from propagation.cuts import Cuts

LOWEST_AT_SEA_M = 3.0  # for the base and for the mobile (annex 5, 3.3 and 9)
_MEAN_HEIGHT_DOUBT_M = 6.0  # of a shortened profile, in steep hills


def _terrain_loss_db(path: Path, cuts: "Cuts") -> np.ndarray:
    from propagation.p1546 import field, terrain

    paths, ends = terrain.measure(path, cuts)
    losses_db = field.loss_db(path, (paths, ends))
    if cuts.mean_heights_m is not None and path.base != "tx":
        # The loss can jump by tens of decibels where the base changes ends.
        close = np.abs(ends[:, 0, terrain.H1] - ends[:, 1, terrain.H1]) < _MEAN_HEIGHT_DOUBT_M
        losses_db[close & np.isfinite(cuts.mean_heights_m[:, 0])] = np.nan
    return losses_db


def _loss_db(path: Path, distance_km: np.ndarray) -> np.ndarray:
    from propagation.cuts import batches
    from propagation.p1546 import field, terrain

    if path.profile is None:
        return field.loss_db(path, terrain.assume(path, distance_km))
    return np.concatenate([_terrain_loss_db(path, cuts) for cuts in batches(path, distance_km)])


def _too_low_at_sea(path: Path, distance_km: float) -> bool:
    tx_at_sea = rx_at_sea = path.ground == "sea"
    if path.profile and path.profile.zone:
        nearest = np.abs(path.profile.points[:, 0] - distance_km).argmin()
        tx_at_sea, rx_at_sea = path.profile.zone[0] == SEA, path.profile.zone[nearest] == SEA
    at_end = path.profile and np.isclose(distance_km, path.profile.length_km)
    if clutter := path.clutter or (path.profile.end_clutter if path.profile and at_end else None):
        rx_at_sea = clutter == "sea"
    return (tx_at_sea and path.tx_height_m < LOWEST_AT_SEA_M) or (
        rx_at_sea and path.rx_height_m < LOWEST_AT_SEA_M
    )


def _cautions(path: Path, distance_km: float) -> list[Caution]:
    found = []
    if _too_low_at_sea(path, distance_km):
        found.append(
            Caution(
                f"p1546 does not hold under {LOWEST_AT_SEA_M:g} m at sea, so it takes that height",
                code="low-at-sea",
                understates=True,  # it flatters a wanted signal
            )
        )
    if path.ground not in ("average", "sea"):
        found.append(
            Caution(
                f"p1546 knows only land and sea, so ground {path.ground} counts as land",
                code="ground-as-land",
                understates=True,
            )
        )
    if path.clutter_height_m is not None and path.clutter in (None, "rural") and not path.profile:
        found.append(
            Caution(
                "p1546 uses clutter_height_m only with a built-up clutter, such as urban",
                code="clutter-height-unused",
            )
        )
    if path.profile and path.effective_height_m is not None:
        found.append(
            Caution(
                "p1546 takes the effective height from the profile, not effective_height_m",
                code="effective-height-unused",
                understates=True,
            )
        )
    return found


MODELS = (
    Model(
        name="p1546",
        description="ITU-R P.1546-6: the curves of broadcast planning, for 1 to 50 % of the time",
        loss_db=_loss_db,
        terrain_loss_db=_terrain_loss_db,
        settings=(
            *("ground", "time_pct", "clutter", "clutter_height_m"),
            *("effective_height_m", "sea", "base", "profile"),
        ),
        limits={"freq_mhz": (30, 4000), "tx_height_m": (1, 3000), "rx_height_m": (1, 3000)},
        cautions=_cautions,
        landmarks_km=profile_landmarks_km,
        search_km=(1e-3, 1000),
        takes_short_profiles=True,
        has_troposphere=True,
    ),
)
