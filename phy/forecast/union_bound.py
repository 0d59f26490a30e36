"""The chance that each logical frame of a batch fails, from the laws of its soft bits.

It is the sum over all error paths of the chance that their soft bits add up to less than zero,
with the bits taken as independent, and placed as the real interleavers place them. The sum's
Laplace transform runs through the trellis. At a real `tilt` it is Chernoff's bound, which is cheap
enough for every frame. Along a line from there into the complex plane it can be inverted, which is
done for a sample of pieces and gives the share of the bound that is true.
"""

import math
from typing import NamedTuple

import numpy as np

from phy.dab.fic import FIC_SYMBOLS
from phy.dab.tables import CIF_BITS, CIFS_PER_FRAME, GRID
from phy.fec.error_paths import LANES, NODES, complex_sums, real_sums
from phy.forecast.soft_laws import LEVELS, Laws
from phy.numerics import simd
from phy.numerics.jit import inlined, kernel

_CARRIERS = GRID.carriers
_SYMBOL_BITS = 2 * _CARRIERS
CIF_SYMBOLS = CIF_BITS // _SYMBOL_BITS
_PIECE_STEPS, _LEAD_STEPS = 48, 64  # a longer error path matters only where the bound is loose
_SAMPLED_PIECES = 48
_TILTS = np.geomspace(0.6, 150, LANES)  # for a soft bit of the size of a clean product
_FIRST_TILT, _MOST_TILTS = 6, 3  # its place among those; how many run through all frames
_WORTHWHILE = 0.5  # a further one must bring the bound down to this share
# A smaller factor is raised to the least, which keeps the bound. A factor beyond the most rules its
# tilt out.
_LEAST_FACTOR, _MOST_FACTOR = 1e-6, 1e9
# Where Chernoff's bound is above this, error paths overlap so much that their sum says little.
_LOOSE = 2.0
_HUGE = 1e30  # stands for a sum that has overflowed


class Layout(NamedTuple):
    """Where the mother code's bits of each service's first frame lie: [service, bit]."""

    delays: np.ndarray  # in steps of 24 ms
    symbols: np.ndarray  # within the step
    carriers: np.ndarray  # -1 where punctured

    @classmethod
    def of(cls, places: np.ndarray) -> "Layout":
        """Build the layout from the bits' places among the soft bits."""
        symbols, bits = np.divmod(places, _SYMBOL_BITS)
        frames, symbols = np.divmod(symbols, GRID.symbols - 1)
        cifs, symbols = np.divmod(symbols - FIC_SYMBOLS, CIF_SYMBOLS)
        found = frames * CIFS_PER_FRAME + cifs, symbols, bits // 2
        return cls(*(np.where(places < 0, -1, each).astype(np.int16, order="C") for each in found))


class _Map(NamedTuple):
    """Which law each bit of each frame has."""

    layout: Layout
    kinds: np.ndarray  # [symbol within the step, step]; the steps run on round the batch
    shifts: np.ndarray  # [service, step, kind]: down the carriers, from 0 to their number


