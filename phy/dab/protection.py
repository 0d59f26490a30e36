"""Equal and unequal error protection: which mother-code bits are sent (clause 11)."""

import functools
from dataclasses import dataclass

import numpy as np

from phy.dab.tables import CU_BITS, TABLES


@dataclass(frozen=True)
class Puncturing:
    """A puncturing profile: runs of (blocks of 128 mother bits, index), and the capacity filled."""

    runs: tuple[tuple[int, int], ...]
    size_cu: int
    uep_index: int | None = None

    def puncture(self, mother: np.ndarray, *, padding: int = 0) -> np.ndarray:
        """Keep the sent bits along the first axis, and pad them to whole capacity units."""
        kept = mother[_pattern(self.runs)]
        sent = np.full((self.size_cu * CU_BITS, *mother.shape[1:]), padding, mother.dtype)
        sent[: len(kept)] = kept
        return sent


@functools.cache
def _pattern(runs: tuple[tuple[int, int], ...]) -> np.ndarray:
    vectors = TABLES["puncturing_vectors"]
    pattern = "".join(vectors[str(index)] * 4 * blocks for blocks, index in runs if blocks)
    return np.array(list(pattern + TABLES["tail_vector"])) == "1"


FIC_PROFILE = Puncturing(runs=((21, 16), (3, 15)), size_cu=36)
PROTECTIONS = (*(f"EEP {name}" for name in TABLES["eep"]), *(f"UEP {n}" for n in range(1, 6)))


def profile(protection: str, bitrate_kbps: int) -> Puncturing:
    """Look up a profile such as "EEP 3-A" or "UEP 3".

    >>> profile("EEP 3-A", 96)
    Puncturing(runs=((69, 8), (3, 7)), size_cu=72, uep_index=None)
    """
    if protection not in PROTECTIONS:
        raise ValueError(f"protection must be one of {', '.join(PROTECTIONS)}, got {protection!r}")
    kind, level = protection.split()
    return _unequal(int(level), bitrate_kbps) if kind == "UEP" else _equal(level, bitrate_kbps)


def _unequal(level: int, bitrate_kbps: int) -> Puncturing:
    rows = {row["kbps"]: row for row in TABLES["uep"] if row["level"] == level}
    if bitrate_kbps not in rows:
        raise ValueError(f"bitrate_kbps for UEP {level} must be one of {list(rows)}")
    row = rows[bitrate_kbps]
    return Puncturing(tuple(zip(row["L"], row["PI"], strict=True)), row["size_cu"], row["index"])


def _equal(name: str, bitrate_kbps: int) -> Puncturing:
    row = TABLES["eep"][name]
    n, rest = divmod(bitrate_kbps, row["kbps_per_n"])
    if n < 1 or rest:
        raise ValueError(
            f"bitrate_kbps for EEP {name} must be a positive multiple of {row['kbps_per_n']}"
        )
    blocks, indices = [a * n + b for a, b in (row["L1"], row["L2"])], row["PI"]
    for exception in TABLES["eep_exceptions"]:
        if (exception["name"], exception["n"]) == (name, n):
            blocks, indices = exception["L"], exception["PI"]
    return Puncturing(tuple(zip(blocks, indices, strict=True)), row["cu_per_n"] * n)
