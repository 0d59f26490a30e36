"""The de-interleaving and decoding of a batch's soft bits into codewords.

A bit has the same place in every step of 24 ms. With the soft bits transposed, the same bit of 16
codewords in a row is therefore one load, and the Viterbi decoder's lanes fill without a gather.
"""

import numpy as np

from phy.dab.fic import FIC_SYMBOLS
from phy.dab.tables import CIF_BITS, CIFS_PER_FRAME, GRID
from phy.fec import convolutional
from phy.fec.convolutional import LANES
from phy.numerics import simd
from phy.numerics.jit import inlined, kernel
from phy.numerics.scratch import scratch

_RUN = 16  # steps
_FIC_BITS = FIC_SYMBOLS * 2 * GRID.carriers
_FRAME_BITS = _FIC_BITS + CIFS_PER_FRAME * CIF_BITS


class Deinterleaver:
    def __init__(self, first_places: np.ndarray, steps: int, delivered_steps: int) -> None:
        """Work out where the bits of every codeword lie among the soft bits.

        `first_places` [mother bit, service] are the places of each service's first codeword, or -1
        where punctured. Later codewords follow, round the batch.
        """
        self._services, self._delivered_steps = first_places.shape[1], delivered_steps
        self._runs = -(-delivered_steps // _RUN)
        cyclic = np.arange((self._runs + 1) * _RUN) % steps
        frames, cifs = np.divmod(cyclic, CIFS_PER_FRAME)
        self._starts = frames * _FRAME_BITS + _FIC_BITS + cifs * CIF_BITS

        frames, bits = np.divmod(first_places, _FRAME_BITS)
        cifs, bits = np.divmod(bits - _FIC_BITS, CIF_BITS)
        places = (2 * _RUN * bits + frames * CIFS_PER_FRAME + cifs)[..., np.newaxis]
        places = places + 2 * _RUN * CIF_BITS * np.arange(self._runs)
        self._silence = 2 * _RUN * CIF_BITS * self._runs
        places[first_places < 0] = self._silence
        places = places.reshape(len(places), -1)
        places = np.pad(places, ((0, 0), (0, places.shape[1] % 2)), "edge")
        groups = places.reshape(len(places), -1, LANES // _RUN).swapaxes(0, 1)
        self._places = np.ascontiguousarray(groups, np.uint32)

    def decode(self, soft: np.ndarray) -> np.ndarray:
        """Decode a batch's soft bits into bytes [service, step, byte]."""
        by_bit = scratch("dab transposed soft bits", self._silence + _RUN, soft.dtype)
        by_bit[self._silence :] = 0
        _transpose(soft, self._starts, by_bit)
        wide = np.int16 if soft.dtype == np.int8 else soft.dtype
        mother = scratch("dab soft mother bits", (1, self._places.shape[1], LANES), wide)
        words = []
        for places in self._places:
            _depuncture(by_bit, places, mother)
            words.append(convolutional.decode(mother))
        runs = np.concatenate(words)[: self._services * self._runs * _RUN]
        return runs.reshape(self._services, -1, runs.shape[1])[:, : self._delivered_steps]


@kernel
def _transpose(soft: np.ndarray, starts: np.ndarray, by_bit: np.ndarray) -> None:
    """Transpose the soft bits into `by_bit` [run, bit, 32 steps from the run's first]."""
    for bit in range(0, CIF_BITS, _RUN):
        before = _tile(soft, starts, 0, bit)
        for run in range(len(starts) // _RUN - 1):
            after = before if starts[_RUN] == starts[0] else _tile(soft, starts, run + 1, bit)
            at = 2 * _RUN * (run * CIF_BITS + bit)
            simd.store(by_bit, at, simd.interleave_sixteens(before, after))
            before = after


@inlined
def _tile(soft, starts, run, bit):  # type: ignore[no-untyped-def]
    """Load 16 bits of 16 steps, as [bit, step]."""
    step = run * _RUN
    return simd.interleave(
        simd.interleave(_four(soft, starts, step, bit), _four(soft, starts, step + 2, bit)),
        simd.interleave(_four(soft, starts, step + 1, bit), _four(soft, starts, step + 3, bit)),
    )


@inlined
def _four(soft, starts, step, bit):  # type: ignore[no-untyped-def]
    a, b = simd.load(soft, starts[step] + bit, _RUN), simd.load(soft, starts[step + 4] + bit, _RUN)
    c = simd.load(soft, starts[step + 8] + bit, _RUN)
    d = simd.load(soft, starts[step + 12] + bit, _RUN)
    return simd.interleave(simd.interleave(a, c), simd.interleave(b, d))


@kernel
def _depuncture(by_bit: np.ndarray, places: np.ndarray, mother: np.ndarray) -> None:
    for row in range(len(places)):
        pair = simd.load_runs(by_bit, places, 2 * row, 2, _RUN)
        simd.store(mother, row * LANES, simd.convert(pair, mother))
