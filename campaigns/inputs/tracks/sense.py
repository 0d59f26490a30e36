"""Whether one object can have moved as a track says, and which of its points are glitches."""

from collections.abc import Mapping, Sequence

import numpy as np

from campaigns.inputs.places.sense import some
from campaigns.refusals import column_choice
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.coverage.grid import WGS84
from protection.roaming.tracks import Track

_FASTEST_KM_H = 5000
_FAST_KM_H, _FAST_TIMES = 400, 10  # A leg is suspect if it is so fast, and so far above the usual.
_FASTEST_AIRCRAFT_KM_H = 2600
_LONG_GAP_S = 600
_STALE_S, _STALE_TIMES = (
    86_400,
    20,
)  # so long before or after the rest, and so many times their span
_LEAP_M, _HIGHEST_FLIGHT_M = 500, 30_000
_LEAST_POINTS = 5  # Among fewer, it cannot be told which is wrong.
_MOST_IN_TURN = 6  # objects whose points may alternate
_LEAST_LEG_KM = 0.2  # A logger that stands still wanders less.
_DETOUR = 3
_HIGH_GROUND_M = 2000
_ROAD_KM_H, _HIGHEST_MAST_M = 130, 30


def _apart_km(lat_deg: np.ndarray, lon_deg: np.ndarray, by: int = 1) -> np.ndarray:
    return WGS84.inv(lon_deg[:-by], lat_deg[:-by], lon_deg[by:], lat_deg[by:])[2] / 1e3


def _are_bad(points: np.ndarray, by: int, limit_km_h: float) -> np.ndarray:
    """Return whether each leg is too fast or goes back in time.

    A leg runs from a point to the one `by` places after it. `points` is [(time, lat, lon), point].
    """
    seconds = points[0, by:] - points[0, :-by]
    too_fast = 3600 * _apart_km(points[1], points[2], by) > limit_km_h * (seconds + 1)
    return (seconds < 0) | too_fast


def _suspect_km_h(speeds: np.ndarray) -> float:
    usual = np.median(speeds[speeds > 0]) if speeds.any() else 0.0
    return float(min(max(_FAST_KM_H, _FAST_TIMES * usual), _FASTEST_AIRCRAFT_KM_H))


def glitches(points: np.ndarray) -> np.ndarray:
    """Return whether each point is a glitch: a single one without which the track is possible.

    `points` is [(time, lat, lon), point].
    """
    found = np.zeros(points.shape[1], bool)
    if len(found) < _LEAST_POINTS:
        return found
    is_bad, is_bad_without = (_are_bad(points, by, _FASTEST_KM_H) for by in (1, 2))
    limit_km_h = _suspect_km_h(speeds_km_h(points))
    is_fast, is_fast_without = _are_bad(points, 1, limit_km_h), _are_bad(points, 2, limit_km_h / 2)
    is_spike = is_fast[:-1] & is_fast[1:] & ~is_fast_without
    # A point that is only late or early has one impossible leg, which its neighbour shares.
    for is_suspect in is_spike, is_bad[:-1] & is_bad[1:], is_bad[:-1] | is_bad[1:]:
        for n in np.flatnonzero(is_suspect & ~is_bad_without) + 1:
            found[n] = not found[n - 1 : n + 2].any() or found[n]
    # An end that goes back in time stays, since it may have passed midnight.
    seconds = np.diff(points[0])
    for end, beside in (0, 1), (-1, -2):
        is_stale = seconds[end] > max(_STALE_S, _STALE_TIMES * (seconds.sum() - seconds[end]))
        is_astray = is_bad[end] and seconds[end] >= 0 and not (is_bad[beside] or found[beside])
        found[end] = is_stale or is_astray
    return found


def are_marks(heights_m: np.ndarray) -> np.ndarray:
    """Return whether each height is a mark that a logger writes where it has none.

    Such a height is a single one, far from both its neighbours.
    """
    padded = np.pad(heights_m, 1, "reflect")
    is_apart = np.fmin(*(np.abs(heights_m - each) for each in (padded[:-2], padded[2:]))) > _LEAP_M
    is_apart[[0, -1]] &= heights_m[[0, -1]] != 0  # A flight may begin and end there.
    return is_apart & ((heights_m <= 0) | (heights_m > _HIGHEST_FLIGHT_M))


def require_possible(track: Track, rows: Sequence[str]) -> None:
    seconds, legs_km = np.diff(track.times_s), track.legs_km
    if (back := np.flatnonzero(seconds < 0)).size:
        raise ValueError(
            f"{rows[back[0] + 1]}: the track goes back in time, by {-seconds[back[0]]:.6g} s; sort "
            "it, and give dates if it passes midnight"
        )
    if not seconds.any():
        raise ValueError("a track needs at least two points with different times")
    if (jumps := np.flatnonzero(3600 * legs_km > _FASTEST_KM_H * (seconds + 1))).size:
        raise ValueError(
            f"{rows[jumps[0] + 1]}: the track jumps {figure_text(legs_km[jumps[0]], 4)} km in "
            f"{seconds[jumps[0]]:.4g} s; check the position and the unit of time"
        )


