"""WAV and RF64, with I in the left channel and Q in the right.

Recorders that are stopped leave wrong sizes in the header, which audio libraries refuse or trust.
"""

import struct
from pathlib import Path

import numpy as np

from campaigns.inputs.files.opening import open_input
from campaigns.inputs.recordings.recording import INT24, Recording, checked_rate_hz
from propagation.cautions import Caution

MARKS = (b"RIFF", b"RF64", b"BW64")
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_DTYPES: dict[tuple[int, int], np.dtype] = {
    (_PCM, 8): np.dtype("u1"),
    (_PCM, 16): np.dtype("<i2"),
    (_PCM, 24): INT24,
    (_PCM, 32): np.dtype("<i4"),
    (_FLOAT, 32): np.dtype("<f4"),
    (_FLOAT, 64): np.dtype("<f8"),
}
_MAX_CHUNKS = 1000


def read(path: Path) -> Recording:
    chunks, start, size = _header(path)
    if len(layout := chunks.get(b"fmt ", b"")) < 16:
        raise ValueError("the WAV file does not state its format before its samples")
    code, channels, rate_hz, _, _, bits = struct.unpack_from("<HHIIHH", layout)
    if code == _EXTENSIBLE:
        code = int.from_bytes(layout[24:26], "little")
    if channels != 2:
        raise ValueError(f"IQ needs two channels, and this WAV file has {channels}: is it audio?")
    if (code, bits) not in _DTYPES:
        raise ValueError(
            f"WAV format {code} with {bits} bits is not read; use PCM or floating point"
        )
    if b"ds64" in chunks:
        size = int.from_bytes(chunks[b"ds64"][8:16], "little")
    there, warnings = path.stat().st_size - start, []
    if not 0 < size <= there or there - size > 1 << 20:
        warnings.append(
            Caution(
                f"its header states {size} bytes of samples, but all {there} that follow are used",
                code="wav-size-differs",
            )
        )
        size = there
    return Recording(
        layout="WAV, with I left and Q right",
        files=(path,),
        opened=lambda: open_input(path),
        dtype=_DTYPES[code, bits],
        spans=((start, size // (bits // 4)),),
        sample_rate_hz=checked_rate_hz(rate_hz, "the sample rate"),
        zero=127.5 * (bits == 8),  # as the 8-bit tuners give it
        warnings=tuple(warnings),
    )


def _header(path: Path) -> tuple[dict[bytes, bytes], int, int]:
    """Return the beginning of each chunk before the samples, and the samples' place in the file.

    That place is their first byte and their stated size.
    """
    chunks: dict[bytes, bytes] = {}
    with open_input(path) as file:
        place = 12
        for _ in range(_MAX_CHUNKS):
            file.seek(place)
            if len(head := file.read(8)) < 8:
                break
            name, size = struct.unpack("<4sI", head)
            if name == b"data":
                return chunks, place + 8, size
            chunks[name], place = file.read(min(size, 40)), place + 8 + size + size % 2
    raise ValueError("the WAV file holds no samples; is it cut?")
