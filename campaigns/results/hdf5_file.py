"""Reading and writing results.h5. The format is described in docs/reference/results.md."""

import io
import json
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from campaigns.definition.levels import reception_fields
from campaigns.results import journal
from campaigns.results.cross_checks import contradictions
from campaigns.results.hdf5_items import CHECKSUM, FORMAT, FORMAT_VERSION, Items, read_items
from campaigns.results.record import Record
from campaigns.results.seal import seal_for
from campaigns.results.stored_warnings import restore_codes, stored_details
from campaigns.statistics.case import Case, Estimation, HopOdds
from campaigns.statistics.ledger import ROW, Ledger
from campaigns.storage.input_files import note_input
from campaigns.storage.safe_writing import replacing
from campaigns.storage.strict_json import plain
from campaigns.version import VERSION
from protection.coverage.reception import RECEPTIONS
from protection.criteria import Criterion

FILE_NAME = "results.h5"

_FIRST_WITH_CHECKSUM = 3
_POINT = np.dtype([("batches" if name == "batch" else name, kind) for name, kind in ROW.descr])  # type: ignore[misc]
_UNITS = {
    "sir_db": "dB: wanted power over the interferer's total power; inf is no interferer",
    "bits": "bit",
    "bit_errors": "bit",
    "blocks": "codeword",
    "block_errors": "codeword",
    "squared_errors": "bit^2, summed over blocks",
    "signal_seconds": "s",
    "cpu_seconds": "s",
}


def software_versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "h5py")}
    return {"coexsim": VERSION, **packages, "python": platform.python_version()}


def _tables(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return two tables: each batch once and in order, and the sums of each point."""
    keys = ["curve", "sir_db", "stage", "batch"]
    rows = rows[np.lexsort([rows[key] for key in reversed(keys)])]

    def firsts(names: list[str]) -> np.ndarray:
        differs = np.any([rows[name][1:] != rows[name][:-1] for name in names], axis=0)
        return np.flatnonzero(np.r_[True, differs][: len(rows)])

    rows = rows[firsts(keys)]
    starts = firsts(keys[:-1])
    points = rows[starts].view(_POINT)
    points["batches"] = np.diff(starts, append=len(rows))
    for name in (ROW.names or ())[len(keys) :]:
        points[name] = np.add.reduceat(rows[name], starts)
    return rows, points


def write_record(path: Path, results: Record, *, run: str = "") -> None:
    """Write the results to a file, with a checksum and a seal.

    `run` names the run whose journal may go on from this file.
    """
    attributes = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "name": results.campaign["name"],
        "seed": results.campaign["seed"],
        "complete": results.complete,
        "owner": results.owner,
        "software": json.dumps(results.software),
    } | ({"run": run} if run else {})
    texts = {
        "campaign": json.dumps(results.campaign),
        "cases": json.dumps(plain(results.cases)),
        "warnings": json.dumps(stored_details(results)),
        "curves": json.dumps(results.ledger.specs, sort_keys=True),
    }
    tables = dict(zip(("batches", "points"), _tables(results.ledger.rows()), strict=True))
    items = Items(attributes, {name: text.encode() for name, text in texts.items()}, tables)
    # Built in memory: HDF5 copes badly with a disk that fills up, and plain writing does not.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs.update(attributes | {CHECKSUM: items.checksum()})
        file.update(texts)
        for name, table in tables.items():
            dataset = file.create_dataset(
                name, data=table, compression="gzip", shuffle=True, fletcher32=True
            )
            dataset.attrs["units"] = json.dumps(_UNITS)
    image.seek(0, os.SEEK_END)
    image.write(seal_for(image.getvalue()))
    with replacing(path) as draft:
        draft.write_bytes(image.getbuffer())


def read_record(path: str | os.PathLike) -> Record:
    """Open a results file, or the folder that holds one."""
    path = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    if not path.is_file():
        raise ValueError(f"there is no results file {str(path)!r}")
    note_input(path)
    return read_file(path)


def read_file(path: Path) -> Record:
    """Read a results file without counting it as an input, for the run that goes on writing it."""
    try:
        items = read_items(path)
    except ValueError as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    if problem := _foreign_or_newer(items.attributes):
        raise ValueError(f"{path} {problem}")
    try:
        record, details = _record(items), json.loads(items.texts.get("warnings", b"[]"))
        problem = _damage(items, record)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError):
        problem = "its content is not that of results"
    if problem:
        raise ValueError(f"{path} is damaged: {problem}")
    for entry in journal.entries(journal.path_beside(path)):
        entry.add_to(record.ledger)
        if entry.run == items.attributes.get("run"):
            for number, case in entry.cases.items():
                record.cases[int(number)] = stored_case(case)
    restore_codes(record, details)
    return record


def _foreign_or_newer(attributes: dict[str, Any]) -> str | None:
    if attributes.get("format") != FORMAT:
        return "is an HDF5 file, but not coexsim results"
    if attributes["format_version"] > FORMAT_VERSION:
        return (
            f"has format version {attributes['format_version']}, and this coexsim reads up to "
            f"{FORMAT_VERSION}: upgrade coexsim"
        )
    return None


def _record(items: Items) -> Record:
    ledger, campaign = Ledger(), json.loads(items.texts["campaign"])
    ledger.specs = json.loads(items.texts["curves"])
    ledger.extend(items.tables["batches"].astype(ROW, casting="equiv", copy=False))
    return Record(
        campaign=campaign,
        owner=items.attributes.get("owner") or _unstated_owner(campaign),
        software=json.loads(items.attributes["software"]),
        cases=[stored_case(case) for case in json.loads(items.texts["cases"])],
        ledger=ledger,
    )


def _damage(items: Items, record: Record) -> str | None:
    attributes = items.attributes
    if CHECKSUM in attributes or attributes["format_version"] >= _FIRST_WITH_CHECKSUM:
        return None if attributes.get(CHECKSUM) == items.checksum() else "its checksum does not fit"
    _, sums = _tables(record.ledger.rows())
    return next(contradictions(items, record, sums), None)


def _unstated_owner(campaign: dict[str, Any]) -> str:
    """Return the command that owns a file which does not name its owner.

    Before version 3, the campaigns that `channels` made up are known by their form.
    """
    made_up = campaign["source"]["format"] == "json" and campaign["name"].endswith(" by channel")
    return "channels" if made_up and all("rf_channel" in s for s in campaign["study"]) else "run"


def stored_case(stored: dict[str, Any]) -> Case:
    """Rebuild a case from its stored form.

    Version 1 lacks some fields. Their defaults give the answers that it gave.
    """
    stored.update({key: tuple(value) for key, value in stored.items() if isinstance(value, list)})
    stored["rule"] = Criterion(**stored["rule"])
    stored["odds"] = stored["odds"] and HopOdds(**stored["odds"])
    stored["net_offsets_khz"] = {
        role: tuple(khz) for role, khz in stored.get("net_offsets_khz", {}).items()
    }
    stored["estimations"] = {
        role: Estimation.from_stored(each) for role, each in stored.get("estimations", {}).items()
    } | {role: Estimation.from_ladder(*each) for role, each in stored.pop("ladders", {}).items()}
    if stored.get("batches") is not None:
        stored["batches"] = {
            role: tuple((float(sir_db), count) for sir_db, count in points)
            for role, points in stored["batches"].items()
        }
    return Case(**reception_fields(RECEPTIONS.get(stored.get("reception") or "")) | stored)
