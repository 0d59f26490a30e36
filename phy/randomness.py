"""Random streams that belong to a batch, whichever worker computes it."""

import enum
import math

import numpy as np

from phy import simd
from phy.jit import inlined, kernel

_LANES = 16
_CHUNK = 1 << 15  # samples drawn at a time, so that the raw bits stay in cache


class Stream(enum.IntEnum):
    PAYLOAD = 0
    NOISE = 1
    INTERFERENCE = 2
    FADING = 3


class RandomSource:
    """One replayable stream: a numpy generator, and complex normals drawn fast from it."""

    def __init__(self, *, seed: int, key: tuple[int, ...]) -> None:
        sequence = np.random.SeedSequence(seed, spawn_key=key)
        self.generator = np.random.Generator(np.random.SFC64(sequence))

    def bytes(self, count: int) -> np.ndarray:
        return self.generator.bit_generator.random_raw(-(-count // 8)).view(np.uint8)[:count]

    def add_normal(self, samples: np.ndarray, power: float) -> None:
        """Add circular Gaussian noise of a mean power to contiguous complex64 samples."""
        if samples.dtype != np.complex64 or not samples.flags.c_contiguous:
            raise TypeError("samples must be a contiguous complex64 array")
        flat = samples.reshape(-1)
        whole = flat.size - flat.size % _LANES
        for start in range(0, whole, _CHUNK):
            self._add(flat[start : min(start + _CHUNK, whole)], power)
        if whole < flat.size:
            rest = np.zeros(_LANES, np.complex64)
            self._add(rest, power)
            flat[whole:] += rest[: flat.size - whole]

    def _add(self, samples: np.ndarray, power: float) -> None:
        raw = self.generator.bit_generator.random_raw(samples.size)
        add_box_muller(raw.view(np.uint32), power, samples.view(np.float32))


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


@kernel
def add_box_muller(raw: np.ndarray, power: float, samples: np.ndarray) -> None:
    """Turn each 64 random bits into one complex normal, and add it to interleaved floats.

    40 bits set the radius, so the tails are right out to 7.5 standard deviations.
    """
    for i in range(0, samples.size, 2 * _LANES):
        low, high = simd.deinterleave(simd.load(raw, i, 32))
        fine = simd.convert(((high & 0xFF) << 8) | (low & 0xFF), np.float32)
        uniform = (simd.convert(high >> 8, fine) + (fine + 0.5) * 2.0**-16) * 2.0**-24
        radius = simd.sqrt(simd.magnitude(_logarithm(uniform, low) * power))
        # 22 bits place the angle within 45 degrees of the real axis; two more pick the quadrant.
        x = (simd.convert(low >> 10, fine) - (2.0**21 - 0.5)) * (math.pi * 2.0**-23)
        z = x * x
        sine = x * (((z * (-1 / 5040) + 1 / 120) * z - 1 / 6) * z + 1.0)
        cosine = (((z * (1 / 40320) - 1 / 720) * z + 1 / 24) * z - 0.5) * z + 1.0
        radius = simd.where((low & 0x100) == 0, radius, radius * -1.0)
        keep = (low & 0x200) == 0
        real, imag = simd.where(keep, cosine, sine), simd.where(keep, sine, cosine)
        noise = simd.interleave(radius * real, radius * imag)
        simd.store(samples, i, simd.load(samples, i, 32) + noise)
