"""The offsets worth trying, from the emitter's real spectrum and the victim's carriers."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from campaigns.definition.planning import Plan
from interferers.emission import Emission
from phy.ofdm.grid import OfdmGrid

Offsets = tuple[float, ...]  # in kHz, one for each net, in rising order
_LINE_SHARE = 0.03  # of the power, within a quarter of the carrier spacing
_LINE_SYMBOLS = 4  # a loop shorter than this is a comb of lines
_NARROW = 0.05  # of the channel
_PARTNERS = 128  # the most that are spread over the channel for a further net
_LUMPY = 3  # a spectrum this much wider than its peak has several


class Shape(NamedTuple):
    """The shape of a spectrum, in Hz from the emitter's centre."""

    median_hz: float
    spread_hz: float  # holds 90 % of the power
    peak_hz: float
    width_hz: float  # the power over the peak's density; at least one carrier
    fullest_hz: float  # the middle of the channel-wide band that holds most
    line_hz: float | None  # of its strongest line, if it has lines


@functools.lru_cache(maxsize=32)
def _shape(emission: Emission, grid: OfdmGrid) -> Shape:
    low_hz, median_hz, high_hz = emission.quantiles_hz
    peak_hz, share = emission.densest(grid.spacing_hz)
    line_hz, line_share = emission.densest(grid.spacing_hz / 4)
    comb = emission.loop and emission.loop.seconds < _LINE_SYMBOLS * grid.symbol_seconds
    return Shape(
        median_hz,
        high_hz - low_hz,
        peak_hz,
        grid.spacing_hz / min(max(share, 1e-9), 1),
        emission.densest(grid.occupied_hz)[0],
        line_hz if comb or line_share > _LINE_SHARE else None,
    )


