"""The few figures that Longley-Rice keeps of the ground. Lengths are in m, and angles in radians.

A pair is (transmitter, receiver).
"""

import math
from typing import NamedTuple

import numpy as np

from propagation.itm.ground import (
    Pair,
    fitted_ends_m,
    horizons,
    interdecile_m,
    mean_height_m,
    of_cut,
)
from propagation.jit import kernel


class Geometry(NamedTuple):
    length_m: float
    antennas_m: Pair  # above the ground
    effective_m: Pair  # above the ground that reflects
    horizons_m: Pair
    elevations: Pair  # of the horizons
    delta_h_m: float  # the terrain's interdecile range, on a very long path
    refractivity: float  # at the surface
    radius_m: float  # the effective earth's
    on_profile: bool


@kernel
def share_of_delta_h(length_m: float) -> float:
    """Return the share of the terrain's whole range of heights that a stretch of ground shows."""
    return 1 - 0.8 * math.exp(-length_m / 50e3)


@kernel
def smooth_horizon_m(height_m: float, radius_m: float) -> float:
    return math.sqrt(2 * height_m * radius_m)


@kernel
def _radius_m(refractivity: float) -> float:
    return 1 / (157e-9 * (1 - 0.04665 * math.exp(refractivity / 179.3)))


@kernel
def _usual_horizons(effective_m: Pair, delta_h_m: float, radius_m: float) -> tuple[Pair, Pair]:
    """Return the median distances and elevations of the horizons in such terrain."""
    tx_m, tx_elevation = _usual_horizon(effective_m[0], delta_h_m, radius_m)
    rx_m, rx_elevation = _usual_horizon(effective_m[1], delta_h_m, radius_m)
    return (tx_m, rx_m), (tx_elevation, rx_elevation)


@kernel
def _usual_horizon(height_m: float, delta_h_m: float, radius_m: float) -> Pair:
    smooth_m = smooth_horizon_m(height_m, radius_m)
    nearer = math.exp(0.07 * math.sqrt(delta_h_m / max(height_m, 5.0)))
    return smooth_m / nearer, (0.65 * delta_h_m * (nearer - 1) - 2 * height_m) / smooth_m


@kernel
def of_area(length_m: float, antennas_m: Pair, delta_h_m: float, n0: float) -> Geometry:
    """Return the geometry of sites chosen at random, whose effective heights are their own."""
    radius_m = _radius_m(n0)
    horizons_m, elevations = _usual_horizons(antennas_m, delta_h_m, radius_m)
    return Geometry(
        length_m, antennas_m, antennas_m, horizons_m, elevations, delta_h_m, n0, radius_m, False
    )


@kernel
def of_profile(points: np.ndarray, antennas_m: Pair, n0: float) -> Geometry:
    """Return the geometry of a profile, from the `points` of one cut."""
    ground = of_cut(points)
    length_m = ground.length_m
    refractivity = n0 * math.exp(-mean_height_m(ground) / 9460)
    radius_m = _radius_m(refractivity)
    horizons_m, elevations = horizons(ground, antennas_m, radius_m)
    # The ground just in front of an antenna does not count.
    first_m = min(15 * antennas_m[0], 0.1 * horizons_m[0])
    last_m = length_m - min(15 * antennas_m[1], 0.1 * horizons_m[1])
    delta_h_m = interdecile_m(ground, first_m, last_m) / share_of_delta_h(last_m - first_m)

    in_sight = horizons_m[0] + horizons_m[1] > 1.5 * length_m
    if in_sight:
        under_tx_m, under_rx_m = fitted_ends_m(ground, first_m, last_m)
    else:
        under_tx_m = fitted_ends_m(ground, first_m, 0.9 * horizons_m[0])[0]
        under_rx_m = fitted_ends_m(ground, length_m - 0.9 * horizons_m[1], last_m)[1]
    effective_m = (
        antennas_m[0] + max(ground.heights_m[0] - under_tx_m, 0.0),
        antennas_m[1] + max(ground.heights_m[-1] - under_rx_m, 0.0),
    )
    if in_sight:
        # The profile shows no horizon, so take the usual ones, from high enough to see each other.
        horizons_m = _usual_horizons(effective_m, delta_h_m, radius_m)[0]
        raised = max(length_m / (horizons_m[0] + horizons_m[1]), 1.0) ** 2
        effective_m = raised * effective_m[0], raised * effective_m[1]
        horizons_m, elevations = _usual_horizons(effective_m, delta_h_m, radius_m)
    return Geometry(
        length_m, antennas_m, effective_m, horizons_m, elevations, delta_h_m,
        refractivity, radius_m, True,
    )  # fmt: skip
