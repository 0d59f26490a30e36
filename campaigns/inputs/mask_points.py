"""Putting a mask's points in order, and deciding what holds beyond its ends."""

from collections.abc import Sequence

import numpy as np

MIN_TRACE_POINTS = 100  # fewer are the corners of a drawn mask
_END_SHARE = 0.03
_MIN_END_POINTS = 10
_NOISY_DB = 0.3
_STEP_HZ = 1.0  # points this close stand for a step in formats that have none


def in_order(
    offsets_hz: np.ndarray, levels_db: np.ndarray, places: Sequence[str]
) -> tuple[np.ndarray, np.ndarray, list[str]]:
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
    means = [sum(groups[offset]) / len(groups[offset]) for offset in offsets]
    # Past the ends, expect the level to fall away from the centre.
    means = [np.inf if offsets[0] >= 0 else -np.inf, *means, -np.inf if offsets[-1] > 0 else np.inf]
    ordered, warnings = [], []
    for index, offset in enumerate(offsets):
        levels = list(groups[offset])
        if len(levels) > 1:
            where = f"{' and '.join(list(groups[offset].values())[:3])} share an offset"
            if len(levels) > 2:
                raise ValueError(f"{where}; a step has only two levels")
            before, after = means[index], means[index + 2]
            expected = sorted(levels, reverse=before > after)
            if not rising and (levels != expected if falling else before == after):
                raise ValueError(
                    f"{where}, and the direction of that step is unclear; "
                    "list the rows by rising offset"
                )
            if not (rising or falling):
                levels = expected
                warnings.append(f"{where} in unsorted rows; check that step's direction in a plot")
            elif levels != expected and before != after and len(offsets) < MIN_TRACE_POINTS:
                warnings.append(f"{where}, and step against the slope; check their order")
        ordered += [(offset, level) for level in levels]
    sorted_offsets, sorted_levels = np.array(ordered).T
    return sorted_offsets, sorted_levels, warnings[:1]


def with_steady_ends(
    offsets_hz: np.ndarray, levels_db: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[str]]:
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
    warning = (
        f"the ends are noisy, so the level held beyond each is the mean power of its last {count} "
        "points, allowing for their slope"
    )
    return offsets, levels, [warning] * (len(offsets) > len(offsets_hz))


def _steady_level_db(offsets_hz: np.ndarray, levels_db: np.ndarray) -> float | None:
    """The mean level at the last of these points, or None if that point can stand."""
    inwards = np.abs(offsets_hz - offsets_hz[-1])
    if inwards[-2] <= _STEP_HZ < inwards[-3] or np.median(abs(np.diff(levels_db, 2))) < _NOISY_DB:
        return None
    trend = np.polynomial.Polynomial.fit(inwards, levels_db, 1)
    scatter_db = levels_db - trend(inwards)
    mean_db = float(trend(0) + 10 * np.log10(np.mean(10 ** (scatter_db / 10))))
    return min(mean_db, levels_db.max())
