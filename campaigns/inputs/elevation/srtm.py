"""SRTM .hgt tiles, which may be zipped or gzipped.

A tile holds big-endian metres on the square degree that its name gives.
"""

import functools
import gzip
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from campaigns.inputs.elevation.tile import Stated, Tile
from campaigns.inputs.files import archives
from campaigns.inputs.files.opening import open_input
from campaigns.refusals import named
from protection.coverage.grid import Grid

_SHAPES = {
    2 * rows * columns: (rows, columns)
    for rows, columns in [(1201, 1201), (3601, 3601), (3601, 1801)]
}
_NAME = re.compile(r"([NS])([0-9]{2})([EW])([0-9]{3})", re.IGNORECASE)


def read(path: Path, head: bytes, stated: Stated) -> list[Tile] | None:
    if head.startswith(archives.ZIP_MARK):
        with archives.open_zip(path) as archive:
            found = archives.members(archive, ".hgt")
        if not found:
            raise ValueError("the archive holds no .hgt file; unpack it if it holds other rasters")
        sources = [
            (m.filename, m.file_size, functools.partial(_unzipped, path, m.filename)) for m in found
        ]
    elif head.startswith(b"\x1f\x8b") and ".hgt" in path.name.lower():
        with open_input(path) as file:
            file.seek(max(path.stat().st_size - 4, 0))
            size = int.from_bytes(file.read(4), "little")
        sources = [(path.name, size, functools.partial(_gunzipped, path))]
    elif path.suffix.lower() == ".hgt":
        sources = [(path.name, path.stat().st_size, functools.partial(Path.read_bytes, path))]
    else:
        return None
    if stated.unit not in (None, "m"):
        raise ValueError(f"SRTM heights are in metres; drop {named('dem_unit')}")
    return [_tile(*source) for source in sources]


def _unzipped(path: Path, name: str) -> bytes:
    with archives.open_zip(path) as archive:
        return archives.read_member(archive, archive.getinfo(name), max(_SHAPES))


def _gunzipped(path: Path) -> bytes:
    with archives.unpacking(), gzip.open(path) as file:
        return file.read(max(_SHAPES) + 1)


def _tile(name: str, size: int, load: Callable[[], bytes]) -> Tile:
    name = name.rpartition("/")[2]
    if size not in _SHAPES:
        raise ValueError(
            f"{name!r:.80} has {size} bytes, but an SRTM tile is 1201 or 3601 heights square, and "
            f"at most {max(_SHAPES) / 1e6:.0f} MB"
        )
    if not (place := _NAME.search(name)):
        raise ValueError(
            f"only its name places an SRTM tile, as N58E015.hgt does; got {name!r:.80}"
        )
    south_deg = int(place[2]) * (1 if place[1] in "Nn" else -1)
    west_deg = int(place[4]) * (1 if place[3] in "Ee" else -1)
    shape = _SHAPES[size]
    down, right = (1 / (count - 1) for count in shape)

    def read_m(rows: range, columns: range) -> np.ndarray:
        if len(data := load()) != size:
            raise ValueError(f"{name!r:.80} is not of the size that it states")
        heights = np.frombuffer(data, ">i2").reshape(shape)
        return heights[rows.start : rows.stop, columns.start : columns.stop].astype(np.float32)

    # The heights lie on the whole degrees, so the cells reach half a step beyond them.
    corner = west_deg - right / 2, south_deg + 1 + down / 2
    grid = Grid(crs="EPSG:4326", corner=corner, step=(right, -down), shape=shape)
    return Tile(name, "SRTM", grid, "m", read_m)
