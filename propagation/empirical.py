"""Power laws fitted to typical terrain. They give the median over locations."""

import math

import numpy as np

from propagation.cautions import Caution
from propagation.closed_forms import free_space_db
from propagation.model import Model
from propagation.path import ENVIRONMENTS, Path, require_raised_antennas

_PRESET_MHZ = (49.0, 300.0)


def egli_db(path: Path, distance_km: np.ndarray) -> np.ndarray:
    """Egli's law, in which a receiver up to 10 m gains only 10 log h."""
    require_raised_antennas(path, "egli")
    rx_db = math.log10(path.rx_height_m)
    rx_db = 85.9 - 20 * rx_db if path.rx_height_m > 10 else 76.3 - 10 * rx_db
    return rx_db + 20 * math.log10(path.freq_mhz / path.tx_height_m) + 40 * np.log10(distance_km)


def log_distance_db(path: Path, distance_km: np.ndarray) -> np.ndarray:
    """Return the loss A + 10 n log d.

    A preset's A and n are interpolated in log f between its two frequencies, and held outside them.
    """
    loss_1km_db, exponent = path.loss_1km_db, path.exponent
    if loss_1km_db is None or exponent is None:
        loss_1km_db, exponent = (
            float(np.interp(math.log(path.freq_mhz), np.log(_PRESET_MHZ), values))
            for values in zip(*ENVIRONMENTS[path.environment], strict=True)
        )
    return loss_1km_db + 10 * exponent * np.log10(distance_km)


def _egli_cautions(path: Path, distance_km: float) -> list[Caution]:
    at = np.array([distance_km])
    if egli_db(path, at) < free_space_db(path, at):
        return [Caution("egli gives less loss than free space here", code="below-free-space")]
    return []


def _log_distance_cautions(path: Path, distance_km: float) -> list[Caution]:
    at, cautions = np.array([distance_km]), []
    if log_distance_db(path, at) < free_space_db(path, at):
        cautions.append(
            Caution("log-distance gives less loss than free space here", code="below-free-space")
        )
    if path.exponent is None and path.freq_mhz not in _PRESET_MHZ:
        between = _PRESET_MHZ[0] < path.freq_mhz < _PRESET_MHZ[1]
        use = "it is interpolated" if between else "the nearer is used unchanged"
        cautions.append(
            Caution(
                f"log-distance's preset was fitted at 49 and 300 MHz only; {use}",
                code="preset-frequency",
                understates=True,
            )
        )
    if path.exponent is None and max(path.tx_height_m, path.rx_height_m) > 10:
        cautions.append(
            Caution(
                "log-distance's presets give a mast or an aircraft no height gain",
                code="no-height-gain",
                understates=True,
            )
        )
    return cautions


MODELS = (
    Model(
        name="egli",
        description="Egli's median over rolling terrain",
        loss_db=egli_db,
        limits={"freq_mhz": (30, 1000), "distance_km": (1, 80)},
        cautions=_egli_cautions,
    ),
    Model(
        name="log-distance",
        description="A power law: three Swedish terrains, or your own loss at 1 km and exponent",
        loss_db=log_distance_db,
        settings=("environment", "loss_1km_db", "exponent"),
        cautions=_log_distance_cautions,
    ),
)
