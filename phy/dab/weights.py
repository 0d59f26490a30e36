"""How far to trust each differential soft bit."""

import numpy as np

from phy.modem import Truth
from phy.numerics import simd
from phy.numerics.jit import kernel
from phy.numerics.smoothing import moving_mean, ranked

_WINDOW_CARRIERS = 15  # of one symbol, so that a hop shorter than a symbol is followed
# Under strong interference the decided turn hides about 70 % of the noise, and the noise
# multiplies itself in the detector. The square term stands for both.
_SQUARE_TERM = 4.0


def weights(carriers: np.ndarray, weighting: str, truth: Truth) -> np.ndarray:
    """Return the weight of each differential product, as [frame, symbol - 1, carrier].

    A weight is about 1 where it is quiet. The array is empty if all count alike.
    """
    if weighting == "uniform":
        return np.empty((0, 0, 0), np.float32)
    if weighting == "known":
        return known_weights(truth)
    if weighting == "phase":  # the larger of a product's two parts becomes 1
        return _of_products(carriers, phase=True)
    if weighting == "averaged":
        noise = error_powers(carriers)
        return np.repeat(_from_noise(noise.mean(axis=1, keepdims=True)), noise.shape[1], axis=1)
    return estimated_weights(carriers)


def error_powers(carriers: np.ndarray) -> np.ndarray:
    """Half the squared distance from a cell to its predecessor turned by the likeliest angle."""
    return _of_products(carriers, phase=False)


def _of_products(carriers: np.ndarray, *, phase: bool) -> np.ndarray:
    frames, symbols, count = carriers.shape
    found = np.empty((frames, symbols - 1, count), np.float32)
    _product_kernel(np.ascontiguousarray(carriers).view(np.float32), phase, found)
    return found


@kernel
def _product_kernel(values: np.ndarray, phase: bool, found: np.ndarray) -> None:
    width = values.shape[2]
    for row in range(found.shape[0] * found.shape[1]):
        for i in range(0, width, 32):
            at = (row + row // found.shape[1]) * width + i
            old_real, old_imag = simd.deinterleave(simd.load(values, at, 32))
            real, imag = simd.deinterleave(simd.load(values, at + width, 32))
            along = simd.magnitude(real * old_real + imag * old_imag)
            across = simd.magnitude(imag * old_real - real * old_imag)
            if phase:
                result = simd.splat(1, real) / (simd.maximum(along, across) + 1e-20)
            else:
                powers = real * real + imag * imag + old_real * old_real + old_imag * old_imag
                result = powers * 0.5 - (along + across) * 0.5**0.5
            simd.store(found, (row * width + i) // 2, result)


def estimated_weights(carriers: np.ndarray) -> np.ndarray:
    return _from_noise(moving_mean(error_powers(carriers), _WINDOW_CARRIERS))


def _from_noise(noise: np.ndarray) -> np.ndarray:
    """Turn noise powers into weights, in place."""
    some = noise[:, ::5, ::8].reshape(len(noise), -1)
    quiet = np.maximum(ranked(some, 0.4), np.float32(1e-6))
    _trust(noise.reshape(len(noise), -1), quiet)
    return noise


@kernel
def _trust(noise: np.ndarray, quiet: np.ndarray) -> None:
    one, square = np.float32(1), np.float32(_SQUARE_TERM)
    for frame in range(len(noise)):
        least = quiet[frame]
        for i in range(noise.shape[1]):
            power = noise[frame, i] if noise[frame, i] > least else least
            noise[frame, i] = least * (one + square * least) / (power * (one + square * power))


def known_weights(truth: Truth) -> np.ndarray:
    """The inverse variance of a differential product over its mean, scaled to a median of 1."""
    assert truth.noise_power is not None
    now, before = truth.noise_power[:, 1:], truth.noise_power[:, :-1]
    weights = now * before
    if truth.response is not None:
        gain = np.broadcast_to(np.abs(truth.response) ** 2 + 1e-9, truth.noise_power.shape)
        weights /= gain[:, 1:]
    weights += now
    weights += before
    return np.divide(ranked(weights[:, ::5, ::8].ravel()), weights, out=weights)
