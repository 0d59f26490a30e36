"""Those who have the broadcast before a roamer comes, and what each of them can bear."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from protection.coverage.coverage import Coverage
from protection.coverage.levels import Places
from protection.coverage.scene import Scene, Spread, hear, most_places, served_shares

_LEVELS_DBM, _HALVINGS = (-220.0, 100.0), 15
_PLACES_AT_ONCE = 4096


class Listeners(NamedTuple):
    lat_deg: np.ndarray
    lon_deg: np.ndarray
    weights: np.ndarray  # km2, or people
    served: np.ndarray  # the share of their locations

    @classmethod
    def of_cells(cls, found: Coverage, weights: np.ndarray) -> Self:
        """Return a listener for each cell that keeps the broadcast and has some weight.

        They are ordered along a Z-shaped curve, so that every n-th of them is an even sample of the
        map.
        """
        rows, columns = np.nonzero(found.fates.kept & (weights > 0))
        bits = ((rows >> n & 1) << 2 * n | (columns >> n & 1) << 2 * n + 1 for n in range(22))
        order = np.argsort(sum(bits))
        rows, columns = rows[order], columns[order]
        degrees = found.grid.lat_lon_deg(rows + 0.5, columns + 0.5)
        return cls(*degrees, weights[rows, columns], found.verdicts.still_served[rows, columns])

    def at_quantiles(self, quantiles: np.ndarray) -> np.ndarray:
        """Return the indices of the listeners that lie at these shares of the whole weight."""
        so_far = np.cumsum(self.weights)
        return np.minimum(np.searchsorted(so_far, quantiles * so_far[-1], "right"), len(so_far) - 1)

    def thinned(self, most: int) -> "Listeners":
        """An even sample by weight, whose members share the whole weight equally."""
        if len(self.weights) <= most:
            return self
        chosen = self.at_quantiles((np.arange(most) + 0.5) / most)
        sample = Listeners(*(each[chosen] for each in self))
        return sample._replace(weights=np.full(most, self.weights.sum() / most))


class Tolerance(NamedTuple):
    level_dbm: np.ndarray  # of one roamer at the receiver's input, above which a place is lost
    aimed_deg: np.ndarray


def tolerance(scene: Scene, lat_deg: np.ndarray, lon_deg: np.ndarray, spread: Spread) -> Tolerance:
    pieces = -(-len(lat_deg) // min(most_places(scene), _PLACES_AT_ONCE))
    parts = np.array_split(np.array([lat_deg, lon_deg]), pieces, axis=1)
    return Tolerance(*map(np.concatenate, zip(*spread(_tolerance, scene, parts), strict=True)))


def _tolerance(scene: Scene, degrees: Sequence[np.ndarray]) -> Tolerance:
    """Find the level of one roamer that each place can bear.

    It is infinite for a place that turns out not to be covered, so that it cannot be lost.
    """
    heard = hear(scene, Places(degrees[0], degrees[1], scene.terrain))
    least = scene.reception.location_pct / 100

    def is_kept(levels_dbm: np.ndarray) -> np.ndarray:
        return served_shares(scene, heard, levels_dbm[:, np.newaxis]).still_served >= least

    low, high = bracket_borne(is_kept, len(degrees[0]))
    return Tolerance(np.where(low > _LEVELS_DBM[0], (low + high) / 2, np.inf), heard.aimed_deg)


def bracket_borne(
    is_kept: Callable[[np.ndarray], np.ndarray],
    places: int,
    span_db: tuple[float, float] = _LEVELS_DBM,
) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each place, a level that it bears and one just above that it does not.

    For a place that bears nothing, the first is the start of the span.
    """
    low, high = (np.full(places, db) for db in span_db)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        kept = is_kept(middle)
        low, high = np.where(kept, middle, low), np.where(kept, high, middle)
    return low, high
