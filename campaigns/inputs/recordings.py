"""SigMF recordings of an interferer."""

import json
import re
from pathlib import Path

import numpy as np

from campaigns.inputs.text import decode, read_bytes
from campaigns.inputs.validation import located
from interferers.loops import Loop

SUFFIXES = (".sigmf-meta", ".sigmf-data")
MAX_SAMPLES = 1 << 23
SECONDS = (1e-3, 20.0)
_MAX_META_BYTES = 10_000_000
_DATATYPE = re.compile(r"c(?:([iu])(8)(?:_[lb]e)?|(?:(f)(32|64)|([iu])(16|32))_([lb])e)")


def read_recording(path: Path) -> Loop:
    """Either file of the pair names it. Its centre frequency becomes the interferer's."""
    meta_path, data_path = (path.with_suffix(suffix) for suffix in SUFFIXES)
    with located(str(meta_path)):
        dtype, rate_hz = _format(meta_path)
    with located(str(data_path)):
        count, rest = divmod(data_path.stat().st_size, 2 * dtype.itemsize)
        if rest:
            raise ValueError("the file ends in the middle of a sample: is core:datatype right?")
        if count > MAX_SAMPLES or not SECONDS[0] <= count / rate_hz <= SECONDS[1]:
            raise ValueError(
                f"a recording must last from {SECONDS[0]:g} to {SECONDS[1]:g} s and hold at most "
                f"{MAX_SAMPLES} samples; this has {count}, or {count / rate_hz:.3g} s"
            )
        values = np.fromfile(data_path, dtype).astype(np.float32)
        if dtype.kind == "u":
            values -= np.iinfo(dtype).max / 2
        return Loop.of(values.view(np.complex64), rate_hz)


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
    if not isinstance(rate_hz, int | float) or not 1e3 <= rate_hz <= 1e8:
        raise ValueError(f"core:sample_rate must be from 1e3 to 1e8, got {rate_hz!r:.40}")
    kind, bits, *order = filter(None, match.groups())
    return np.dtype(f"{'>' if order == ['b'] else '<'}{kind}{int(bits) // 8}"), float(rate_hz)
