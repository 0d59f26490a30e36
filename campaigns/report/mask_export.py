"""Writing a mask in the forms that other tools, and this one, read."""

import math
from pathlib import Path

from campaigns.storage.safe_writing import replacing
from interferers import Mask

_STEP_WIDTH_HZ = 0.01


def write_mask(mask: Mask, path: Path) -> None:
    """Write a table if the name ends in .csv, and SEAMCAT text if it ends in .txt."""
    form = {".csv": _table, ".txt": _seamcat}.get(path.suffix.lower())
    if form is None:
        raise ValueError(f"{path.name}: the name must end in .csv, or in .txt for SEAMCAT")
    with replacing(path) as draft:
        draft.write_text("\n".join([*form(mask), ""]), encoding="ascii")


def _table(mask: Mask) -> list[str]:
    points = zip(mask.offsets_hz, mask.levels_dbsd, strict=True)
    return ["offset_khz,level_dbsd", *(f"{hz / 1e3:.13g},{db:.13g}" for hz, db in points)]


def _seamcat(mask: Mask) -> list[str]:
    """Return the lines of a mask as SEAMCAT text.

    In the mask's equivalent bandwidth, a level in dBc equals its level in dBsd.
    """
    bandwidth_khz = mask.equivalent_bandwidth_hz / 1e3
    lines, last_hz = [], -math.inf
    for offset_hz, level_db in zip(mask.offsets_hz, mask.levels_dbsd, strict=True):
        last_hz = max(offset_hz, last_hz + _STEP_WIDTH_HZ)  # SEAMCAT sorts the rows by offset
        lines.append(f"{last_hz / 1e6:.9f}\t{level_db:.4f}\t{bandwidth_khz:.6f}")
    return lines
