"""The area that is lost when noise and interference are added as powers."""

import numpy as np
from scipy.special import ndtri

from protection.coverage.coverage import Coverage, Fates

_SURE = 1e-6


def lost_km2(found: Coverage) -> float:
    """Return the area that is lost when noise and interference are added as powers.

    Much of it is a strip along the edge of the coverage, which is far thinner than a cell. Over
    terrain the edge is ragged, and the cells' centres are a fair sample of it. On a smooth earth
    they are not, so there the parts of cells count.
    """
    verdicts, reception, grid = found.verdicts, found.scene.reception, found.grid
    location_pct = reception.location_pct
    if found.scene.terrain or not reception.location_sigma_db or min(grid.shape) < 2:
        return grid.area_km2(Fates.of(verdicts, location_pct, power_sum=True).lost)
    apart = Fates.of(verdicts._replace(still_served=verdicts.served_apart), location_pct)
    before, after = (
        _parts_served(shares, location_pct)
        for shares in (verdicts.served_apart, verdicts.served_by_sum)
    )
    more_km2 = float((grid.cell_areas_km2 * (before - after)).sum())
    return grid.area_km2(apart.lost) + max(more_km2, 0)


def _parts_served(shares: np.ndarray, location_pct: float) -> np.ndarray:
    """Return the part of each cell that is served, if the margin changes evenly across it."""
    margins = ndtri(shares.astype(float).clip(_SURE, 1 - _SURE)) - ndtri(location_pct / 100)
    across = np.abs(np.gradient(margins)).max(axis=0)
    return np.clip(0.5 + margins / np.maximum(across, 1e-9), 0, 1)
