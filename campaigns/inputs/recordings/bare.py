"""Samples with no header. The name may give their format and their rate."""

import re
from pathlib import Path

import numpy as np

from campaigns.inputs.files.opening import open_input
from campaigns.inputs.recordings.recording import (
    Recording,
    checked_rate_hz,
    mid_scale,
    whole_samples,
)
from campaigns.refusals import look_up
from propagation.cautions import Caution

FORMATS = {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "u8": "u1"}
_OTHER_NAMES = {
    "cfile": "cf32",
    "fc32": "cf32",
    "ci16": "cs16",
    "sc16": "cs16",
    "ci8": "cs8",
    "cu8": "u8",
}
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_\d+_(\d+)_fc")
# A number just before it might be the whole part, as in "2_4Msps", so that is no rate.
_RATE = re.compile(r"(?<![0-9])(?<![0-9][-_.,p ])([0-9]+(?:[.p][0-9]+)?)([kM]?)(?:sps|Sps|SPS)")


def read(path: Path, format: str | None) -> Recording:
    gqrx, rate_hz = _GQRX.match(path.name), None
    rates = re.findall("(?i)[0-9][km]?sps", path.name)
    if gqrx:
        rate_hz = checked_rate_hz(int(gqrx[1]), "the sample rate in its name")
    elif len(rates) == 1 and (stated := _RATE.search(path.name)):
        named = float(stated[1].replace("p", ".")) * {"": 1, "k": 1e3, "M": 1e6}[stated[2]]
        rate_hz = named if 1e3 <= named <= 1e8 else None
    if not (format := format or format_in_name(path)):
        raise ValueError(
            "the name does not say what it holds: name a SigMF or WAV file, or give the format of "
            f"its bare samples ({', '.join(FORMATS)})"
        )
    dtype = np.dtype(look_up("format", format, FORMATS))
    return Recording(
        layout="bare samples",
        files=(path,),
        opened=lambda: open_input(path),
        dtype=dtype,
        spans=((0, whole_samples(path.stat().st_size, dtype, "the format")),),
        sample_rate_hz=rate_hz,
        zero=mid_scale(dtype),
        notes=(("the sample rate is from its name",) if rate_hz else ()),
        warnings=(
            (
                Caution(
                    "the sample rate in its name is unclear, and is not used",
                    code="rate-in-name-unclear",
                ),
            )
            if rates and not rate_hz
            else ()
        ),
    )


def format_in_name(path: Path) -> str | None:
    if _GQRX.match(path.name):
        return "cf32"
    endings = (suffix[1:].lower() for suffix in reversed(path.suffixes))
    names = (_OTHER_NAMES.get(ending, ending) for ending in endings)
    return next((name for name in names if name in FORMATS), None)
