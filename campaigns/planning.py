"""From `[[study]]` tables to cases, each with the physics of its curves."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from campaigns.case import MEASURES, Case
from campaigns.definitions import Definitions
from campaigns.schema import Study
from campaigns.simulation import CurveSpec
from campaigns.validation import look_up, require_known
from interferers import Mask
from interferers.catalogue import Emitter
from interferers.placements import InBand, Outside, Parked, Placement
from phy.link import INJECTIONS
from phy.victims import Victim

MAX_CASES = 10_000
_NOT_CROSSED = ("sir_db", "lowest_sir_db")


@dataclass(frozen=True, kw_only=True)
class Plan:
    case: Case
    victim: Victim
    emitter: Emitter
    mask: Mask
    noise: CurveSpec

    def spec(self, role: str, offset_khz: float | None = None) -> CurveSpec:
        placement: Placement
        if role == "parked" and offset_khz is not None:
            placement = Parked(mask=self.mask, offset_hz=offset_khz * 1e3)
        elif role == "in-band" and self.reach_hz:
            placement = InBand(mask=self.mask, offsets_hz=self.reach_hz)
        elif role == "outside":
            placement = Outside(floor_share_per_hz=self.mask.floor_share_per_hz)
        else:
            return self.noise
        return replace(self.noise, placement=placement, injection=self.case.injection)

    @property
    def reach_hz(self) -> tuple[float, float] | None:
        """The part of the victim's channel that lies in the emitter's band."""
        return self.emitter.overlap_hz(
            centre_hz=self.victim.centre_mhz * 1e6, width_hz=self.victim.mode.channel_hz
        )

    def scan_offsets_khz(self) -> list[float]:
        """Spread over the channel with the emitter wholly inside it, nearest the centre first."""
        mode = self.victim.mode
        span_khz = max(0.0, 0.95 * mode.channel_hz / 1e3 - self.emitter.bandwidth_khz) / 2
        offsets = np.linspace(-span_khz, span_khz, mode.scan_offsets).round() + 0.0
        return sorted(set(offsets.tolist()), key=lambda offset: (abs(offset), offset))


def plan_study(study: Study, definitions: Definitions, seed: int) -> list[Plan]:
    lists = {key: value or [None] for key, value in study if key not in _NOT_CROSSED}
    if math.prod(map(len, lists.values())) > MAX_CASES:
        raise ValueError(f"a campaign may have at most {MAX_CASES} cases")
    plans = []
    for values in itertools.product(*lists.values()):
        plans += _plans(dict(zip(lists, values, strict=True)), study, definitions, seed)
    return plans


def _plans(choice: dict[str, Any], study: Study, definitions: Definitions, seed: int) -> list[Plan]:
    victim = look_up("victim", choice["victim"], definitions.victims)
    emitter = look_up("interferer", choice["interferer"], definitions.emitters)
    receiver = look_up("receiver", choice["receiver"], definitions.receivers)
    require_known("injection", choice["injection"], INJECTIONS)
    mask_name = choice["mask"] or emitter.mask
    criterion, rule = definitions.criterion(
        victim.criterion if choice["criterion"] is None else choice["criterion"]
    )
    if rule.stage not in victim.mode.stages:
        raise ValueError(
            f"criterion {criterion!r} does not apply to {choice['victim']}: "
            f"its stage must be one of {', '.join(victim.mode.stages)}"
        )
    hit_probability = emitter.hit_probability(
        centre_hz=victim.centre_mhz * 1e6, width_hz=victim.mode.channel_hz
    )
    choice.update(mask=mask_name, criterion=criterion)
    case = Case(
        **choice,
        rule=rule,
        hit_probability=hit_probability if emitter.hops else None,
        burst_bits=victim.mode.burst_bits,
        power_w=emitter.power_w,
        noise_dbm=victim.noise_dbm,
        freq_mhz=victim.centre_mhz,
        lowest_sir_db=min(study.sir_db) if study.sir_db else study.lowest_sir_db,
        fixed_sir_db=tuple(sorted({round(sir_db, 3) for sir_db in study.sir_db or ()})),
        offset_choice="" if choice["offset_khz"] is None else "given",
    )
    noise = CurveSpec(
        mode=victim.mode,
        receiver=replace(receiver, description=""),
        snr_db=round(case.snr_db - rule.extra_noise_db, 6),
        seed=seed,
    )
    mask = definitions.mask(mask_name, emitter)
    return [
        Plan(case=measured, victim=victim, emitter=emitter, mask=mask, noise=noise)
        for measured in _by_measure(case, choice["measure"])
    ]


def _by_measure(case: Case, measure: str | None) -> list[Case]:
    """Left out, the measure is "worst", and "mean" too where that says something else."""
    hops = case.hit_probability is not None
    if measure is None:
        differs = case.offset_khz is None if hops else case.duty_cycle < 1
        return _by_measure(case, "worst") + (_by_measure(case, "mean") if differs else [])
    require_known("measure", measure, MEASURES)
    if measure == "worst":
        return [replace(case, measure=measure, duty_cycle=1.0)]
    if hops and case.offset_khz is not None:
        raise ValueError(f"offset_khz parks the interferer, so measure {measure!r} cannot hop")
    return [replace(case, measure=measure)]
