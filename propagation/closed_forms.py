"""Free space and the plane earth."""

import math

import numpy as np

from propagation.cautions import Caution
from propagation.figures import figure_text
from propagation.model import Model
from propagation.path import EFFECTIVE_EARTH_RADIUS_M, Path, horizon_km, require_raised_antennas


def free_space_db(path: Path, distance_km: np.ndarray) -> np.ndarray:
    """Return the free-space loss, 20 log(4 pi d / wavelength), with d along the ray."""
    return 20 * np.log10(4e3 * np.pi * distance_km / path.wavelength_m)


def _free_space_warnings(path: Path, distance_km: float) -> list[Caution]:
    if distance_km > horizon_km(path):
        return [
            Caution(
                f"free-space holds only to the radio horizon ({horizon_km(path):.0f} km); "
                "the weaker signal beyond it is not modelled",
                code="free-space-horizon",
            )
        ]
    if distance_km * 1e3 < abs(path.tx_height_m - path.rx_height_m):
        return [
            Caution(
                "the distance is less than the difference in height: "
                "at this altitude the transmitter is far enough even overhead",
                code="clear-overhead",
            )
        ]
    if distance_km * 1e3 < 3 * path.wavelength_m:
        return [
            Caution(
                "free-space does not hold in the near field, within three wavelengths",
                code="near-field",
                understates=True,
            )
        ]
    return []


def plane_earth_db(path: Path, distance_km: np.ndarray) -> np.ndarray:
    """Return the loss of two rays at grazing incidence, 40 log d - 20 log(h_tx h_rx)."""
    require_raised_antennas(path, "plane-earth")
    return 40 * np.log10(1e3 * distance_km) - 20 * math.log10(path.tx_height_m * path.rx_height_m)


def _plane_earth_warnings(path: Path, distance_km: float) -> list[Caution]:
    # Nearer than this the formula gives less loss than free space.
    nearest_km = 4e-3 * math.pi * path.tx_height_m * path.rx_height_m / path.wavelength_m
    # Curvature sets in at about 0.3 of the natural length of smooth-earth diffraction.
    farthest_km = 0.3e-3 * (path.wavelength_m * EFFECTIVE_EARTH_RADIUS_M**2 / math.pi) ** (1 / 3)
    warnings = []
    if distance_km < nearest_km:
        warnings.append(
            Caution(
                f"plane-earth understates the loss nearer than {figure_text(nearest_km)} km",
                code="plane-earth-too-near",
            )
        )
    elif distance_km > farthest_km:
        warnings.append(
            Caution(
                "plane-earth ignores the earth's curvature, which matters beyond "
                f"{farthest_km:.0f} km",
                code="earth-curvature",
            )
        )
    if min(path.tx_height_m, path.rx_height_m) < path.wavelength_m:
        warnings.append(
            Caution(
                "plane-earth ignores the surface wave of an antenna below one wavelength",
                code="surface-wave",
                understates=True,
            )
        )
    return warnings


MODELS = (
    Model(
        name="free-space",
        description="Free space along the ray, for aircraft; distances are capped at the horizon",
        loss_db=free_space_db,
        cautions=_free_space_warnings,
        capped_at_horizon=True,
    ),
    Model(
        name="plane-earth",
        description="Fourth-power law over flat ground",
        loss_db=plane_earth_db,
        cautions=_plane_earth_warnings,
    ),
)
