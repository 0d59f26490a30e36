"""Antenna pattern files: MSI Planet, Radio Mobile and SPLAT!."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from campaigns.inputs.files.text import decode, read_bytes
from campaigns.inputs.readings import Reading
from campaigns.inputs.sites.columns import DIPOLE_GAIN_DBI
from campaigns.inputs.tables.numerals import readings
from campaigns.refusals import located
from propagation.cautions import Caution
from protection.coverage.patterns import Pattern

MAX_BYTES = 1_000_000
SUFFIXES = (".msi", ".pln", ".ant", ".az")
_DEEPEST_DB = 60.0  # a field of 0 stands for no more than this
_PEAK_SLACK_DB = 0.5
_RADIO_MOBILE_VALUES = (720, 541, 360)  # with a whole vertical cut, with its front, or with none

Line = tuple[int, list[str]]


class PatternFile(NamedTuple):
    pattern: Pattern
    gain_dbi: float | None
    files: tuple[Path, ...]
    warnings: tuple[Caution, ...]


def read_pattern(path: Path) -> PatternFile:
    gain_dbi, files, notes = None, [path], []
    with located(str(path)):
        lines = _lines(path)
        if any(cells[0].upper() == "HORIZONTAL" for _, cells in lines):
            layout, (around, upwards, gain_dbi) = "MSI Planet", _msi(lines)
            notes += [f"gain {gain_dbi:.4g} dBi"] if gain_dbi is not None else []
        elif path.suffix.lower() == ".ant" or _is_bare_list(lines):
            layout, (around, upwards) = "Radio Mobile", _radio_mobile(lines)
        elif path.suffix.lower() == ".az":
            files += [
                each
                for each in [path.with_suffix(".EL" if path.suffix.isupper() else ".el")]
                if each.is_file()
            ]
            layout, (around, upwards) = "SPLAT!", _splat(lines, files[1:], notes)
        else:
            raise ValueError("not a pattern: give MSI Planet, Radio Mobile's .ant or SPLAT!'s .az")
        around, upwards = _without_shared_loss(around, upwards, notes)
        warnings = [*peak_warnings(around[1], "horizontal"), *peak_warnings(upwards[1], "vertical")]
    order = np.argsort(upwards[0], kind="stable")
    pattern = Pattern(
        name=path.name,
        azimuths_deg=tuple(around[0] % 360),
        horizontal_db=tuple(around[1]),
        elevations_deg=tuple(upwards[0][order]),
        vertical_db=tuple(upwards[1][order]),
    )
    notes.append(
        f"strongest towards {around[0][np.argmin(around[1])] % 360:g} degrees, before any azimuth"
    )
    reading = Reading(
        file=str(path), layout=f"a {layout} pattern", notes=tuple(notes), warnings=tuple(warnings)
    )
    return PatternFile(pattern, gain_dbi, tuple(files), reading.logged())


def _is_bare_list(lines: list[Line]) -> bool:
    return len(lines) in _RADIO_MOBILE_VALUES and all(len(cells) == 1 for _, cells in lines)


def _without_shared_loss(
    around: np.ndarray, upwards: np.ndarray, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the two cuts with the loss that they share counted only once.

    Two true cuts both hold the loss where they cross, such as that of a tilt. Cuts that are each
    scaled to their own peak share none, and show that by reaching 0 dB.
    """
    order = np.argsort(upwards[0])
    ahead_db = np.interp(0, around[0], around[1], period=360)
    level_db = np.interp(0, upwards[0][order], upwards[1][order])
    lows_db = np.maximum([around[1].min(), upwards[1].min()], 0)
    if (shared_db := min(ahead_db, level_db, lows_db.sum())) <= _PEAK_SLACK_DB:
        return around, upwards
    notes.append(f"both cuts hold a loss of {shared_db:.3g} dB where they cross, which counts once")
    first_db = min(lows_db[0], shared_db)
    return around - [[0], [first_db]], upwards - [[0], [shared_db - first_db]]


def peak_warnings(attenuations_db: np.ndarray, plane: str) -> list[Caution]:
    least_db = attenuations_db.min()
    if least_db < -_PEAK_SLACK_DB or attenuations_db.max() > 200:
        raise ValueError(
            f"the {plane} pattern must be attenuations from 0 to 200 dB under its peak"
        )
    warning = Caution(
        f"the {plane} pattern is at least {least_db:.3g} dB down everywhere, and used so",
        code="pattern-below-peak",
        understates=True,
    )
    return [warning] if least_db > _PEAK_SLACK_DB else []


