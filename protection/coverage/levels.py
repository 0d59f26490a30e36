"""The level that one site gives at many places, over a smooth earth or over terrain."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from propagation import Path, auto, horizon_km
from propagation.crossing import outermost_crossing_km
from propagation.model import Model
from propagation.path import EFFECTIVE_EARTH_RADIUS_M
from propagation.registry import default_for, model_named
from protection.coverage.elevation import ElevationModel
from protection.coverage.grid import WGS84
from protection.coverage.shared_paths import shared_losses_db
from protection.coverage.sites import Site
from protection.coverage.terrain_paths import NEAREST_KM, terrain_losses_db

_RADIAL_POINTS = 5000
_LEAST_LIFT_M, _LIFT_RATIO = 10.0, 1.25


class ModelChoice(NamedTuple):
    """How a map's interferers get their models. A site's own comes first."""

    name: str
    over_terrain: bool
    is_default: bool = False  # `name` then gives way for an aircraft that is too high for it

    def of(self, site: Site) -> tuple[str, bool]:
        """Return a site's model on the ground, and whether the rule `auto` may choose another."""
        name = site.model or self.name
        if name == auto.AUTO:
            return auto.ground_model(over_terrain=self.over_terrain), True
        if self.is_default and not site.model:
            return default_for(name, site.height_m), False
        return name, False


@dataclass(frozen=True)
class Source:
    """A site with its path. The model goes by name, so that it can travel to a cluster."""

    site: Site
    model_name: str
    path: Path
    harmless_beyond: bool = False  # whether places beyond the model's reach are known to be safe
    on_the_ground: str | None = None  # its model there, if its height decides the model
    # The ground under an aircraft lies this far over the terrain's lowest, so listeners may be
    # that much farther below it.
    lift_m: float = 0.0

    @classmethod
    def of(cls, site: Site, model: Model, settings: Mapping[str, Any]) -> "Source":
        if "profile" in settings:
            raise ValueError("a map takes no profile; give an elevation model")
        own: dict[str, Any] = {"pol": site.pol, "effective_height_m": site.effective_height_m}
        own = {
            key: value for key, value in own.items() if key in model.settings and value is not None
        }
        climate: dict[str, Any] = {"lat_deg": site.lat_deg} if "lat_deg" in model.settings else {}
        return cls(
            site, model.name, Path(tx_height_m=site.height_m, **climate | dict(settings) | own)
        )

    @classmethod
    def interfering(
        cls,
        site: Site,
        choice: "ModelChoice",
        settings: Mapping[str, Any],
        height_m: float | None = None,
    ) -> "Source":
        """Make the source of an interfering site.

        The rule `auto` chooses the model by `height_m` if that is given, or else by the site's own
        height.
        """
        name, by_height = choice.of(site)
        chosen = (
            auto.model_at(site.height_m if height_m is None else height_m, name)
            if by_height
            else name
        )
        source = cls.of(site, model_named(chosen), settings)
        return replace(source, on_the_ground=name if by_height else None)

    def moved(self, lat_deg: float, lon_deg: float, height_m: float) -> "Source":
        site = replace(self.site, lat_deg=lat_deg, lon_deg=lon_deg, height_m=height_m)
        name = (
            auto.model_at(height_m, self.on_the_ground) if self.on_the_ground else self.model_name
        )
        own_deg = lat_deg if "lat_deg" in model_named(name).settings else None
        path = replace(self.path, tx_height_m=height_m, lat_deg=own_deg)
        return replace(self, site=site, model_name=name, path=path)

    def over(self, terrain: "Terrain | None") -> "Source":
        """Return the source lifted by the ground under it, unless its model follows the terrain.

        This is for a site whose height is above the ground, and not above the sea.
        """
        if not terrain or self.follows(terrain):
            return self
        lift_m = lifts_m(terrain, self.site.lat_deg, self.site.lon_deg)
        return replace(self, lift_m=float(lift_m))

    def paths(self) -> list[Path]:
        """Return the paths to try on a smooth earth, of which the one with least loss counts."""
        lifted = replace(self.path, tx_height_m=self.path.tx_height_m + self.lift_m)
        return (
            [self.path, lifted]
            if self.lift_m and self.model_name == auto.AIR_MODEL
            else [self.path]
        )

    def follows(self, terrain: "Terrain | None") -> bool:
        return bool(terrain and self.model.terrain_loss_db)

    @property
    def model(self) -> Model:
        return model_named(self.model_name)

    def bound_km(self, loss_db: float) -> float:
        """Return the distance beyond which the smooth earth loses at least `loss_db`.

        It is infinite if the model ends first.
        """
        crossing_km = max(outermost_crossing_km(self.model, path, loss_db) for path in self.paths())
        return (
            min(crossing_km, horizon_km(self.path)) if self.model.capped_at_horizon else crossing_km
        )


class Terrain(NamedTuple):
    elevation: ElevationModel
    sea_level_m: float | None
    shared: bool  # whether places share work along radials

    @property
    def sea_m(self) -> float:
        return -math.inf if self.sea_level_m is None else self.sea_level_m


class Places:
    def __init__(self, lat_deg: np.ndarray, lon_deg: np.ndarray, terrain: Terrain | None) -> None:
        self.degrees, self.terrain = (lat_deg, lon_deg), terrain
        self.position_m, self.east, self.north = _frames(lat_deg, lon_deg)

    @functools.cached_property
    def in_raster(self) -> np.ndarray:
        assert self.terrain
        return np.column_stack(self.terrain.elevation.grid.row_column(*self.degrees))

    @functools.cached_property
    def ground_m(self) -> np.ndarray:
        return ground_at_m(self.terrain, *self.degrees)


