"""A site's antenna: a pattern's file, attenuations in its own row, or a sector by its width."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from campaigns.inputs.files.toml_files import resolve_path
from campaigns.inputs.sites import patterns
from campaigns.inputs.tables.columns import Rank
from campaigns.inputs.tables.reader import Column, ReadTable, Row
from campaigns.inputs.tables.units import words
from propagation.cautions import Caution
from protection.coverage.patterns import Pattern

WORDS = ["antenna", "ant", "tx", "main", "beam"]
_ALL_ROUND = ("omni", "omnidirectional", "none", "nd", "n a", "")
_DEGREES = {"deg": 1, "": 1}
# The words that may stand around the angle in the headings of a pattern.
_AROUND_AN_ANGLE = {
    *"az azi azm azimuth bearing deg db att attn atten attenuation reduction dampning".split(),
    *"pattern hrp antenna ant h v hor vert horizontal vertical pol at".split(),
}
_IN_THE_ROW = ("pattern", "second pattern")  # A row may have one for each polarisation.
_WIDEST_GAP_DEG = 120
_LEAST_PEAK = 0.9  # of a relative field, whose true peak may lie between two bearings
_USUAL_FRONT_TO_BACK_DB = 20.0
_SECTOR_STEP_DEG = 2


def _all_round_deg(text: str) -> float:
    if words(text) not in _ALL_ROUND:
        raise ValueError(f"must be a number of degrees, got {text!r:.40}")
    return 360


def _no_azimuth(text: str) -> None:
    """Accept a word for an antenna that radiates all round, which points nowhere."""
    _all_round_deg(text)


_COLUMNS = (
    Column("pattern file", required=False, qualifiers=WORDS),
    Column(
        "azimuth",
        ["bearing", "az", "azi"],
        _DEGREES,
        required=False,
        limits=(-360, 360),
        qualifiers=WORDS,
        parse=_no_azimuth,
    ),
    Column(
        "beamwidth",
        ["beam width", "hbw", "hpbw", "sector width", "opening angle"],
        _DEGREES,
        required=False,
        limits=(0, 360),
        qualifiers=[*WORDS, "horizontal", "hor", "h", "3 db", "half power", "azimuth", "az"],
        excludes=["vertical", "v", "elevation"],
        parse=_all_round_deg,
    ),
    Column(
        "front to back",
        ["f/b", "fbr", "front back"],
        {"dB": 1, "": 1},
        required=False,
        limits=(-100, 100),
        qualifiers=[*WORDS, "ratio"],
    ),
)


def _names_of_angles(headings: Sequence[str]) -> dict[int, str]:
    """Name the headings that are a pattern's angles, and return the names by position.

    Such headings differ only in a number, and their numbers go all round.
    """
    groups: dict[tuple[str, ...], dict[int, int]] = defaultdict(dict)
    for n, heading in enumerate(headings):
        parts = re.findall(r"[^\W\d_]+|\d+", words(re.sub(r"[.,]0+\b", "", heading)))
        around = tuple(part for part in parts if not part.isdecimal())
        if len(parts) == len(around) + 1 and set(around) <= _AROUND_AN_ANGLE:
            groups[around][n] = int(next(filter(str.isdecimal, parts)))
    whole = (each for each in groups.values() if _goes_round(sorted(each.values())))
    named = zip(_IN_THE_ROW, whole, strict=False)
    return {n: f"{name} {deg}" for name, each in named for n, deg in each.items()}


def _goes_round(angles_deg: Sequence[int]) -> bool:
    are_angles = len(set(angles_deg)) == len(angles_deg) > 2 and angles_deg[-1] <= 360
    return are_angles and bool(np.diff([*angles_deg, angles_deg[0] + 360]).max() <= _WIDEST_GAP_DEG)


def columns(headings: Sequence[str]) -> list[Column]:
    """Return the columns of an antenna, with one for each angle of a pattern among `headings`."""
    angles = _names_of_angles(headings).values()
    return [*_COLUMNS, *(Column(name, [], {"": 1}, required=False) for name in angles)]


def rename(names: list[str], headings: Sequence[str], rows: Sequence[Row]) -> None:
    for n, name in _names_of_angles(headings).items():
        names[n] = name
    for n, heading in enumerate(map(words, headings)):
        cells = [row.cell(n).lower() for row in rows]
        by_suffix = not heading.startswith("name") and any(
            cell.endswith(patterns.SUFFIXES) for cell in cells
        )
        by_heading = re.search("pattern|diagram|ant.* fil", heading) and any(
            cell.endswith((".txt", ".dat", ".prn", ".csv", ".pla")) for cell in cells
        )
        if by_suffix or by_heading:
            names[n] = "pattern file"


def unused(found: Mapping[str, Rank]) -> dict[str, bool]:
    """Return the columns of an antenna that this table has no use for.

    An azimuth turns a file's pattern, or a sector. A pattern in the row is already by the compass.
    """
    has_angles = any(re.fullmatch(r"pattern \d+", name) for name in found)
    if "azimuth" in found and "beamwidth" in found and not has_angles:
        return {}
    spare = ["beamwidth", "front to back", *([] if "pattern file" in found else ["azimuth"])]
    return dict.fromkeys(spare, True)


class Antennas:
    def __init__(self, table: ReadTable, folder: Path) -> None:
        self._table, self._folder = table, folder
        self._angles = [
            [name for name in table.headings if re.fullmatch(rf"{kind} \d+", name)]
            for kind in _IN_THE_ROW
        ]
        cells = (value for names in self._angles for name in names for value in table[name])
        self._highest = max(filter(None, cells), default=0.0)
        self._read: dict[Path, patterns.PatternFile] = {}
        self._said: dict[Caution, None] = {}

    @property
    def warnings(self) -> list[Caution]:
        return [*self._said, *(w for each in self._read.values() for w in each.warnings)]

    def _warn(self, text: str, code: str) -> None:
        self._said[Caution(text, code=code, understates=True)] = None

    def of_row(self, n: int) -> tuple[Pattern | None, float | None]:
        """Return the pattern of one row's antenna, and the gain in dBi that its file states."""
        name, azimuth_deg = (self._table[key][n] for key in ("pattern file", "azimuth"))
        own = self._in_the_row(n)
        if words(name or "") in _ALL_ROUND:
            return own or self._sector(n), None
        if own:
            raise ValueError("there is both a pattern file and a pattern in the row")
        if (path := resolve_path(self._folder, name)) not in self._read:
            self._read[path] = patterns.read_pattern(path)
        pattern, gain_dbi = self._read[path][:2]
        if azimuth_deg is None and np.ptp(pattern.horizontal_db) > 3:
            self._warn(f"{pattern.name!r} has no azimuth, so its 0 points north", "azimuth-assumed")
        return pattern.turned(azimuth_deg or 0), gain_dbi

    def _sector(self, n: int) -> Pattern | None:
        """Return the pattern of a row's sector, or None if it has no beamwidth or goes all round.

        It is the usual parabola in dB, which is 3 dB down at half the width to each side.
        """
        keys = "azimuth", "beamwidth", "front to back"
        azimuth_deg, width_deg, back_db = (self._table[key][n] for key in keys)
        if not width_deg or width_deg == 360:
            return None
        if azimuth_deg is None:
            raise ValueError("the sector has a beamwidth, but no azimuth; fill it in")
        text = "a sector is drawn from its beamwidth alone, and a real antenna has side lobes too"
        self._warn(f"{text}; give its pattern's file if you have it", "sector-assumed")
        if back_db is None:
            back_db = _USUAL_FRONT_TO_BACK_DB
            text = f"a sector has no front-to-back ratio, so {back_db:g} dB stands in"
            self._warn(text, "front-to-back-assumed")
        aside_deg = np.arange(-180.0, 180, _SECTOR_STEP_DEG)
        down_db = np.minimum(12 * (aside_deg / width_deg) ** 2, abs(back_db))
        return Pattern(
            name="its sector", azimuths_deg=tuple(aside_deg), horizontal_db=tuple(down_db)
        ).turned(azimuth_deg)

    def _in_the_row(self, n: int) -> Pattern | None:
        filled = [own for own in self._angles if any(self._table[k][n] is not None for k in own)]
        found = [self._of_cells(names, n) for names in filled]
        if not found or None in found:
            return None
        first, *others = filter(None, found)
        if not others:
            return first
        text = "a site has a pattern for each polarisation, and the stronger is taken each way"
        self._said[Caution(text, code="patterns-joined")] = None
        both_deg = np.union1d(first.azimuths_deg, others[0].azimuths_deg)
        least_db = np.minimum(*(p.attenuation_db(both_deg, 0 * both_deg) for p in (first, *others)))
        return Pattern(name="its row", azimuths_deg=tuple(both_deg), horizontal_db=tuple(least_db))

    def _of_cells(self, names: Sequence[str], n: int) -> Pattern | None:
        values = [self._table[name][n] for name in names]
        if not any(values):
            return None
        if None in values:
            raise ValueError("the pattern has empty cells; fill in all of them, or none")
        attenuations_db = np.array(values)
        if attenuations_db.max() <= 0:  # gains under the peak
            attenuations_db = -attenuations_db
        elif attenuations_db.min() >= 0:
            self._require_decibels(attenuations_db)
        self._said |= dict.fromkeys(patterns.peak_warnings(attenuations_db, "horizontal"))
        azimuths_deg = tuple(float(name.split()[-1]) for name in names)
        return Pattern(
            name="its row", azimuths_deg=azimuths_deg, horizontal_db=tuple(attenuations_db)
        )

    def _require_decibels(self, values: np.ndarray) -> None:
        """Refuse or warn of a pattern that looks like relative field, and not like decibels.

        A field peaks near 1 or 100 and never passes it. An attenuation comes down to 0.
        """
        for peak in 1, 100:
            if not _LEAST_PEAK * peak <= values.max() <= self._highest <= peak:
                continue
            text = "the pattern looks like relative field; give attenuations in dB, and if it does "
            text += "have them, give them as negative gains"
            if values.max() == peak or values.min() > 0:
                raise ValueError(text)
            self._warn(text, "pattern-like-field")