def speeds_km_h(points: np.ndarray, rounding_s: float = 1) -> np.ndarray:
    """Return the least speed that each leg can have, if its time is off by `rounding_s`."""
    seconds = np.abs(np.diff(points[0])) + rounding_s
    return 3600 * _apart_km(points[1], points[2]) / np.where(seconds > 0, seconds, 1)


def telling_column(points: np.ndarray, columns: Mapping[str, Sequence[str]]) -> str | None:
    """Return the heading of a column that tells several objects apart, if there is one.

    Its values part a zigzag into far shorter tracks, as the names of the objects do.
    """
    legs_km = _apart_km(points[1], points[2])
    if len(legs_km) < 3 or np.median(legs_km) < _LEAST_LEG_KM:
        return None
    for heading, cells in columns.items():
        names, own = np.unique(cells, return_inverse=True)
        if 1 < len(names) <= len(cells) / 2:
            order = np.argsort(own, kind="stable")
            parted_km = _apart_km(*points[1:, order])[np.diff(own[order]) == 0].sum()
            # A patrol between named points would part into objects that never move.
            if 0 < _DETOUR * parted_km < legs_km.sum():
                return heading
    return None


def track_warnings(track: Track, rows: Sequence[str]) -> list[Caution]:
    seconds, found = np.diff(track.times_s), []
    if seconds.max() > max(_LONG_GAP_S, 20 * np.median(seconds)):
        text = (
            f"{rows[int(seconds.argmax()) + 1]} comes after a gap of {seconds.max() / 60:.4g} "
            "minutes, in which the radio is taken to transmit on a straight line"
        )
        found.append(Caution(text, code="track-gap", understates=True))
    speeds = speeds_km_h(np.array([track.times_s, track.lat_deg, track.lon_deg]))
    limit = _suspect_km_h(speeds)
    # An aircraft taxis for long before it flies, so a fast leg counts only beside a slow one.
    beside = np.minimum(np.r_[speeds[:1], speeds[:-1]], np.r_[speeds[1:], speeds[-1:]])
    is_sudden = (speeds > limit) & ((speeds > _DETOUR * beside) | (speeds > _FASTEST_AIRCRAFT_KM_H))
    if (fast := np.flatnonzero(is_sudden)).size:
        text = (
            f"{some([rows[n + 1] for n in fast.tolist()])} is reached at {speeds[fast[0]]:.0f} "
            "km/h; check its position and the unit of time"
        )
        found.append(Caution(text, code="track-too-fast", understates=True))
    if _zigzags(track):
        text = (
            f"from {rows[0]} the track goes back and forth at nearly every point, as a log of "
            "several objects does; it is taken as one radio's"
        )
        found.append(Caution(text, code="track-zigzags", understates=True))
    return found


def height_warnings(track: Track, heading: str) -> list[Caution]:
    """Warn where heights over the ground look like a logger's, which are over the sea.

    The track then moves as a vehicle does, and rises and falls without ever coming down.
    """
    steps_m = np.diff(track.heights_m)
    wanders = (steps_m > 0).any() and (steps_m < 0).any()
    if not wanders or track.heights_m.min() <= _HIGHEST_MAST_M:
        return []
    if np.median(speeds_km_h(np.array([track.times_s, track.lat_deg, track.lon_deg]))) > _ROAD_KM_H:
        return []
    text = (
        f"{heading!r} was taken as above the ground, but it never falls below "
        f"{track.heights_m.min():.0f} m, and a logger's heights are above the sea; for a vehicle, "
        "give its antenna's height instead, and otherwise head the column 'height_agl_m'"
    )
    return [Caution(text, code="track-heights-doubtful", understates=False)]


def altitude_warnings(track: Track, altitudes_m: np.ndarray, rows: Sequence[str]) -> list[Caution]:
    """Warn where a track's heights and its altitudes together imply unlikely ground.

    A radar altimeter, for one, writes zero when it is out of range.
    """
    grounds_m = altitudes_m - track.heights_m
    leaps_m = np.abs(np.diff(grounds_m, prepend=grounds_m[0]))
    if not (odd := np.flatnonzero((grounds_m > _HIGH_GROUND_M) | (leaps_m > _LEAP_M))).size:
        return []
    text = (
        f"{rows[odd[0]]} has a height of {track.heights_m[odd[0]]:.0f} m, which is used, but an "
        f"altitude of {altitudes_m[odd[0]]:.0f} m; ignore the column that is wrong with "
        f"{column_choice('ignore')}"
    )
    return [Caution(text, code="track-heights-disagree", understates=True)]


def _zigzags(track: Track) -> bool:
    """Whether a later point is usually far nearer than the next, without being the same one."""
    if (leg_km := np.median(track.legs_km)) < _LEAST_LEG_KM:
        return False
    steps = range(2, min(_MOST_IN_TURN, len(track.times_s) // 3) + 1)
    later_km = (np.median(_apart_km(track.lat_deg, track.lon_deg, by)) for by in steps)
    return any(0 < 2 * km < leg_km for km in later_km)
