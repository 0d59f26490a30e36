"""GeoTIFF, DTED and ESRI ASCII, through GDAL.

Some formats name other files or hosts. So the driver is always named, and heights are read with
the files beside them hidden, where GDAL would open overviews and masks with any driver.
"""

import contextlib
import functools
import itertools
import math
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.inputs.elevation.tile import MAX_CELLS, Stated, Tile
from campaigns.inputs.files.opening import open_input
from campaigns.inputs.places.grids import SharedCrs, load_crs
from campaigns.inputs.tables.units import squashed, words
from campaigns.refusals import named
from campaigns.storage.input_files import note_input
from protection.coverage.grid import Grid

_LAYOUTS = {
    "GTiff": ("GeoTIFF", rb"II[*+]\x00|MM\x00[*+]"),
    "DTED": ("DTED", rb"UHL1|VOL1|HDR1"),
    "AAIGrid": ("ESRI ASCII", rb"(?i)\s*(ncols|nrows|[xy]llc)"),
}
UNITS_M = {
    "m": 1.0,
    "ft": 0.3048,
    "us-ft": 1200 / 3937,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 1e-3,
    "km": 1e3,
}
_SPELLINGS = {
    "m": "m|met(re|er)s?",
    "ft": "(international |intl )?(ft|foot|feet)",
    "us-ft": "(us|survey|us survey) ?(ft|foot|feet)|(ft|foot|feet) ?us( survey)?",
    **{
        f"{prefix[0]}m": f"{prefix[0]}m|{prefix}met(re|er)s?"
        for prefix in ("deci", "centi", "milli", "kilo")
    },
}
_UNIT_TAG = r"(z|vert\w*|elev\w*|height)?units?(type)?"
_ASCII_HEADER = re.compile(rb"(?i)(\s*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata_value)\s+\S+)*")
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_SIDECARS = (".prj", ".tfw", ".tifw", ".tiffw", ".wld", ".tab", ".aux", ".aux.xml", ".msk")
_MAX_BLOCK_CELLS = 50_000_000
_CELLS_AT_ONCE = 4_000_000


def read(path: Path, head: bytes, stated: Stated) -> list[Tile] | None:
    def in_metres(raster: Any, grid: Grid) -> tuple[float, str]:
        unit, how = _unit(path, raster, grid, stated)
        return UNITS_M[unit], f"{unit}{how}"

    tile = read_band(path, head, stated, in_metres)
    return [tile] if tile else None


def read_band(
    path: Path, head: bytes, stated: Stated, unit_of: Callable[[Any, Grid], tuple[float, str]]
) -> Tile | None:
    """Return a raster of any quantity as a tile, or None if its format is not known.

    `unit_of` gives the factor to the wanted unit, and the file's own unit.
    """
    if (driver := driver_for(head)) is None:
        return None
    _note_sidecars(path)
    with _opened(path, driver) as raster:
        grid = _grid(raster, stated)
        if math.prod(raster.block_shapes[0]) > _MAX_BLOCK_CELLS:
            raise ValueError(
                f"it is stored in blocks of over {_MAX_BLOCK_CELLS} cells; save it tiled"
            )
        if driver == "AAIGrid" and math.prod(raster.shape) > MAX_CELLS:
            raise ValueError(f"an ASCII grid may have {MAX_CELLS} cells; convert it to GeoTIFF")
        factor, unit = unit_of(raster, grid)
        scale, offset = (factor * each[0] for each in (raster.scales, raster.offsets))
        read_m = functools.partial(_read_m, path, driver, raster.nodata, scale, offset)
        is_bare = (raster.scales[0], raster.offsets[0]) == (1, 0) and not raster.units[0]
        may_be_picture = raster.dtypes[0].endswith("int8") and is_bare and not stated.unit
    layout, states_unit = _LAYOUTS[driver][0], factor != 1 or not is_bare or bool(stated.unit)
    return Tile(path.name, layout, grid, unit, read_m, may_be_picture, states_unit, (scale, offset))


