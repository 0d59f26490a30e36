"""Random streams that belong to a batch, whichever worker computes it."""

import enum
import math

import numpy as np

from phy import fft, simd
from phy.jit import inlined, kernel

_LANES = 16
_FLAT = np.empty(0, np.float32)


class Stream(enum.IntEnum):
    PAYLOAD = 0
    NOISE = 1
    INTERFERENCE = 2
    FADING = 3
    TUNER = 4


class RandomSource:
    """One replayable stream: a numpy generator, and fast complex normals seeded from it."""

    def __init__(self, *, seed: int, key: tuple[int, ...]) -> None:
        sequence = np.random.SeedSequence(seed, spawn_key=key)
        self.generator = np.random.Generator(np.random.SFC64(sequence))
        self._state = self.generator.bit_generator.random_raw(4 * _LANES)

    def bytes(self, count: int) -> np.ndarray:
        return self.generator.bit_generator.random_raw(-(-count // 8)).view(np.uint8)[:count]

    def add_normal(self, samples: np.ndarray, power: float) -> None:
        """Add circular Gaussian noise of a mean power to contiguous complex64 samples."""
        if samples.dtype != np.complex64 or not samples.flags.c_contiguous:
            raise TypeError("samples must be a contiguous complex64 array")
        flat = samples.reshape(-1)
        whole = flat.size - flat.size % _LANES
        add_normals(self._state, float(power), _FLAT, flat[:whole].view(np.float32))
        if whole < flat.size:
            rest = np.zeros(_LANES, np.complex64)
            add_normals(self._state, float(power), _FLAT, rest.view(np.float32))
            flat[whole:] += rest[: flat.size - whole]

    def shaped_noise(self, amplitudes: np.ndarray, rise: np.ndarray) -> "ShapedNoise":
        return ShapedNoise(self._state, amplitudes, rise)


class ShapedNoise:
    """Endless Gaussian noise whose FFT bins have given amplitudes.

    It is made in blocks, each of which fades into the next along `rise` and its mirror image.
    """

    def __init__(self, state: np.ndarray, amplitudes: np.ndarray, rise: np.ndarray) -> None:
        self._settings = (state, amplitudes, np.repeat(rise, 2))
        self._block = np.zeros(2 * len(amplitudes), np.float32)
        self._used = len(self._block) - 2 * len(rise)
        self.add(np.zeros(len(rise), np.complex64), 0.0)  # the first fade is from silence

    def add(self, samples: np.ndarray, power: float) -> None:
        plan, floats = fft.plan(len(self._block) // 2), samples.view(np.float32)
        self._used = _add_shaped(
            *self._settings, plan, self._block, self._used, math.sqrt(power), floats
        )


def sources_for(*, seed: int, key: tuple[int, ...]) -> dict[Stream, RandomSource]:
    return {stream: RandomSource(seed=seed, key=(*key, stream)) for stream in Stream}


@inlined
def _logarithm(x, words):  # type: ignore[no-untyped-def]
    # x = m 2^e with m between sqrt(1/2) and sqrt(2), where the atanh series converges fast.
    shifted = simd.reinterpret(x, words) + (0x3F800000 - 0x3F3504F3)
    exponent = simd.convert(shifted >> 23, x) - 127.0
    m = simd.reinterpret((shifted & 0x007FFFFF) + 0x3F3504F3, x)
    s = (m - 1.0) / (m + 1.0)
    z = s * s
    return exponent * math.log(2) + s * (((z * (2 / 7) + 2 / 5) * z + 2 / 3) * z + 2.0)


@inlined
def _box_muller(bits):  # type: ignore[no-untyped-def]
    """A squared radius and a direction from 64 bits a lane.

    40 bits set the radius, so the tails are right out to 7.5 standard deviations.
    """
    low, high = simd.convert(bits, np.uint32), simd.convert(bits >> 32, np.uint32)
    fine = simd.convert(((high & 0xFF) << 8) | (low & 0xFF), np.float32)
    uniform = (simd.convert(high >> 8, fine) + (fine + 0.5) * 2.0**-16) * 2.0**-24
    # 22 bits place the angle within 45 degrees of the real axis; two more pick the quadrant.
    x = (simd.convert(low >> 10, fine) - (2.0**21 - 0.5)) * (math.pi * 2.0**-23)
    z, sign = x * x, simd.reinterpret((low & 0x100) << 23, x)
    sine = x * (((z * (-1 / 5040) + 1 / 120) * z - 1 / 6) * z + 1.0) ^ sign
    cosine = ((((z * (1 / 40320) - 1 / 720) * z + 1 / 24) * z - 0.5) * z + 1.0) ^ sign
    keep = (low & 0x200) == 0
    return (
        simd.magnitude(_logarithm(uniform, low)),
        simd.where(keep, cosine, sine),
        simd.where(keep, sine, cosine),
    )


@kernel
def add_normals(
    state: np.ndarray, power: float, amplitudes: np.ndarray, samples: np.ndarray
) -> None:
    """Add complex normals to interleaved floats, each times its amplitude if any are given.

    Each lane runs its own copy of numpy's SFC64 generator.
    """
    a, b = simd.load(state, 0, _LANES), simd.load(state, _LANES, _LANES)
    c, counter = simd.load(state, 2 * _LANES, _LANES), simd.load(state, 3 * _LANES, _LANES)
    for i in range(0, samples.size // 2, _LANES):
        if amplitudes.size and not simd.bitmask(simd.load(amplitudes, i, _LANES) > 0):
            continue
        bits = a + b + counter
        a, b, c, counter = b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + bits, counter + 1
        squared, real, imag = _box_muller(bits)
        radius = simd.sqrt(squared * power)
        if amplitudes.size:
            radius = radius * simd.load(amplitudes, i, _LANES)
        noise = simd.interleave(radius * real, radius * imag)
        simd.store(samples, 2 * i, simd.load(samples, 2 * i, 32) + noise)
    for n, word in enumerate((a, b, c, counter)):
        simd.store(state, n * _LANES, word)


@kernel
def _add_shaped(
    state: np.ndarray,
    amplitudes: np.ndarray,
    rise: np.ndarray,
    plan: fft.Plan,
    block: np.ndarray,
    used: int,
    gain: float,
    samples: np.ndarray,
) -> int:
    whole, done, scale = len(block) - len(rise), 0, np.float32(gain)
    while done < len(samples):
        if used == whole:
            tail = block[whole:] * rise[::-1]
            block[:] = 0
            add_normals(state, 1.0, amplitudes, block)
            fft.transform(plan, block, block, True)
            for i in range(len(rise)):
                block[i] = block[i] * rise[i] + tail[i]
            used = 0
        source, target = block[used:whole], samples[done:]
        count = min(len(source), len(target))
        for i in range(count):
            target[i] += scale * source[i]
        used, done = used + count, done + count
    return used
