"""Diffraction beyond the horizons: two knife edges and a smooth earth, blended into a line."""

import math

from propagation.itm.geometry import Geometry, share_of_delta_h, smooth_horizon_m
from propagation.itm.ground import Pair
from propagation.jit import kernel

MHZ_PER_WAVENUMBER = 47.7  # the model's own rounding, with the wavenumber in 1/m


@kernel
def smooth_sight_m(geometry: Geometry) -> float:
    """The longest line of sight, were the earth smooth."""
    tx_m, rx_m = geometry.effective_m
    return smooth_horizon_m(tx_m, geometry.radius_m) + smooth_horizon_m(rx_m, geometry.radius_m)


@kernel
def bend(geometry: Geometry, distance_m: float) -> float:
    """The angle between the two horizon rays, which is at least that of a smooth earth."""
    least = -sum(geometry.horizons_m) / geometry.radius_m
    return distance_m / geometry.radius_m + max(sum(geometry.elevations), least)


@kernel
def roughness_m(geometry: Geometry, distance_m: float) -> float:
    """The r.m.s. height of the ground within the first Fresnel zone."""
    delta_h_m = geometry.delta_h_m * share_of_delta_h(distance_m)
    return 0.78 * delta_h_m * math.exp(-0.5 * delta_h_m**0.25)


@kernel
def scale_m(geometry: Geometry, f_mhz: float) -> float:
    """The natural unit of distance in the earth's shadow."""
    return (geometry.radius_m**2 / f_mhz) ** (1 / 3)


@kernel
def line(geometry: Geometry, f_mhz: float, impedance: complex) -> Pair:
    """The attenuation in dB at distance 0, and its rise for each metre."""
    unit_m = scale_m(geometry, f_mhz)
    near_m = max(smooth_sight_m(geometry), sum(geometry.horizons_m) + 5 * unit_m)
    near_db = _blend_db(geometry, f_mhz, impedance, near_m)
    slope = (_blend_db(geometry, f_mhz, impedance, near_m + 10 * unit_m) - near_db) / (10 * unit_m)
    return near_db - slope * near_m, slope


@kernel
def _blend_db(geometry: Geometry, f_mhz: float, impedance: complex, distance_m: float) -> float:
    wavenumber, angle = f_mhz / MHZ_PER_WAVENUMBER, bend(geometry, distance_m)
    between_m = distance_m - sum(geometry.horizons_m)
    # The smooth earth is three arcs: one between the horizons, and one under each antenna.
    reduced = _arc(between_m, between_m / angle, f_mhz, impedance)[0]
    edges_db = gains_db = 0.0
    for side in range(2):
        horizon_m = geometry.horizons_m[side]
        reach_m = horizon_m * between_m / (horizon_m + between_m)
        edges_db += _edge_db(wavenumber * angle**2 * reach_m / (4 * math.pi))
        radius_m = horizon_m**2 / (2 * geometry.effective_m[side])
        own, admittance = _arc(horizon_m, radius_m, f_mhz, impedance)
        reduced, gains_db = reduced + own, gains_db + _height_gain_db(own, admittance)
    if reduced <= 0:  # on sharp ridges of well-conducting ground
        return math.nan
    smooth_db = 0.05751 * reduced - 10 * math.log10(reduced) - gains_db - 20

    own_m2 = geometry.antennas_m[0] * geometry.antennas_m[1]
    added_m2 = geometry.effective_m[0] * geometry.effective_m[1] - own_m2
    raised = math.sqrt(1 + added_m2 / (own_m2 + 10 if geometry.on_profile else own_m2))
    hills = min(wavenumber * geometry.delta_h_m * share_of_delta_h(distance_m), 6283.2)
    ruggedness = hills * (raised + (angle * geometry.radius_m - between_m) / distance_m)
    smooth_share = 25.1 / (25.1 + math.sqrt(ruggedness))
    cover = 1e-5 * own_m2 * f_mhz * roughness_m(geometry, smooth_sight_m(geometry))
    return edges_db + smooth_share * (smooth_db - edges_db) + min(5 * math.log10(1 + cover), 15.0)


@kernel
def _edge_db(nu_squared: float) -> float:
    if nu_squared < 5.76:
        return 6.02 + 9.11 * math.sqrt(nu_squared) - 1.27 * nu_squared
    return 12.953 + 10 * math.log10(nu_squared)


@kernel
def _arc(length_m: float, radius_m: float, f_mhz: float, impedance: complex) -> Pair:
    """Vogler's reduced distance x, and his ground parameter K."""
    sharpness, root = (4 / 3 * 6370e3 / radius_m) ** (1 / 3), f_mhz ** (1 / 3)
    admittance = 0.017778 * sharpness / (root * abs(impedance))
    return (1.607 - admittance) * sharpness**2 * root * length_m / 1e3, admittance


@kernel
def _height_gain_db(reduced: float, admittance: float) -> float:
    low_db = 17.372 * math.log(max(reduced, 1.0)) - 117
    if reduced < 200:
        nepers = -math.log(admittance)
        if admittance < 1e-5 or reduced * nepers**3 > 5495:
            return low_db
        return 2.5e-5 * reduced**2 / admittance - 8.686 * nepers - 15
    high_db = 0.05751 * reduced - 4.343 * math.log(reduced)
    low_share = 0.0134 * reduced * math.exp(-0.005 * reduced) if reduced < 2000 else 0.0
    return high_db + low_share * (low_db - high_db)
