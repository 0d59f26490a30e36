"""The sites and the ground of a map, and who works on it."""

import contextlib
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

from campaigns.inputs.elevation import Around, read_elevation
from campaigns.inputs.sites.reader import SiteList, read_sites
from campaigns.inputs.tables.reader import ByHand
from campaigns.options.common import Computing
from campaigns.options.maps import MapOptions
from campaigns.refusals import named
from protection.coverage.elevation import ElevationModel
from protection.coverage.scene import Spread
from protection.coverage.sites import Site


class SiteDefaults(NamedTuple):
    """The height and the power of sites whose file gives none."""

    height_m: float | None = None
    power_w: float | None = None


@dataclass
class Ground:
    dem: Sequence[str | Path]
    unit: str | None
    crs: str | None
    radius_km: float | None
    sea_level_m: float | None
    _last: tuple[object, ElevationModel] | None = field(default=None, init=False)

    @classmethod
    def of(cls, options: MapOptions) -> Self:
        files, unit, crs = options.dem_files, options.dem_unit, options.dem_crs
        if not files and (unit or crs):
            raise ValueError(f"{named('dem_unit')} and {named('dem_crs')} need {named('dem')}")
        return cls(files, unit, crs, options.radius_km, options.sea_level_m)

    def under(self, sites: Sequence[Site]) -> ElevationModel | None:
        lat_deg, lon_deg = [s.lat_deg for s in sites], [s.lon_deg for s in sites]
        return self._read(lat_deg, lon_deg) if self.dem else None

    def read_sites(
        self,
        path: Path,
        kinds: Collection[str],
        columns: ByHand | None,
        crs: str | None,
        height_m: float | None = None,
        power_w: float | None = None,
    ) -> SiteList:
        def ground_m(lat_deg: list[float], lon_deg: list[float]) -> list[float]:
            heights_m = self._read(lat_deg, lon_deg).heights_at_m(lat_deg, lon_deg)
            return heights_m.clip(
                min=-math.inf if self.sea_level_m is None else self.sea_level_m
            ).tolist()

        return read_sites(
            path,
            columns=columns,
            crs=crs,
            height_m=height_m,
            power_w=power_w,
            ground_m=ground_m if self.dem else None,
            kinds=kinds,
        )

    def _read(self, lat_deg: list[float], lon_deg: list[float]) -> ElevationModel:
        around = Around(lat_deg, lon_deg, self.radius_km)
        if not (self._last and self._last[0] == around):
            self._last = (
                around,
                read_elevation(*self.dem, around=around, unit=self.unit, crs=self.crs),
            )
        return self._last[1]


@contextlib.contextmanager
def spreading(options: Computing) -> Iterator[Spread]:
    from campaigns.engine.dask_pool import cluster_pool
    from campaigns.engine.pools import local_pool

    workers, scheduler = options.workers, options.scheduler
    if scheduler and workers is not None:
        raise ValueError(f"give {named('workers')} or {named('scheduler')}, not both")
    with cluster_pool(scheduler) if scheduler else local_pool(workers) as pool:
        yield pool.spread
