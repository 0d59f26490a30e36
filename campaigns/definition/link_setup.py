"""One choice of victim, receiver, channel and interferer, and the curves it can give."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import VARIED_BATCHES
from campaigns.definition.names import Definitions
from campaigns.inputs.validation import look_up, require_known
from interferers.catalogue import Emitter
from interferers.emission import Emission
from interferers.hop_sets import HopSet
from interferers.hopping import Hopping, hops_in
from interferers.placements import InBand, Outside, Parked, Placement
from phy import outages
from phy.channels import Channel
from phy.link import INJECTIONS
from phy.victims import Victim

_RARE_HOPS = 3  # near hops expected in a batch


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

    @property
    def near_hops(self) -> HopSet:
        return self._hops_within(self.victim.mode.grid.sample_rate_hz / 2 + self.emission.extent_hz)

    @property
    def dwell_s(self) -> float:
        return (self.emitter.dwell_ms or 0) / 1e3

    @property
    def hops_per_batch(self) -> int:
        mode = self.victim.mode
        return hops_in(mode.timed_frames * mode.grid.frame_seconds, self.dwell_s)

    def hits_are_rare(self, nets: int) -> bool:
        return 0 < nets * self.hops_per_batch * self.near_hops.probability < _RARE_HOPS

    def parked(self, offset_khz: float) -> Parked:
        return Parked(emission=self.emission, offset_hz=offset_khz * 1e3)

    def in_band(self) -> InBand:
        return InBand(emission=self.emission, hops=self.in_band_hops)

    def outside(self) -> Outside:
        return Outside(floor_share_per_hz=self.emission.mask.floor_share_per_hz)

    def hopping(self, nets: int, *, stratum: str | None = None, duty_cycle: float = 1.0) -> Hopping:
        return Hopping(
            emission=self.emission,
            near=self.near_hops,
            dwell_s=self.dwell_s,
            ramp_s=self.emitter.ramp_us / 1e6,
            nets=nets,
            duty_cycle=duty_cycle,
            stratum=stratum,
        )


@dataclass(frozen=True, kw_only=True)
class Setup:
    victim: Victim
    noise: CurveSpec  # the curve without an interferer
    interferer: Interferer | None
    injection: str

    def spec(self, placement: Placement | None, *, timed: bool = False) -> CurveSpec:
        injection = self.injection if placement else None
        return replace(self.noise, placement=placement, injection=injection, timed=timed)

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

    def least_batches(self, placement: Placement | None) -> int:
        """How many batches a point needs before their scatter can be believed."""
        varied = self.noise.channel.fades or isinstance(placement, InBand)
        if isinstance(placement, Hopping) and self.interferer and placement.stratum != "none":
            varied |= placement.duty_cycle < 1 or self.interferer.hits_are_rare(placement.nets)
            if not varied and placement.near.spans:  # the number of hits still scatters
                return VARIED_BATCHES // 2
        return VARIED_BATCHES if varied else 1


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
    channel = Channel(choice["channel"], choice["doppler_hz"])
    channel.check(victim.mode.grid.symbol_seconds)
    interferer = None
    if choice["interferer"] is not None:
        emitter = look_up("interferer", choice["interferer"], definitions.emitters)
        mask, waveform = choice["mask"] or emitter.mask, choice["waveform"] or emitter.waveform
        interferer = Interferer(
            emitter=emitter,
            emission=Emission(
                mask=definitions.mask(mask, emitter), loop=definitions.loop(waveform, emitter)
            ),
            victim=victim,
            mask_name=mask,
            waveform_name=waveform,
            warnings=definitions.mask_warnings.get(mask, ()),
        )
    noise = CurveSpec(
        mode=victim.mode, receiver=receiver, channel=channel, snr_db=snr_db, seed=seed
    )
    return Setup(victim=victim, noise=noise, interferer=interferer, injection=choice["injection"])
