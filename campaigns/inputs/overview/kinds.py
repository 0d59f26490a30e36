"""Which kind of input a file is, by its content. Its name only breaks ties."""

import re
from collections.abc import Sequence
from pathlib import Path

from campaigns.inputs.elevation import gdal_rasters
from campaigns.inputs.files import archives
from campaigns.inputs.files.choice import Choice
from campaigns.inputs.files.opening import open_input
from campaigns.inputs.files.toml_files import read_toml
from campaigns.inputs.masks.layouts import LEVEL, OFFSET
from campaigns.inputs.people import counts
from campaigns.inputs.places import coordinates, read_places
from campaigns.inputs.places.features import LINE, POINT, POLYGON, Features
from campaigns.inputs.profiles.points import DISTANCE
from campaigns.inputs.recordings import SUFFIXES, bare, sigmf_files, wav
from campaigns.inputs.sites import columns as site_columns
from campaigns.inputs.sites import patterns
from campaigns.inputs.tables.columns import Column, Rank
from campaigns.inputs.tables.sheets import Sheet
from campaigns.inputs.tables.units import words
from campaigns.inputs.traces import LAYOUTS
from campaigns.inputs.tracks import times

_OF_PEOPLE = re.compile(r"pop|ppp|people|person|resident|inhabit|census|befolk|einwohn|dens")
_HDF5_MARK = b"\x89HDF"
_ROWS_LOOKED_AT = 60


def kind_of(path: Path) -> str:
    choice = Choice.of(path)
    path, name = choice.path, choice.path.name.lower()
    if path.is_dir():
        return "results" if (path / "results.h5").is_file() else "terrain"
    with open_input(path) as file:
        head = file.read(4096)
    if head.startswith(_HDF5_MARK):
        return "results"
    if name.endswith(".toml"):
        return "case" if "radio" in read_toml(path) else "campaign"
    if driver := gdal_rasters.driver_for(head):
        labels = " ".join([name, *gdal_rasters.band_labels(path, driver)]).lower()
        return "people" if _OF_PEOPLE.search(labels) else "terrain"
    if ".hgt" in name or (head.startswith(archives.ZIP_MARK) and b".hgt" in head[:300]):
        return "terrain"
    has_header = head.startswith(wav.MARKS) or b"<SDR" in head[:200]
    if has_header or name.endswith(SUFFIXES + sigmf_files.ARCHIVES) or bare.format_in_name(path):
        return "recording"
    if name.endswith(patterns.SUFFIXES) or re.search(rb"(?im)^HORIZONTAL\s+\d", head):
        return "pattern"
    found = read_places(choice, [POINT, LINE, POLYGON])
    return _of_table(found, name) if isinstance(found, Sheet) else _of_features(found)


def _has(columns: Sequence[Column], headings: Sequence[str], least: Rank = Rank.LOOSE) -> bool:
    return any(column.match(text).rank >= least for column in columns for text in headings)


def _of_places(headings: Sequence[str]) -> str | None:
    of_sites = [each for each in site_columns.COLUMNS if each.name in ("power", "erp", "eirp")]
    if _has(counts.COLUMNS[1:], counts.name_scales(headings), Rank.FIRM):
        return "people"
    if _has(of_sites, headings, Rank.FIRM):
        return "sites"
    if _has(times.COLUMNS[:2], headings):
        return "track"
    if any(_OF_PEOPLE.search(text.lower()) for text in headings):
        return "people"
    is_counted = _has(counts.COLUMNS[1:], headings)  # under a vague heading, such as "Total"
    return "people" if is_counted and not _has([site_columns.HEIGHT], headings) else None


def _of_features(found: Features) -> str:
    along = {key for each in found.all for line in each.lines for p in line for key in p.attributes}
    if "time" in along:
        return "track"
    shapes = found.counts()
    own = _of_places(list({key for each in found.all for key in each.attributes})[:1000])
    if shapes[POLYGON] and own != "sites":
        return "people" if own == "people" else "area"
    if shapes[POINT] or not shapes[LINE]:
        return own or "sites"
    lines = [line for each in found.all for line in each.lines]
    return "area" if any(line and line[0][:2] == line[-1][:2] for line in lines) else "profile"


def _of_table(sheet: Sheet, name: str) -> str:
    rows = sheet.rows[:_ROWS_LOOKED_AT]
    if any(row.cells[0].lower().startswith("{begin of") for row in rows):
        return "profile"
    if any(read(sheet) is not None for read in LAYOUTS.values()):
        return "mask"
    for row in rows:
        headings = [cell for cell in row.cells[:200] if re.search(r"[^\W\d]", cell)]
        if not headings or len(row.cells) < 2:
            continue
        if {"victim", "interferer"} <= set(map(words, headings)):
            return "ratios"
        named = coordinates.name_parts(row.cells[:200], ())
        ranks = {c.name: max(c.match(text).rank for text in named) for c in coordinates.COLUMNS}
        if coordinates.unused(ranks):
            return _of_places(headings) or _of_bare_places(headings, name)
        if _has([DISTANCE], headings):
            return "profile"
        if _has([OFFSET], headings) and _has([LEVEL], headings):
            return "mask"
        if len(headings) > 2 and (kind := _of_places(headings)) in ("people", "sites"):
            return kind  # Its reader will say that it finds no positions.
    widths = {len(row.cells) for row in sheet.rows[-5:]}
    return "hops" if widths == {1} or "hop" in name else "mask"


def _of_bare_places(headings: Sequence[str], name: str) -> str:
    """Return the kind of a table that has positions, but no people, power or time."""
    if _has([DISTANCE], headings) or "profil" in name:
        return "profile"
    return "sites" if len(headings) > 2 and not re.search("area|polygon|zone", name) else "area"
