"""The four ground-wave models, and where each holds."""

import numpy as np

from propagation.cautions import Caution
from propagation.closed_forms import free_space_db
from propagation.figures import figure_text
from propagation.ground_wave import field
from propagation.ground_wave.sphere import sphere_of
from propagation.path import Path

# The distances, in Fock's unit, over which the residue series takes over from the power series.
_SERIES_FROM = {"spherical": (0.1, 0.2), "two-ray": (0.1, 0.2), "spherical-simple": (0.6, 0.75)}
_TOLERANCE_DB = 0.5  # from the full model, which leaves as much for that model's own error


def loss_db(model: str, path: Path, distance_km: np.ndarray) -> np.ndarray:
    sphere, distances_m = sphere_of(path), 1e3 * distance_km
    if model == "norton":
        factor_db = field.plane_factor_db(sphere, distances_m)
    else:
        surface_wave = model != "two-ray"
        factor_db = field.sphere_factor_db(sphere, distances_m, *_SERIES_FROM[model], surface_wave)
    return free_space_db(path, distance_km) - factor_db


def cautions(model: str, path: Path, distance_km: float) -> list[Caution]:
    sphere, distance_m, found = sphere_of(path), 1e3 * distance_km, []
    rays = field.ray_weight(sphere, distance_m)[0]
    if distance_m < 2 * path.wavelength_m:
        found.append(
            Caution(
                f"{model} does not hold in the near field, within two wavelengths",
                code="near-field",
                understates=True,
            )
        )
    if min(path.tx_height_m, path.rx_height_m) >= 500 and rays > 0:
        found.append(
            Caution(
                f"{model} misplaces the lobes when both antennas are high; use p528",
                code="misplaced-lobes",
                understates=True,
            )
        )
    if path.roughness_m and rays < 1 and model != "norton":
        found.append(
            Caution(
                f"{model} takes the ground as smooth at grazing angles, despite roughness_m",
                code="roughness-unused",
                understates=True,
            )
        )
    if model == "spherical":
        return found
    at = np.array([distance_km])
    if not abs(loss_db(model, path, at) - loss_db("spherical", path, at)) <= _TOLERANCE_DB:
        lacking = "the surface wave" if model == "two-ray" else "the earth's curvature"
        found.append(
            Caution(
                f"{model} errs by over {_TOLERANCE_DB} dB here through {lacking}; use spherical",
                code="approximation-errs",
                understates=True,
            )
        )
    if model == "two-ray" and rays < 1:
        found.append(
            Caution(
                "two-ray fails at this grazing angle, so spherical takes over",
                code="spherical-takes-over",
            )
        )
    reach_m = _SERIES_FROM["spherical-simple"][1] * sphere.distance_unit_m
    if model == "spherical-simple" and rays < 1 and distance_m > reach_m:
        found.append(
            Caution(
                f"spherical-simple ends at {figure_text(reach_m / 1e3)} km, so spherical "
                "takes over",
                code="spherical-takes-over",
            )
        )
    return found
