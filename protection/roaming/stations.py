"""Where a radio may be, as positions that each stand for the ground or the track around them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from propagation.auto import AIR_MODEL
from propagation.path import LIGHT_M_PER_S
from protection.coverage import extent
from protection.coverage.grid import WGS84, Grid
from protection.coverage.levels import Places, Source, Terrain, arrival, ground_at_m
from protection.coverage.sites import Site
from protection.roaming.regions import Region
from protection.roaming.tracks import Track

_POINTS_ACROSS = 10  # of a tile, among which its highest ground is looked for
# Several points lie equally near a tile's middle, and some lie on its edge. Places in tiles are
# rounded to so many decimals, so that every processor chooses the same among them.
_DECIMALS = 6
_LOWEST_M = 1.0
# A level is taken to rise by so much for each tenfold nearer, within one position's stretch.
_GROUND_DB_PER_DECADE, _AIR_DB_PER_DECADE = 40.0, 20.0
_CLOSEST_KM = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Stations:
    """The positions that a radio may have, each of which is judged at its `sites`.

    The arrays are by position. A position stands for all that lies within its radius of its first
    site. Heights are above the ground.
    """

    sites: Sequence[Sequence[Site]]
    radii_km: np.ndarray
    weights: np.ndarray  # its km2 in an area, its seconds on a track, or 1 at a site
    tiles: Grid | None = None  # of an area
    cells: np.ndarray | None = None  # the flat index of each position among the tiles

    def __len__(self) -> int:
        return len(self.sites)

    @classmethod
    def at_sites(cls, sites: Sequence[Site]) -> Self:
        each = np.ones(len(sites))
        return cls(sites=[[site] for site in sites], radii_km=0 * each, weights=each)

    @classmethod
    def in_area(cls, like: Site, region: Region, terrain: Terrain | None, count: int) -> Self:
        """Cut a region into square tiles, each judged in its middle and on its highest ground."""
        side_m = 1e3 * math.sqrt(region.area_km2 / count)
        border = np.array(region.border_deg(side_m / _POINTS_ACROSS / 1e3))
        metres = extent.metre_grid(*border.mean(axis=1).tolist())
        unit = replace(metres, step=(side_m, -side_m))
        tiles = unit.window(
            *(range(math.floor(p.min()), math.floor(p.max()) + 1) for p in unit.row_column(*border))
        )
        rows, columns = (
            (np.arange(_POINTS_ACROSS * n) + 0.5) / _POINTS_ACROSS for n in tiles.shape
        )
        lattice = np.reshape(tiles.lat_lon_deg(rows[:, np.newaxis], columns), (2, -1))
        lattice = lattice[:, region.holds(*lattice)]
        degrees = np.c_[lattice, border]
        places = np.round(tiles.row_column(*degrees), _DECIMALS)
        cell_of = np.ravel_multi_index(tuple(places.astype(int)), tiles.shape, mode="clip")
        grounds_m = ground_at_m(terrain, *degrees)
        sites, radii_km, cells = [], [], np.unique(cell_of)
        for own in (np.flatnonzero(cell_of == cell) for cell in cells):
            off_centre = np.hypot(*(places[:, own].T - places[:, own].mean(axis=1)).T)
            middle = own[off_centre.round(_DECIMALS).argmin()]
            # An unknown height comes first, so that whoever checks the sites meets it.
            judged = dict.fromkeys([middle, own[grounds_m[own].argmax()] if terrain else middle])
            sites.append([_moved(like, *degrees[:, n]) for n in judged])
            reach = np.hypot(*(places[:, own].T - places[:, middle]).T).max()
            radii_km.append(side_m / 1e3 * (reach + 0.5**0.5 / _POINTS_ACROSS))
        inside = np.bincount(cell_of[: lattice.shape[1]], minlength=cells[-1] + 1)[cells] + 0.01
        weights = region.area_km2 * inside / inside.sum()
        return cls(
            sites=sites, radii_km=np.array(radii_km), weights=weights, tiles=tiles, cells=cells
        )

    @classmethod
    def along(cls, like: Site, track: Track, terrain: Terrain | None, steps: int) -> Self:
        """Place a position at each step of a track.

        A vehicle is also judged on each step's highest ground. Heights above the sea stay so.
        """
        times_s, lat_deg, lon_deg, heights_m = track.stepped(steps)
        # Each of the track's corners lies within the radius of the step that is nearest in time.
        so_far_km = np.interp(times_s, track.times_s, np.r_[0, np.cumsum(track.legs_km)])
        straight_km = np.array(WGS84.line_lengths(lon_deg, lat_deg)) / 1e3
        halves_km = np.pad(np.maximum(np.diff(so_far_km), straight_km) / 2, 1)
        halves_s = np.pad(np.diff(times_s) / 2, 1)
        sites = [
            [replace(_moved(like, lat, lon), height_m=max(float(m), _LOWEST_M))]
            for lat, lon, m in zip(lat_deg, lon_deg, heights_m, strict=True)
        ]
        if terrain and not track.above_sea:
            _, *finer = track.stepped(steps * _POINTS_ACROSS)
            grounds_m = ground_at_m(terrain, finer[0], finer[1])
            step_of = np.rint(np.arange(len(grounds_m)) / _POINTS_ACROSS)
            for step, own in enumerate(sites):
                top = np.where(step_of == step, grounds_m, -np.inf).argmax()
                height_m = max(float(finer[2][top]), _LOWEST_M)
                own.append(replace(_moved(like, finer[0][top], finer[1][top]), height_m=height_m))
        return cls(
            sites=sites,
            radii_km=np.maximum(halves_km[:-1], halves_km[1:]),
            weights=halves_s[:-1] + halves_s[1:] + 1e-9,
        )

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        return cls(
            sites=[sites for part in parts for sites in part.sites],
            radii_km=np.concatenate([part.radii_km for part in parts]),
            weights=np.concatenate([part.weights for part in parts]),
        )

    def from_altitudes(self, terrain: Terrain | None) -> Self:
        """Return these stations with their altitudes turned into heights above the ground.

        Unknown ground is taken as the highest that is known.
        """
        if not terrain:
            return self
        top_m = terrain.elevation.highest_m

        def lowered(site: Site) -> Site:
            ground_m = np.nan_to_num(ground_at_m(terrain, site.lat_deg, site.lon_deg), nan=top_m)
            return replace(site, height_m=max(site.height_m - float(ground_m), _LOWEST_M))

        return replace(self, sites=[[lowered(site) for site in own] for own in self.sites])

    @property
    def grounded_share(self) -> float:
        """The share of the positions that had to be raised to the least height."""
        return float(np.mean([any(s.height_m <= _LOWEST_M for s in own) for own in self.sites]))

    @property
    def tiling(self) -> str:
        """A description of the tiles, which is the same for two areas only if their tiles are."""
        assert self.tiles is not None
        lat_deg, lon_deg = self.tiles.centre_deg()
        return (
            f"{len(self)} tiles of {self.tiles.step[0]:.1f} m around {lat_deg:.5f}, {lon_deg:.5f}"
        )

    def tile_mask(self, chosen: np.ndarray) -> np.ndarray:
        """Return a mask [row, column] of the tiles, from one value for each position."""
        assert self.tiles is not None
        assert self.cells is not None
        mask = np.zeros(self.tiles.shape, bool)
        mask.flat[self.cells] = chosen
        return mask


def _moved(site: Site, lat_deg: float, lon_deg: float) -> Site:
    return replace(site, lat_deg=float(lat_deg), lon_deg=float((lon_deg + 180) % 360 - 180))


class Reach(NamedTuple):
    """What arrives from one position at each place, by the site that gives most there."""

    level_dbm: np.ndarray  # at an isotropic antenna, with the allowance
    allowance_db: np.ndarray  # for standing nearer within the position's radius
    distance_km: np.ndarray
    bearing_deg: np.ndarray
    aside_deg: np.ndarray  # by which the bearing may differ within the radius
    site: np.ndarray
    unknown: np.ndarray  # where the path is not known, and free space stands in for it


def reach(sources: Sequence[Source], radius_km: float, places: Places) -> Reach:
    """Return what arrives at each place, allowing for a radio anywhere in the position's radius.

    `sources` are those of one position's sites.
    """
    arrivals = [arrival(source.over(places.terrain), places) for source in sources]
    nearest_km = np.maximum(arrivals[0].distance_km - radius_km, 0)
    levels_dbm, allowances_db, unknown = [], [], np.zeros(len(nearest_km), bool)
    for source, (level_dbm, distance_km, _) in zip(sources, arrivals, strict=True):
        path = source.path
        up_km = max(abs(path.tx_height_m - path.rx_height_m) / 1e3, _CLOSEST_KM)
        slant_km, least_km = np.hypot(distance_km, up_km), np.hypot(nearest_km, up_km)
        slope_db = _AIR_DB_PER_DECADE if source.model_name == AIR_MODEL else _GROUND_DB_PER_DECADE
        allowances_db.append(slope_db * np.log10(np.maximum(slant_km / least_km, 1)))
        free_db = 20 * np.log10(4e9 * np.pi * slant_km * path.freq_mhz / LIGHT_M_PER_S)
        unknown |= np.isnan(level_dbm)
        known_dbm = np.where(np.isnan(level_dbm), source.site.eirp_dbm - free_db, level_dbm)
        levels_dbm.append(known_dbm + allowances_db[-1])
    site, each = np.argmax(levels_dbm, axis=0), np.arange(len(nearest_km))
    sine = radius_km / arrivals[0].distance_km
    return Reach(
        level_dbm=np.max(levels_dbm, axis=0),
        allowance_db=np.array(allowances_db)[site, each],
        distance_km=np.array([arrived.distance_km for arrived in arrivals])[site, each],
        bearing_deg=arrivals[0].bearing_deg,
        aside_deg=np.where(sine < 1, np.degrees(np.arcsin(np.minimum(sine, 1))), 180),
        site=site,
        unknown=unknown,
    )
