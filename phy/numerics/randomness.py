"""Random streams that belong to a batch, whichever worker computes it."""

import enum
import math
from collections.abc import Callable

import numpy as np

from phy.numerics import fft, simd
from phy.numerics.jit import inlined, kernel

_LANES = 16
CHUNK = 2048  # samples of noise that follow from one seed
_LANE_NUMBERS = np.arange(_LANES, dtype=np.uint64)
_FLAT = np.empty(0, np.float32)

AddNoise = Callable[[np.ndarray, float], None]  # to the next samples, at a power


class Stream(enum.IntEnum):
    PAYLOAD = 0
    NOISE = 1
    INTERFERENCE = 2
    FADING = 3
    TUNER = 4
    FORECAST = 6  # 5 is for the changes of `phy.numerics.evolving`


class RandomSource:
    """One replayable stream: a numpy generator, and fast complex normals seeded from it."""

    def __init__(self, *, seed: int, key: tuple[int, ...]) -> None:
        sequence = np.random.SeedSequence(seed, spawn_key=key)
        self.generator = np.random.Generator(np.random.SFC64(sequence))
        self._state = self.generator.bit_generator.random_raw(4 * _LANES)

    def bytes(self, count: int) -> np.ndarray:
        return self.generator.bit_generator.random_raw(-(-count // 8)).view(np.uint8)[:count]

    def words(self, count: int) -> np.ndarray:
        return self.generator.bit_generator.random_raw(count)

    def uniforms(self, count: int) -> np.ndarray:
        return (self.words(count) >> np.uint64(11)) * 2.0**-53

    def part(self, *name: float) -> "RandomSource":
        """The source for one named piece of a realisation, such as a hop."""
        return self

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

    def shaped_noise(self, amplitudes: np.ndarray, rise: np.ndarray) -> AddNoise:
        return ShapedNoise(self._state, amplitudes, rise).add


class ShapedNoise:
    """Endless Gaussian noise whose FFT bins have given amplitudes.

    It is made in blocks, each of which fades into the next along `rise` and its mirror image.
    """

    def __init__(self, state: np.ndarray, amplitudes: np.ndarray, rise: np.ndarray) -> None:
        self._settings = (state, amplitudes, np.repeat(rise, 2))
        self._block = np.zeros(2 * len(amplitudes), np.float32)
        self._tail = np.empty(2 * len(rise), np.float32)
        self._used = len(self._block) - 2 * len(rise)
        self.add(np.zeros(len(rise), np.complex64), 0.0)  # the first fade is from silence

    def add(self, samples: np.ndarray, power: float) -> None:
        plan, floats = fft.plan(len(self._block) // 2), samples.view(np.float32)
        self._used = _add_shaped(
            *self._settings, plan, (self._block, self._tail), self._used, math.sqrt(power), floats
        )


class Sources(dict[Stream, RandomSource]):
    """The streams of one batch, each made when it is first needed."""

    def __init__(self, *, seed: int, key: tuple[int, ...]) -> None:
        self.seed, self.key = seed, key

    def __missing__(self, stream: Stream) -> RandomSource:
        return self.setdefault(stream, self.anew(stream))

    def anew(self, stream: Stream) -> RandomSource:
        """Return a new source that replays a stream from its start."""
        return RandomSource(seed=self.seed, key=(*self.key, stream))


def noisy_sum(
    wanted: np.ndarray,
    unwanted: np.ndarray | None,
    amplitude: float,
    noise_power: float,
    seeds: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` with wanted + amplitude * unwanted + white noise.

    The noise takes one of the seeds for each CHUNK.
    """
    arrays = [wanted, wanted[:0] if unwanted is None else unwanted, out]
    if out.size < _LANES or len(seeds) * CHUNK < out.size or wanted.size != out.size:
        raise TypeError("the samples and their seeds do not match")
    wanted, unwanted, out = (array.reshape(-1).view(np.float32) for array in arrays)
    _noisy_sum(wanted, unwanted, out, float(amplitude), float(noise_power), seeds)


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


@inlined
def _sfc64(a, b, c, counter):  # type: ignore[no-untyped-def]
    bits = a + b + counter
    return bits, b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + bits, counter + 1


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
        bits, a, b, c, counter = _sfc64(a, b, c, counter)
        squared, real, imag = _box_muller(bits)
        radius = simd.sqrt(squared * power)
        if amplitudes.size:
            radius = radius * simd.load(amplitudes, i, _LANES)
        noise = simd.interleave(radius * real, radius * imag)
        simd.store(samples, 2 * i, simd.load(samples, 2 * i, 32) + noise)
    simd.store(state, 0, a)
    simd.store(state, _LANES, b)
    simd.store(state, 2 * _LANES, c)
    simd.store(state, 3 * _LANES, counter)


@kernel
def _noisy_sum(
    wanted: np.ndarray,
    unwanted: np.ndarray,
    out: np.ndarray,
    amplitude: float,
    power: float,
    seeds: np.ndarray,
) -> None:
    lanes = simd.load(_LANE_NUMBERS, 0, _LANES)
    for chunk in range(-(-len(out) // (2 * CHUNK))):
        counter = lanes * 0x1E3779B97F4A7C15 + seeds[chunk]
        a = b = c = counter
        for _ in range(12):  # as numpy seeds it
            _, a, b, c, counter = _sfc64(a, b, c, counter)
        for start in range(2 * CHUNK * chunk, min(2 * CHUNK * (chunk + 1), len(out)), 32):
            bits, a, b, c, counter = _sfc64(a, b, c, counter)
            squared, real, imag = _box_muller(bits)
            radius, at = simd.sqrt(squared * power), min(start, len(out) - 32)
            total = simd.load(wanted, at, 32) + simd.interleave(radius * real, radius * imag)
            if len(unwanted):
                total = total + simd.load(unwanted, at, 32) * amplitude
            simd.store(out, at, total)


@kernel
def _add_shaped(
    state: np.ndarray,
    amplitudes: np.ndarray,
    rise: np.ndarray,
    plan: fft.FftPlan,
    blocks: tuple[np.ndarray, np.ndarray],
    used: int,
    gain: float,
    samples: np.ndarray,
) -> int:
    (block, tail), done, scale = blocks, 0, np.float32(gain)
    whole = len(block) - len(rise)
    while done < len(samples):
        if used == whole:
            for i in range(len(rise)):
                tail[i] = block[np.uintp(whole + i)] * rise[np.uintp(len(rise) - 1 - i)]
            for i in range(len(block)):
                block[i] = 0
            add_normals(state, 1.0, amplitudes, block)
            fft.transform(plan, block, np.intp(0), block, np.intp(0), np.bool_(True))
            for i in range(len(rise)):
                block[i] = block[i] * rise[i] + tail[i]
            used = 0
        count = min(whole - used, len(samples) - done)
        for i in range(count):
            samples[np.uintp(done + i)] += scale * block[np.uintp(used + i)]
        used, done = used + count, done + count
    return used
