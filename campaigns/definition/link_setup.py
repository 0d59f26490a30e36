"""One choice of victim, receiver, channel and interferer, and the curves it can give."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import VARIED_BATCHES
from campaigns.definition.names import Definitions
from campaigns.inputs.validation import look_up, require_known
from interferers.catalogue import Emitter
from interferers.emission import Emission
from interferers.hop_sets import NO_HOPS, HopSet
from interferers.hopping import Hopping, hops_in
from interferers.loops import WAVEFORMS, Loop
from interferers.placements import InBand, Outside, Parked, Placement
from phy import outages
from phy.channels import Channel
from phy.fades import Fade, is_slow
from phy.front_end import FrontEnd
from phy.link import INJECTIONS
from phy.ofdm import OfdmGrid
from phy.victims import Victim

_RARE_HOPS = 3  # strong hops expected in a batch
_COMMON_HITS = 0.04  # the criterion then lies where a few weak spots make most of the errors
_HITS_TO_SEE = 8  # left to chance, before a point's scatter can be believed
_MOST_LEAST_BATCHES = 2048
_BATCHES_PER_FADE = 4  # they are spread evenly over the stratum's depths
_SHORT_SYMBOLS = 100


@dataclass(frozen=True, kw_only=True)
class Interferer:
    """An emitter as one victim sees it."""

    emitter: Emitter
    emission: Emission
    victim: Victim
    mask_name: str
    waveform_name: str
    warnings: tuple[str, ...]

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
        return self._hops_within(self.victim.mode.grid.sample_rate_hz / 2 + self.emission.extent_hz)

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
    def hops_per_batch(self) -> int:
        mode = self.victim.mode
        return hops_in(mode.timed_frames * mode.grid.frame_seconds, self.dwell_s)

    def hits_are_rare(self, nets: int) -> bool:
        return 0 < nets * self.hops_per_batch * self.strong_probability < _RARE_HOPS

    def least_batches(self, hopping: Hopping) -> int:
        """Enough to meet the hops that matter most."""
        if hopping.stratum in ("one", "several") or not hopping.near.spans:
            return VARIED_BATCHES if hopping.near.spans else 1
        if hopping.stratum == "none" and not hopping.weaker.spans:
            return 1
        likely = self.strong_probability
        if hopping.stratum == "none":  # what is rarer than a strong hop matters less than those
            likely = max(likely, self.hop_tiers[1].probability)
        hits = hopping.nets * hopping.duty_cycle * max(self.hops_per_batch - 1, 1) * likely
        rare = hopping.duty_cycle < 1 or self.hits_are_rare(hopping.nets)
        # Where hits are common, their number still scatters.
        usual = VARIED_BATCHES if rare else VARIED_BATCHES // 2
        return max(usual, min(math.ceil(_HITS_TO_SEE / hits), _MOST_LEAST_BATCHES))

    def parked(self, offsets_khz: Sequence[float]) -> Parked:
        """One offset for each net."""
        first_hz, *others_hz = (round(khz * 1e3, 3) for khz in offsets_khz)
        return Parked(emission=self.emission, offset_hz=first_hz, others_hz=tuple(others_hz))

    def in_tier(self, tier: int, nets: int = 1, stratum: str = "one") -> InBand:
        """No net is in a stronger tier."""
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


@dataclass(frozen=True, kw_only=True)
class Setup:
    victim: Victim
    noise: CurveSpec  # the curve without an interferer
    interferer: Interferer | None
    injection: str

    @property
    def fades_slowly(self) -> bool:
        return is_slow(self.noise.channel, self.victim.mode.interleaving_seconds)

    def spec(
        self, placement: Placement | None, *, timed: bool = False, fade: Fade | None = None
    ) -> CurveSpec:
        injection = self.injection if placement else None
        return replace(self.noise, placement=placement, injection=injection, timed=timed, fade=fade)

    def burst_bits(self, *, timed: bool, unseen_hit: bool = False) -> dict[str, float]:
        """By stage. With `unseen_hit`, what may have been missed is a whole dwell of failure."""
        mode = self.victim.mode
        bursts = dict(mode.burst_bits)
        if unseen_hit and self.interferer:
            seconds = max(self.interferer.dwell_s, mode.slot_seconds)
            lost_bits, lost_slots = (
                0.5 * mode.net_rate_bps * seconds,
                mode.services * (1 + seconds / mode.slot_seconds),
            )
            bursts = {
                stage: max(size, lost_bits if stage in ("output", "inner") else size * lost_slots)
                for stage, size in bursts.items()
            }
        return bursts | (dict.fromkeys(outages.STAGES, float(mode.services)) if timed else {})

    def least_batches(self, spec: CurveSpec) -> int:
        """How many batches a point needs before their scatter can be believed."""
        placement, least = spec.placement, 1
        if isinstance(placement, InBand) or (spec.channel.fades and not spec.fade):
            least = VARIED_BATCHES
        elif spec.fade:
            least = _BATCHES_PER_FADE
        if isinstance(placement, InBand) and placement.stratum == "one":
            common = placement.nets * placement.hops.probability > _COMMON_HITS
            least *= 4 if common and not spec.fade else 1
        loop = placement.emission.loop if placement and not isinstance(placement, Outside) else None
        if loop and not loop.steady:  # every part of it must be met
            heard_s = min(spec.mode.interleaving_seconds, getattr(placement, "dwell_s", math.inf))
            least = max(least, VARIED_BATCHES, math.ceil(2 * loop.seconds / max(heard_s, 0.15)))
        if isinstance(placement, Hopping) and self.interferer:
            least = max(least, self.interferer.least_batches(placement))
        return least


def _recording_warnings(name: str, loop: Loop | None, victim: Victim) -> list[str]:
    enough_s = _SHORT_SYMBOLS * victim.mode.grid.symbol_seconds
    if not loop or name in WAVEFORMS:
        return []
    if loop.seconds < enough_s:
        return [
            f"waveform {name} lasts {1e3 * loop.seconds:.3g} ms, which is short beside the "
            f"victim's symbol of {1e3 * victim.mode.grid.symbol_seconds:.3g} ms: looped, it is "
            f"lines {1 / loop.seconds:.3g} Hz apart, which may do far less harm than the signal. "
            f"Record at least {1e3 * enough_s:.0f} ms"
        ]
    unsteady = (
        f"waveform {name} pauses or changes: the SIR is that of its mean power, and errors are "
        "averaged over all of it. For a transmitter that is on, cut it to one steady transmission"
    )
    return [] if loop.steady else [unsteady]


def resolve_setup(
    choice: Mapping[str, Any], definitions: Definitions, *, victim: Victim, snr_db: float, seed: int
) -> Setup:
    """`choice` holds the names of a study, one of each; `receiver_settings` may adjust one."""
    receiver = definitions.receiver(choice["receiver"], victim)
    receiver = replace(receiver, **choice.get("receiver_settings", {}), description="")
    require_known("injection", choice["injection"], INJECTIONS)
    if receiver.adc_bits and choice["interferer"] and choice["injection"] == "carrier":
        raise ValueError(
            "adc_bits needs waveform injection: carrier injection passes the converter by"
        )
    channel = Channel(choice["channel"], choice["doppler_hz"], choice["echo_guard_pct"])
    channel.check(victim.mode.grid.symbol_seconds)
    interferer = None
    if choice["interferer"] is not None:
        emitter = look_up("interferer", choice["interferer"], definitions.emitters)
        mask, waveform = choice["mask"] or emitter.mask, choice["waveform"] or emitter.waveform
        shape, loop = definitions.mask(mask, emitter), definitions.loop(waveform, emitter)
        warnings = [f"mask {mask}: {text}" for text in definitions.mask_warnings.get(mask, ())]
        interferer = Interferer(
            emitter=emitter,
            emission=Emission(mask=shape, loop=loop),
            victim=victim,
            mask_name=mask,
            waveform_name=waveform,
            warnings=(*warnings, *_recording_warnings(waveform, loop, victim)),
        )
    noise = CurveSpec(
        mode=victim.mode, receiver=receiver, channel=channel, snr_db=snr_db, seed=seed
    )
    return Setup(victim=victim, noise=noise, interferer=interferer, injection=choice["injection"])
