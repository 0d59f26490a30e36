"""results.h5. The format is described in docs/results.md."""

import io
import json
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from campaigns.results.record import Record
from campaigns.statistics.case import Case, HopOdds
from campaigns.statistics.counts import Counts
from campaigns.statistics.ledger import Batch, Ledger
from campaigns.storage.safe_writing import replacing
from campaigns.storage.strict_json import plain
from protection.criteria import Criterion

FORMAT = "coexsim-results"
FORMAT_VERSION = 2
FILE_NAME = "results.h5"

_KEY = ("curve", "S16"), ("sir_db", "f8"), ("stage", "S16")
_COUNTS = tuple((name, "i8") for name in Counts._fields)
_SECONDS = ("signal_seconds", "f8"), ("cpu_seconds", "f8")
_BATCH = np.dtype([*_KEY, ("batch", "i8"), *_COUNTS, *_SECONDS])
_POINT = np.dtype([*_KEY, ("batches", "i8"), *_COUNTS, *_SECONDS])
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
    packages = ("coexsim", "numpy", "scipy", "numba", "h5py")
    return {name: metadata.version(name) for name in packages} | {
        "python": platform.python_version()
    }


def write_record(path: Path, results: Record) -> None:
    batches, points = [], []
    for curve, sir_db, point in results.ledger:
        for stage in sorted(next(iter(point.values())).counts):
            values = {
                number: (*batch.counts[stage], batch.signal_seconds, batch.cpu_seconds)
                for number, batch in sorted(point.items())
            }
            batches += [(curve, sir_db, stage, number, *row) for number, row in values.items()]
            points.append(
                (curve, sir_db, stage, len(point), *map(sum, zip(*values.values(), strict=True)))
            )
    # Built in memory: HDF5 copes badly with a disk that fills up, and plain writing does not.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs.update(
            format=FORMAT,
            format_version=FORMAT_VERSION,
            name=results.campaign["name"],
            seed=results.campaign["seed"],
            complete=results.complete,
            software=json.dumps(results.software),
        )
        file["campaign"] = json.dumps(results.campaign)
        file["cases"] = json.dumps(plain(results.cases))
        file["curves"] = json.dumps(results.ledger.specs, sort_keys=True)
        for name, table in (
            ("batches", np.array(batches, _BATCH)),
            ("points", np.array(points, _POINT)),
        ):
            dataset = file.create_dataset(
                name, data=table, compression="gzip", shuffle=True, fletcher32=True
            )
            dataset.attrs["units"] = json.dumps(_UNITS)
    with replacing(path) as draft:
        draft.write_bytes(image.getbuffer())


def read_record(path: str | os.PathLike) -> Record:
    """Open a results file, or the folder that holds one."""
    path = Path(path) / FILE_NAME if Path(path).is_dir() else Path(path)
    if not path.is_file():
        raise ValueError(f"there is no results file {str(path)!r}")
    with path.open("rb") as raw:
        try:
            with h5py.File(raw, "r") as file:
                problem = _foreign_or_newer(file.attrs)
                if not problem:
                    return _read(file)
        except (OSError, KeyError, TypeError, ValueError, RuntimeError, OverflowError):
            problem = "is damaged, cut short or not an HDF5 file"
    raise ValueError(f"{path} {problem}")


def _foreign_or_newer(attributes: Any) -> str | None:
    if str(attributes.get("format")) != FORMAT:
        return "is an HDF5 file, but not coexsim results"
    if attributes["format_version"] > FORMAT_VERSION:
        return (
            f"has format version {attributes['format_version']}, and this coexsim reads up to "
            f"{FORMAT_VERSION}: upgrade coexsim"
        )
    return None


def _read(file: Any) -> Record:
    ledger = Ledger()
    ledger.specs = json.loads(file["curves"][()])
    for curve, sir_db, stage, number, *counts, signal_seconds, cpu_seconds in file["batches"][
        ()
    ].tolist():
        batch = ledger.point(curve.decode(), sir_db).get(number) or Batch(
            {}, signal_seconds, cpu_seconds
        )
        batch.counts[stage.decode()] = Counts(*counts)
        ledger.add(curve.decode(), sir_db, number, batch)
    return Record(
        campaign=json.loads(file["campaign"][()]),
        software=json.loads(file.attrs["software"]),
        cases=[_case(case) for case in json.loads(file["cases"][()])],
        ledger=ledger,
    )


def _case(stored: dict[str, Any]) -> Case:
    """Version 1 lacks some fields. Their defaults give the answers that it gave."""
    stored.update({key: tuple(value) for key, value in stored.items() if isinstance(value, list)})
    stored["rule"] = Criterion(**stored["rule"])
    stored["odds"] = stored["odds"] and HopOdds(**stored["odds"])
    stored["net_offsets_khz"] = {
        role: tuple(khz) for role, khz in stored.get("net_offsets_khz", {}).items()
    }
    if stored.get("batches") is not None:
        stored["batches"] = {
            role: tuple((float(sir_db), count) for sir_db, count in points)
            for role, points in stored["batches"].items()
        }
    return Case(**stored)
