"""What must be said with a required SIR."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from campaigns.definition.curve_spec import MODEL_REVISION
from campaigns.statistics.case import Case
from campaigns.statistics.curves import Mixture, Threshold
from campaigns.statistics.inference import sees_rare_lock_losses
from campaigns.statistics.ledger import NO_INTERFERENCE_DB
from campaigns.statistics.sir_limits import LOWEST_SIR_DB
from propagation.cautions import Caution
from protection.coverage.reception import channel_warnings, height_warnings

RUN_IT = "put it in the campaign and run it"
NO_CLIFF = Caution(
    "the curve has no cliff, so the extrapolated criterion understates the SIR needed: "
    "criterion events-1 finds how much",
    code="no-cliff",
    understates=True,
)
LOCK_LIMITED = Caution(
    "losses of lock set this figure, and those too rare to have been simulated would raise it: "
    "criterion events-1 finds how much",
    code="lock-limited",
    understates=True,
)
UNFINISHED = Caution("the run has not finished this case", code="unfinished", understates=True)
NOT_SIMULATED = Caution(
    f"this needs curves that were not simulated: {RUN_IT}", code="not-simulated", understates=True
)
NETS_NOT_SIMULATED = Caution(
    f"more nets than were simulated may do more harm apart than stacked: {RUN_IT}",
    code="nets-not-simulated",
    understates=True,
)
UPPER_END_ONLY = Caution(
    "no SIR clearly fails the criterion: only the interval's upper end is known",
    code="upper-end-only",
)
# With one of these a figure to plan with is only a lower limit, and not merely in doubt.
OPEN_ENDED = {each.code: each for each in (NO_CLIFF, LOCK_LIMITED)}
_WIDE_DB = 4.0
_COLD_FAILS = 0.1
_CLIFF_RATIO = 10.0  # the least rise in BEP over the last dB for a curve to count as a cliff


def code_columns(warnings: Sequence[Caution]) -> dict[str, list[str]]:
    """What a table holds beside its column `warnings`: their codes, and those that understate."""
    return {
        "warning_codes": [each.code for each in warnings],
        "understating_codes": list(
            dict.fromkeys(each.code for each in warnings if each.understates)
        ),
    }


def extrapolated(criterion: str) -> Caution:
    text = f"criterion {criterion} is extrapolated, not counted"
    return Caution(text, code="extrapolated", understates=True)


def row_notes(row: Mapping[str, Any]) -> list[Caution]:
    """All that a reader must know about a row of distances."""
    return ([extrapolated(row["criterion"])] if row["extrapolated"] else []) + list(row["warnings"])


def model_warnings(case: Case) -> list[Caution]:
    if case.revision == MODEL_REVISION:
        return []
    if case.revision > MODEL_REVISION:
        return [
            Caution(
                f"simulated by a newer model (revision {case.revision}): upgrade coexsim",
                code="newer-model",
                understates=True,
            )
        ]
    return [
        Caution(
            f"simulated by an older model (revision {case.revision}, now {MODEL_REVISION}), whose "
            "distances can be too short: run the campaign again",
            code="older-model",
            understates=True,
        )
    ]


def reception_warnings(case: Case, rx_height_m: float) -> list[Caution]:
    """Return warnings where the channel or the height disagrees with the case's reception."""
    if not (case.reception and case.reception_channel) or case.reception_height_m is None:
        return []
    return [
        *channel_warnings(case.reception, case.reception_channel, case.channel),
        *height_warnings(case.reception, case.reception_height_m, rx_height_m),
    ]


def noise_warnings(case: Case, noise: Mixture) -> list[Caution]:
    value, low, high = noise.at(NO_INTERFERENCE_DB)
    if value and low <= case.rule.bep < high:
        return [
            Caution(
                "noise alone is too near the criterion to tell if it is met",
                code="noise-near-criterion",
                understates=True,
            )
        ]
    return []


def nearer_not_tested(sir_db: float) -> Caution:
    text = f"none-needed holds down to {sir_db:g} dB: nearer was not tested"
    return Caution(text, code="nearer-not-tested", understates=True)


def events_not_shown(case: Case) -> Caution:
    why = "noise alone may give more, or another rate, nets or duty cycle need a run of their own"
    if case.fixed_sir_db:
        why = "listed SIRs get only plain batches, so leave out sir_db"
    text = f"no SIR is shown to give so few events: {why}"
    return Caution(text, code="events-not-shown", understates=True)