class UnionBound:
    """The union bound on the failure of each logical frame [service, step].

    `shifts` [service, step, kind] move the laws up the carriers.
    """

    def __init__(
        self,
        layout: Layout,
        laws: Laws,
        shape: tuple[int, ...],
        rng: np.random.Generator,
        shifts: np.ndarray | None = None,
    ) -> None:
        self._laws, self._steps, self._rng = laws, shape[1], rng
        by_step = laws.kinds[:, FIC_SYMBOLS:].reshape(-1, CIF_SYMBOLS)
        down = np.zeros((shape[0], self._steps + LANES, len(laws.stretches)), np.int64)
        if shifts is not None:
            down[:, : self._steps] = -shifts % GRID.carriers
        self._map = _Map(layout, np.ascontiguousarray(np.tile(by_step.T, 3)), down)
        self._tilts = _TILTS / laws.clean
        self._transforms = laws.means(_exponentials(self._tilts))
        self._transforms[self._transforms > _MOST_FACTOR] = np.inf
        self._pieces = self._bounds_at(_FIRST_TILT)

    def _bounds_at(self, tilt: int) -> np.ndarray:
        found = _all_pieces(self._map, self._transforms[:, tilt].copy(), self._steps)
        return np.fmin(found, _HUGE, dtype=float)

    def chances(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the chances of `rescaled`, and where the bound is loose.

        The bound is first taken at the tilts that suit these weights.
        """
        for _ in range(_MOST_TILTS - 1):
            if (tilt := self._better_tilt(weights)) is None:
                break
            self._pieces = np.minimum(self._pieces, self._bounds_at(tilt))
        return self.rescaled(weights), self._loose

    @property
    def _loose(self) -> np.ndarray:
        return self._pieces.sum(axis=2) > _LOOSE

    def rescaled(self, weights: np.ndarray) -> np.ndarray:
        """Return each frame's chance of failure.

        The chances are right in their weighted sum, though rough one by one or where the bound is
        loose.
        """
        bounds, loose = self._pieces.sum(axis=2), self._loose
        shares = np.where(loose[..., np.newaxis], 0, self._pieces) * weights[..., np.newaxis]
        share = self._true_share(self._sample(shares)) if shares.any() else 1.0
        return np.where(loose, -np.expm1(-share * bounds), np.minimum(share * bounds, 1))

    def _better_tilt(self, weights: np.ndarray) -> int | None:
        """Return a further tilt that would lower the bound enough to be worthwhile, if any.

        A frame counts up to where its bound is loose, since it may be loose only at the tilts so
        far.
        """
        bounds = self._pieces.sum(axis=2, keepdims=True)
        chosen = self._sample(self._pieces * np.minimum(_LOOSE / bounds, 1) * weights[..., None])
        sums = np.fmin(self._piece_sums(self._transforms, chosen, is_complex=False), _HUGE)
        falls = np.minimum(sums / self._pieces[tuple(chosen.T)][:, np.newaxis], 1)
        own = bounds[chosen[:, 0], chosen[:, 1]]
        shares = (np.minimum(own * falls, _LOOSE) / np.minimum(own, _LOOSE)).mean(axis=0)
        return int(shares.argmin()) if shares.min() < _WORTHWHILE else None

    def _sample(self, shares: np.ndarray) -> np.ndarray:
        """Draw rows of (service, step, piece), evenly spread over the sum of the shares."""
        ends = np.cumsum(shares)
        draws = (np.arange(_SAMPLED_PIECES) + self._rng.random()) / _SAMPLED_PIECES * ends[-1]
        return np.column_stack(np.unravel_index(np.searchsorted(ends, draws), shares.shape))

    def _true_share(self, chosen: np.ndarray) -> float:
        """Return the share of the bound on these pieces that is true.

        Each piece is inverted through its own saddle point.
        """
        bounds = np.fmin(self._piece_sums(self._transforms, chosen, is_complex=False), _HUGE)
        logs, tilts, total = np.log(bounds), self._tilts, 0.0
        next_is_finite = np.c_[bounds[:, 1:] < _HUGE, np.zeros(len(bounds), bool)]
        saddles = np.maximum(np.where(next_is_finite, logs, np.inf).argmin(axis=1), 1)
        for saddle in np.unique(saddles):
            own, around = saddles == saddle, slice(saddle - 1, saddle + 2)
            slopes = np.diff(logs[own, around]) / np.diff(tilts[around])
            variance = (
                float(np.median(np.diff(slopes))) * 2 / (tilts[saddle + 1] - tilts[saddle - 1])
            )
            # The trapezoid rule wraps the sums round with this period, which must hold them.
            period = max(5 * math.sqrt(max(variance, 0)), 8 / float(tilts[saddle]))
            nodes = tilts[saddle] + 2j * math.pi / period * np.arange(NODES)
            values = _exponentials(nodes)
            transforms = self._laws.means(np.c_[values.real, values.imag])
            sums = self._piece_sums(transforms, chosen[own], is_complex=True)
            terms = ((sums[:, :NODES] + 1j * sums[:, NODES:]) / nodes).real
            chances = (2 * terms.sum(axis=1) - terms[:, 0]) / period
            total += (
                np.clip(chances, 0, bounds[own].min(axis=1)) / self._pieces[tuple(chosen[own].T)]
            ).sum()
        return total / len(chosen)

    def _piece_sums(
        self, transforms: np.ndarray, chosen: np.ndarray, *, is_complex: bool
    ) -> np.ndarray:
        return _piece_sums(self._map, transforms, chosen, is_complex).astype(float)


def _exponentials(nodes: np.ndarray) -> np.ndarray:
    """Return the exponentials [level, node] whose means are the laws' Laplace transforms."""
    exponents = -np.outer(LEVELS, nodes)
    sizes = np.clip(exponents.real, math.log(_LEAST_FACTOR), math.log(_HUGE))
    return np.exp(exponents - exponents.real + sizes)


@kernel
def _all_pieces(laws: _Map, transform: np.ndarray, steps: int) -> np.ndarray:
    """Chernoff's bound [service, step, piece] on the error paths that end in each piece."""
    services, bits = laws.layout.carriers.shape
    factors, ends = np.ones((bits, LANES), np.float32), np.empty((bits // 4, LANES), np.float32)
    found = np.zeros((services, steps, -(-len(ends) // _PIECE_STEPS)), np.float32)
    for service in range(services):
        for first in range(0, steps, LANES):
            for bit in range(bits):
                if laws.layout.carriers[service, bit] >= 0:
                    for lane in range(LANES):
                        factors[bit, lane] = transform[_law(laws, service, first + lane, bit)]
            real_sums(factors, first >= 0, ends)
            for step in range(len(ends)):
                for lane in range(min(LANES, steps - first)):
                    found[service, first + lane, step // _PIECE_STEPS] += ends[step, lane]
    return found


@kernel
def _piece_sums(
    laws: _Map, transforms: np.ndarray, chosen: np.ndarray, is_complex: bool
) -> np.ndarray:
    """Return the transform of the error paths that end in each piece, as [chosen piece, lane]."""
    found, carriers = np.zeros((len(chosen), LANES), np.float32), laws.layout.carriers
    for n in range(len(chosen)):
        service, step, start = chosen[n, 0], chosen[n, 1], chosen[n, 2] * _PIECE_STEPS
        first, end = max(start - _LEAD_STEPS, 0), min(start + _PIECE_STEPS, carriers.shape[1] // 4)
        factors = np.ones((4 * (end - first), LANES), np.float32)
        ends, with_tail = np.empty((end - first, LANES), np.float32), 4 * end == carriers.shape[1]
        for row in range(len(factors)):
            if carriers[service, 4 * first + row] >= 0:
                law = _law(laws, service, step, 4 * first + row)
                simd.store(factors, row * LANES, simd.load(transforms, law * LANES, LANES))
            elif is_complex:
                factors[row, NODES:] = 0
        if is_complex:
            complex_sums(factors, with_tail, ends)
        else:
            real_sums(factors, with_tail, ends)
        for row in range(start - first, len(ends)):
            for lane in range(LANES):
                found[n, lane] += ends[row, lane]
    return found


@inlined
def _law(laws, service, step, bit):  # type: ignore[no-untyped-def]
    layout, at = laws.layout, (np.uintp(service), np.uintp(bit))
    kind = laws.kinds[np.uintp(layout.symbols[at]), np.uintp(step + layout.delays[at])]
    carrier = layout.carriers[at] + laws.shifts[at[0], np.uintp(step), np.uintp(kind)]
    return np.uintp(kind * _CARRIERS + (carrier - _CARRIERS if carrier >= _CARRIERS else carrier))
