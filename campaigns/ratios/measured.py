"""A table of measured protection ratios, in the place of simulated results."""

import math
import os
from pathlib import Path
from typing import Any

from campaigns.definition.curve_spec import MODEL_REVISION
from campaigns.definition.levels import reception_fields
from campaigns.definition.scenarios import expand_scenarios, with_heights
from campaigns.definition.schema import CampaignFile
from campaigns.inputs.measured_ratios import MeasuredRatio, read_measured_ratios
from campaigns.ratios.entry import Outcome
from campaigns.refusals import located, require_known
from campaigns.results.answers import Answer
from campaigns.results.basis import digested
from campaigns.results.cautions import OPEN_ENDED, nearer_not_tested
from campaigns.results.hdf5_file import read_record, software_versions
from campaigns.results.record import Record
from campaigns.statistics.case import MEASURES, Case
from campaigns.statistics.curves import Mixture, Threshold
from campaigns.statistics.ledger import Ledger
from campaigns.statistics.sir_limits import LOWEST_SIR_DB
from campaigns.storage.strict_json import plain
from interferers.catalogue import EMITTERS
from phy.victims import VICTIMS
from propagation.cautions import Caution
from protection.coverage.reception import RECEPTIONS
from protection.criteria import CRITERIA, Criterion

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_UNSTATED = "unstated"
# Tables of earlier releases have no codes, and their lower limits must stay lower limits.
_BY_TEXT = {each: each for each in OPEN_ENDED.values()}


def open_results(path: str | os.PathLike) -> Record:
    """Read a results file, the folder that holds one, or a table of measured ratios."""
    path = Path(path)
    if path.suffix.lower() not in _TABLE_SUFFIXES or path.is_dir():
        return read_record(path)
    answers = []
    for ratio in read_measured_ratios(path):
        with located(f"{path}: line {ratio.line}"):
            answers.append(_answer(ratio, path.name))
    campaign: dict[str, Any] = {
        "name": path.stem,
        "source": {"format": "table", "path": str(path.resolve())},
        "origin": {"inputs": [digested(path)]},
        "compare_with": None,
        "study": [],
        "scenario": plain(
            with_heights(
                expand_scenarios(CampaignFile().scenario),
                [each.case for each in answers],
                required=False,
            )
        ),
    } | {kind: {} for kind in ("victims", "receivers", "emitters", "masks", "criteria")}
    return Record(
        campaign=campaign, software=software_versions(), cases=[], ledger=Ledger(), measured=answers
    )


def _answer(ratio: MeasuredRatio, file_name: str) -> Answer:
    row = ratio.case
    victim, emitter = VICTIMS.get(row["victim"]), EMITTERS.get(row["interferer"])
    levels: dict[str, Any] = {}
    for key, name, known in (
        ("noise_dbm", row["victim"], victim),
        ("centre_mhz", row["victim"], victim),
        ("power_w", row["interferer"], emitter),
    ):
        levels[key] = getattr(known, key, None) if row[key] is None else row[key]
        if levels[key] is None:
            raise ValueError(f"{name!r} is not built in, so the table needs its {key}")
    if row["measure"]:
        require_known("measure", row["measure"], MEASURES)
    if (row["nets"] or 1) % 1:
        raise ValueError(f"nets must be a whole number, got {row['nets']:g}")
    labels: dict[str, Any] = {
        key: row[key] or _UNSTATED for key in ("mask", "waveform", "channel", "criterion")
    }
    case = Case(
        **{key: row[key] for key in ("victim", "interferer", "snr_db", "offset_khz")},
        **{key: row[key] for key in ("doppler_hz", "echo_guard_pct", "reception")},
        **labels,
        **reception_fields(RECEPTIONS.get(row["reception"])),
        measure=row["measure"] or _UNSTATED,
        receiver=row["receiver"] or "measured",
        injection="waveform",
        nets=int(row["nets"] or 1),
        duty_cycle=row["duty_cycle"] or 1.0,
        # Of the rule, only whether it is extrapolated is used.
        rule=CRITERIA.get(row["criterion"], Criterion(bep=0.05)),
        burst_bits={},
        slot_seconds=1.0,
        power_w=levels["power_w"],
        noise_dbm=levels["noise_dbm"],
        freq_mhz=levels["centre_mhz"],
        lowest_sir_db=LOWEST_SIR_DB,
        revision=MODEL_REVISION,
        offset_choice="" if row["offset_khz"] is None else "given",
        finished=True,
    )
    found = Threshold(
        ratio.outcome,
        math.nan if ratio.sir_db is None else ratio.sir_db,
        -math.inf if ratio.low_db is None else ratio.low_db,
        math.inf if ratio.high_db is None else ratio.high_db,
    )
    warnings = [
        Caution(f"measured, not simulated: from {file_name}", code="measured"),
        *(_BY_TEXT.get(each, each) for each in ratio.warnings),
    ]
    if ratio.outcome == Outcome.NONE_NEEDED:
        warnings.append(nearer_not_tested(found.sir_db))
    return Answer(case, Mixture([], {}), {}, found, tuple(dict.fromkeys(warnings)), measured=True)
