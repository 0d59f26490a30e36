"""Averaging across carriers."""

import numpy as np


def moving_mean(values: np.ndarray, count: int) -> np.ndarray:
    """Along the last axis, mirrored at the ends."""
    from scipy.ndimage import uniform_filter1d  # slow to import, and most receivers never need it

    return uniform_filter1d(values, count)
