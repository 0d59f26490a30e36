"""Whether a list's positions can be meant, whichever layout they came in."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from propagation.cautions import Caution

_EARTH_KM = 6371.0
# A place stands apart if it is so far from the middle of the list, and so many times as far as
# most. Of two places, neither tells what is usual.
_FAR_KM, _FAR_TIMES, _FAR_PAIR_KM = 300.0, 10.0, 1500.0
_NEAR_ORIGIN_DEG = 3.0
_LEAST_TENTHS = 16  # of a degree, that a list must occupy before a lack of some is no chance


def unplaced(lat_deg: np.ndarray, lon_deg: np.ndarray) -> np.ndarray:
    """Return whether each position is 0, 0, which programs write for no position.

    None is marked if the rest lie around there.
    """
    off_deg = np.hypot(lat_deg, lon_deg)
    at_origin = off_deg == 0
    is_meant = at_origin.all() or np.median(off_deg[~at_origin]) < _NEAR_ORIGIN_DEG
    return at_origin & (not is_meant)


def position_warnings(degrees: np.ndarray, rows: Sequence[str]) -> list[Caution]:
    """Warn of positions that are all 0, 0, lie far from the rest, or seem to be in minutes.

    `degrees` is [(lat, lon), position], and `rows` names each position in messages.
    """
    lat_deg, lon_deg = degrees
    if not (lat_deg.any() or lon_deg.any()):
        text = f"{rows[0]} lies at 0, 0, which programs write for no position"
        return [Caution(text, code="position-at-origin", understates=True)]
    return [*_far_warnings(lat_deg, lon_deg, rows), *_minute_warnings(lat_deg, lon_deg)]


def _far_warnings(lat_deg: np.ndarray, lon_deg: np.ndarray, rows: Sequence[str]) -> list[Caution]:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    unit = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T
    middle = unit[0] if len(rows) == 2 else np.median(unit, axis=0)
    chords = np.linalg.norm(unit - middle, axis=1)
    away_km = 2 * _EARTH_KM * np.arcsin(np.minimum(chords / 2, 1))
    limit_km = _FAR_PAIR_KM if len(rows) == 2 else max(_FAR_KM, _FAR_TIMES * np.median(away_km))
    if not (far := np.flatnonzero(away_km > limit_km)).size:
        return []
    text = (
        f"{some([rows[n] for n in far.tolist()])} lies {away_km[far[0]]:.0f} km from the others, "
        f"at {lat_deg[far[0]]:.5g}, {lon_deg[far[0]]:.5g}; check its digits, signs and order"
    )
    return [Caution(text, code="position-far-off", understates=True)]


def _minute_warnings(lat_deg: np.ndarray, lon_deg: np.ndarray) -> list[Caution]:
    """Warn if the decimals of the positions look like minutes.

    Minutes after the point never reach .60, whereas true decimals do four times in ten.
    """
    tenths = [np.unique(np.floor(10 * np.abs(each) + 1e-9)) for each in (lat_deg, lon_deg)]
    if sum(map(len, tenths)) < _LEAST_TENTHS or max((each % 10).max() for each in tenths) > 5:
        return []
    text = "no position has decimals from .6 up; if they are minutes, write them as in 58°24'"
    return [Caution(text, code="decimals-like-minutes", understates=True)]


def repeats(keys: Iterable[Hashable]) -> list[list[int]]:
    """The indices of each key that comes more than once."""
    found = defaultdict(list)
    for n, key in enumerate(keys):
        found[key].append(n)
    return [each for each in found.values() if len(each) > 1]


def some(rows: Sequence[str]) -> str:
    """Name the first of some rows and count the rest, as the subject of a message.

    >>> some(["line 3"]), some(["line 3", "line 8", "line 9"])
    ('line 3', 'line 3, like 2 more,')
    """
    return rows[0] + (f", like {len(rows) - 1} more," if len(rows) > 1 else "")
