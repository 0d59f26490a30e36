"""How far to trust each differential soft bit."""

import numpy as np

from phy.modem import Truth
from phy.smoothing import moving_mean

_WINDOW_CARRIERS = 15  # of one symbol, so that a hop shorter than a symbol is followed
# Under strong interference the decided turn hides about 70 % of the noise, and the noise
# multiplies itself in the detector. The square term stands for both.
_SQUARE_TERM = 4.0


def weights(carriers: np.ndarray, weighting: str, truth: Truth) -> np.ndarray:
    """[frame, symbol - 1, carrier], about 1 where it is quiet. Empty if all count alike."""
    if weighting == "uniform":
        return np.empty((0, 0, 0), np.float32)
    if weighting == "known":
        return known_weights(truth)
    if weighting == "phase":  # the larger of a product's two parts becomes 1
        turns = carriers[:, 1:] * carriers[:, :-1].conj()
        return 1 / (np.maximum(np.abs(turns.real), np.abs(turns.imag)) + np.float32(1e-20))
    if weighting == "averaged":
        noise = error_powers(carriers)
        return np.repeat(_from_noise(noise.mean(axis=1, keepdims=True)), noise.shape[1], axis=1)
    return estimated_weights(carriers)


def error_powers(carriers: np.ndarray) -> np.ndarray:
    """Half the squared distance from a cell to its predecessor turned by the likeliest angle."""
    turns, powers = carriers[:, 1:] * carriers[:, :-1].conj(), np.abs(carriers) ** 2
    along = (np.abs(turns.real) + np.abs(turns.imag)) * np.float32(0.5**0.5)
    return (powers[:, 1:] + powers[:, :-1]) / 2 - along


def estimated_weights(carriers: np.ndarray) -> np.ndarray:
    return _from_noise(moving_mean(error_powers(carriers), _WINDOW_CARRIERS))


def _from_noise(noise: np.ndarray) -> np.ndarray:
    noise = np.maximum(noise, 1e-6)
    quiet = np.quantile(noise[:, ::5, ::8], 0.4, axis=(1, 2), keepdims=True).astype(np.float32)
    noise = np.maximum(noise, quiet)
    return quiet * (1 + _SQUARE_TERM * quiet) / (noise * (1 + _SQUARE_TERM * noise))


def known_weights(truth: Truth) -> np.ndarray:
    """The inverse variance of a differential product over its mean, scaled to a median of 1."""
    assert truth.noise_power is not None
    now, before = truth.noise_power[:, 1:], truth.noise_power[:, :-1]
    gain: np.ndarray | float = 1.0
    if truth.response is not None:
        gain = np.broadcast_to(np.abs(truth.response) ** 2 + 1e-9, truth.noise_power.shape)[:, 1:]
    weights = 1 / (now + before + now * before / gain)
    return weights / np.median(weights[:, ::5, ::8])
