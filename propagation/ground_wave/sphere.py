"""What the ground wave needs of a path, worked out once for all distances."""

import functools
import math

import numpy as np

from propagation.ground_wave import field, modes
from propagation.path import Path

EARTH_RADIUS_M = 6_370e3
# GRWAVE's exponential atmosphere, ITU-R P.453's mean.
_SURFACE_N = 315.0
_SCALE_HEIGHT_M = 7350.0
_MAX_DELTA_N = 100.0
# How high the modes reach, in their own unit: the one constant that is fitted to GRWAVE.
_MODE_HEIGHT = 2.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def _atmosphere(path: Path) -> tuple[float, float]:
    """The refractive index at the surface less one, and its scale height in metres."""
    surface_n = _SURFACE_N if path.n0 is None else path.n0
    if path.delta_n is None:
        return 1e-6 * surface_n, _SCALE_HEIGHT_M
    if not path.delta_n:
        return 0.0, _SCALE_HEIGHT_M
    if path.delta_n > min(_MAX_DELTA_N, surface_n / 3):
        raise ValueError(f"delta_n must be at most {_MAX_DELTA_N:g} and n0 / 3 for the ground wave")
    return 1e-6 * surface_n, -1e3 / math.log(1 - path.delta_n / surface_n)


@functools.lru_cache(maxsize=256)
def sphere_of(path: Path) -> field.Sphere:
    excess, scale_m = _atmosphere(path)
    k = 2 * math.pi / path.wavelength_m
    surface_radius_m = 1 / (1 / EARTH_RADIUS_M - excess / scale_m)
    # At low frequencies the modes reach up to where the gradient is weaker.
    reach = _MODE_HEIGHT * (surface_radius_m / (2 * k**2)) ** (1 / 3) / scale_m
    radius_m = 1 / (1 / EARTH_RADIUS_M + excess / scale_m * math.expm1(-reach) / reach)
    m = (k * radius_m / 2) ** (1 / 3)

    def modified(z: np.ndarray) -> np.ndarray:
        """How n r grows with height, relative to its value at the surface."""
        rise = z / EARTH_RADIUS_M
        return rise + excess * np.expm1(-z / scale_m) * (1 + rise) / (1 + excess)

    heights_m = np.array([path.tx_height_m, path.rx_height_m], float)
    # z = h tau^2 removes the singularity of a ray that starts level.
    tau = (_NODES + 1) / 2
    z = heights_m[:, None] * tau**2
    weights_m = heights_m[:, None] * tau * _WEIGHTS / (1 + z / EARTH_RADIUS_M)
    rays = np.stack([weights_m, modified(z) * (2 + modified(z))], axis=1)
    airless_m = np.minimum(heights_m, [field.airless_height_m(r, 0.0, radius_m) for r in rays])
    raised = heights_m > 0
    focusing = airless_m[raised] / (radius_m * modified(heights_m[raised]))

    eta, vertical, y = path.permittivity, path.pol == "V", k * airless_m / m
    q = complex(-1j * m * np.sqrt(eta - 1) / (eta if vertical else 1))
    roots = modes.roots(q)
    amplitudes = sum(modes.log_height_gains(roots, value) for value in y) - np.log(roots - q**2)
    return field.Sphere(
        wavenumber=k,
        permittivity=eta,
        vertical=vertical,
        roughness_m=float(path.roughness_m),
        tx_m=heights_m[0].item(),
        rx_m=heights_m[1].item(),
        airless_tx_m=airless_m[0].item(),
        airless_rx_m=airless_m[1].item(),
        surface_radius_m=surface_radius_m,
        radius_m=radius_m,
        distance_unit_m=radius_m / m,
        angle_unit=min(1.0, 3 * float(np.sum(y**-0.5))) / m if y.all() else 1 / m,
        q=q,
        defocusing_db=float(np.minimum(0, 5 * np.log10(focusing)).sum()),
        rays=rays,
        modes=np.stack([roots, amplitudes]),
    )