def _lines(path: Path) -> list[Line]:
    lines = enumerate(decode(read_bytes(path, MAX_BYTES)).split("\n"), start=1)
    return [
        (n, cells)
        for n, text in lines
        if (cells := re.findall(r"[^\s;]+", re.sub(r",\s", " ", text)))
    ]


def _numbers(lines: list[Line], width: int) -> np.ndarray:
    """Parse lines of `width` numbers each, and return them as [column, row]."""
    rows = []
    for line, cells in lines:
        found = [float(values[0]) for cell in cells if (values := readings(cell))]
        if len(found) != width or len(cells) != width or not all(map(math.isfinite, found)):
            raise ValueError(
                f"line {line}: expected {width} number{'s' if width > 1 else ''}, got "
                f"{' '.join(cells)!r:.40}"
            )
        rows.append(found)
    if not rows:
        raise ValueError("a part of the pattern has no values; is the file cut?")
    return np.array(rows).T


def _msi(lines: list[Line]) -> tuple[np.ndarray, np.ndarray, float | None]:
    planes, gain_dbi = {"VERTICAL": np.zeros((2, 1))}, None
    for n, (line, (key, *rest)) in enumerate(lines):
        if key.upper() == "GAIN":
            found = re.fullmatch(r"(\S+?) ?(dB[di]?)?", " ".join(rest), re.IGNORECASE)
            if not (found and (values := readings(found[1]))):
                raise ValueError(f"line {line}: the gain must be a number, in dBd or dBi")
            gain_dbi = float(values[0]) + DIPOLE_GAIN_DBI * ((found[2] or "").lower() != "dbi")
        elif key.upper() == "MECHANICAL_TILT" and rest and any(readings(rest[0])):
            raise ValueError(
                f"line {line}: a mechanical tilt is not supported; apply it to the angles"
            )
        elif key.upper() in ("HORIZONTAL", "VERTICAL"):
            count = int(_numbers([(line, rest or ["360"])], 1)[0, 0])
            own = lines[n + 1 : n + 1 + count]
            after = lines[n + 1 + count : n + 2 + count]
            if len(own) != count or any(readings(cells[0]) for _, cells in after):
                raise ValueError(f"line {line} promises {count} angles, but another number follows")
            planes[key.upper()] = _numbers(own, 2)
    # MSI's vertical angles go round from the front, downwards first.
    down_deg, vertical_db = (planes["VERTICAL"][0] + 180) % 360 - 180, planes["VERTICAL"][1]
    if not (front := abs(down_deg) <= 90).any():
        raise ValueError("the vertical pattern has no angle to the front")
    return planes["HORIZONTAL"], np.array([-down_deg[front], vertical_db[front]]), gain_dbi


def _radio_mobile(lines: list[Line]) -> tuple[np.ndarray, np.ndarray]:
    (gains_db,) = _numbers(lines, 1)
    if len(gains_db) not in _RADIO_MOBILE_VALUES:
        raise ValueError(
            f"a Radio Mobile pattern has 720, 541 or 360 values, and this has {len(gains_db)}"
        )
    from_zenith_db = gains_db[360:541] if len(gains_db) > 360 else np.zeros(181)
    return np.array([np.arange(360), -gains_db[:360]]), np.array(
        [90 - np.arange(181), -from_zenith_db]
    )


def _splat(
    lines: list[Line], elevation_files: list[Path], notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    def attenuations_db(fields: np.ndarray) -> np.ndarray:
        if not ((fields >= 0) & (fields <= 1.001)).all():
            raise ValueError("its values must be relative fields from 0 to 1")
        return -20 * np.log10(np.maximum(fields, 10 ** (-_DEEPEST_DB / 20)))

    rotation_deg, (azimuths_deg, fields) = _numbers(lines[:1], 1)[0, 0], _numbers(lines[1:], 2)
    upwards = np.zeros((2, 1))
    for path in elevation_files:
        with located(path.name):
            own = _lines(path)
            if _numbers(own[:1], 2)[0, 0]:
                raise ValueError("a mechanical tilt is not supported; apply it to the angles")
            down_deg, vertical = _numbers(own[1:], 2)
            upwards = np.array([-down_deg, attenuations_db(vertical)])
        notes.append(f"with the vertical pattern of {path.name!r}")
    return np.array([azimuths_deg + rotation_deg, attenuations_db(fields)]), upwards
