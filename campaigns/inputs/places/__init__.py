"""Files that hold positions: tables, and the features of map files."""

import contextlib
import re
from collections.abc import Collection

from campaigns.inputs.files import archives
from campaigns.inputs.files.choice import Choice
from campaigns.inputs.files.opening import open_input
from campaigns.inputs.files.text import decode, read_bytes
from campaigns.inputs.files.xml_files import parse_xml
from campaigns.inputs.places import gdal_vectors, geojson, gpx, kml
from campaigns.inputs.places.features import Features
from campaigns.inputs.tables.sheets import MAX_TABLE_BYTES, Sheet, parse_sheet

_XML_LAYOUTS = {"kml": kml.read, "gpx": gpx.read}


def read_places(choice: Choice, kinds: Collection[str]) -> Sheet | Features:
    """Read a table or a map file by what it holds, whatever its name.

    `kinds` are the shapes that are of use.
    """
    found = _read(choice, kinds)
    if isinstance(found, Features):
        found.choose(choice)
        found.warn_of_hidden()
    return found


def _read(choice: Choice, kinds: Collection[str]) -> Sheet | Features:
    path = choice.path
    if path.is_file():  # A pipe can be read only once, and holds none of these.
        with open_input(path) as file:
            head = file.read(16)
        if head.startswith(gdal_vectors.GEOPACKAGE_MARK):
            return gdal_vectors.read_geopackage(choice, kinds)
        if head.startswith(gdal_vectors.SHAPEFILE_MARK) or path.suffix.lower() == ".dbf":
            if path.suffix.lower() in (".shx", ".dbf"):
                raise ValueError("this is a part of a shapefile; name its .shp")
            return gdal_vectors.read_shapefile(choice)
        if head.startswith(archives.ZIP_MARK) and _holds_shapefile(choice):
            return gdal_vectors.read_zipped_shapefile(choice)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(archives.ZIP_MARK) and b"xl/" not in data and b".kml" in data.lower():
        with archives.open_zip(path) as archive:
            if len(found := archives.members(archive, ".kml")) != 1:
                raise ValueError(f"a KMZ file must hold one .kml file, and this has {len(found)}")
            data = archives.read_member(archive, found[0], MAX_TABLE_BYTES)
    if data.startswith((archives.ZIP_MARK, b"\xd0\xcf")):
        return parse_sheet(data, choice)
    text = decode(_as_declared(data)).lstrip()
    if re.search(r"(?m)^\$G[A-Z](?:RMC|GGA),", text[:2000]):
        raise ValueError("this is raw NMEA; convert it to GPX, as with GPSBabel")
    if text.startswith("{") and '"' in text[:200].partition(",")[0]:
        return geojson.read(text)
    if text.startswith(("<?xml", "<!", "<kml", "<gpx")):
        root = parse_xml(text)
        if root.tag not in _XML_LAYOUTS:
            raise ValueError(f"this XML holds <{root.tag[:40]}>, which is neither KML nor GPX")
        return _XML_LAYOUTS[root.tag](root)
    return parse_sheet(data)


def _holds_shapefile(choice: Choice) -> bool:
    # Whatever is wrong with another archive is said when it is read as what it is.
    with contextlib.suppress(ValueError), archives.open_zip(choice.path) as archive:
        return bool(archives.members(archive, ".shp"))
    return False


def _as_declared(data: bytes) -> bytes:
    """Recode XML as UTF-8 from the code page that it names, so that none has to be guessed."""
    if found := re.match(rb"<\?xml[^>]{0,60}encoding=[\"']([\w-]{1,20})", data):
        with contextlib.suppress(LookupError, UnicodeError):
            if "<?xml".encode(name := found[1].decode()) == b"<?xml":
                return data.decode(name).encode()
    return data