class Arrival(NamedTuple):
    level_dbm: np.ndarray  # at an isotropic antenna; NaN where the path is not known
    distance_km: np.ndarray
    bearing_deg: np.ndarray  # in which each place sees the site


def arc_km(chord_m: np.ndarray, lat_deg: float) -> np.ndarray:
    """Return the length in km of the arc over each chord.

    It takes the ellipsoid's mean curvature, and is within 1e-5 of a 1000 km geodesic.
    """
    diameter_m = 2 * WGS84.b / (1 - WGS84.es * math.sin(math.radians(lat_deg)) ** 2)
    return np.maximum(diameter_m * np.arcsin(np.minimum(chord_m / diameter_m, 1)) / 1e3, NEAREST_KM)


def arrival(source: Source, places: Places, origins: Places | None = None) -> Arrival:
    """Return the level, distance and bearing of a source at each place.

    On a smooth earth, `origins` may give the site another position for each place.
    """
    site, terrain = source.site, places.terrain
    origins = origins or Places(np.array([site.lat_deg]), np.array([site.lon_deg]), None)
    position_m, east, north = origins.position_m, origins.east, origins.north
    away_m = places.position_m - position_m
    azimuth_deg = np.degrees(np.arctan2((away_m * east).sum(axis=0), (away_m * north).sum(axis=0)))
    back = (-(away_m * axis).sum(axis=0) for axis in (places.east, places.north))
    distance_km = arc_km(np.sqrt((away_m**2).sum(axis=0)), site.lat_deg)
    follow = source.model.terrain_loss_db
    if not (terrain and follow):
        losses_db = smooth_losses_db(source, distance_km)
    elif terrain.shared and source.model.takes_short_profiles:
        polar, ground = (distance_km, azimuth_deg), terrain[:2]
        losses_db = shared_losses_db(
            follow, source.path, site, places.degrees, places.in_raster, polar, *ground
        )
    else:
        losses_db = terrain_losses_db(follow, source.path, site, places.degrees, *terrain[:2])
    if site.pattern:
        rise_m = places.ground_m + source.path.rx_height_m - site.height_m
        rise_m = rise_m - ground_at_m(terrain, site.lat_deg, site.lon_deg)
        slope = rise_m / (1e3 * distance_km) - 500 * distance_km / EFFECTIVE_EARTH_RADIUS_M
        losses_db = losses_db + site.pattern.attenuation_db(
            azimuth_deg, np.degrees(np.arctan(slope))
        )
    return Arrival(site.eirp_dbm - losses_db, distance_km, np.degrees(np.arctan2(*back)))


def ground_at_m(terrain: Terrain | None, lat_deg: Any, lon_deg: Any) -> np.ndarray:
    if terrain is None:
        return np.zeros(np.shape(lat_deg))
    return np.maximum(terrain.elevation.heights_at_m(lat_deg, lon_deg), terrain.sea_m)


def lifts_m(terrain: Terrain | None, lat_deg: Any, lon_deg: Any) -> np.ndarray:
    """Return the height of the ground over the terrain's lowest, at each position.

    It is rounded up, so that many positions share a path.
    """
    if terrain is None:
        return np.zeros(np.shape(lat_deg))
    lowest_m = max(terrain.elevation.lowest_m, terrain.sea_m)
    exact_m = np.nan_to_num(ground_at_m(terrain, lat_deg, lon_deg) - lowest_m)
    steps = np.ceil(np.log(np.maximum(exact_m / _LEAST_LIFT_M, 1)) / math.log(_LIFT_RATIO))
    return np.where(exact_m < _LEAST_LIFT_M, 0, _LEAST_LIFT_M * _LIFT_RATIO**steps)


def _frames(lat_deg: np.ndarray, lon_deg: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the positions from the earth's centre, and the directions east and north.

    Each of the three is [axis, place].
    """
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    sine, cosine, outwards = np.sin(lat), np.cos(lat), np.array([np.cos(lon), np.sin(lon)])
    normal_m = WGS84.a / np.sqrt(1 - WGS84.es * sine**2)
    return (
        normal_m * np.vstack([cosine * outwards, (1 - WGS84.es) * sine]),
        np.array([-outwards[1], outwards[0], 0 * lat]),
        np.vstack([-sine * outwards, cosine]),
    )


def smooth_losses_db(source: Source, distance_km: np.ndarray) -> np.ndarray:
    return np.fmin.reduce([_path_losses_db(source, path, distance_km) for path in source.paths()])


def _path_losses_db(source: Source, path: Path, distance_km: np.ndarray) -> np.ndarray:
    model = source.model
    losses_db = np.full(len(distance_km), math.inf if source.harmless_beyond else math.nan)
    within = distance_km <= (horizon_km(path) if model.capped_at_horizon else model.reach_km(path))
    if model.capped_at_horizon:  # free space takes the distance along the ray
        distance_km = np.hypot(distance_km, (path.tx_height_m - path.rx_height_m) / 1e3)
    distance_km = distance_km[within]
    if model.terrain_loss_db and len(distance_km) > _RADIAL_POINTS:
        # These build a profile for every distance, and have no lobes: one radial serves all cells.
        radial_km = np.geomspace(distance_km.min(), distance_km.max(), _RADIAL_POINTS)
        losses_db[within] = np.interp(distance_km, radial_km, model.evaluate(path, radial_km))
    else:
        losses_db[within] = model.evaluate(path, distance_km)
    return losses_db
