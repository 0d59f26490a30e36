"""From `[[study]]` tables to cases, each with the physics of its curves."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from campaigns.definition.curve_spec import CurveSpec
from campaigns.definition.levels import LEVEL_KEYS, snr_db_from_level, tuned
from campaigns.definition.link_setup import Interferer, Setup, resolve_setup
from campaigns.definition.names import NO_INTERFERER, Definitions
from campaigns.definition.schema import Study
from campaigns.inputs.validation import look_up, require_known
from campaigns.statistics.case import MEASURES, NOISE_ALONE, Case, HopOdds
from campaigns.statistics.measures import ANY_STRATUM
from interferers.placements import Placement

MAX_CASES = 10_000
MAX_HOPPING_NETS = 16
_NOT_CROSSED = ("sir_db", "lowest_sir_db", "stratified")


@dataclass(frozen=True, kw_only=True)
class Plan:
    case: Case
    setup: Setup

    @property
    def interferer(self) -> Interferer:
        assert self.setup.interferer
        return self.setup.interferer

    def spec(self, role: str, offset_khz: float | None = None) -> CurveSpec:
        placement: Placement | None = None
        match role.split("/"):
            case ["parked"]:
                placement = self.interferer.parked(offset_khz or 0.0)
            case ["in-band"]:
                placement = self.interferer.in_band()
            case ["outside"]:
                placement = self.interferer.outside()
            case ["hopping", nets, stratum]:
                placement = self.interferer.hopping(
                    int(nets), stratum=None if stratum == ANY_STRATUM else stratum
                )
        return self.setup.spec(placement, timed=self.case.odds is not None)

    def scan_offsets_khz(self) -> list[float]:
        """Spread over the channel with the emitter wholly inside it, nearest the centre first.

        A hopper is tried only where its hops reach: in the channel, or else as near as they come.
        """
        mode, emitter = self.setup.victim.mode, self.interferer.emitter
        span_hz = max(0.0, 0.95 * mode.channel_hz - 1e3 * emitter.bandwidth_khz) / 2
        # Half a bandwidth apart, if that is affordable.
        count = min(
            max(2 * round(2e-3 * span_hz / emitter.bandwidth_khz) + 1, 9), mode.scan_offsets
        )
        offsets_hz = np.linspace(-span_hz, span_hz, count)
        if emitter.hops:
            offsets_hz = self.interferer.hops.nearest_hz(offsets_hz)
        return sorted(
            {round(hz / 1e3, 1) + 0.0 for hz in offsets_hz.tolist()},
            key=lambda khz: (abs(khz), khz),
        )


def plan_study(study: Study, definitions: Definitions, seed: int) -> list[Plan]:
    if sum(getattr(study, key) is not None for key in LEVEL_KEYS) != 1:
        raise ValueError(f"give the wanted level as exactly one of {', '.join(LEVEL_KEYS)}")
    lists = {key: value or [None] for key, value in study if key not in _NOT_CROSSED}
    if math.prod(map(len, lists.values())) > MAX_CASES:
        raise ValueError(f"a campaign may have at most {MAX_CASES} cases")
    plans = []
    for values in itertools.product(*lists.values()):
        plans += _plans(dict(zip(lists, values, strict=True)), study, definitions, seed)
    return plans


def _plans(choice: dict[str, Any], study: Study, definitions: Definitions, seed: int) -> list[Plan]:
    victim = tuned(look_up("victim", choice["victim"], definitions.victims), choice)
    snr_db = snr_db_from_level(victim, choice)
    criterion, rule = definitions.criterion(
        victim.criterion if choice["criterion"] is None else choice["criterion"]
    )
    alone = choice["interferer"] == NO_INTERFERER
    rule = replace(rule, extra_noise_db=0.0) if alone else rule
    setup = resolve_setup(
        choice | {"interferer": None} if alone else choice,
        definitions,
        victim=victim,
        snr_db=round(snr_db - rule.extra_noise_db, 6),
        seed=seed,
    )
    case = Case(
        **{
            key: choice[key] for key in ("victim", "interferer", "receiver", "injection", "channel")
        },
        **{key: choice[key] for key in ("nets", "duty_cycle", "offset_khz")},
        doppler_hz=setup.noise.channel.doppler_hz,
        snr_db=snr_db,
        criterion=criterion,
        measure=NOISE_ALONE,
        rule=rule,
        burst_bits=setup.burst_bits(timed=False),
        slot_seconds=victim.mode.slot_seconds,
        noise_dbm=victim.noise_dbm,
        freq_mhz=victim.centre_mhz,
        lowest_sir_db=min(study.sir_db) if study.sir_db else study.lowest_sir_db,
        fixed_sir_db=tuple(sorted({round(sir_db, 3) + 0.0 for sir_db in study.sir_db or ()})),
        offset_choice="" if choice["offset_khz"] is None else "given",
    )
    if not (interferer := setup.interferer):
        return [Plan(case=_countable(case), setup=setup)]
    case = replace(
        case,
        mask=interferer.mask_name,
        waveform=interferer.waveform_name,
        hit_probability=interferer.in_band_hops.probability if interferer.emitter.hops else None,
        heard_outside=interferer.emission.mask.floor_share_per_hz > 0
        or math.isfinite(setup.noise.receiver.selectivity_db),
        power_w=interferer.emitter.power_w,
        notes=tuple(f"mask {interferer.mask_name}: {warning}" for warning in interferer.warnings),
    )
    plan = Plan(case=case, setup=setup)
    measures = [choice["measure"]] if choice["measure"] else _usual_measures(case)
    return [replace(plan, case=_countable(_measured(plan, m, study.stratified))) for m in measures]


def _usual_measures(case: Case) -> list[str]:
    """The worst, and the mean too where that says something else."""
    differs = case.duty_cycle < 1 if case.hit_probability is None else case.offset_khz is None
    return ["worst", "mean"] if differs else ["worst"]


def _measured(plan: Plan, measure: str, stratified: bool) -> Case:
    require_known("measure", measure, MEASURES)
    case, interferer = replace(plan.case, measure=measure), plan.interferer
    if measure == "worst":
        case = replace(case, duty_cycle=1.0)
    elif interferer.emitter.hops and case.offset_khz is not None:
        if measure == "mean" and case.rule.extrapolated:  # that measure parks it anyway
            return case
        raise ValueError(f"offset_khz parks the interferer, so measure {measure!r} cannot hop")
    elif interferer.emitter.hops and measure == "hopping":
        if case.nets > MAX_HOPPING_NETS:
            raise ValueError(f"nets may be at most {MAX_HOPPING_NETS} with the hopping measure")
        odds = HopOdds(
            near_probability=interferer.near_hops.probability,
            hops_per_batch=interferer.hops_per_batch,
            stratified=stratified,
        )
        unseen_hit = not stratified and interferer.hits_are_rare(1)
        case = replace(
            case, odds=odds, burst_bits=plan.setup.burst_bits(timed=True, unseen_hit=unseen_hit)
        )
    return case


def _countable(case: Case) -> Case:
    if case.rule.stage not in case.burst_bits:
        raise ValueError(
            f"criterion {case.criterion!r} does not apply to {case.victim} under {case.interferer} "
            f"with measure {case.measure!r}: its stage must be one of {', '.join(case.burst_bits)}"
        )
    return case
