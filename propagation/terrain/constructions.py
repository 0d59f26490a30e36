"""Which points of a profile count as knife edges. Distances are in km and heights in m.

Each construction gives nu for its edges, and -inf for one that is absent.
"""

import math

import numpy as np

from propagation.cuts import CLUTTER, DISTANCE, HEIGHT
from propagation.diffraction import CLEAR_NU
from propagation.jit import kernel
from propagation.terrain.geometry import bullington_nu

# Points closer than this belong to one obstacle. Without the rule each sample of a hilltop would
# add 6 dB, and the loss would grow with the profile's resolution. It is the JRC's map spacing.
SEPARATION_KM = 0.5 - 1e-9
Top = tuple[float, float]  # distance and height


@kernel
def _lifted(points: np.ndarray, tx_m: float, rx_m: float, curvature: float) -> np.ndarray:
    """Return the profile raised by the earth's bulge, with the antennas at its ends.

    The result is [(distance, height, whether it is a top), point].
    """
    length, last = points[-1, DISTANCE], len(points) - 1
    line = np.zeros((3, len(points)))
    d, z = line[0], line[1]
    for i in range(len(points)):
        d[i], z[i] = points[i, DISTANCE], points[i, HEIGHT] + (0 < i < last) * points[i, CLUTTER]
    for i in range(1, last):
        between = z[i - 1] + (z[i + 1] - z[i - 1]) * (d[i] - d[i - 1]) / (d[i + 1] - d[i - 1])
        line[2, i] = z[i] > between + 1e-6
    for i in range(1, last):
        z[i] += 500 * curvature * d[i] * (length - d[i])
    z[0] += tx_m
    z[last] += rx_m
    return line


@kernel
def _above_m(start: Top, top: Top, end: Top) -> float:
    return top[1] - start[1] - (end[1] - start[1]) * (top[0] - start[0]) / (end[0] - start[0])


@kernel
def _nu(start: Top, top: Top, end: Top, wavelength: float) -> float:
    spread = 1 / (top[0] - start[0]) + 1 / (end[0] - top[0])
    return _above_m(start, top, end) * math.sqrt(0.002 * spread / wavelength)


@kernel
def _at(line: np.ndarray, i: int) -> Top:
    return line[0, i], line[1, i]


@kernel
def _worst(line: np.ndarray, first: int, last: int, wavelength: float) -> tuple[float, int]:
    """The largest nu between two points. Beside an edge, only a separate top counts."""
    start, end, final = _at(line, first), _at(line, last), line.shape[1] - 1
    nearest = start[0] + SEPARATION_KM * (first > 0)
    farthest = end[0] - SEPARATION_KM * (last < final)
    worst, place = -np.inf, 0
    for i in range(first + 1, last):
        if nearest <= line[0, i] <= farthest and (line[2, i] or last - first == final):
            nu = _nu(start, _at(line, i), end, wavelength)
            if nu > worst:
                worst, place = nu, i
    return worst, place


@kernel
def deygout(
    points: np.ndarray,
    starts: np.ndarray,
    tx_m: float,
    rx_m: float,
    wavelength: float,
    curvature: float,
) -> np.ndarray:
    """Return six rows of Deygout's construction, with a column for each profile.

    They are nu of the main edge and of one on each side; the main edge's distance, and its height
    above the ray; and the ray's mean height above the ground that is no obstacle.
    """
    found = np.full((6, len(starts) - 1), -np.inf)
    for n in range(len(starts) - 1):
        cut = points[starts[n] : starts[n + 1]]
        line, last = _lifted(cut, tx_m, rx_m, curvature), len(cut) - 1
        found[0, n], main = _worst(line, 0, last, wavelength)
        if found[0, n] > CLEAR_NU:
            found[1, n] = _worst(line, 0, main, wavelength)[0]
            found[2, n] = _worst(line, main, last, wavelength)[0]
        found[3, n] = line[0, main]
        found[4, n] = _above_m(_at(line, 0), _at(line, main), _at(line, last))
        feet, valleys = ((0.0, cut[0, HEIGHT]), (line[0, last], cut[last, HEIGHT])), 0.0
        for i in range(1, last):
            depth = max(0.0, -_above_m(feet[0], _at(line, i), feet[1]))
            valleys += depth * (line[0, i + 1] - line[0, i - 1]) / 2
        found[5, n] = (tx_m + rx_m) / 2 + valleys / line[0, last]
    return found