def driver_for(head: bytes) -> str | None:
    return next((key for key, (_, mark) in _LAYOUTS.items() if re.match(mark, head)), None)


def labels_of(raster: Any) -> list[str]:
    """Return the labels in which a raster says what its values are."""
    tags = (raster.tags() | raster.tags(1)).items()
    of_units = (value for key, value in tags if "unit" in key.lower())
    return list(filter(None, [raster.units[0], raster.descriptions[0], *of_units]))


def band_labels(path: Path, driver: str) -> list[str]:
    with _opened(path, driver) as raster:
        return labels_of(raster)


def _note_sidecars(path: Path) -> None:
    """Note the files that accompany a raster, such as its .prj, as inputs.

    They are found by name, since GDAL would open a file's overviews in order to list them.
    """
    for ending in _SIDECARS:
        for stem, suffix in itertools.product((path.stem, path.name), (ending, ending.upper())):
            if (sidecar := path.with_name(stem + suffix)).is_file():
                note_input(sidecar)
                break


@contextlib.contextmanager
def _opened(path: Path, driver: str, **options: str) -> Iterator[Any]:
    layout = _LAYOUTS[driver][0]
    try:
        import rasterio
    except ImportError:
        raise ValueError(
            f"{layout} needs the terrain extra: pip install 'coexsim[terrain]'"
        ) from None
    try:
        with (
            warnings.catch_warnings(
                action="ignore", category=rasterio.errors.NotGeoreferencedWarning
            ),
            rasterio.Env(GDAL_CACHEMAX=64_000_000, **options),
            rasterio.open(path.resolve(), driver=driver) as raster,
        ):
            if raster.tags(ns="OVERVIEWS").get("OVERVIEW_FILE"):
                raise ValueError(
                    "it refers to another file for its overviews; save it without them"
                )
            yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError):
        raise ValueError(f"not a readable {layout} file; is it cut or damaged?") from None


def _grid(raster: Any, stated: Stated) -> Grid:
    to_map = raster.transform
    if to_map.is_identity or not (raster.crs or stated.crs):
        lacks = (
            f"no CRS; give {named('dem_crs')}, or put its .prj beside it"
            if not to_map.is_identity
            else ""
        )
        raise ValueError(f"it has {lacks or 'no georeferencing; export it with its CRS'}")
    if raster.crs and not (raster.crs.is_geographic or raster.crs.is_projected):
        raise ValueError("it has a local CRS; export it in a geographic or projected one")
    if to_map.b or to_map.d:
        raise ValueError("it is rotated; warp it to a north-up grid")
    if raster.count != 1 and not _has_alpha(raster):
        raise ValueError(f"it has {raster.count} bands, as a picture does, but must have one")
    system = load_crs(raster.crs.to_wkt() if raster.crs else str(stated.crs))
    is_firm = stated.crs and raster.crs and not isinstance(stated.crs, SharedCrs)
    if is_firm and system.to_2d().to_epsg() != load_crs(str(stated.crs)).to_epsg():
        raise ValueError(f"it is in {system.name}; drop {named('dem_crs')}")
    return Grid(
        crs=system.to_wkt(),
        corner=(to_map.c, to_map.f),
        step=(to_map.a, to_map.e),
        shape=raster.shape,
    )


def _has_alpha(raster: Any) -> bool:
    """Return whether a raster has an alpha band, which clipping sets to 0 outside what was kept."""
    return raster.count == 2 and raster.colorinterp[1].name == "alpha"


