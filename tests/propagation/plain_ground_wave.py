"""The ground-wave kernels' twin: one distance at a time, with scipy's functions."""

import numpy as np
from scipy import optimize, special

from propagation.ground_wave.sphere import sphere_of


def attenuation(u):
    return 1 - 1j * np.sqrt(np.pi) * u * special.wofz(-u)


def over_plane(path, d, h1, h2, divergence=1.0):
    k, eta = 2 * np.pi / path.wavelength_m, path.permittivity
    r1, r2 = np.hypot(d, h1 - h2), np.hypot(d, h1 + h2)
    s = (h1 + h2) / r2
    delta = np.sqrt(eta - 1 + s**2) / (eta if path.pol == "V" else 1)
    r = (s - delta) / (s + delta)
    f = attenuation(np.sqrt(-0.5j * k * r2) * (s + delta))
    rough = np.exp(-2 * (k * path.roughness_m * s) ** 2)
    return d / r1 + d / r2 * divergence * rough * (r + (1 - r) * f) * np.exp(-1j * k * (r2 - r1))


def reflection(d, h1, h2, radius):
    """Found as the point of equal angles, not from the cubic."""

    def above(d1):
        return h1 - d1**2 / (2 * radius), h2 - (d - d1) ** 2 / (2 * radius)

    d1 = optimize.brentq(lambda d1: above(d1)[0] * (d - d1) - above(d1)[1] * d1, 0, d)
    return *above(d1), d1 * (d - d1)


def wynn(sums):
    before, column, candidates = np.zeros(len(sums) + 1), sums, []
    with np.errstate(all="ignore"):
        for number in range(len(sums) - 1):
            if number % 2 == 0 and np.isfinite(column[-2:]).all():
                candidates.append((abs(column[-1] - column[-2]), column[-1]))
            before, column = column, before[1 : len(column)] + 1 / np.diff(column)
    return min(candidates, key=lambda candidate: candidate[0])[1]


def factor_db(path, d):
    sphere = sphere_of(path)
    x, q = d / sphere.distance_unit_m, sphere.q
    airless = sphere.airless_tx_m, sphere.airless_rx_m
    slope = 0.0
    if d < np.sqrt(2 * sphere.radius_m * np.array(airless)).sum():
        slope = sum(reflection(d, *airless, sphere.radius_m)[:2]) / d

    def rays(slope=slope, radius=sphere.surface_radius_m):
        weights, growth = sphere.rays[:, 0], sphere.rays[:, 1]
        for _ in range(3):
            runs = (weights / np.sqrt(slope**2 + (1 + slope**2) * growth)).sum(axis=1)
            h1, h2, product = reflection(d, *(runs * slope + runs**2 / (2 * radius)), radius)
            slope = (h1 + h2) / d
        return over_plane(path, d, h1, h2, (1 + 2 * product / (radius * d * slope)) ** -0.5)

    def residues():
        roots, amplitudes = sphere.modes
        total = wynn(np.cumsum(np.exp(amplitudes - 1j * x * roots)))
        return 2 * np.sqrt(np.pi * x) * total * 10 ** (sphere.defocusing_db / 20)

    def flat():
        u = np.sqrt(1j * x) * q
        p, f, v = u**2, attenuation(u), 1j * np.sqrt(np.pi) * u
        w = f + (1 - v - (1 + 2 * p) * f) / (4 * q**3)
        w += (1 - v * (1 - p) - 2 * p + 5 * p**2 / 6 + (p**2 / 2 - 1) * f) / (4 * q**6)
        return over_plane(path, d, path.tx_height_m, path.rx_height_m) * w / f

    parts = np.clip([(slope / sphere.angle_unit - 1.2) / 0.4, (x - 0.1) / 0.1], 0, 1)
    steep, far = 3 * parts**2 - 2 * parts**3
    weights = {rays: steep, residues: (1 - steep) * far, flat: (1 - steep) * (1 - far)}
    return sum(
        weight * 20 * np.log10(abs(method())) for method, weight in weights.items() if weight
    )
