"""SigMF metadata. The reference library is under the LGPL, so only the tests use it."""

import functools
import hashlib
import itertools
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.inputs.files.text import decode
from campaigns.inputs.recordings.recording import (
    Recording,
    checked_rate_hz,
    mid_scale,
    whole_samples,
)
from campaigns.inputs.recordings.sigmf_files import ARCHIVES, Archive, Dataset, Pair
from propagation.cautions import Caution

_DATATYPE = re.compile(r"c(?:([iu])(8)(?:_[lb]e)?|(?:(f)(32|64)|([iu])(16|32))_([lb])e)")
_SAME_TUNING_HZ = 1.0
_WIDEST_HZ = 1e8  # that a recording without a rate may span


def read(path: Path) -> Recording:
    source = Archive(path) if path.name.lower().endswith(ARCHIVES) else Pair(path)
    try:
        meta = json.loads(decode(source.metadata))
        fields = dict(meta["global"])
        captures, annotations = (
            [dict(each) for each in meta.get(key) or []] for key in ("captures", "annotations")
        )
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise ValueError('not SigMF metadata: JSON with a "global" object') from None
    dtype = _dtype(fields.get("core:datatype"))
    if fields.get("core:num_channels", 1) != 1:
        raise ValueError("the recording must have one channel")
    if fields.get("core:metadata_only"):
        raise ValueError("it is marked core:metadata_only, so it has no samples")
    stated = fields.get("core:sample_rate")
    rate_hz = None if stated is None else checked_rate_hz(stated, "core:sample_rate")
    name = fields.get("core:dataset")
    if name is not None and not (
        isinstance(name, str) and re.fullmatch(r"[^/\\\x00]*[^./\\\x00]", name)
    ):
        raise ValueError(f"core:dataset must name a file in the same folder, got {name!r:.60}")
    dataset, checksum = source.dataset(name), fields.get("core:sha512")
    bands_hz, warnings = _bands_hz(annotations, _tuning_hz(captures), rate_hz or _WIDEST_HZ)
    return Recording(
        layout="SigMF",
        files=(dataset.path, source.path),
        opened=dataset.opened,
        dtype=dtype,
        spans=_spans(fields, captures, dataset, dtype),
        sample_rate_hz=rate_hz,
        zero=mid_scale(dtype),
        bands_hz=bands_hz,
        verify=functools.partial(_verify, dataset, checksum),
        notes=(("its checksum is right",) if checksum else ()),
        warnings=warnings,
    )


def _dtype(datatype: object) -> np.dtype:
    if not (match := _DATATYPE.fullmatch(str(datatype))):
        raise ValueError(f"core:datatype must be complex, such as cf32_le, got {datatype!r:.40}")
    kind, bits, *order = filter(None, match.groups())
    return np.dtype(f"{'>' if order == ['b'] else '<'}{kind}{int(bits) // 8}")


def _number(table: dict[str, Any], key: str) -> float | None:
    value = table.get(key)
    if value is not None and not (type(value) in (int, float) and abs(value) < 1e19):
        raise ValueError(f"{key} must be a number, got {value!r:.40}")
    return value


def _count(table: dict[str, Any], key: str) -> int:
    if (value := _number(table, key) or 0) < 0 or value % 1:
        raise ValueError(f"{key} must be a whole number, got {value:g}")
    return int(value)


def _spans(
    fields: dict[str, Any], captures: list[dict[str, Any]], dataset: Dataset, dtype: np.dtype
) -> tuple[tuple[int, int], ...]:
    """Return the first byte and the number of samples of each unbroken run of samples.

    Each capture's header bytes stand before its samples, and are not counted among them.
    """
    headers = [_count(capture, "core:header_bytes") for capture in captures]
    size = dataset.size - sum(headers) - _count(fields, "core:trailing_bytes")
    if size < 0:
        raise ValueError("its header and trailing bytes are more than the file has")
    count = whole_samples(size, dtype, "core:datatype")
    if not any(headers):
        return ((dataset.start, count),)
    starts = [_count(capture, "core:sample_start") for capture in captures]
    if starts[0] >= (offset := _count(fields, "core:offset")):
        starts = [start - offset for start in starts]
    if (edges := [0, *starts, count]) != sorted(edges):
        raise ValueError("the captures' core:sample_start must rise, and lie within the samples")
    return tuple(
        (dataset.start + skipped + 2 * dtype.itemsize * first, end - first)
        for skipped, (first, end) in zip(
            itertools.accumulate([0, *headers]), itertools.pairwise(edges), strict=True
        )
    )


def _tuning_hz(captures: list[dict[str, Any]]) -> float | None:
    tunings = [hz for capture in captures if (hz := _number(capture, "core:frequency")) is not None]
    if tunings and max(tunings) - min(tunings) > _SAME_TUNING_HZ:
        raise ValueError(
            f"it is retuned part-way, between the frequencies {min(tunings) / 1e6:.9g} and "
            f"{max(tunings) / 1e6:.9g} MHz; cut it to one capture"
        )
    return tunings[0] if tunings else None


def _bands_hz(
    annotations: list[dict[str, Any]], tuning_hz: float | None, rate_hz: float
) -> tuple[tuple[tuple[float, float], ...], tuple[Caution, ...]]:
    """Return the annotated bands as offsets from the centre, and a warning of any that lie outside.

    Edges should be radio frequencies if the tuning is known, but some tools give offsets.
    """
    bands, outside = set(), 0
    for annotation in annotations:
        low, high = (_number(annotation, f"core:freq_{end}_edge") for end in ("lower", "upper"))
        if low is None or high is None:
            continue
        centres = [hz for hz in (tuning_hz or 0, 0) if abs((low + high) / 2 - hz) < rate_hz / 2]
        if centres:
            bands.add((min(low, high) - centres[0], max(low, high) - centres[0]))
        outside += not centres
    warning = Caution(
        f"{outside} annotations lie outside the recorded band, and were ignored",
        code="annotations-ignored",
    )
    return tuple(sorted(bands)), ((warning,) if outside else ())


def _verify(dataset: Dataset, checksum: object) -> None:
    if not checksum:
        return
    digest = hashlib.sha512()
    with dataset.opened() as file:
        file.seek(dataset.start)
        for done in range(0, dataset.size, 1 << 22):
            digest.update(file.read(min(1 << 22, dataset.size - done)))
    if digest.hexdigest() != str(checksum).lower():
        raise ValueError(
            "the samples do not match the checksum core:sha512: they are cut or changed"
        )
