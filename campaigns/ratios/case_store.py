"""Finished cases, each in a small file that is named by its physics.

The package's library and the user's own store are folders of such files. A file holds the case
and its batches as results.h5 does, but packed column by column, which takes a tenth of the room.
"""

import io
import json
import lzma
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import platformdirs

from campaigns.definition.curve_spec import digest
from campaigns.definition.planning import Plan
from campaigns.results.hdf5_file import stored_case
from campaigns.statistics.case import Case
from campaigns.statistics.ledger import ROW, Ledger
from campaigns.statistics.measures import needed_roles
from campaigns.storage.safe_writing import replacing
from campaigns.storage.strict_json import plain

LIBRARY = Path(__file__).with_name("library")
STORE_VARIABLE = "COEXSIM_RATIOS"
SUFFIX = ".xz"
_COLUMNS = ROW.names or ()
# These name a case or turn it into a distance. They change no count.
_LABELS = (
    *("victim", "interferer", "mask", "waveform", "receiver", "criterion"),
    *("power_w", "noise_dbm", "freq_mhz", "notes"),
)


class StoredCase(NamedTuple):
    case: Case
    ledger: Ledger
    bundled: bool  # whether it came from the package's library


def users_store() -> Path:
    return Path(
        os.environ.get(STORE_VARIABLE) or platformdirs.user_cache_path("coexsim") / "ratios"
    )


def case_key(plan: Plan, effort: str) -> str:
    """Return the digest of a case's physics, which names its file.

    It holds the keys of the case's curves, so a new revision of the model orphans the file.
    """
    case, emitter = plan.case, plan.interferer.emitter
    offsets_khz = (case.offset_khz or 0.0,)
    physics = {
        "curves": [plan.spec(role, offsets_khz).key for role in sorted(needed_roles(case))],
        "rule": plain(replace(case.rule, description="")),
        "asked": [case.measure, case.nets, case.offset_khz, case.lowest_sir_db, effort],
        "bandwidth_khz": float(emitter.bandwidth_khz),
    }
    return digest(physics)


def find_case(plan: Plan, effort: str, folders: Sequence[Path]) -> StoredCase | None:
    """Return a plan's case from the first folder that has it, under the plan's own names."""
    name = case_key(plan, effort) + SUFFIX
    for path in (folder / name for folder in folders):
        if path.is_file():
            case, ledger = read_case(path)
            labels = {label: getattr(plan.case, label) for label in _LABELS}
            return StoredCase(replace(case, **labels), ledger, path.parent == LIBRARY)
    return None


def read_case(path: Path) -> tuple[Case, Ledger]:
    try:
        with np.load(io.BytesIO(lzma.decompress(path.read_bytes()))) as file:
            about, rows = json.loads(file["about"].tobytes()), np.empty(len(file["batch"]), ROW)
            for name in _COLUMNS:
                rows[name] = file[name]
        case = stored_case(about["case"])
    except (lzma.LZMAError, LookupError, TypeError, ValueError, EOFError):
        raise ValueError(f"{path} is damaged: delete it, and it will be simulated again") from None
    ledger = Ledger()
    ledger.specs = about["curves"]
    ledger.extend(rows)
    return case, ledger


def keep_case(folder: Path, plan: Plan, effort: str, case: Case, ledger: Ledger) -> None:
    """Store a finished case and its batches in a folder.

    `case` is the plan's, once it is finished. The ledger may hold other cases' batches too.
    """
    curves = {*case.curves.values(), *case.scan_curves}
    for estimation in case.estimations.values():
        curves |= {estimation.curve, estimation.lock_curve}
    curves &= ledger.specs.keys()
    rows = ledger.only(curves).rows().copy()
    rows = rows[np.lexsort([rows[name] for name in ("batch", "sir_db", "curve", "stage")])]
    rows["cpu_seconds"] = rows["cpu_seconds"].round(2)
    about = {"case": plain(case), "curves": {key: ledger.specs[key] for key in sorted(curves)}}
    columns: dict[str, Any] = {name: rows[name] for name in _COLUMNS}
    packed = io.BytesIO()
    np.savez(packed, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **columns)
    folder.mkdir(parents=True, exist_ok=True)
    with replacing(folder / (case_key(plan, effort) + SUFFIX)) as draft:
        draft.write_bytes(lzma.compress(packed.getvalue()))
