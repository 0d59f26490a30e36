"""An emitter as one victim sees it: which hops matter, and the placements it can give."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from campaigns.definition.effort import VARIED_BATCHES
from campaigns.refusals import named
from interferers.catalogue import Emitter
from interferers.emission import Emission
from interferers.hop_sets import NO_HOPS, HopSet
from interferers.hopping import Hopping, hops_in
from interferers.loops import Loop
from interferers.placements import InBand, Outside, Parked
from interferers.thickening import is_short
from phy.ofdm.grid import OfdmGrid
from phy.receiver.front_end import FrontEnd
from phy.victims import Victim
from propagation.cautions import Caution

_RARE_HOPS = 3  # strong hops expected in a batch
_HITS_TO_SEE = 8  # left to chance, before a point's scatter can be believed
_MOST_LEAST_BATCHES = 2048
_SHORT_SYMBOLS = 100
_MISTUNING_HZ = 5e3  # of a recording, that is not worth a warning


@dataclass(frozen=True, kw_only=True)
class Interferer:
    emitter: Emitter
    emission: Emission
    victim: Victim
    mask_name: str
    waveform_name: str
    warnings: tuple[Caution, ...]
    far_hops_matter: bool = False  # to the receiver, by where they are

    @functools.cached_property
    def hops(self) -> HopSet:
        return self.emitter.hop_set(
            centre_hz=self.victim.centre_mhz * 1e6, width_hz=self.victim.mode.channel_hz
        )

    def _hops_within(self, offset_hz: float) -> HopSet:
        return self.hops.between(-offset_hz, offset_hz)

    @property
    def in_band_hops(self) -> HopSet:
        return self._hops_within(self.victim.mode.channel_hz / 2)

    @functools.cached_property
    def near_hops(self) -> HopSet:
        return self._hops_within(self._near_hz)

    @property
    def _near_hz(self) -> float:
        return self.victim.mode.grid.sample_rate_hz / 2 + self.emission.extent_hz

    @property
    def far_hz(self) -> float:
        return round(self._near_hz + self.victim.mode.grid.occupied_hz / 10, -2)

    def standing_for(self, offset_hz: float) -> float:
        """Return the offset whose curve stands for this one.

        Offsets from which only the floor arrives are all alike, and so share one curve.
        """
        return offset_hz if self.far_hops_matter or abs(offset_hz) < self.far_hz else self.far_hz

    @functools.cached_property
    def far_hops(self) -> HopSet:
        edge_hz = math.nextafter(self._near_hz, math.inf)
        return HopSet.union(
            [self.hops.between(-math.inf, -edge_hz), self.hops.between(edge_hz, math.inf)]
        )

    @functools.cached_property
    def hop_tiers(self) -> tuple[HopSet, ...]:
        """The near hops by the power that they put into the channel, wherever their centres are."""
        return _by_strength(self.emission, self.near_hops, self.victim.mode.grid)

    @property
    def strong_probability(self) -> float:
        return self.hop_tiers[0].probability if self.hop_tiers else 0.0

    @functools.cached_property
    def hits(self) -> tuple[HopSet, HopSet]:
        """The hops that `hopping` is conditioned on, and the near ones that it leaves to chance."""
        if self.near_hops.probability <= 2 * self.strong_probability:
            return self.near_hops, NO_HOPS
        return self.hop_tiers[0], HopSet.union(self.hop_tiers[1:])

    @property
    def dwell_s(self) -> float:
        return (self.emitter.dwell_ms or 0) / 1e3

    @property
    def hops_are_short(self) -> bool:
        return is_short(self.dwell_s)

    @property
    def hops_per_batch(self) -> int:
        mode = self.victim.mode
        return hops_in(mode.timed_frames * mode.grid.frame_seconds, self.dwell_s)

    def hits_are_rare(self, nets: int) -> bool:
        return 0 < nets * self.hops_per_batch * self.strong_probability < _RARE_HOPS

    def least_batches(self, hopping: Hopping) -> int:
        """Return how many batches a point needs to meet the hops that matter most."""
        calm = VARIED_BATCHES if hopping.far.spans else 1
        if hopping.stratum in ("one", "several") or not hopping.near.spans:
            return VARIED_BATCHES if hopping.near.spans else calm
        if hopping.stratum == "none" and not hopping.weaker.spans:
            return calm
        likely = self.strong_probability
        if hopping.stratum == "none":  # what is rarer than a strong hop matters less than those
            likely = max(likely, self.hop_tiers[1].probability)
        hits = hopping.nets * hopping.duty_cycle * max(self.hops_per_batch - 1, 1) * likely
        rare = hopping.duty_cycle < 1 or self.hits_are_rare(hopping.nets)
        # Where hits are common, their number still scatters.
        usual = VARIED_BATCHES if rare else VARIED_BATCHES // 2
        return max(usual, min(math.ceil(_HITS_TO_SEE / hits), _MOST_LEAST_BATCHES))

    def parked(self, offsets_khz: Sequence[float]) -> Parked:
        """Return the placement of parked nets, given one offset for each."""
        first_hz, *others_hz = (self.standing_for(round(khz * 1e3, 3)) for khz in offsets_khz)
        return Parked(emission=self.emission, offset_hz=first_hz, others_hz=tuple(others_hz))

    def in_tier(self, tier: int, nets: int = 1, stratum: str = "one") -> InBand:
        """Return the placement of nets on the hops of this tier, with none in a stronger one."""
        stronger, (hops, *weaker) = self.hop_tiers[:tier], self.hop_tiers[tier:]
        scale = 1 / (1 - sum(each.probability for each in stronger))
        rest = HopSet.union(weaker if nets > 1 else ())
        return InBand(
            emission=self.emission,
            hops=hops.scaled(scale),
            nets=nets,
            stratum=stratum,
            weaker=rest.scaled(scale),
        )

    def outside(self) -> Outside:
        return Outside(floor_share_per_hz=self.emission.mask.floor_share_per_hz)

    def hopping(self, nets: int, *, stratum: str | None = None, duty_cycle: float = 1.0) -> Hopping:
        return Hopping(
            emission=self.emission,
            near=self.hits[0],
            weaker=self.hits[1],
            far=self.far_hops if self.far_hops_matter else NO_HOPS,
            dwell_s=self.dwell_s,
            ramp_s=self.emitter.ramp_us / 1e6,
            nets=nets,
            duty_cycle=duty_cycle,
            stratum=stratum,
        )


@functools.lru_cache(maxsize=64)
def _by_strength(emission: Emission, hops: HopSet, grid: OfdmGrid) -> tuple[HopSet, ...]:
    def strength(offsets_hz: np.ndarray) -> np.ndarray:
        floor, width_hz = emission.floor_per_hz, (grid.sample_rate_hz - grid.occupied_hz) / 16
        found = emission.shares_above(floor, -offsets_hz, grid.occupied_hz)
        # What passes a typical filter beside the carriers leaks into them, some 20 dB down.
        typical = FrontEnd(
            sample_rate_hz=grid.sample_rate_hz, occupied_hz=grid.occupied_hz, selectivity_db=70
        )
        beside_hz = np.outer([-1, 1], grid.occupied_hz / 2 + width_hz * np.arange(0.5, 8)).ravel()
        for hz, gain in zip(beside_hz, typical.power_gain(beside_hz), strict=True):
            found = found + 0.01 * gain * emission.shares_above(floor, hz - offsets_hz, width_hz)
        return found

    return hops.tiers(strength)


def recording_warnings(name: str, loop: Loop, emitter: Emitter, victim: Victim) -> list[Caution]:
    warnings, enough_s = [], _SHORT_SYMBOLS * victim.mode.grid.symbol_seconds
    low_hz, high_hz = loop.quartiles_hz
    allowed_hz = min(500 * emitter.bandwidth_khz, max(high_hz - low_hz, _MISTUNING_HZ))
    if abs(centre_hz := (low_hz + high_hz) / 2) > allowed_hz:
        warnings.append(
            Caution(
                f"waveform {name} has its power {centre_hz / 1e3:+.4g} kHz off centre, so it lands "
                "that far from every offset and hop, and may miss the victim. Give "
                f"{named('waveform_centre_khz')}, or centre_khz under [waveforms.NAME], "
                "to say where the emitter is",
                code="waveform-off-centre",
                understates=True,
            )
        )
    if loop.seconds < enough_s:
        warnings.append(
            Caution(
                f"waveform {name} lasts {1e3 * loop.seconds:.3g} ms, which is short beside the "
                f"victim's symbol of {1e3 * victim.mode.grid.symbol_seconds:.3g} ms: looped, it is "
                f"lines {1 / loop.seconds:.3g} Hz apart, which may do far less harm than the "
                f"signal. Record at least {1e3 * enough_s:.0f} ms",
                code="waveform-short",
                understates=True,
            )
        )
    elif not loop.steady:
        warnings.append(
            Caution(
                f"waveform {name} pauses or changes: the SIR is that of its mean power, and "
                "errors are averaged over all of it. For a transmitter that is on, cut it to one "
                "steady transmission",
                code="waveform-unsteady",
                understates=True,
            )
        )
    return warnings