@kernel
def _obstacles(line: np.ndarray, wavelength: float, limit: int) -> list[tuple[int, int]]:
    """The first and last point of each antenna and obstacle, along a string over the profile."""
    string = [0]
    for i in range(1, line.shape[1]):
        while len(string) > 1 and (
            _above_m(_at(line, string[-2]), _at(line, string[-1]), _at(line, i)) <= 0
        ):
            string.pop()
        string.append(i)
    spans = [(0, 0)]
    for i in string[1:-1]:
        if len(spans) > 1 and line[0, i] - line[0, spans[-1][1]] < SEPARATION_KM:
            spans[-1] = (spans[-1][0], i)
        else:
            spans.append((i, i))
    spans.append((string[-1], string[-1]))
    while len(spans) < 5:  # tops under the string make the edges up to three
        worst, place, gap = CLEAR_NU, 0, 0
        for k in range(1, len(spans)):
            nu, i = _worst(line, spans[k - 1][1], spans[k][0], wavelength)
            if nu > worst:
                worst, place, gap = nu, i, k
        if not place:
            break
        spans.insert(gap, (place, place))
    while len(spans) > limit + 2:  # the inner obstacles become one
        spans[2] = (spans[2][0], spans.pop(3)[1])
    return spans


@kernel
def _equivalent_top(line: np.ndarray, before: int, first: int, last: int, after: int) -> Top:
    """Bullington's edge for an obstacle of many points, seen from its two neighbours."""
    if first == last:
        return _at(line, first)
    (d0, z0), (d1, z1) = _at(line, before), _at(line, after)
    rising = falling = -np.inf
    for i in range(first, last + 1):
        rising = max(rising, (line[1, i] - z0) / (line[0, i] - d0))
        falling = max(falling, (line[1, i] - z1) / (d1 - line[0, i]))
    run = (z1 - z0 + falling * (d1 - d0)) / (rising + falling)
    if not line[0, first] <= d0 + run <= line[0, last]:  # the two rays are one, but for rounding
        return _at(line, first)
    return d0 + run, z0 + rising * run


@kernel
def epstein_peterson(
    points: np.ndarray,
    starts: np.ndarray,
    tx_m: float,
    rx_m: float,
    wavelength: float,
    curvature: float,
    limit: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Return nu of all edges, at most `limit` for each profile, and the profile of each."""
    nus, owners, count = np.empty(len(points)), np.empty(len(points), np.int64), 0
    for n in range(len(starts) - 1):
        line = _lifted(points[starts[n] : starts[n + 1]], tx_m, rx_m, curvature)
        spans = _obstacles(line, wavelength, limit)
        tops = [_at(line, 0)]
        for k in range(1, len(spans) - 1):
            first, last = spans[k]
            tops.append(_equivalent_top(line, spans[k - 1][1], first, last, spans[k + 1][0]))
        tops.append(_at(line, line.shape[1] - 1))
        for k in range(1, len(tops) - 1):
            nus[count], owners[count] = _nu(tops[k - 1], tops[k], tops[k + 1], wavelength), n
            count += 1
    return nus[:count], owners[:count]


@kernel
def bullington(
    points: np.ndarray,
    starts: np.ndarray,
    tx_m: float,
    rx_m: float,
    wavelength: float,
    curvature: float,
) -> np.ndarray:
    nus = np.empty(len(starts) - 1)
    for n in range(len(nus)):
        cut = points[starts[n] : starts[n + 1]]
        tx_top, rx_top = cut[0, HEIGHT] + tx_m, cut[-1, HEIGHT] + rx_m
        nus[n] = bullington_nu(cut, 1.0, tx_top, rx_top, wavelength, curvature)
    return nus