def threshold_warnings(case: Case, mixture: Mixture, found: Threshold) -> list[Caution]:
    warnings = []
    if found.status == "unresolved":
        if found.high_db < math.inf:
            warnings.append(
                Caution(
                    "so many nets need lower SIRs than were simulated: run them",
                    code="nets-need-lower-sirs",
                )
            )
        else:
            warnings.append(
                Caution(
                    "the criterion is not met at any SIR simulated",
                    code="not-met-at-any-sir",
                    understates=True,
                )
            )
    elif found.status == "none-needed":
        if found.sir_db > LOWEST_SIR_DB:
            warnings.append(nearer_not_tested(found.sir_db))
        if found.high_db > found.sir_db:
            warnings.append(
                Caution(
                    "the lowest SIR is too near the criterion to be sure that it is met",
                    code="lowest-sir-near-criterion",
                    understates=True,
                )
            )
    elif found.status == "found":
        if found.high_db - found.low_db > _WIDE_DB:
            warnings.append(
                Caution(
                    "the curve is flat or thinly sampled here: cite the interval",
                    code="wide-interval",
                    understates=True,
                )
            )
        rise = mixture.at(found.sir_db - 1).value / case.rule.bep
        if case.rule.extrapolated and rise < _CLIFF_RATIO:
            warnings.append(NO_CLIFF)
    if case.fixed_sir_db and found.status in ("found", "none-needed"):
        warnings.append(
            Caution(
                "only the SIRs that the study lists were tried",
                code="listed-sirs-only",
                understates=True,
            )
        )
    return warnings


def lock_warnings(case: Case, rates: Mapping[str, Mixture], found: Threshold) -> list[Caution]:
    if "lock" not in rates or found.status not in ("found", "none-needed"):
        return []
    warnings = []
    if case.rule.stage != "acquisition" and rates["acquisition"].at(found.sir_db).low > _COLD_FAILS:
        warnings.append(
            Caution(
                "a receiver often cannot find lock here, so one loss of it may last, which the "
                "rates do not count. Criterion acquire gives the distance that is safe from that",
                code="cannot-acquire",
                understates=True,
            )
        )
    if case.measure == "mean" and case.hit_probability is not None and not case.rule.extrapolated:
        warnings.append(
            Caution(
                "mean leaves out the time to regain lock after a hop: prefer hopping",
                code="mean-omits-relock",
                understates=True,
            )
        )
    if (
        case.measure == "hopping"
        and case.hit_probability is not None
        and not sees_rare_lock_losses(case)
    ):
        failing_db = found.low_db if math.isfinite(found.low_db) else found.sir_db
        warnings.append(
            LOCK_LIMITED
            if rates["lock"].at(failing_db).value and found.status == "found"
            else Caution(
                "a hop at an unlucky moment can cost the lock, and losses too rare to have been "
                "simulated are not in the interval",
                code="rare-lock-losses",
                understates=True,
            )
        )
    return warnings


def placement_warnings(case: Case) -> list[Caution]:
    warnings, given = [], case.offset_choice == "given"
    if case.hit_probability == 0 and case.offset_choice == "scanned":
        warnings.append(
            Caution(
                "no hop lands in the channel, so it is parked on the worst of those outside",
                code="parked-outside",
            )
        )
    if case.nets == 1 or case.odds or case.nets in case.net_counts:
        return warnings
    if case.measure == "mean" and case.hit_probability is not None:
        if not (case.rule.extrapolated and case.net_counts):
            fix = "leave out offset_khz" if given else RUN_IT
            warnings.append(
                Caution(
                    f"this mean never has two nets in the channel at once: {fix}",
                    code="nets-never-overlap",
                    understates=True,
                )
            )
    elif given:
        warnings.append(
            Caution(
                "offset_khz stacks the nets on one frequency; apart they may do more harm",
                code="nets-stacked",
                understates=True,
            )
        )
    elif case.nets < max(case.net_counts, default=0):
        warnings.append(
            Caution(
                f"this is the answer for more nets, which is on the safe side: {RUN_IT}",
                code="answer-for-more-nets",
            )
        )
    return warnings