class Candidates:
    """The offsets worth trying for one emitter and victim.

    A hopper is tried only where its hops reach: there, or else as near as they come.
    """

    def __init__(self, plan: Plan, *, cheap: bool) -> None:
        self._interferer, self._mode = plan.interferer, plan.setup.victim.mode
        self._grid = self._mode.grid
        self._shape = shape = _shape(plan.interferer.emission, self._grid)
        self.anchors = 3 if cheap else 1  # how many of the best get a closer look
        channel, most = plan.setup.noise.channel, self._mode.scan_offsets
        self._selective = channel.name != "awgn" and not channel.fades
        self._narrow = shape.width_hz < _NARROW * self._grid.occupied_hz
        if self._selective or cheap:
            most = max(most, 61 if cheap else 31)
        elif not (cheap or self._narrow):
            most = 5
        self._cheap = cheap
        self._across_hz = self._across(shape.median_hz, shape.spread_hz, most)
        self._step_hz = float(np.ptp(self._across_hz)) / (len(self._across_hz) - 1)
        if shape.spread_hz > _LUMPY * shape.width_hz:
            self._across_hz += self._across(shape.peak_hz, shape.width_hz, most)
        if not self._narrow:
            self._across_hz.append(-shape.fullest_hz)

    def _across(self, middle_hz: float, width_hz: float, most: int) -> list[float]:
        """Return offsets from edge to edge of the channel.

        They lie a sixth of a width apart, if that is affordable.
        """
        span_hz = abs(self._grid.occupied_hz - width_hz) / 2
        count = min(max(2 * round(6 * span_hz / self._shape.width_hz) + 1, 9), most)
        return sorted((np.linspace(-span_hz, span_hz, count) - middle_hz).tolist(), key=abs)

    def singles(self) -> list[Offsets]:
        """Return the offsets to try for a single net.

        A line leaks most between two carriers, but may do more harm on one, or on a pilot.
        """
        shape, spacing_hz = self._shape, self._grid.spacing_hz
        weak_hz = self._mode.weak_carriers_hz if self._narrow else []
        if shape.line_hz is None:
            found_hz = [*self._across_hz, *(hz - shape.peak_hz for hz in weak_hz[:2])]
        else:
            found_hz = [
                *(self._on_grid(hz, 0.5) for hz in self._across_hz),
                *(self._on_grid(hz, 0.0) for hz in self._across_hz[1::5]),
                *(self._on_grid(hz, 0.25) for hz in self._across_hz[2::11]),
                *(hz + part * spacing_hz - shape.line_hz for hz in weak_hz for part in (0, 0.5)),
            ]
        return list(dict.fromkeys(self._reachable([hz]) for hz in found_hz + self._outside()))

    def _outside(self) -> list[float]:
        """Return the offsets to try outside the channel, in Hz.

        A receiver that copes with a narrow interferer may suffer more from a wide sideband, or from
        the noise that its filter makes of a distant one.
        """
        emission, width_hz = self._interferer.emission, self._grid.occupied_hz
        far_hz = self._interferer.far_hz
        offsets_hz = np.linspace(-far_hz, far_hz, min(round(8 * far_hz / width_hz), 4000))
        if self._interferer.emitter.hops:
            strong = self._interferer.hop_tiers[:1]
            strongest_hz = [each.offsets_hz(np.array([0.25, 0.5, 0.75])) for each in strong]
            offsets_hz = np.unique(
                np.concatenate([self._interferer.hops.nearest_hz(offsets_hz), *strongest_hz])
            )
        offsets_hz = offsets_hz[np.abs(offsets_hz + self._shape.peak_hz) > 0.52 * width_hz]
        shares = emission.shares_above(emission.floor_per_hz, -offsets_hz, width_hz)
        most = np.argsort(-shares.round(12), kind="stable")[: 12 if self._cheap else 2]
        return [far_hz, *offsets_hz[most[shares[most] > 0]].tolist()]

    def neighbours(self, offsets: Offsets) -> list[Offsets]:
        """Return the offsets with each net in turn moved a little, or none for over two nets."""
        if len(offsets) > 2:
            return []
        spacing_hz, moves_hz = self._grid.spacing_hz, list[float]()
        if self._cheap or self._selective:
            parts = (
                (0.5, 0.25)
                if self._step_hz > self._shape.width_hz and len(offsets) == 1
                else (0.5,)
            )
            moves_hz += [round(part * self._step_hz / spacing_hz) * spacing_hz for part in parts]
        if self._shape.line_hz is not None:
            moves_hz.append(spacing_hz / 8)
        offsets_hz = 1e3 * np.array(offsets)
        return [
            self._reachable(offsets_hz + side * move_hz * (np.arange(len(offsets)) == net))
            for net, move_hz, side in itertools.product(range(len(offsets)), moves_hz, (-1, 1))
        ]

    def best_of_each_kind(self, ranked: Sequence[Offsets]) -> list[Offsets]:
        """Return the first-ranked offsets in the channel's middle, its outer parts and outside."""
        kinds: dict[int, Offsets] = {}
        for each in ranked:
            place = abs(1e3 * each[0] + self._shape.peak_hz) / self._grid.occupied_hz
            kinds.setdefault(int(place > 0.25) + int(place > 0.5), each)
        return list(kinds.values())

    def distinct(self, ranked_khz: Sequence[float]) -> list[float]:
        """Return the ranked offsets without those that lie on the flank of an earlier one."""
        apart_khz, kept = 2 * max(self._shape.width_hz, self._step_hz) / 1e3, list[float]()
        for khz in ranked_khz:
            if all(
                abs(khz - other) >= min(apart_khz, self._grid.occupied_hz / 5e3) for other in kept
            ):
                kept.append(khz)
        return kept

    def patterns(self, nets: int, singles_khz: Sequence[float], fewer: Offsets) -> list[Offsets]:
        """Return the patterns to try for several nets.

        The nets are stacked, on the worst single offsets, placed as `fewer` nets were, or in combs.
        """
        best_hz, spacing_hz = 1e3 * singles_khz[0], self._grid.spacing_hz
        found = [
            self._reachable(1e3 * np.resize(khz, nets))
            for khz in (singles_khz, singles_khz[:1], fewer, [*fewer, *singles_khz[::-1]])
        ]
        low_hz, high_hz = min(self._across_hz), max(self._across_hz)
        gap_hz = (high_hz - low_hz) / (nets - 1)
        while gap_hz >= max(self._shape.width_hz / 4, spacing_hz):
            for middle_hz in (best_hz, (low_hz + high_hz) / 2):
                half_hz = gap_hz * (nets - 1) / 2
                first_hz = min(max(middle_hz - half_hz, low_hz), high_hz - 2 * half_hz)
                found.append(self._like(best_hz, first_hz + gap_hz * np.arange(nets)))
            gap_hz /= 1.5 if self._cheap else 3
        return found

    def one_more(self, placed: Offsets, singles_khz: Sequence[float]) -> list[Offsets]:
        """Return the offsets to try for one net more than those `placed`.

        The further net goes on each of the worst single offsets, and all over the channel.
        """
        tried_hz = [1e3 * khz for khz in singles_khz[: 8 * self.anchors]]
        tried_hz += self._across_hz[:: len(self._across_hz) // _PARTNERS | 1]
        return [tuple(sorted(placed + self._like(1e3 * placed[0], [hz]))) for hz in tried_hz]

    def _on_grid(self, offset_hz: float, part: float) -> float:
        """The nearest offset that puts the line this part of the spacing above a carrier."""
        line_hz, spacing_hz = self._shape.line_hz or 0.0, self._grid.spacing_hz
        return (round((offset_hz + line_hz) / spacing_hz - part) + part) * spacing_hz - line_hz

    def _like(self, model_hz: float, offsets_hz: Iterable[float]) -> Offsets:
        """Return the offsets with their lines placed among the carriers as the model's is."""
        if self._shape.line_hz is not None:
            part = (model_hz + self._shape.line_hz) / self._grid.spacing_hz % 1
            offsets_hz = [self._on_grid(hz, part) for hz in offsets_hz]
        return self._reachable(offsets_hz)

    def _reachable(self, offsets_hz: Iterable[float]) -> Offsets:
        reached_hz = np.array(list(offsets_hz), float)
        if self._shape.line_hz is None:
            reached_hz = reached_hz.round(-2)
        if self._interferer.emitter.hops:
            reached_hz = self._interferer.hops.nearest_hz(reached_hz)
        alike_hz = map(self._interferer.standing_for, reached_hz.tolist())
        return tuple(sorted(round(hz / 1e3, 3) + 0.0 for hz in alike_hz))
