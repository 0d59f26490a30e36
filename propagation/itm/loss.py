"""The Longley-Rice loss of a path, for 50 % of locations and situations."""

import cmath
import math
from statistics import NormalDist

import numpy as np

from propagation.cuts import Cuts
from propagation.itm import diffraction, scatter, sight, variability
from propagation.itm.geometry import Geometry, of_area, of_profile
from propagation.itm.ground import Pair
from propagation.jit import kernel
from propagation.path import LIGHT_M_PER_S, Path, require_raised_antennas

_DEFAULT_N0 = 325.0
_AVERAGE_DELTA_H_M = 90.0


def area_loss_db(path: Path, distance_km: np.ndarray) -> np.ndarray:
    return _area_losses_db(
        1e3 * distance_km, delta_h_m(path), antennas_m(path), n0(path), radio_of(path)
    )


def terrain_loss_db(path: Path, cuts: Cuts) -> np.ndarray:
    return _terrain_losses_db(cuts.points, cuts.starts, antennas_m(path), n0(path), radio_of(path))


def antennas_m(path: Path) -> Pair:
    require_raised_antennas(path, "itm")
    return float(path.tx_height_m), float(path.rx_height_m)


def n0(path: Path) -> float:
    return float(path.climate("n0", _DEFAULT_N0))


def delta_h_m(path: Path) -> float:
    if path.delta_h_m is not None:
        return float(path.delta_h_m)
    return 0.0 if path.ground == "sea" or path.ground.endswith("water") else _AVERAGE_DELTA_H_M


def radio_of(path: Path) -> tuple[float, complex, float]:
    """The frequency in MHz, the ground's relative impedance, and the time's normal deviate."""
    # The model's time factor is exp(-jwt), and its light is a little fast.
    permittivity = complex(path.permittivity.real, -path.permittivity.imag * 3e8 / LIGHT_M_PER_S)
    impedance = cmath.sqrt(permittivity - 1) / (permittivity if path.pol == "V" else 1)
    return float(path.freq_mhz), impedance, NormalDist().inv_cdf(1 - path.time_pct / 100)


@kernel
def _reference_db(geometry: Geometry, f_mhz: float, impedance: complex) -> float:
    """The attenuation over free space, before the climate's part."""
    diffracted, length_m = diffraction.line(geometry, f_mhz, impedance), geometry.length_m
    if math.isnan(diffracted[0]):  # NTIA's software, too, then gives free space
        return 0.0
    if length_m < diffraction.smooth_sight_m(geometry):
        return max(sight.attenuation_db(geometry, f_mhz, impedance, diffracted), 0.0)
    from_m, slope = scatter.line(geometry, f_mhz, diffracted)
    diffracted_m = min(length_m, from_m)
    return max(diffracted[0] + diffracted[1] * diffracted_m + slope * (length_m - diffracted_m), 0)


@kernel
def _loss_db(geometry: Geometry, radio: tuple[float, complex, float]) -> float:
    f_mhz, impedance, deviate = radio
    excess_db = _reference_db(geometry, f_mhz, impedance)
    excess_db -= variability.gain_db(geometry, f_mhz, deviate)
    if excess_db < 0:  # a signal is seldom far above free space
        excess_db *= (29 - excess_db) / (29 - 10 * excess_db)
    return 32.45 + 20 * math.log10(f_mhz * geometry.length_m / 1e3) + excess_db


@kernel
def _area_losses_db(
    lengths_m: np.ndarray, irregularity_m: float, heights_m: Pair, refractivity: float,
    radio: tuple[float, complex, float],
) -> np.ndarray:  # fmt: skip
    losses_db = np.empty(len(lengths_m))
    for n, length_m in enumerate(lengths_m):
        losses_db[n] = _loss_db(of_area(length_m, heights_m, irregularity_m, refractivity), radio)
    return losses_db


@kernel
def _terrain_losses_db(
    points: np.ndarray, starts: np.ndarray, heights_m: Pair, refractivity: float,
    radio: tuple[float, complex, float],
) -> np.ndarray:  # fmt: skip
    losses_db = np.empty(len(starts) - 1)
    for n in range(len(losses_db)):
        geometry = of_profile(points[starts[n] : starts[n + 1]], heights_m, refractivity)
        losses_db[n] = _loss_db(geometry, radio)
    return losses_db
