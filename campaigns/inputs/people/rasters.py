"""A raster of people, and whether its values can be that."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from campaigns.inputs.elevation import gdal_rasters
from campaigns.inputs.elevation.tile import MAX_CELLS, Stated, Tile
from campaigns.inputs.files.opening import open_input
from campaigns.inputs.people.counts import NO_DATA_MARKS
from campaigns.inputs.readings import Reading, Taken
from campaigns.inputs.tables.units import words
from campaigns.refusals import named
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.coverage.grid import Grid

UNITS = ("per-cell", "per-km2", "per-ha")
_POINTS_AT_ONCE = 500_000
_SMALL_MARKS = (255, 999, 9999)  # for no data. A cell or two may truly have so many people.
_DENSITY = re.compile(
    r"dens|km2|(?<![0-9])(?<![0-9] )km|dichte|hectare|hektar|\b(?:pd|ha|pph|acres?|sq mi\w*|m2)\b"
)
# The densest districts have about 100 000 people in a km2, and one building may hold thousands.
_MOST_PER_KM2, _MOST_IN_A_BUILDING = 300_000, 10_000
_UNITS_KM2: dict[str | None, float] = {"per-km2": 1, "per-ha": 0.01}


class Raster(NamedTuple):
    tile: Tile
    unit_km2: float | None  # the area that a density is for, or None for people in each cell
    warnings: tuple[Caution, ...] = ()

    @property
    def name(self) -> str:
        return self.tile.name

    def counts(self, rows: range, columns: range) -> tuple[np.ndarray, list[Caution]]:
        """Return the people in these cells of the raster, with NaN for no data, and warnings."""
        values, warnings = self.tile.read_m(rows, columns).astype(float), []
        own = self.tile.grid.window(rows, columns)
        values[~((values >= 0) & (values < 1e10))] = np.nan
        most = np.fmax.reduce(values, axis=None)
        next_most = values.max(where=values < most, initial=0)
        is_mark = np.isclose(most, NO_DATA_MARKS, rtol=1e-7).any()
        is_mark |= most in _SMALL_MARKS and np.count_nonzero(values == most) > 2
        if is_mark and next_most < most / 2:
            values[values == most] = np.nan
            text = (
                f"{self.name}: {most:.0f} is taken as a mark for no data, though it is not declared"
            )
            warnings.append(Caution(text, code="population-void", understates=True))
        if self.unit_km2:
            values *= own.cell_areas_km2 / self.unit_km2
        cell_km2 = math.prod(own.cell_m()) / 1e6
        if (values > max(_MOST_PER_KM2 * cell_km2, _MOST_IN_A_BUILDING)).any():
            row, column = np.unravel_index(np.nanargmax(values), values.shape)
            lat_deg, lon_deg = own.lat_lon_deg(row + 0.5, column + 0.5)
            text = (
                f"{self.name}: the cell at {lat_deg:.4f}, {lon_deg:.4f} has "
                f"{values[row, column]:.0f} people on {figure_text(cell_km2)} km2, more than "
                "any city; check its unit, and its mark for no data"
            )
            warnings.append(Caution(text, code="people-implausible", understates=True))
        return values, warnings

    def on(self, grid: Grid) -> tuple[np.ndarray, list[Caution]]:
        """The people in each cell of a map, with none made or lost; and warnings."""
        own, people, warnings = self.tile.grid, np.zeros(math.prod(grid.shape)), []
        outline = grid.lattice_deg(41)
        places = np.nan_to_num(own.row_column(*outline), posinf=-1, neginf=-1)
        rows, columns = (
            range(max(math.floor(p.min()) - 1, 0), min(math.ceil(p.max()) + 1, count))
            for p, count in zip(places, own.shape, strict=True)
        )
        if not (rows and columns):
            raise ValueError(f"{self.tile.name} does not cover the map")
        if len(rows) * len(columns) > MAX_CELLS:
            raise ValueError(
                f"{self.tile.name} has over {MAX_CELLS} cells on the map; give a smaller radius_km"
            )
        if places.min() < -1 or (places.max(axis=(1, 2)) > np.add(own.shape, 1)).any():
            warnings.append(
                Caution(
                    f"{self.tile.name} does not cover all the map; nobody is counted outside it",
                    code="population-partial",
                    understates=True,
                )
            )
        for lat_deg, lon_deg, counts in self._points(rows, columns, min(grid.cell_m()), warnings):
            row, column = np.floor(
                np.nan_to_num(grid.row_column(lat_deg, lon_deg), posinf=-1, neginf=-1)
            )
            inside = (row >= 0) & (row < grid.shape[0]) & (column >= 0) & (column < grid.shape[1])
            np.add.at(people, (row * grid.shape[1] + column)[inside].astype(int), counts[inside])
        return people.reshape(grid.shape), list({each.code: each for each in warnings}.values())

    def voids(self, grid: Grid) -> np.ndarray:
        """Return whether the raster has no data at the centre of each of a map's cells.

        Only cells within the raster's own extent count.
        """
        own, found = self.tile.grid, np.zeros(grid.shape, bool)
        for band in np.array_split(np.arange(grid.shape[0]), min(grid.shape[0], 20)):
            degrees = grid.window(range(band[0], band[-1] + 1), range(grid.shape[1])).centres_deg()
            places = np.nan_to_num(own.row_column(*degrees), posinf=-1, neginf=-1)
            rows, columns = (
                range(max(math.floor(p.min()), 0), min(math.ceil(p.max()), count))
                for p, count in zip(places, own.shape, strict=True)
            )
            if rows and columns:
                void = np.isnan(self._replace(unit_km2=None).counts(rows, columns)[0])
                found[band] = own.window(rows, columns).read(void, *degrees)
        return found

    def _points(
        self, rows: range, columns: range, cell_m: float, warnings: list[Caution]
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Each cell's people, spread over points that lie closer than the map's cells."""
        own = self.tile.grid
        parts = min(math.ceil(2 * max(own.window(rows, columns).cell_m()) / cell_m), 700)
        inner = (np.arange(parts) + 0.5) / parts
        step = max(8 * _POINTS_AT_ONCE // len(columns), 1)
        for band in (rows[first : first + step] for first in range(0, len(rows), step)):
            counts, said = self.counts(band, columns)
            warnings += said
            lived = np.argwhere(counts > 0)
            for some in np.array_split(lived, -(-len(lived) * parts**2 // _POINTS_AT_ONCE) or 1):
                row, column = some.T[:, :, None, None]
                lat_deg, lon_deg = own.lat_lon_deg(
                    band.start + row + inner[:, None], columns.start + column + inner
                )
                yield (
                    lat_deg.ravel(),
                    lon_deg.ravel(),
                    np.repeat(counts[tuple(some.T)] / parts**2, parts**2),
                )


def read_raster(path: Path, unit: str | None, crs: str | None) -> Raster | None:
    """Read a raster of people, or return None for a file that is no raster."""

    def unit_of(raster: Any, _: Grid) -> tuple[float, str]:
        labels = [path.name, *gdal_rasters.labels_of(raster)]
        hint = next((each for each in labels if _DENSITY.search(words(each))), None)
        if unit is None and hint:
            raise ValueError(
                f"by {hint!r:.60} it may hold densities; give {named('population_unit')} "
                f"{', '.join(UNITS[:-1])} or {UNITS[-1]}"
            )
        return 1, f"people {(unit or UNITS[0]).replace('-', ' ')}"

    with open_input(path) as file:
        tile = gdal_rasters.read_band(path, file.read(64), Stated(crs=crs), unit_of)
    if not tile:
        return None
    text = (
        "it has only 8 bits and no unit, like a picture or classes; check it with `coexsim "
        f"inspect`, and confirm with {named('population_unit')}"
    )
    doubts = [Caution(text, code="people-implausible", understates=True)]
    reading = Reading(
        file=str(path),
        layout=tile.layout,
        taken=(Taken("population", "band 1", tile.unit),),
        warnings=tuple(doubts) if tile.may_be_picture and unit is None else (),
    )
    return Raster(tile, _UNITS_KM2.get(unit), reading.logged())
