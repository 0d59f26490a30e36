"""Elevation models from files and folders.

Each layout has a module, whose `read` returns None for a file of another layout.
"""

from collections.abc import Sequence
from pathlib import Path

from campaigns.inputs.elevation import gdal_rasters, srtm
from campaigns.inputs.elevation.mosaic import Around, join
from campaigns.inputs.elevation.tile import Stated, Tile
from campaigns.inputs.files.opening import open_input
from campaigns.inputs.readings import Reading, Taken, listed
from campaigns.refusals import located, require_known
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.coverage.elevation import ElevationModel, sample_elevation

__all__ = ["SAMPLE", "Around", "read_elevation"]

SAMPLE = "sample"
MAX_FILES = 5000
_LAYOUTS = (srtm.read, gdal_rasters.read)
_SUFFIXES = (".tif", ".tiff", ".hgt", ".hgt.zip", ".hgt.gz", ".dt0", ".dt1", ".dt2", ".asc")
_KNOWN = "GeoTIFF, SRTM .hgt, DTED or ESRI ASCII"


def read_elevation(
    *sources: str | Path,
    around: Around | None = None,
    unit: str | None = None,
    crs: str | None = None,
) -> ElevationModel:
    """Read files and folders of tiles as one elevation model, or return the sample for "sample".

    `unit` and `crs` serve files that state none.
    """
    if unit is not None:
        require_known("height unit", unit, gdal_rasters.UNITS_M)
    if list(map(str, sources)) == [SAMPLE]:
        if unit or crs:
            raise ValueError("the sample has its own unit and CRS")
        return sample_elevation()
    files, ignored = _files(sources)
    tiles = [tile for path in files for tile in _tiles(path, Stated(unit, crs))]
    if len(tiles) > MAX_FILES:
        raise _too_many()
    name = Path(sources[0]).resolve().name + (
        f" and {len(sources) - 1} more" if len(sources) > 1 else ""
    )
    warnings: list[Caution] = []
    with located(name):
        grid, heights_m, used = join(tiles, around, warnings)
    if resampled := [tile for tile, aligned in used.items() if not aligned]:
        warnings.append(
            Caution(
                f"resampled to the cells of the finest tile: {listed(sorted(set(resampled)))}",
                code="tiles-resampled",
            )
        )
    if archived := [
        each
        for each in ignored
        if each.lower().endswith((".zip", ".gz", ".bil", ".img", ".vrt", ".dem"))
    ]:
        warnings.append(
            Caution(
                f"ignored {listed(archived)}, which may hold heights",
                code="tiles-ignored",
                understates=True,
            )
        )
    reading = Reading(
        file=", ".join(map(str, sources)),
        layout=" and ".join(sorted({tile.layout for tile in tiles if tile.name in used})),
        taken=tuple(
            Taken("height", "band 1", each)
            for each in sorted({t.unit for t in tiles if t.name in used})
        ),
        ignored=tuple(ignored),
        notes=(
            "{} x {} cells of {} x {} m".format(*grid.shape, *map(figure_text, grid.cell_m()))
            + (f", from {listed(list(used))}" if len(tiles) > 1 else ""),
        ),
        warnings=tuple(warnings),
    )
    return ElevationModel(name=name, grid=grid, heights_m=heights_m, warnings=reading.logged())


def _files(sources: Sequence[str | Path]) -> tuple[list[Path], list[str]]:
    """Return the files that are named or are tiles in the folders, and the folders' other files.

    Folders are searched to any depth.
    """
    files, ignored = [], []
    for source in map(Path, sources):
        if source.is_file():
            files.append(source)
            continue
        if not source.is_dir():
            raise ValueError(
                f"there is no elevation model {str(source)!r}; give {_KNOWN}, a folder of them, "
                f"or {SAMPLE!r} alone"
            )
        count = len(files)
        for path in source.rglob("*"):
            if path.is_file():
                is_tile = path.name.lower().endswith(_SUFFIXES) and not path.name.startswith(".")
                if is_tile:
                    files.append(path)
                else:
                    ignored.append(path.name)
            if len(files) > MAX_FILES or len(ignored) > 10 * MAX_FILES:
                raise _too_many()
        if len(files) == count:
            raise ValueError(f"the folder {source} has no file ending in {', '.join(_SUFFIXES)}")
    return sorted(set(files)), sorted(ignored)


def _tiles(path: Path, stated: Stated) -> list[Tile]:
    with located(str(path)):
        with open_input(path) as file:
            head = file.read(64)
        for read in _LAYOUTS:
            if (tiles := read(path, head, stated)) is not None:
                return tiles
        raise ValueError(f"not a readable {_KNOWN} file")


def _too_many() -> ValueError:
    return ValueError(f"an elevation model may have {MAX_FILES} tiles; name a smaller folder")
