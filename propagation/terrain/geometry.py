"""What ITU-R P.1812 reads off a profile. Distances are in km, heights in m, angles in mrad."""

import math
from typing import NamedTuple

import numpy as np

from propagation.cuts import (
    CLUTTER,
    DISTANCE,
    HEIGHT,
    STRONG_CURVATURE_PER_KM,
    ZONE,
    Cuts,
)
from propagation.jit import borrowing, kernel
from propagation.profile import INLAND, SEA


class Geometry(NamedTuple):
    """The figures that P.1812 reads off each of many profiles.

    The last axis is the profile. A pair is (transmitter, receiver) unless it says otherwise.
    """

    length_km: np.ndarray
    antennas_m: np.ndarray  # above sea level
    smooth_m: np.ndarray  # the ends of the smooth surface for diffraction
    duct_floor_m: np.ndarray  # the same for ducting
    nu: np.ndarray  # Bullington's, for (median, strong) refraction
    smooth_nu: np.ndarray  # the same over the smooth surface
    horizons_mrad: np.ndarray
    horizons_km: np.ndarray
    roughness_m: np.ndarray
    sea_fraction: np.ndarray
    land_km: np.ndarray  # the longest unbroken stretch
    inland_km: np.ndarray
    coasts_km: np.ndarray  # from each end to the sea, along the path


def measure(
    cuts: Cuts, tx_height_m: float, rx_height_m: float, wavelength_m: float, curvature_per_km: float
) -> Geometry:
    heights_m = float(tx_height_m), float(rx_height_m)
    v = _measure(cuts.points, cuts.starts, *heights_m, wavelength_m, curvature_per_km)
    return Geometry(v[0], *v[1:15].reshape(7, 2, -1), *v[15:19], v[19:])  # type: ignore[call-arg]


@kernel
def bullington_nu(
    points: np.ndarray, relief: float, tx_m: float, rx_m: float, wavelength: float, curvature: float
) -> float:
    """Return nu where the two horizon rays meet, or of the worst point if the path is clear.

    `relief` is 1 for the real ground with its clutter, and 0 for a surface at height 0.
    """
    length = points[-1, DISTANCE]
    rise = (rx_m - tx_m) / length
    from_tx = from_rx = worst = -np.inf
    for i in range(1, len(points) - 1):
        near = points[i, DISTANCE]
        far = length - near
        top = relief * (points[i, HEIGHT] + points[i, CLUTTER]) + 500 * curvature * near * far
        above = top - tx_m - rise * near
        share = above / (near * far)
        from_tx, from_rx = max(from_tx, share * far), max(from_rx, share * near)
        worst = max(worst, share * abs(above))
    # With slopes taken from the direct line, the meeting point drops out of nu.
    square = from_tx * from_rx if from_tx > 0 else worst
    return math.copysign(math.sqrt(0.002 * length / wavelength * abs(square)), square)


@borrowing
def _surfaces(points: np.ndarray, tx_m: float, rx_m: float) -> tuple[float, float, float, float]:
    """The ends of the least-squares line: lowered for diffraction, and as it is for ducting."""
    length, area, moment = points[-1, DISTANCE], 0.0, 0.0
    highest = from_tx = from_rx = 0.0
    for i in range(1, len(points)):
        d0, h0 = points[i - 1, DISTANCE], points[i - 1, HEIGHT]
        d1, h1 = points[i, DISTANCE], points[i, HEIGHT]
        area += (d1 - d0) * (h1 + h0)
        moment += (d1 - d0) * (h1 * (2 * d1 + d0) + h0 * (d1 + 2 * d0))
        above = h1 - (tx_m * (length - d1) + rx_m * d1) / length
        if above > 0 and i < len(points) - 1:
            highest = max(highest, above)
            from_tx, from_rx = max(from_tx, above / d1), max(from_rx, above / (length - d1))
    line_tx, line_rx = (
        (2 * area * length - moment) / length**2,
        (moment - area * length) / length**2,
    )
    lowering = highest / (from_tx + from_rx) if highest > 0 else 0.0
    first, last = points[0, HEIGHT], points[-1, HEIGHT]
    return (
        min(first, line_tx - lowering * from_tx),
        min(last, line_rx - lowering * from_rx),
        min(first, line_tx),
        min(last, line_rx),
    )


