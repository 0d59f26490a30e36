"""The ground under a map, and how finely it is judged."""

import os
from collections.abc import Sequence
from typing import Annotated, Any

from campaigns.options.base import Options
from campaigns.options.shapes import File
from propagation.settings import Setting
from protection import limits

DemUnit = Annotated[
    str | None, Setting("The unit of heights whose file does not say.", metavar="m|ft|us-ft")
]
DemCrs = Annotated[
    str | None, Setting("The coordinates of a grid whose file does not say.", metavar="EPSG:CODE")
]
OwnCrs = Annotated[str | None, Setting(usual="its own, or else --crs", metavar="EPSG:CODE")]
PopulationUnit = Annotated[
    str | None,
    Setting("What a raster holds.", choices=("per-cell", "per-km2", "per-ha"), usual="per-cell"),
]
Cells = Annotated[int | None, limits.CELLS]
_OF_THE_GRID = ("sea_level_m", "radius_km", "cells", "paths")


class MapOptions(Options, title="Map"):
    dem: Annotated[
        File | Sequence[File],
        Setting("Tiles of heights, a folder, or 'sample'.", usual="a smooth earth", repeated=True),
    ] = ()
    dem_unit: DemUnit = None
    dem_crs: DemCrs = None
    sea_level_m: Annotated[float | None, limits.SEA_LEVEL_M] = None
    radius_km: Annotated[float | None, limits.RADIUS_KM] = None
    cells: Cells = None
    paths: Annotated[str | None, limits.PATHS] = None
    crs: Annotated[
        str | None,
        Setting("The coordinates in files that do not say.", usual="WGS 84", metavar="EPSG:CODE"),
    ] = None

    @property
    def dem_files(self) -> list[str]:
        return [
            os.fspath(each) for each in ([self.dem] if isinstance(self.dem, File) else self.dem)
        ]

    def grid_settings(self) -> dict[str, Any]:
        """Return the grid's options that were given, as the calculation of a map takes them."""
        return {name: value for name, value in self.given().items() if name in _OF_THE_GRID}
