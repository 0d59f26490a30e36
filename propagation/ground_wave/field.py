"""The propagation factor: the field relative to free space. SI units, time factor exp(+jwt).

Rays hold at steep angles, a power series at short range and the residue series beyond. They are
blended in dB where two of them hold, so the joins do not show.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from propagation.jit import kernel

_ROOT_PI = math.sqrt(math.pi)
_ROOT_J = cmath.exp(0.25j * math.pi)
_DB_PER_NEPER = 20 / math.log(10)
_NEGLIGIBLE_NEPER = math.log(1e-5)


class Sphere(NamedTuple):
    wavenumber: float
    permittivity: complex
    vertical: bool
    roughness_m: float
    tx_m: float
    rx_m: float
    airless_tx_m: float  # the heights with the same horizon on an airless sphere of `radius_m`
    airless_rx_m: float
    surface_radius_m: float  # effective radius for rays
    radius_m: float  # effective radius for the modes
    distance_unit_m: float  # x = 1 in Fock's variables
    angle_unit: float  # the grazing angle near which rays begin to hold
    q: complex  # the normalised surface impedance
    defocusing_db: float
    rays: np.ndarray  # [antenna, (quadrature weight, (n r)^2 / (n r)_0^2 - 1), node]
    modes: np.ndarray  # [(root, log of amplitude), mode]


def _weideman_series(terms: int) -> tuple[float, np.ndarray]:
    """Return the scale and the coefficients of Weideman's series for the Faddeeva function.

    It holds in the upper half plane (SIAM J. Numer. Anal. 31, 1497).
    """
    scale = math.sqrt(terms / math.sqrt(2))
    angles = np.arange(1 - 2 * terms, 2 * terms) * np.pi / (2 * terms)
    t = scale * np.tan(angles / 2)
    cosines = np.cos(np.outer(np.arange(terms, 0, -1), angles))
    return scale, cosines @ (np.exp(-(t**2)) * (scale**2 + t**2)) / (4 * terms)


_SCALE, _SERIES = _weideman_series(36)


@kernel
def _inverse(z: complex) -> complex:
    """Return 1 / z. Unlike numba's own division, this gives NaN for zero and does not branch."""
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@kernel
def attenuation(u: complex) -> complex:
    """Norton's F(u) = 1 - j sqrt(pi) u w(-u), for u in the lower half plane."""
    total = 0j
    if u.real * u.real + u.imag * u.imag > 64:
        # The direct form cancels here, and the asymptotic series is exact to 1e-9.
        half = _inverse(2 * u * u)
        for odd in range(15, 0, -2):
            total = odd * half * (1 + total)
        return -total
    below = _inverse(_SCALE + 1j * u)
    ratio = (_SCALE - 1j * u) * below
    for coefficient in _SERIES:
        total = total * ratio + coefficient
    return 1 - 1j * u * below * (2 * _ROOT_PI * total * below + 1)


@kernel
def _decibels(z: complex) -> float:
    return _DB_PER_NEPER / 2 * math.log(z.real * z.real + z.imag * z.imag)


@kernel
def _over_plane_db(
    sphere: Sphere, d: float, h1: float, h2: float, divergence: float, surface_wave: bool
) -> float:
    k, eta = sphere.wavenumber, sphere.permittivity
    direct, reflected = math.sqrt(d * d + (h1 - h2) ** 2), math.sqrt(d * d + (h1 + h2) ** 2)
    sine = (h1 + h2) / reflected
    impedance = cmath.sqrt(eta - 1 + sine * sine) * (_inverse(eta) if sphere.vertical else 1)
    ground = (sine - impedance) * _inverse(sine + impedance)
    if surface_wave:
        u = _ROOT_J.conjugate() * math.sqrt(k * reflected / 2) * (sine + impedance)
        ground += (1 - ground) * attenuation(u)
    scattering = 2 * (k * sphere.roughness_m * sine) ** 2  # for Ament's factor
    ground *= divergence * cmath.exp(complex(-scattering, -4 * k * h1 * h2 / (direct + reflected)))
    return _decibels(d / direct + d / reflected * ground)


@kernel
def _curvature_db(x: float, q: complex) -> float:
    """Bremmer's power series W over its flat-earth limit F. It diverges beyond x = 1."""
    z = _ROOT_J * math.sqrt(x)
    u = z * q
    p, flat, root = u * u, attenuation(u), 1j * _ROOT_PI
    if abs(q) < 0.1:  # the other form cancels
        cube = z * z * z
        change = cube * (root / 4 + 2 * u / 3 - 3 * root * p / 8 - 8 * p * u / 15 - 7 * cube / 60)
    else:
        cube = _inverse(q * q * q)
        first = 1 - root * u - (1 + 2 * p) * flat
        second = 1 - root * u * (1 - p) - 2 * p + 5 * p * p / 6 + (p * p / 2 - 1) * flat
        change = cube * (first + cube * second) / 4
    return _decibels(1 + change * _inverse(flat))


@kernel
def _reflection(d: float, h1: float, h2: float, radius: float) -> tuple[float, float, float]:
    """The heights above the tangent plane at the reflection point, and d1 d2."""
    mu = d * d / (4 * radius * (h1 + h2))
    scale = math.sqrt(3 * mu / (mu + 1))
    sine = min(max(1.5 * (h1 - h2) / (h1 + h2) * scale / (mu + 1), -1.0), 1.0)
    d1 = d * (0.5 + math.sin(math.asin(sine) / 3) / scale)
    d2 = d - d1
    return h1 - d1 * d1 / (2 * radius), h2 - d2 * d2 / (2 * radius), d1 * d2