@borrowing
def _horizons(
    points: np.ndarray, tx_m: float, rx_m: float, curvature: float
) -> tuple[float, float, int, int]:
    """The elevation of each antenna's horizon, and the points that form them."""
    length = points[-1, DISTANCE]
    from_tx = from_rx = worst = -np.inf
    tx_point = rx_point = worst_point = 1
    for i in range(1, len(points) - 1):
        near, height = points[i, DISTANCE], points[i, HEIGHT]
        far = length - near
        slope = (height - tx_m) / near - 500 * curvature * near
        if slope > from_tx:
            from_tx, tx_point = slope, i
        slope = (height - rx_m) / far - 500 * curvature * far
        if slope >= from_rx:
            from_rx, rx_point = slope, i
        above = height + 500 * curvature * near * far - (tx_m * far + rx_m * near) / length
        if above * abs(above) / (near * far) >= worst:
            worst, worst_point = above * abs(above) / (near * far), i
    rise, dip = (rx_m - tx_m) / length, 500 * curvature * length
    if from_tx <= rise - dip:
        from_tx, from_rx, tx_point, rx_point = rise - dip, -rise - dip, worst_point, worst_point
    return 1e3 * math.atan(from_tx / 1e3), 1e3 * math.atan(from_rx / 1e3), tx_point, rx_point


@borrowing
def _stretches(points: np.ndarray) -> tuple[float, float, float, float, float]:
    """Return the sea's share, the longest land and inland stretches, and each end's way to the sea.

    Each point stands for the stretch between the midpoints to its neighbours.
    """
    length, last = points[-1, DISTANCE], len(points) - 1
    start = sea = land = inland = longest_land = longest_inland = 0.0
    tx_coast = rx_coast = np.inf
    for i in range(len(points)):
        end = (points[i, DISTANCE] + points[min(i + 1, last), DISTANCE]) / 2
        land = 0.0 if points[i, ZONE] == SEA else land + end - start
        inland = inland + end - start if points[i, ZONE] == INLAND else 0.0
        longest_land, longest_inland = max(longest_land, land), max(longest_inland, inland)
        if points[i, ZONE] == SEA:
            sea += end - start
            tx_coast, rx_coast = min(tx_coast, start), length - end
        start = end
    return sea / length, longest_land, longest_inland, tx_coast, rx_coast


@kernel
def _measure(
    all_points: np.ndarray,
    starts: np.ndarray,
    tx_height_m: float,
    rx_height_m: float,
    wavelength: float,
    curvature: float,
) -> np.ndarray:
    """The fields of `Geometry` in order, as rows."""
    measured = np.empty((21, len(starts) - 1))
    for n in range(len(starts) - 1):
        points = all_points[starts[n] : starts[n + 1]]
        length = points[-1, DISTANCE]
        tx_m, rx_m = points[0, HEIGHT] + tx_height_m, points[-1, HEIGHT] + rx_height_m
        smooth_tx, smooth_rx, floor_tx, floor_rx = _surfaces(points, tx_m, rx_m)
        tx_mrad, rx_mrad, tx_point, rx_point = _horizons(points, tx_m, rx_m, curvature)
        roughness = -np.inf
        for i in range(min(tx_point, rx_point), max(tx_point, rx_point) + 1):
            floor = floor_tx + (floor_rx - floor_tx) * points[i, DISTANCE] / length
            roughness = max(roughness, points[i, HEIGHT] - floor)
        over_tx, over_rx, strong = tx_m - smooth_tx, rx_m - smooth_rx, STRONG_CURVATURE_PER_KM
        sea, land, inland, tx_coast, rx_coast = _stretches(points)
        values = (
            length, tx_m, rx_m, smooth_tx, smooth_rx, floor_tx, floor_rx,
            bullington_nu(points, 1.0, tx_m, rx_m, wavelength, curvature),
            bullington_nu(points, 1.0, tx_m, rx_m, wavelength, strong),
            bullington_nu(points, 0.0, over_tx, over_rx, wavelength, curvature),
            bullington_nu(points, 0.0, over_tx, over_rx, wavelength, strong),
            tx_mrad, rx_mrad, points[tx_point, DISTANCE], length - points[rx_point, DISTANCE],
            roughness, sea, land, inland, tx_coast, rx_coast,
        )  # fmt: skip
        for row, value in enumerate(values):
            measured[row, n] = value
    return measured
