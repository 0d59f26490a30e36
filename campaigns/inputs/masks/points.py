"""Putting a mask's points in order, and deciding what holds beyond its ends."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from propagation.cautions import Caution

MIN_TRACE_POINTS = 100  # fewer are the corners of a drawn mask
_END_SHARE = 0.03
_MIN_END_POINTS = 10
_END_WEIGHT = 0.5
_TIE_DB = 1e-6
_NOISY_DB = 0.3
_STEP_HZ = 1.0  # points this close stand for a step in formats that have none


def in_order(
    offsets_hz: np.ndarray, levels_db: np.ndarray, places: Sequence[str]
) -> tuple[np.ndarray, np.ndarray, list[Caution]]:
    """Sort the points by offset, with warnings. `places` names each point in messages.

    An offset with two levels is a step. Rising rows give its direction. Sorting in a spreadsheet
    does not keep that, so in any other order the neighbouring levels must bear it out.
    """
    rising = bool((np.diff(offsets_hz) >= 0).all())
    falling = not rising and bool((np.diff(offsets_hz) <= 0).all())
    groups: dict[float, dict[float, str]] = {}
    points = list(zip(offsets_hz.tolist(), levels_db.tolist(), places, strict=True))
    for offset, level, place in points[::-1] if falling else points:
        groups.setdefault(offset, {}).setdefault(level, place)
    offsets = sorted(groups)
    written = [list(groups[offset]) for offset in offsets]

    def share(index: int) -> str:
        return f"{' and '.join(list(groups[offsets[index]].values())[:3])} share an offset"

    steps = [index for index, levels in enumerate(written) if len(levels) > 1]
    for index in steps:
        if len(written[index]) > 2:
            raise ValueError(f"{share(index)}; a step has only two levels")
    chosen, warnings = written, []
    if steps:
        smooth = _smoothest(offsets, written)
        against = [index for index in steps if smooth[index] != written[index]]
        if not rising:
            other = _smoothest(offsets, [levels[::-1] for levels in written])
            ties = [index for index in steps if smooth[index] != other[index]]
            if unclear := ties + against * falling:
                raise ValueError(
                    f"{share(unclear[0])}, and the direction of that step is unclear; "
                    "list the rows by rising offset"
                )
        if not (rising or falling):
            chosen = smooth
            warnings = [
                Caution(
                    f"{share(steps[0])} in unsorted rows; check the steps in a plot",
                    code="mask-unsorted",
                    understates=True,
                )
            ]
        elif against and len(offsets) < MIN_TRACE_POINTS:
            warnings = [
                Caution(
                    f"{share(against[0])}, and step against the slope; check their order",
                    code="mask-step-reversed",
                    understates=True,
                )
            ]
    counts = [len(levels) for levels in chosen]
    return np.repeat(offsets, counts), np.concatenate(chosen), warnings


def _smoothest(offsets_hz: list[float], groups: list[list[float]]) -> list[list[float]]:
    """Turn each step so that the lines between offsets climb least. A tie keeps the given order.

    Where that leaves a choice, the level falls away from the centre.
    """
    first = _END_WEIGHT if offsets_hz[0] < 0 else -_END_WEIGHT
    last = _END_WEIGHT if offsets_hz[-1] > 0 else -_END_WEIGHT
    # Each way round of the latest step keeps its cost, its levels, and the choices before it.
    paths: list[tuple[float, list[float], Any]] = []
    for group in groups:
        extended = []
        for penalty, levels in [(0, group), (_TIE_DB, group[::-1])][: len(group)]:
            costs = [(path[0] + abs(levels[0] - path[1][-1]), path) for path in paths]
            cost, before = min(costs, key=lambda c: c[0], default=(first * levels[0], None))
            extended.append((cost + penalty, levels, before))
        paths = extended
    best: Any = min(paths, key=lambda path: path[0] + last * path[1][-1])
    turned = []
    while best:
        _, levels, best = best
        turned.append(levels)
    return turned[::-1]


def with_steady_ends(
    offsets_hz: np.ndarray, levels_db: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[Caution]]:
    """End a noisy trace on a step to its local mean power.

    The end level holds over the whole spectrum, so one noisy sample must not set it.
    """
    count = max(_MIN_END_POINTS, round(_END_SHARE * len(offsets_hz)))
    if len(offsets_hz) < MIN_TRACE_POINTS:
        return offsets_hz, levels_db, []
    offsets, levels = offsets_hz, levels_db
    low = _steady_level_db(offsets_hz[:count][::-1], levels_db[:count][::-1])
    high = _steady_level_db(offsets_hz[-count:], levels_db[-count:])
    if low is not None and offsets_hz[0] < 0:
        offsets, levels = np.r_[offsets[0], offsets], np.r_[low, levels]
    if high is not None and offsets_hz[-1] > 0:
        offsets, levels = np.r_[offsets, offsets[-1]], np.r_[levels, high]
    warning = Caution(
        f"the ends are noisy, so the level held beyond each is the mean power of its last {count} "
        "points, allowing for their slope",
        code="mask-ends-averaged",
    )
    return offsets, levels, ([warning] if len(offsets) > len(offsets_hz) else [])


def _steady_level_db(offsets_hz: np.ndarray, levels_db: np.ndarray) -> float | None:
    """The mean level at the last of these points, or None if that point can stand."""
    inwards = np.abs(offsets_hz - offsets_hz[-1])
    if inwards[-2] <= _STEP_HZ < inwards[-3] or np.median(abs(np.diff(levels_db, 2))) < _NOISY_DB:
        return None
    trend = np.polynomial.Polynomial.fit(inwards, levels_db, 1)
    scatter_db = levels_db - trend(inwards)
    mean_db = float(trend(0) + 10 * np.log10(np.mean(10 ** (scatter_db / 10))))
    return min(mean_db, levels_db.max())
