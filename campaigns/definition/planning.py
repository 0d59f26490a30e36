"""From `[[study]]` tables to cases, each with the physics of its curves."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from campaigns.definition.curve_spec import MODEL_REVISION, CurveSpec
from campaigns.definition.interferer import Interferer
from campaigns.definition.levels import (
    LEVEL_KEYS,
    received,
    reception_fields,
    snr_db_from_level,
    tuned,
)
from campaigns.definition.link_setup import Setup, resolve_setup
from campaigns.definition.names import NO_INTERFERER, Definitions
from campaigns.definition.schema import Study
from campaigns.options.signal import MAX_HOPPING_NETS
from campaigns.refusals import look_up, require_known
from campaigns.statistics.case import (
    COUNTING,
    MEASURES,
    NOISE_ALONE,
    PAIRED_COUNTS,
    SOFT_BITS,
    Case,
    HopOdds,
)
from campaigns.statistics.measures import ANY_STRATUM, active_shares, most_hits
from interferers.hopping import hops_in
from interferers.placements import Placement
from phy.channel.fades import Fade, strata_down_to
from propagation.cautions import Caution
from protection.criteria import Criterion

MAX_CASES = 10_000
# Where the number of nets in the channel varies, it is rounded up to one of these.
_NET_COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100)
_NOT_CROSSED = ("sir_db", "lowest_sir_db", "stratified", "method")


@dataclass(frozen=True, kw_only=True)
class Plan:
    case: Case
    setup: Setup

    @property
    def interferer(self) -> Interferer:
        assert self.setup.interferer
        return self.setup.interferer

    def spec(self, role: str, offsets_khz: Sequence[float] = (0.0,)) -> CurveSpec:
        """Return the spec of the curve that has this role.

        `offsets_khz` are those of the nets, where the role parks them.
        """
        name, _, stratum = role.partition("@")
        placement: Placement | None = None
        match name.split("/"):
            case ["parked", *_]:
                placement = self.interferer.parked(offsets_khz)
            case ["in-band"]:
                placement = self.interferer.in_tier(0)
            case ["in-band", nets, hits]:
                placement = self.interferer.in_tier(0, int(nets), hits)
            case ["beside", nets, tier]:
                placement = self.interferer.in_tier(int(tier), int(nets), "some")
            case ["outside"]:
                placement = self.interferer.outside()
            case ["hopping", nets, hits]:
                placement = self.interferer.hopping(
                    int(nets), stratum=None if hits == ANY_STRATUM else hits
                )
        fade = Fade(int(stratum), int(stratum) == self.case.fade_strata - 1) if stratum else None
        return self.setup.spec(placement, timed=self.timed, fade=fade)

    @property
    def timed(self) -> bool:
        if self.case.rule.events_per_hour:
            return not self.setup.victim.mode.frames_stand_alone
        return self.case.odds is not None


def plan_study(study: Study, definitions: Definitions, seed: int) -> list[Plan]:
    levels = sum(getattr(study, key) is not None for key in LEVEL_KEYS)
    if levels > 1 or not (levels or study.reception):
        raise ValueError(
            f"give the wanted level as exactly one of {', '.join(LEVEL_KEYS)}, or a reception"
        )
    lists = {key: value or [None] for key, value in study if key not in _NOT_CROSSED}
    if study.channel_by_reception:
        lists["channel"] = [None]
    if math.prod(map(len, lists.values())) > MAX_CASES:
        raise ValueError(f"a campaign may have at most {MAX_CASES} cases")
    plans = []
    for values in itertools.product(*lists.values()):
        plans += _plans(dict(zip(lists, values, strict=True)), study, definitions, seed)
    return plans


def _plans(choice: dict[str, Any], study: Study, definitions: Definitions, seed: int) -> list[Plan]:
    victim = tuned(look_up("victim", choice["victim"], definitions.victims), choice)
    reception = None
    if choice["reception"]:
        reception = look_up("reception", choice["reception"], definitions.receptions)
        victim, choice = received(victim, choice, reception)
    snr_db = snr_db_from_level(victim, choice)
    criterion, rule = definitions.criterion(
        victim.criterion if choice["criterion"] is None else choice["criterion"]
    )
    rule = rule.for_slots(victim.mode.slot_seconds)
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
        echo_guard_pct=setup.noise.channel.echo_guard_pct,
        revision=MODEL_REVISION,
        fade_strata=strata_down_to(rule.bep / 2) if setup.fades_slowly else 0,
        snr_db=snr_db,
        reception=choice["reception"],
        **reception_fields(reception),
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
    if rule.events_per_hour:
        case = replace(case, burst_bits=setup.event_bursts(), method=_method(study, setup, rule))
        if rule.added_share and study.sir_db and not alone:
            raise ValueError(f"criterion {criterion} needs a search: leave out sir_db")
    if not (interferer := setup.interferer):
        return [Plan(case=_countable(case), setup=setup)]
    case = replace(
        case,
        mask=interferer.mask_name,
        waveform=interferer.waveform_name,
        hit_probability=interferer.in_band_hops.probability if interferer.emitter.hops else None,
        heard_outside=interferer.emission.mask.floor_share_per_hz > 0
        or math.isfinite(setup.noise.receiver.selectivity_db)
        or bool(setup.noise.receiver.blocking_mhz_db),
        power_w=interferer.emitter.power_w,
        notes=interferer.warnings,
    )
    if interferer.emitter.hops:
        case = replace(
            case,
            strong_probability=interferer.strong_probability,
            weak_probabilities=tuple(tier.probability for tier in interferer.hop_tiers[1:]),
        )
    plan = Plan(case=case, setup=setup)
    measures = [choice["measure"]] if choice["measure"] else _usual_measures(case)
    return [replace(plan, case=_countable(_measured(plan, m, study.stratified))) for m in measures]


def _method(study: Study, setup: Setup, rule: Criterion) -> str:
    """Return the estimator for a criterion of events, or "" to leave it to splitting."""
    if study.method != COUNTING and setup.can_forecast:
        return SOFT_BITS
    if rule.added_share:
        return PAIRED_COUNTS
    return COUNTING if study.method == COUNTING else ""


def _usual_measures(case: Case) -> list[str]:
    """Return the default measures: the worst, and the mean or hopping where that says more."""
    if case.rule.events_per_hour and case.hit_probability is not None and case.offset_khz is None:
        return ["worst", "hopping"]  # the mean has no hops in time, and so none of their events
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
    elif interferer.emitter.hops and measure == "mean" and case.rule.events_per_hour:
        raise ValueError(f"criterion {case.criterion} needs hops in time: use measure 'hopping'")
    elif interferer.emitter.hops and measure == "hopping":
        if case.nets > MAX_HOPPING_NETS:
            raise ValueError(f"nets may be at most {MAX_HOPPING_NETS} with the hopping measure")
        if case.rule.extrapolated and not stratified:
            stratified = True
            note = Caution(
                f"stratified = false has no effect: {case.criterion} is judged during the hits",
                code="stratified-unused",
            )
            case = replace(case, notes=(*case.notes, note))
        if case.rule.events_per_hour and not stratified:
            raise ValueError(
                f"criterion {case.criterion} cannot wait for hits: it needs stratified"
            )
        timed = plan.timed or not case.rule.events_per_hour
        odds = HopOdds(
            near_probability=interferer.hits[0].probability,
            hops_per_batch=hops_in(plan.setup.batch_seconds(timed), interferer.dwell_s),
            # Forecasts thicken short hops instead.
            stratified=stratified and not (case.method == SOFT_BITS and interferer.hops_are_short),
            hops_per_block=1 + plan.setup.victim.mode.interleaving_seconds / interferer.dwell_s,
        )
        if case.rule.events_per_hour:
            return replace(case, odds=odds)
        unseen_hit = not stratified and interferer.hits_are_rare(1)
        return replace(
            case,
            odds=odds,
            burst_bits=plan.setup.burst_bits(timed=True, unseen_hit=unseen_hit),
            hit_blocks=1 if unseen_hit else plan.setup.hit_blocks,
        )
    return case if case.offset_khz is not None else replace(case, net_counts=_net_counts(case))


def _net_counts(case: Case) -> tuple[int, ...]:
    """Return the numbers of nets to simulate together, when they may choose their frequencies."""
    if case.measure == "worst" or (case.hit_probability is not None and not case.rule.extrapolated):
        needed: Iterable[int] = [case.nets]
    elif case.hit_probability is None:
        needed = active_shares(case.nets, case.duty_cycle)
    else:
        needed = [most_hits(case)]
    rounded = (min(case.nets, *(n for n in _NET_COUNTS if n >= nets)) for nets in needed)
    return tuple(sorted({1, *rounded}))


def _countable(case: Case) -> Case:
    if case.rule.stage not in case.burst_bits:
        raise ValueError(
            f"criterion {case.criterion!r} does not apply to {case.victim} under {case.interferer} "
            f"with measure {case.measure!r}: its stage must be one of {', '.join(case.burst_bits)}"
        )
    return case
