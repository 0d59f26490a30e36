"""Whether a raster's values can be heights. Pictures, classes and slopes come in the same files."""

import re

import numpy as np

from campaigns.inputs.elevation.tile import Tile
from campaigns.inputs.tables.units import words
from campaigns.refusals import named
from propagation.cautions import Caution

_SAMPLE_CELLS = 1_000_000
_CLASSES = range(4, 25)  # how many values a map of them has
_SKIPPING = 0.3  # of the steps between classes, that pass over another
_LEAST_CELL_M, _CLIFF_SLOPE, _MOST_CLIFFS = 10, 2.0, 0.02
_LEAST_STEPS = 100
_COLLAR_M = 200
_NOT_HEIGHTS = re.compile(r"hill ?shade|\b(?:slope|aspect|land ?(?:cover|use)|clutter)\b")
_FEET = re.compile(r"\b(?:ft|feet|ftus)\b")
_DIFFERING_M = 40  # in the median, by which no two models of one ground differ


def value_warnings(tile: Tile, heights_m: np.ndarray, *, on_own_cells: bool) -> list[Caution]:
    """Warn if the values in the used part of a tile do not look like heights.

    Resampling hides the signs that neighbouring values give, so these are only looked for with
    `on_own_cells`.
    """
    rows = heights_m[:: heights_m.size // _SAMPLE_CELLS + 1]
    left, right = rows[:, :-1], rows[:, 1:]
    known = np.isfinite(left) & np.isfinite(right)
    left, right = left[known], right[known]
    values, cell_m = np.unique(np.r_[left, right]), tile.grid.cell_m()[1]
    steps = np.abs(np.searchsorted(values, left) - np.searchsorted(values, right))
    is_cliff = np.abs(left - right) > _CLIFF_SLOPE * cell_m
    if tile.may_be_picture:
        like = "classes" if len(values) < _CLASSES.stop else "a picture, such as a hillshade"
        doubt = f"it has only 8 bits and no unit, like {like}"
    elif hint := _NOT_HEIGHTS.search(words(tile.name)):
        doubt = f"its name says {hint[0]!r}"
    elif not tile.states_unit and (hint := _FEET.search(words(tile.name))):
        doubt = f"its name says {hint[0]!r}, but it states no unit, so metres are taken"
    elif len(values) > _CLASSES.stop and values[0] == 0 and values[1] > _COLLAR_M:
        doubt = f"0 m lies beside ground of {values[1]:.0f} m and more, like a mark for no data"
    elif not on_own_cells or np.count_nonzero(steps) < _LEAST_STEPS:
        return []
    elif len(values) in _CLASSES and np.mean(steps[steps > 0] > 1) > _SKIPPING:
        doubt = (
            f"it has only {len(values)} values, which lie side by side in any order, like classes"
        )
    elif cell_m >= _LEAST_CELL_M and is_cliff.mean() > _MOST_CLIFFS:
        doubt = (
            f"{100 * is_cliff.mean():.0f} % of it would be cliffs, as in a picture or a wrong unit"
        )
    else:
        return []
    confirm = f", and confirm with {named('dem_unit')} m" if tile.may_be_picture else ""
    text = (
        f"{tile.name} may not hold true heights: {doubt}; check it with `coexsim inspect`{confirm}"
    )
    return [Caution(text, code="terrain-implausible", understates=True)]


def overlap_warnings(name: str, finer_m: np.ndarray, coarser_m: np.ndarray) -> list[Caution]:
    """Warn if a coarser tile, called `name`, differs much from a finer one where they overlap."""
    gaps_m = (finer_m - coarser_m).ravel()[:: finer_m.size // _SAMPLE_CELLS + 1]
    gaps_m = gaps_m[np.isfinite(gaps_m)]
    if len(gaps_m) < _LEAST_STEPS or abs(gap_m := np.median(gaps_m)) < _DIFFERING_M:
        return []
    text = (
        f"where {name} and a finer tile overlap, they differ by about {abs(gap_m):.0f} m, and the "
        "finer is used; check that both hold heights in the same unit"
    )
    return [Caution(text, code="tiles-disagree", understates=True)]