def _unit(path: Path, raster: Any, grid: Grid, stated: Stated) -> tuple[str, str]:
    """The unit of the heights, and how it is known."""
    axes = load_crs(grid.crs).axis_info
    if axes[-1].direction == "down":
        raise ValueError("its values are depths; an elevation model holds heights")
    tags = (raster.tags() | raster.tags(1)).items()
    labels = [raster.units[0], *(axis.unit_name for axis in axes[2:]), _prj_unit(path)]
    labels += [value for key, value in tags if re.fullmatch(_UNIT_TAG, squashed(key))]
    labels += re.findall(r"(?i)\b(?:ft|feet|foot)\b", raster.descriptions[0] or "")
    known = {text: _known_unit(text) for text in labels if text}
    label, own = next(iter(known.items()), ("", None))
    for other, unit in known.items():
        if own and unit and not math.isclose(UNITS_M[own], UNITS_M[unit], rel_tol=1e-5):
            raise ValueError(f"it gives its heights in both {label!r:.40} and {other!r:.40}")
    if own and stated.unit and abs(UNITS_M[own] / UNITS_M[stated.unit] - 1) > 1e-5:
        raise ValueError(f"its heights are in {label!r:.40}; drop {named('dem_unit')}")
    if own or stated.unit:
        return own or str(stated.unit), ""
    choices = f"give {named('dem_unit')} ({', '.join(UNITS_M)})"
    if label:
        raise ValueError(f"its height unit, {label!r:.40}, is not known; {choices}")
    if re.search("foot|feet", axes[0].unit_name, re.IGNORECASE):
        raise ValueError(f"its CRS is in feet, and its heights have no unit; {choices}")
    return "m", " (it states no unit)"


def _known_unit(label: str) -> str | None:
    spelled = re.sub(r" (above .*|a?msl|asl)$", "", words(label))
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, spelled)), None)


def _require_whole_ascii(path: Path, cells: int) -> None:
    """Refuse an ASCII grid that holds words, or another number of heights than its header states.

    GDAL reads any word as 0 m, and lets a row of the wrong length shift the rest.
    """
    count, odd = 0, None
    with open_input(path) as file:
        head = _ASCII_HEADER.match(file.read(2000))
        file.seek(head.end() if head else 0)
        allowed = b"0123456789+-.,eE \t\r\n" + (
            b"nNaA" if head and b"nan" in head[0].lower() else b""
        )
        while count <= cells and not odd and (text := file.read(1 << 22) + file.readline(1 << 22)):
            count, odd = count + len(text.split()), text.translate(None, allowed).rstrip(b"\x1a")
    if odd:
        raise ValueError("it holds words among its heights; write its NODATA_value for voids")
    if count != cells:
        raise ValueError(f"its header promises {cells} heights, but it holds another number")


def _prj_unit(path: Path) -> str:
    """Return the height unit from ArcInfo's older .prj, which GDAL does not read."""
    if not (prj := path.with_suffix(".prj")).is_file():
        return ""
    with open_input(prj) as file:
        found = re.search(r"(?im)^zunits[ \t]+(\S+)", file.read(10_000).decode("latin-1"))
    return found[1] if found and found[1].upper() != "NO" else ""


def _read_m(
    path: Path,
    driver: str,
    void: float | None,
    scale: float,
    offset: float,
    rows: range,
    columns: range,
) -> np.ndarray:
    heights = np.empty((len(rows), len(columns)), np.float32)
    mask_file = Path(f"{path}.msk")
    with contextlib.ExitStack() as stack:
        raster = stack.enter_context(_opened(path, driver, **_ALONE))
        mask = (
            stack.enter_context(_opened(mask_file, "GTiff", **_ALONE))
            if mask_file.is_file()
            else None
        )
        if driver == "AAIGrid":
            _require_whole_ascii(path, math.prod(raster.shape))
        step = max(_CELLS_AT_ONCE // len(columns), raster.block_shapes[0][0])
        for first in range(0, len(rows), step):
            part = rows[first : first + step]
            window = (part.start, part.stop), (columns.start, columns.stop)
            band = raster.read(1, window=window, masked=True, out_dtype="float32").filled(np.nan)
            if void is not None and abs(void) < 1e38:
                band[band == np.float32(void)] = np.nan
            if _has_alpha(raster):
                band[raster.read(2, window=window) == 0] = np.nan
            if mask:
                band[mask.read(1, window=window) == 0] = np.nan
            with np.errstate(over="ignore"):
                heights[first : first + step] = band * np.float32(scale) + np.float32(offset)
    return heights
