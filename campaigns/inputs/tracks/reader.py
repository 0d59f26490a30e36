"""A track: GPX, a line with times in another map file, or a table or points with times."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from campaigns.inputs.files.choice import Choice
from campaigns.inputs.places import coordinates, features, grids, objects, read_places
from campaigns.inputs.places.features import LINE, POINT, Features
from campaigns.inputs.places.sense import unplaced
from campaigns.inputs.readings import listed
from campaigns.inputs.sites.columns import ABOVE_SEA, HEIGHT, name_heights, says_over_ground
from campaigns.inputs.tables.headers import SPARE
from campaigns.inputs.tables.reader import ByHand, Column, ReadTable, Row, Sheet, parse_table
from campaigns.inputs.tables.units import words
from campaigns.inputs.tracks import sense, times
from campaigns.refusals import located, named, supplied_by
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.roaming.tracks import Track

_OBJECT = Column(
    "object",
    "hex icao icao24 mmsi callsign registration tail vehicle flight track_name track_id".split(),
    required=False,
    qualifiers=["id", "name", "ident"],
    fallbacks=["id", "name"],
)
_FIX = Column("fix", ["valid", "validity"], required=False, qualifiers=["gps", "type", "quality"])
_NO_FIX = ("none", "no fix", "nofix", "invalid", "void", "v", "false", "0")
_OVER_LAUNCH = re.compile(r"take ?off|launch|home|\brel(?:ative)?\b")
_HEIGHTS_M = -1000, 99_000
# Loggers leave cells empty at will. More faults than this are a layout that is not understood.
_MOST_FAULTS, _MOST_FAULTY_SHARE = 2, 0.05
_MANY_DROPPED = 0.1
_JOINING_KM_H = 200  # Between two parts, anything may move so fast, or as fast as within them.


class _Listing(NamedTuple):
    sheet: Sheet
    layout: str
    crs: str | None
    warnings: list[Caution]
    parts: dict[str, range] | None = None  # the lines of each of several, by what chooses it


@supplied_by(columns="track_columns", crs="track_crs")
def read_track(
    path: Path,
    *,
    height_m: float | None = None,
    columns: ByHand | None = None,
    crs: str | None = None,
) -> tuple[Track, tuple[Caution, ...]]:
    """Read a track, and return it with its warnings.

    `height_m` is above the ground, and replaces the file's heights.
    """
    choice = Choice.of(path)
    with located(str(path)):
        found = read_places(choice, [LINE, POINT])
        if isinstance(found, Sheet):
            listing = _Listing(found.as_shown(), "a table", crs, [])
        else:
            listing = _of_features(found, grids.crs_of(found, crs))
        sheet, warnings = listing.sheet, listing.warnings
        table = _table(listing, columns, needs_heights=height_m is None)
        table = objects.chosen_rows(table, choice, "object")
        if sheet.row_name != "point":  # A line is one object, whatever its points are called.
            objects.require_one_object(table, choice, "tracks")
        table = _with_order(table, warnings)
        own = next((name for name in ("height", "height amsl") if name in table), None)
        used = own if height_m is None else None
        lacks_heights = own is None or 2 * table[own].count(None) > len(table.lines)
        if height_m is None and lacks_heights and not (own and table.faults):
            raise ValueError(
                f"not every point has a height or an altitude; give {named('tx_height_m')}"
            )
        log = _Log(sheet, table)
        notes = log.keep_usable(listing.crs, used, warnings)
        if listing.parts:
            warnings += log.join(listing.parts, choice)
        log.drop_glitches(choice)
        times_s, lat_deg, lon_deg = log.points
        heights_m = np.array(log.table[own] if own else times_s * np.nan, float)
        track = Track(
            times_s=times_s - times_s[0],
            lat_deg=lat_deg,
            lon_deg=lon_deg,
            heights_m=heights_m,
            above_sea=own == "height amsl",
        )
        if height_m is not None:
            logged = None if np.isnan(heights_m).all() else track
            level_m = np.full(len(times_s), float(height_m))
            track = replace(track, heights_m=level_m, above_sea=False, as_logged=logged)
        sense.require_possible(track, log.rows)
        warnings += log.warnings() + sense.track_warnings(track, log.rows)
        if used == "height" and not says_over_ground(heading := table.headings[used].text):
            warnings += sense.height_warnings(track, heading)
        if used == "height" and "height amsl" in table:
            altitudes_m = np.array(log.table["height amsl"], float)
            warnings += sense.altitude_warnings(track, altitudes_m, log.rows)
    km, minutes = figure_text(track.legs_km.sum(), 4), figure_text(track.times_s[-1] / 60, 4)
    notes.append(f"{len(times_s)} points, {km} km in {minutes} minutes")
    table = table.without({"height", "height amsl"} - {used}, excused=True)
    reading = table.reading(path, f"a track in {listing.layout}", notes=notes, warnings=warnings)
    return track, reading.logged()


def _of_features(found: Features, crs: str) -> _Listing:
    timed = [
        (each, points)
        for each in found.all
        for points in [[point for line in each.lines for point in line]]
        if any("time" in point.attributes for point in points)
    ]
    counts, warnings = found.counts(), [*found.warnings, *found.unread_warnings()]
    if not (timed or counts[POINT]):
        raise ValueError("it has no track, and no points with times")
    left = (
        counts[LINE] - sum(len(each.lines) for each, _ in timed) + (counts[POINT] if timed else 0)
    )
    if left:
        text = f"{left} other lines and points were ignored"
        warnings.append(Caution(text, code="features-ignored", understates=True))
    if not timed:
        return _Listing(found.sheet_of_points(), found.layout, crs, warnings)
    names = Counter(each.name for each, _ in timed)
    ends = itertools.accumulate((len(points) for _, points in timed), initial=1)
    parts = {
        each.name if each.name and names[each.name] == 1 else str(each.number): range(*lines)
        for (each, _), lines in zip(timed, itertools.pairwise(ends), strict=True)
    }
    sheet = features.as_sheet([point for _, points in timed for point in points])
    return _Listing(sheet, found.layout, crs, warnings, parts if len(parts) > 1 else None)


def _table(listing: _Listing, columns: ByHand | None, *, needs_heights: bool) -> ReadTable:
    def rename(headings: Sequence[str], rows: Sequence[Row]) -> list[str]:
        names = name_heights(coordinates.name_parts(headings, rows))
        times.rename(names, headings, rows)
        for n, heading in enumerate(headings):
            if heading == "ground elevation (m)":  # In a track, it is the logger's own.
                names[n] = "height amsl m"
            elif names[n].startswith("height amsl") and _OVER_LAUNCH.search(words(heading)):
                # The words that are not known make the reader ask for a confirmation.
                names[n] = f"height {HEIGHT.unit_in(heading)[0]} over its start"
        heights = [n for n, name in enumerate(names) if _is_height(name)]
        # Heights that are replaced must not stop the reading, as by lacking their unit.
        for n in [] if needs_heights else heights:
            if len(heights) > 1 or not HEIGHT.unit_in(names[n])[0]:
                names[n] = SPARE
        for column in _OBJECT, _FIX:  # Of several that say the same, the first serves.
            ranks = [column.match(name).rank for name in names]
            for n in [n for n, rank in enumerate(ranks) if rank and rank == max(ranks)][1:]:
                names[n] = ""
        return names

    prefer_grid = listing.sheet.keyed or bool(listing.crs)
    return parse_table(
        listing.sheet,
        [*coordinates.COLUMNS, *times.COLUMNS, _OBJECT, _FIX, HEIGHT, ABOVE_SEA],
        by_hand=columns,
        example="time,lat_deg,lon_deg,altitude_m",
        rename=rename,
        unused=lambda found: coordinates.unused(found, prefer_grid=prefer_grid),
        forgiving=True,
    )


def _is_height(name: str) -> bool:
    return any(column.match(name).rank for column in (HEIGHT, ABOVE_SEA))


def _with_order(table: ReadTable, warnings: list[Caution]) -> ReadTable:
    """Take the latitude as first in a column of whole positions that does not say, and warn.

    Trackers write a position in one cell in that order, as ISO 6709 does.
    """
    if "position" not in table or coordinates.stated_order(table):
        return table
    if any(mark in (cell or "").upper() for cell in table["position"] for mark in "NSEW"):
        return table
    heading = table.headings["position"]
    text = f"{heading.text!r} is taken to have the latitude first; head it 'lon/lat' if it has not"
    warnings.append(Caution(text, code="axis-order-assumed", understates=True))
    ordered = heading._replace(text=f"{heading.text} (latitude first)")
    return replace(table, headings=table.headings | {"position": ordered})


class _Log:
    """A table's rows while the bad ones are dropped. `points` is [(time, lat, lon), row]."""

    def __init__(self, sheet: Sheet, table: ReadTable) -> None:
        self._sheet, self._count, self.table = sheet, len(table.lines), table
        self._dropped: dict[str, list[int]] = {}  # lines, by the reason
        self.points = np.zeros((3, self._count))

    @property
    def rows(self) -> list[str]:
        return list(map(self._sheet.place, self.table.lines))

    def _take(self, indices: np.ndarray) -> None:
        self.table, self.points = self.table.only(indices.tolist()), self.points[:, indices]

    def _drop(
        self, is_bad: Sequence[bool] | np.ndarray, reason: str, faults: dict[int, str]
    ) -> None:
        """Drop the bad rows, or refuse the track if too many are faulty or too few are left.

        `faults` say, by line, what is wrong with cells that are not merely empty.
        """
        lines = np.array(self.table.lines)[is_bad].tolist()
        met = [faults[line] for line in lines if line in faults]
        is_short = len(self.table.lines) - len(lines) < 2
        if met and (is_short or _are_many(len(met), self._count)):
            raise ValueError(met[0])
        if is_short:
            cause = f", but {self._sheet.place(lines[0])} has {reason}" if lines else ""
            raise ValueError(f"a track needs at least two points with different times{cause}")
        self._dropped.setdefault(reason, []).extend(lines)
        self._take(np.flatnonzero(np.logical_not(is_bad)))

    def keep_usable(
        self, crs: str | None, height: str | None, warnings: list[Caution]
    ) -> list[str]:
        """Keep the rows with a fix, a position, a time and any named `height`, and return notes."""
        faults = dict(self.table.faults)
        lacks_fix = [words(cell or "") in _NO_FIX for cell in self.table["fix"]]
        if not all(lacks_fix):  # Otherwise the column says something else.
            self._drop(lacks_fix, "no fix", {})
        written = self._written(faults)
        self._drop(np.isnan(written[0]) | unplaced(*np.nan_to_num(written)), "no position", faults)
        placed = coordinates.positions(self._sheet, self.table, crs)
        warnings += placed.warnings
        found = times.read_times(self.table)
        self.points, rows = np.array([found.seconds, *placed[:2]]), self.rows
        faults |= {self.table.lines[n]: f"{rows[n]}: {text}" for n, text in found.faults.items()}
        kinds = {kind: row for kind, row in zip(found.kinds[::-1], rows[::-1], strict=True) if kind}
        if len(kinds) > 1:
            later = max(kinds.values(), key=rows.index)
            raise ValueError(
                f"{later}: the times must all be written alike, with or without a zone"
            )
        self._drop(np.isnan(found.seconds), "no time", faults)
        if height:
            low_m, high_m = _HEIGHTS_M
            heights_m = np.array(self.table[height], float)
            for n in np.flatnonzero((heights_m < low_m) | (heights_m > high_m)):
                line = self.table.lines[n]
                faults[line] = f"{self._sheet.place(line)}: heights must be {low_m} to {high_m} m"
            is_known = (low_m <= heights_m) & (heights_m <= high_m)
            if len(heights_m) > 3:
                is_known &= ~sense.are_marks(heights_m)
            self._drop(~is_known, "no height", faults)
        return placed.notes

    def _written(self, faults: dict[int, str]) -> np.ndarray:
        """Return each row's two coordinates, or NaN where they cannot be read.

        A row that has some, but faulty ones, is added to `faults`.
        """
        table, found = self.table, np.full((2, len(self.table.lines)), np.nan)
        if not coordinates.has_positions(table):
            coordinates.positions(self._sheet, table, None)  # It says what is missing.
        for n, line in enumerate(table.lines):
            try:
                found[:, n] = coordinates.written(table, n)
            except ValueError as error:
                if any(table[name][n] for name in ("latitude", "longitude", "position")):
                    faults.setdefault(line, f"{self._sheet.place(line)}: {error}")
        return found

    def join(self, parts: dict[str, range], choice: Choice) -> list[Caution]:
        """Join a file's tracks in the order of time, or refuse them if they are of several objects.

        Loggers begin a new track after a pause. The tracks of two objects overlap in time, or lie
        apart.
        """
        lines = np.array(self.table.lines)
        rows = [np.flatnonzero((lines >= own.start) & (lines < own.stop)) for own in parts.values()]
        rows = sorted(filter(len, rows), key=lambda own: self.points[0, own[0]])
        self._take(np.concatenate(rows))
        seams = np.cumsum(list(map(len, rows)))[:-1] - 1
        speeds = sense.speeds_km_h(self.points)
        fastest = max(_JOINING_KM_H, 2 * np.delete(speeds, seams).max(initial=0))
        if (np.diff(self.points[0])[seams] < 0).any() or (speeds[seams] > fastest).any():
            raise choice.several("tracks", parts)
        text = (
            f"the tracks {listed(list(parts))} follow one another, and are joined as one radio's; "
            "to choose one, add # and its name to the file's"
        )
        return [Caution(text, code="tracks-joined")]

    def drop_glitches(self, choice: Choice) -> None:
        if heading := sense.telling_column(self.points, self.table.unexplained):
            names = dict.fromkeys(self.table.unexplained[heading])
            raise ValueError(f"by its column {heading!r} {choice.several('tracks', names)}")
        if (np.diff(self.points[0]) <= 0).all():  # Trackers may list the newest first.
            self._take(np.arange(len(self.table.lines))[::-1])
        is_glitch = sense.glitches(self.points)
        if not _are_many(is_glitch.sum(), self._count):
            self._drop(is_glitch, "an impossible position or time", {})

    def warnings(self) -> list[Caution]:
        if not (dropped := {reason: lines for reason, lines in self._dropped.items() if lines}):
            return []
        count = sum(map(len, dropped.values()))
        causes = (
            f"{len(lines)} with {reason}, from {self._sheet.place(lines[0])}"
            for reason, lines in dropped.items()
        )
        text = f"{count} of {self._count} points were dropped: {'; '.join(causes)}"
        are_many = count > _MANY_DROPPED * self._count
        return [Caution(text, code="track-points-dropped", understates=are_many)]


def _are_many(faults: int, points: int) -> bool:
    return faults > max(_MOST_FAULTS, _MOST_FAULTY_SHARE * points)
