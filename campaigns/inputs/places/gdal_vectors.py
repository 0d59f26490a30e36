"""GeoPackages and shapefiles, through pyogrio's GDAL.

GDAL takes some paths and some formats as pointers to other files or hosts. So it sees only copies
under names of our own, whose first bytes show their format, and only a GeoPackage's plain tables.
"""

import contextlib
import math
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.inputs.files import archives
from campaigns.inputs.files.choice import Choice
from campaigns.inputs.files.opening import open_input
from campaigns.inputs.places import geojson
from campaigns.inputs.places.features import Feature, Features, attribute_text, require_size
from campaigns.inputs.readings import listed
from propagation.cautions import Caution

SHAPEFILE_MARK, GEOPACKAGE_MARK = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
MAX_BYTES = 300_000_000
_MAX_LINE_POINTS = 1_000_000
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_DRIVERS = {"GeoPackage": "GPKG", "shapefile": "ESRI Shapefile"}


def read_shapefile(choice: Choice) -> Features:
    path, beside = choice.path, {}
    for each in path.parent.iterdir():
        if each.stem == path.stem and each.suffix.lower() in _PARTS and each.is_file():
            beside[each.suffix.lower()] = each
    beside[".shp"] = path
    _require_parts(beside, sum(each.stat().st_size for each in beside.values()))
    with tempfile.TemporaryDirectory() as folder:
        for suffix, each in beside.items():
            _copy(each, Path(folder, f"layer{suffix}"))
        return _read(Path(folder, "layer.shp"), "shapefile", None)


def read_zipped_shapefile(choice: Choice) -> Features:
    with archives.open_zip(choice.path) as archive, tempfile.TemporaryDirectory() as folder:
        stems = {Path(m.filename).stem: m.filename[:-4] for m in archives.members(archive, ".shp")}
        if not (name := choice.among(stems)) and len(stems) > 1:
            raise choice.several("shapefiles", stems)
        stem, parts = stems[name or next(iter(stems))], archives.members(archive, *_PARTS)
        own = {each.filename[-4:].lower(): each for each in parts if each.filename[:-4] == stem}
        _require_parts(own, sum(each.file_size for each in own.values()))
        for suffix, member in own.items():
            data = archives.read_member(archive, member, MAX_BYTES)
            if suffix == ".shp" and not data.startswith(SHAPEFILE_MARK):
                raise ValueError(f"{member.filename!r:.80} is not a shapefile")
            Path(folder, f"layer{suffix}").write_bytes(data)
        return _read(Path(folder, "layer.shp"), "shapefile", None)


def read_geopackage(choice: Choice, kinds: Collection[str]) -> Features:
    """Read one layer of a GeoPackage.

    If there are several and none is chosen, the one with shapes of these `kinds` serves.
    """
    _require_within_limit(choice.path.stat().st_size)
    if (log := Path(f"{choice.path}-wal")).is_file() and log.stat().st_size:
        raise ValueError("another program has unsaved changes to it; close it there first")
    with tempfile.TemporaryDirectory() as folder:
        _copy(choice.path, copy := Path(folder, "layers.gpkg"))
        layers, left = _layers(copy), []
        if not (name := choice.among(layers)):
            words = ["GEOMETRY", *(kind.upper() for kind in kinds)]
            fitting = [each for each, kind in layers.items() if any(w in kind for w in words)]
            if len(fitting := fitting or list(layers)) > 1:
                raise choice.several("layers", fitting)
            name, left = fitting[0], [each for each in layers if each != fitting[0]]
        found = _read(copy, "GeoPackage", name)
    if left:
        text = f"the layer {name!r:.60} was read, and not {listed(left)}"
        found.warnings.append(Caution(text, code="features-ignored", understates=True))
    return found


def _layers(path: Path) -> dict[str, str]:
    """Return the layers of a GeoPackage, each with its kind of geometry.

    A view could run any query, so a file that has one is refused.
    """
    try:
        with contextlib.closing(sqlite3.connect(path)) as base:
            query = "SELECT name FROM sqlite_master WHERE type = 'view' OR "
            query += "(type = 'table' AND rootpage = 0 AND sql NOT LIKE '% USING rtree(%')"
            if views := [str(name) for (name,) in base.execute(query)]:
                raise ValueError(
                    f"it holds views or virtual tables, {listed(views)}; export the layer alone"
                )
            query = "SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"
            layers = {str(name): str(kind).upper() for name, kind in base.execute(query)}
    except sqlite3.Error:
        layers = {}
    if not layers:
        raise ValueError("this is no GeoPackage with features, or it is damaged")
    return layers


def _require_parts(parts: Mapping[str, Any], size: int) -> None:
    if lacking := [suffix for suffix in _PARTS[:3] if suffix not in parts]:
        raise ValueError(f"a shapefile needs its {' and '.join(lacking)} beside it")
    _require_within_limit(size)


def _require_within_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"it is larger than the limit of {MAX_BYTES / 1e6:g} MB; clip it")


def _copy(path: Path, to: Path) -> None:
    with open_input(path) as source, to.open("wb") as target:
        shutil.copyfileobj(source, target)


def _read(path: Path, layout: str, layer: str | None) -> Features:
    import shapely

    try:
        import pyogrio
    except ImportError:
        raise ValueError(f"a {layout} needs the maps extra: pip install 'coexsim[maps]'") from None
    faults = pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError
    try:
        with warnings.catch_warnings(action="ignore"):  # such as of measures, which are not used
            about = pyogrio.read_info(path, layer=layer, force_feature_count=True)
            if about["driver"] != _DRIVERS[layout]:
                raise ValueError(f"this is not a {layout}")
            require_size(about["features"], len(about["fields"]))
            meta, _, packed, columns = pyogrio.raw.read(path, layer=layer, datetime_as_string=True)
            shapes = shapely.from_wkb(packed, on_invalid="ignore")
    except (*faults, pyogrio.errors.CRSError, shapely.errors.ShapelyError):
        raise ValueError(f"not a readable {layout}; is it cut or damaged?") from None
    if (
        shapely.get_num_coordinates(shapes[shapely.get_dimensions(shapes) < 2]).sum()
        > _MAX_LINE_POINTS
    ):
        raise ValueError(f"its points and lines may have {_MAX_LINE_POINTS} positions")
    is_stated = meta["crs"] and "undefined" not in meta["crs"].lower()[:60]
    found = Features(f"a {layout}", meta["crs"] if is_stated else None)
    if not is_stated:
        text = "it states no CRS, so check the positions"
        found.warnings.append(Caution(text, code="crs-not-stated", understates=True))
    texts = [list(map(_text, column.tolist())) for column in columns]
    for shape, *values in zip(shapes, *texts, strict=True):
        _add(found, found.add(dict(zip(meta["fields"].tolist(), values, strict=True))), shape)
    return found


def _text(value: object) -> str:
    return "" if isinstance(value, float) and math.isnan(value) else attribute_text(value)


def _add(found: Features, feature: Feature, shape: Any) -> None:
    import shapely

    if shape is None or shape.is_empty:
        geojson.add_geometry(found, feature, None)
    elif shape.geom_type.endswith("Polygon"):  # as arrays, since a census has millions of corners
        for part in shapely.get_parts(shape):
            feature.polygons.append(list(map(shapely.get_coordinates, shapely.get_rings(part))))
    else:
        has_heights = shape.has_z and np.any(shapely.get_coordinates(shape, include_z=True)[:, 2])
        own = shape if has_heights else shapely.force_2d(shape)
        geojson.add_geometry(found, feature, own.__geo_interface__)
