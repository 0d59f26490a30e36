"""Recordings: SigMF, and bare samples."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from campaigns.inputs.text import decode, read_bytes
from campaigns.inputs.validation import located, look_up
from interferers.loops import Loop

SUFFIXES = (".sigmf-meta", ".sigmf-data")
MAX_SAMPLES = 1 << 23
SECONDS = (1e-3, 20.0)
BARE_FORMATS = {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "u8": "u1"}
_OTHER_NAMES = {"cfile": "cf32", "fc32": "cf32", "ci16": "cs16", "ci8": "cs8", "cu8": "u8"}
_RATES_HZ = (1e3, 1e8)
_MAX_META_BYTES = 10_000_000
_DATATYPE = re.compile(r"c(?:([iu])(8)(?:_[lb]e)?|(?:(f)(32|64)|([iu])(16|32))_([lb])e)")


@dataclass(frozen=True)
class Recording:
    path: Path  # of the samples
    dtype: np.dtype  # of each of I and Q
    sample_rate_hz: float | None  # if the file says
    count: int

    def chunks(self, count: int) -> Iterator[np.ndarray]:
        with self.path.open("rb") as file:
            for _ in range(0, self.count, count):
                with np.errstate(over="ignore"):
                    values = np.fromfile(file, self.dtype, 2 * count).astype(np.float32)
                if self.dtype.kind == "u":
                    values -= np.iinfo(self.dtype).max / 2
                yield values.view(np.complex64)


def open_recording(path: Path, format: str | None = None) -> Recording:
    """Either file of a SigMF pair names it. The name of a bare file may give its format."""
    rate_hz = None
    if path.suffix in SUFFIXES and format in (None, "sigmf"):
        meta_path, path = (path.with_suffix(suffix) for suffix in SUFFIXES)
        with located(str(meta_path)):
            dtype, rate_hz = _format(meta_path)
    else:
        dtype = np.dtype(look_up("format", format or _named_format(path), BARE_FORMATS))
    count, rest = divmod(path.stat().st_size, 2 * dtype.itemsize)
    if not path.is_file():
        raise ValueError(f"{path} is not a plain file")
    if rest:
        which = "core:datatype" if rate_hz else "the format"
        raise ValueError(f"{path}: the file ends in the middle of a sample: is {which} right?")
    return Recording(path, dtype, rate_hz, count)


def _named_format(path: Path) -> str:
    for suffix in reversed(path.suffixes):
        if (name := _OTHER_NAMES.get(suffix[1:].lower(), suffix[1:].lower())) in BARE_FORMATS:
            return name
    raise ValueError(
        f"the name of {path} does not say what it holds: name a .sigmf-meta file, or give the "
        f"format of its bare samples ({', '.join(BARE_FORMATS)})"
    )


def read_recording(path: Path) -> Loop:
    """An interferer in SigMF. Its centre frequency becomes the interferer's."""
    recording = open_recording(path)
    count, rate_hz = recording.count, recording.sample_rate_hz
    assert rate_hz
    with located(str(recording.path)):
        if count > MAX_SAMPLES or not SECONDS[0] <= count / rate_hz <= SECONDS[1]:
            raise ValueError(
                f"a recording must last from {SECONDS[0]:g} to {SECONDS[1]:g} s and hold at most "
                f"{MAX_SAMPLES} samples; this has {count}, or {count / rate_hz:.3g} s"
            )
        return Loop.of(next(recording.chunks(count)), rate_hz)


def _format(meta_path: Path) -> tuple[np.dtype, float]:
    try:
        meta = json.loads(decode(read_bytes(meta_path, _MAX_META_BYTES)))
        fields = dict(meta["global"])
        headers = [capture.get("core:header_bytes") for capture in meta.get("captures", [])]
    except (json.JSONDecodeError, AttributeError, KeyError, RecursionError, TypeError):
        raise ValueError('not SigMF metadata: JSON with a "global" object') from None
    datatype = fields.get("core:datatype")
    match = _DATATYPE.fullmatch(str(datatype))
    if not match:
        raise ValueError(f"core:datatype must be complex, such as cf32_le, got {datatype!r:.40}")
    if fields.get("core:num_channels", 1) != 1 or any(headers) or fields.get("core:trailing_bytes"):
        raise ValueError("the recording must have one channel, and no header or trailing bytes")
    rate_hz = fields.get("core:sample_rate")
    if not isinstance(rate_hz, int | float) or not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        raise ValueError(f"core:sample_rate must be from 1e3 to 1e8, got {rate_hz!r:.40}")
    kind, bits, *order = filter(None, match.groups())
    return np.dtype(f"{'>' if order == ['b'] else '<'}{kind}{int(bits) // 8}"), float(rate_hz)
