"""One choice of victim, receiver, channel and interferer, and the curves it can give."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.effort import VARIED_BATCHES
from campaigns.definition.interferer import Interferer, recording_warnings
from campaigns.definition.names import Definitions
from campaigns.refusals import look_up, require_known
from interferers.emission import Emission
from interferers.hopping import Hopping
from interferers.placements import InBand, Outside, Placement
from phy.batch import outages, synchronised
from phy.batch.link import INJECTIONS
from phy.channel.channels import Channel
from phy.channel.fades import Fade, is_slow
from phy.receiver.receivers import INT8_CLIP_LEVEL
from phy.victims import Victim

_COMMON_HITS = 0.04  # the criterion then lies where a few weak spots make most of the errors
_BATCHES_PER_FADE = 4  # they are spread evenly over the stratum's depths
_LOCK_SAMPLES = 2e7  # that a point must see: one loss of lock outweighs all other errors
_LEAST_STRETCH_S = 0.15  # of a recording, that one batch stands for


@dataclass(frozen=True, kw_only=True)
class Setup:
    victim: Victim
    noise: CurveSpec  # the curve without an interferer
    interferer: Interferer | None
    injection: str

    @property
    def fades_slowly(self) -> bool:
        return is_slow(self.noise.channel, self.victim.mode.interleaving_seconds)

    @property
    def can_forecast(self) -> bool:
        """Whether error events can be forecast with this receiver and victim.

        Unlimited soft bits fail by a few huge ones, which no average of them foretells.

        DAB+ is forecast from its wrong bytes instead.
        """
        limited = self.noise.receiver.clip_level <= INT8_CLIP_LEVEL
        return limited or self.victim.mode.standard == "dabplus"

    def spec(
        self, placement: Placement | None, *, timed: bool = False, fade: Fade | None = None
    ) -> CurveSpec:
        injection = self.injection if placement else None
        return replace(self.noise, placement=placement, injection=injection, timed=timed, fade=fade)

    def burst_bits(self, *, timed: bool, unseen_hit: bool = False) -> dict[str, float]:
        """Return the size of an unseen burst of errors, by stage.

        With `unseen_hit`, what may have been missed is a whole dwell of failure.
        """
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
        bursts |= dict.fromkeys(
            synchronised.STAGES if self.noise.receiver.synchronises else (), 1.0
        )
        return bursts | (dict.fromkeys(outages.STAGES, float(mode.services)) if timed else {})

    @property
    def hit_blocks(self) -> int:
        """How many blocks an unlucky run of hops can spoil together, at an SIR that seems safe.

        A dwell that outlasts the slot makes no such run: it is a parked interferer with a cliff.
        """
        mode = self.victim.mode
        runs = self.interferer and self.interferer.dwell_s < mode.slot_seconds
        return mode.blocks_per_slot if runs else 1

    def event_bursts(self) -> dict[str, float]:
        """Return the size of a burst by stage, for a criterion of events.

        Its batches are no longer than the events need.
        """
        mode = self.victim.mode
        return self.burst_bits(timed=not mode.frames_stand_alone) | {"events": float(mode.services)}

    def batch_seconds(self, timed: bool) -> float:
        """Return the seconds in one batch, for a mode that is timed or whose frames stand alone."""
        mode = self.victim.mode
        least = mode.lock_frames * self.noise.receiver.synchronises
        return max(mode.timed_frames if timed else 1, least) * mode.grid.frame_seconds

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
            least = max(
                least, VARIED_BATCHES, math.ceil(2 * loop.seconds / max(heard_s, _LEAST_STRETCH_S))
            )
        if isinstance(placement, Hopping) and self.interferer:
            least = max(least, self.interferer.least_batches(placement))
        if spec.receiver.synchronises:
            frames = max(spec.mode.lock_frames, spec.mode.timed_frames * spec.timed)
            share = 1 / _BATCHES_PER_FADE if spec.fade else 1
            batches = math.ceil(share * _LOCK_SAMPLES / (frames * spec.mode.grid.frame_samples))
            least = max(least, min(batches, 2 * VARIED_BATCHES))
        return least


def resolve_setup(
    choice: Mapping[str, Any], definitions: Definitions, *, victim: Victim, snr_db: float, seed: int
) -> Setup:
    """Resolve the names of a receiver, a channel and an interferer into a setup.

    `choice` holds the names of a study, one of each; `receiver_settings` may adjust the receiver.
    """
    receiver = definitions.receiver(choice["receiver"], victim)
    receiver = replace(receiver, **choice.get("receiver_settings", {}), description="")
    require_known("injection", choice["injection"], INJECTIONS)
    needs_samples = {
        "adc_bits": receiver.adc_bits,
        "far_selectivity_db": receiver.far_selectivity_db,
        "a receiver that synchronises": receiver.synchronises,
    }
    for setting, needs in reversed(needs_samples.items()):
        if needs and choice["interferer"] and choice["injection"] == "carrier":
            raise ValueError(
                f"{setting} needs waveform injection: carrier injection passes by all that "
                "comes before the FFT"
            )
    channel = Channel(choice["channel"], choice["doppler_hz"], choice["echo_guard_pct"])
    channel.check(victim.mode.grid.symbol_seconds)
    interferer = None
    if choice["interferer"] is not None:
        emitter = look_up("interferer", choice["interferer"], definitions.emitters)
        mask, waveform = choice["mask"] or emitter.mask, choice["waveform"] or emitter.waveform
        shape = definitions.mask(mask, emitter)
        loop = definitions.loop(waveform, emitter, shape)
        warnings = [each.about(f"mask {mask}") for each in definitions.mask_warnings.get(mask, ())]
        warnings += definitions.hop_list_warnings.get(emitter.hop_list_mhz or (), ())
        if recorded := definitions.recordings.get(waveform):
            warnings += recorded.warnings
            warnings += recording_warnings(waveform, recorded.loop, emitter, victim)
        interferer = Interferer(
            emitter=emitter,
            emission=Emission(mask=shape, loop=loop),
            victim=victim,
            mask_name=mask,
            waveform_name=waveform,
            warnings=tuple(warnings),
            far_hops_matter=receiver.minds_far_offsets,
        )
    noise = CurveSpec(
        mode=victim.mode, receiver=receiver, channel=channel, snr_db=snr_db, seed=seed
    )
    return Setup(victim=victim, noise=noise, interferer=interferer, injection=choice["injection"])
