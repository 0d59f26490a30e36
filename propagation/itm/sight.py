"""The loss within the smooth earth's horizon: a curve from two rays to the diffraction line."""

import cmath
import math

from propagation.itm.diffraction import MHZ_PER_WAVENUMBER, roughness_m, smooth_sight_m
from propagation.itm.geometry import Geometry
from propagation.itm.ground import Pair
from propagation.jit import kernel


@kernel
def attenuation_db(geometry: Geometry, f_mhz: float, impedance: complex, line: Pair) -> float:
    """Return the attenuation over free space within the horizon.

    It is a + b d + c ln d, through the line's value at the horizon and one or two points.
    """
    start_db, slope = line
    end_m, horizons_m = smooth_sight_m(geometry), sum(geometry.horizons_m)
    end_db = start_db + slope * end_m
    near_m = 0.04 * f_mhz * geometry.effective_m[0] * geometry.effective_m[1]
    if start_db >= 0:
        near_m = min(near_m, horizons_m / 2)
        middle_m = near_m + (horizons_m - near_m) / 4
    else:
        middle_m = max(-start_db / slope, horizons_m / 4)
    middle_db = _point_db(geometry, f_mhz, impedance, line, middle_m)

    per_m, per_log = (end_db - middle_db) / (end_m - middle_m), 0.0
    if end_db <= middle_db:
        per_m = slope
    if near_m < middle_m:
        near_db = _point_db(geometry, f_mhz, impedance, line, near_m)
        rise_db, log_span = end_db - near_db, math.log(end_m / near_m)
        share = (middle_m - near_m) / (end_m - near_m)
        bow = (middle_db - near_db - share * rise_db) / (
            math.log(middle_m / near_m) - share * log_span
        )
        if start_db > 0 or bow > 0:
            per_log = max(bow, 0.0)
            per_m = (rise_db - per_log * log_span) / (end_m - near_m)
            if per_m < 0:  # the loss may not fall with distance
                per_m, per_log = (0.0, rise_db / log_span) if rise_db > 0 else (slope, 0.0)
    length_m = geometry.length_m
    return end_db + per_m * (length_m - end_m) + per_log * math.log(length_m / end_m)


@kernel
def _point_db(
    geometry: Geometry, f_mhz: float, impedance: complex, line: Pair, distance_m: float
) -> float:
    """Two rays over smooth ground, giving way to the diffraction line over rough ground."""
    wavenumber, (tx_m, rx_m) = f_mhz / MHZ_PER_WAVENUMBER, geometry.effective_m
    sine = (tx_m + rx_m) / math.hypot(distance_m, tx_m + rx_m)
    scattered = min(wavenumber * roughness_m(geometry, distance_m) * sine, 10.0)
    reflection = (sine - impedance) / (sine + impedance) * math.exp(-scattered)
    if abs(reflection) ** 2 < max(sine, 0.25):
        reflection *= math.sqrt(sine) / abs(reflection)
    phase = 2 * wavenumber * tx_m * rx_m / distance_m
    if phase > math.pi / 2:  # so that there are no lobes
        phase = math.pi - (math.pi / 2) ** 2 / phase
    rays_db = -20 * math.log10(abs(cmath.exp(-1j * phase) + reflection))
    rays_share = 1 / (1 + f_mhz * geometry.delta_h_m / max(smooth_sight_m(geometry), 10e3))
    return rays_share * rays_db + (1 - rays_share) * (line[0] + line[1] * distance_m)
