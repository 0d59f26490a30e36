"""The interval of a ratio that is estimated from independent runs."""

import numpy as np
from scipy import special

_TAIL = 0.025


def run_sums(hits: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """Return the sums that the interval needs of some runs. Sums of further runs add to them."""
    hits, trials = np.asarray(hits, float), np.asarray(trials, float)
    return np.array(
        [len(hits), hits.sum(), trials.sum(), hits @ hits, hits @ trials, trials @ trials]
    )


def ratio_interval(hits: np.ndarray, trials: np.ndarray, most_trials: float) -> tuple[float, float]:
    """95 % limits of sum(hits) / sum(trials), where only the runs are independent.

    They are Clopper-Pearson limits at the number of independent trials, at most `most_trials`,
    that would scatter as much as the runs do. So a ratio of 1 still has a lower limit.
    """
    return interval_of_sums(run_sums(hits, trials), most_trials)


def interval_of_sums(sums: np.ndarray, most_trials: float) -> tuple[float, float]:
    runs, hits, trials, hit_squares, products, trial_squares = sums
    ratio = hits / trials
    scatter = max(hit_squares - 2 * ratio * products + ratio**2 * trial_squares, 0)
    variance = runs * scatter / (runs - 1) / trials**2
    variance *= (special.stdtrit(runs - 1, _TAIL) / special.ndtri(_TAIL)) ** 2
    size = min(most_trials, ratio * (1 - ratio) / variance) if variance else most_trials
    good, bad = size * ratio, size * (1 - ratio)
    low = special.betaincinv(good, bad + 1, _TAIL) if good else 0
    high = special.betaincinv(good + 1, bad, 1 - _TAIL) if bad else 1
    return float(low), float(high)