@kernel
def airless_height_m(ray: np.ndarray, slope: float, radius_m: float) -> float:
    """How high an airless ray of this slope is where the real one reaches the antenna."""
    if ray[0, 0] == 0:
        return 0.0
    run_m, square = 0.0, slope * slope
    for node in range(ray.shape[1]):
        run_m += ray[0, node] / math.sqrt(square + (1 + square) * ray[1, node])
    return run_m * slope + run_m * run_m / (2 * radius_m)


@kernel
def _smooth_step(value: float, low: float, high: float) -> float:
    part = min(max((value - low) / (high - low), 0.0), 1.0)
    return part * part * (3 - 2 * part)


@kernel
def ray_weight(sphere: Sphere, d: float) -> tuple[float, float]:
    """How far rays can be trusted, from 0 to 1, and the tangent of their grazing angle."""
    h1, h2, radius = sphere.airless_tx_m, sphere.airless_rx_m, sphere.radius_m
    if d >= math.sqrt(2 * radius * h1) + math.sqrt(2 * radius * h2):
        return 0.0, 0.0
    above1, above2, _ = _reflection(d, h1, h2, radius)
    slope = (above1 + above2) / d
    return _smooth_step(slope / sphere.angle_unit, 1.2, 1.6), slope


@kernel
def _rays_db(sphere: Sphere, d: float, slope: float, surface_wave: bool) -> float:
    radius = sphere.surface_radius_m
    for _ in range(3):
        h1 = airless_height_m(sphere.rays[0], slope, radius)
        h2 = airless_height_m(sphere.rays[1], slope, radius)
        above1, above2, d1_d2 = _reflection(d, h1, h2, radius)
        slope = (above1 + above2) / d
    divergence = 1 / math.sqrt(1 + 2 * d1_d2 / (radius * d * slope))
    return _over_plane_db(sphere, d, above1, above2, divergence, surface_wave)


@kernel
def _accelerated(table: np.ndarray) -> complex:
    """Return the limit of the partial sums in row 1, by Wynn's epsilon algorithm.

    The result is the end of the steadiest even column.
    """
    count = table.shape[1]
    best = table[1, count - 1]
    gap = best - table[1, count - 2]
    least = gap.real**2 + gap.imag**2
    for column in range(1, count - 1):
        last = count - column - 1
        for n in range(last + 1):
            step = _inverse(table[column, n + 1] - table[column, n])
            table[column + 1, n] = table[column - 1, n + 1] + step
        if column % 2 == 0:
            gap = table[column + 1, last] - table[column + 1, last - 1]
            if gap.real**2 + gap.imag**2 < least:  # never true of NaN
                best, least = table[column + 1, last], gap.real**2 + gap.imag**2
                if least < 1e-10 * (best.real**2 + best.imag**2):
                    break
    return best


@kernel
def _residues_db(modes: np.ndarray, x: float, table: np.ndarray) -> float:
    first = modes[1, 0] - 1j * x * modes[0, 0]
    count = modes.shape[1]
    while (modes[1, count - 1] - first).real + x * modes[0, count - 1].imag < _NEGLIGIBLE_NEPER:
        count -= 1
    total = table[1, 0] = 1 + 0j
    for n in range(1, count):
        term = modes[1, n] - 1j * x * modes[0, n] - first
        size = math.exp(term.real)
        total += complex(size * math.cos(term.imag), size * math.sin(term.imag))
        table[1, n] = total
    if count == modes.shape[1]:  # not converged: inside the horizon the terms even grow
        total = _accelerated(table)
    return _decibels(2 * math.sqrt(math.pi * x) * total) + _DB_PER_NEPER * first.real


@kernel
def plane_factor_db(sphere: Sphere, distances_m: np.ndarray) -> np.ndarray:
    factors_db = np.empty(len(distances_m))
    for n, d in enumerate(distances_m):
        factors_db[n] = _over_plane_db(sphere, d, sphere.tx_m, sphere.rx_m, 1.0, True)
    return factors_db


@kernel
def sphere_factor_db(
    sphere: Sphere, distances_m: np.ndarray, x_low: float, x_high: float, surface_wave: bool
) -> np.ndarray:
    """Return the propagation factor over a sphere in dB, at each distance.

    The residue series takes over from `x_low` to `x_high`. `surface_wave` is for the rays.
    """
    factors_db = np.zeros(len(distances_m))
    table = np.zeros((sphere.modes.shape[1], sphere.modes.shape[1]), np.complex128)
    for n, d in enumerate(distances_m):
        x = d / sphere.distance_unit_m
        rays, slope = ray_weight(sphere, d)
        series = _smooth_step(x, x_low, x_high)
        # A method may give NaN where it has no weight.
        if rays > 0:
            factors_db[n] += rays * _rays_db(sphere, d, slope, surface_wave)
        if rays < 1 and series > 0:
            residues_db = _residues_db(sphere.modes, x, table) + sphere.defocusing_db
            factors_db[n] += (1 - rays) * series * residues_db
        if rays < 1 and series < 1:
            flat_db = _over_plane_db(sphere, d, sphere.tx_m, sphere.rx_m, 1.0, True)
            factors_db[n] += (1 - rays) * (1 - series) * (flat_db + _curvature_db(x, sphere.q))
    return factors_db
