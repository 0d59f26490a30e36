"""What an interferer may do: its protection ratio by C/N, and its share of the allowed errors.

Several interferers break the criterion when their shares add up to more than one. On one
frequency a share is a power. A hopper's is its error rate, which falls far faster.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from propagation.jit import borrowing, kernel

COUNTS = 2.0 ** np.arange(-14, 14.1, 0.25)  # of equally strong sites; ratios are given for these
_SPAN_DB, _STEPS_PER_DB = 80, 10


@dataclass(frozen=True, eq=False)
class Ratio:
    snrs_db: np.ndarray  # rising; beyond them the nearest holds
    counts: np.ndarray  # rising, and with 1 among them
    sirs_db: np.ndarray  # [C/N, count]: that each of so many sites needs

    @classmethod
    def by_power(cls, sir_db: float) -> Self:
        counts = np.array([1e-9, 1, 1e9])
        return cls(np.zeros(1), counts, sir_db + 10 * np.log10(counts)[np.newaxis])

    def at(self, snrs_db: np.ndarray) -> np.ndarray:
        """Return the ratios in dB at these C/Ns, as [C/N, count]."""
        return np.transpose([np.interp(snrs_db, self.snrs_db, each) for each in self.sirs_db.T])

    def alone_db(self, snr_db: np.ndarray | float) -> np.ndarray:
        ratios_db = [np.interp(1, self.counts, each) for each in self.sirs_db]
        return np.asarray(np.interp(snr_db, self.snrs_db, ratios_db))

    def most_db(self, count: float) -> float:
        """The highest ratio for so many sites, at any C/N."""
        return max(
            float(np.interp(np.log(count), np.log(self.counts), each)) for each in self.sirs_db
        )


class Tables(NamedTuple):
    """Some ratios on common C/Ns, for the kernels."""

    snrs_db: np.ndarray
    alone_db: np.ndarray  # [ratio, C/N]
    shares: np.ndarray  # [ratio, C/N, step]: by how far the SIR falls short of that
    by_power: bool  # whether every ratio is one figure, for powers that add

    @classmethod
    def of(cls, ratios: Sequence[Ratio]) -> Self:
        snrs_db = np.unique(
            np.concatenate([([] if ratios else [0.0]), *(r.snrs_db for r in ratios)])
        )
        snrs_db = np.r_[snrs_db, snrs_db[-1] + 1]
        excess_db = np.linspace(-_SPAN_DB, _SPAN_DB, 2 * _SPAN_DB * _STEPS_PER_DB + 1)
        alone_db = np.reshape([ratio.alone_db(snrs_db) for ratio in ratios], (-1, len(snrs_db)))
        shares = np.empty((*alone_db.shape, len(excess_db)))
        for n, ratio in enumerate(ratios):
            for k, sirs_db in enumerate(ratio.at(snrs_db)):
                wanted_db = alone_db[n, k] - excess_db
                # Beyond the largest count, powers add.
                beyond = np.maximum(wanted_db - sirs_db[-1], 0) / 10
                shares[n, k] = 10 ** -(
                    np.interp(wanted_db, sirs_db, np.log10(ratio.counts)) + beyond
                )
        by_power = (
            np.allclose(np.log10(shares), excess_db / 10) and not np.ptp(alone_db, axis=1).any()
        )
        return cls(snrs_db, alone_db, shares, bool(by_power))


@borrowing
def load(
    tables: Tables, snr_db: float, wanted_dbm: float,
    levels_dbm: np.ndarray, kinds: np.ndarray, count: int,
) -> float:  # fmt: skip
    """The sum of the shares of the first `count` interferers. `kinds` index the tables."""
    snrs_db, k = tables.snrs_db, 0
    while k < len(snrs_db) - 2 and snr_db > snrs_db[k + 1]:
        k += 1
    up = min(max((snr_db - snrs_db[k]) / (snrs_db[k + 1] - snrs_db[k]), 0.0), 1.0)
    total, last = 0.0, tables.shares.shape[2] - 1
    for j in range(count):
        c = kinds[j]
        alone_db = tables.alone_db[c, k] + up * (tables.alone_db[c, k + 1] - tables.alone_db[c, k])
        place = min((levels_dbm[j] + alone_db - wanted_dbm + _SPAN_DB) * _STEPS_PER_DB, last - 1.0)
        if place > 0:
            i = int(place)
            below = tables.shares[c, k, i] + up * (
                tables.shares[c, k + 1, i] - tables.shares[c, k, i]
            )
            above = tables.shares[c, k, i + 1] + up * (
                tables.shares[c, k + 1, i + 1] - tables.shares[c, k, i + 1]
            )
            total += below + (place - i) * (above - below)
    return total


@kernel
def loads(
    tables: Tables, snr_db: np.ndarray, wanted_dbm: np.ndarray,
    levels_dbm: np.ndarray, kinds: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """Return the sum of the interferers' shares at each place. The levels are [place, site]."""
    found = np.empty(len(snr_db))
    for n in range(len(found)):
        found[n] = load(tables, snr_db[n], wanted_dbm[n], levels_dbm[n], kinds, len(kinds))
    return found


@kernel
def margins_db(
    tables: Tables,
    snr_db: np.ndarray,
    wanted_dbm: np.ndarray,
    levels_dbm: np.ndarray,
    kinds: np.ndarray,
) -> np.ndarray:
    """Return by how much all interferers [place, site] could rise before the criterion breaks."""
    found = np.full(len(snr_db), np.inf)
    if not len(kinds):
        return found
    for n in range(len(found)):
        strongest_dbm = levels_dbm[n].max()
        if strongest_dbm > -np.inf:
            low, high = -200.0, 200.0  # the strongest one's SIR at which the criterion is just met
            for _ in range(26):
                middle = (low + high) / 2
                fails = (
                    load(
                        tables, snr_db[n], strongest_dbm + middle, levels_dbm[n], kinds, len(kinds)
                    )
                    > 1
                )
                low, high = (middle, high) if fails else (low, middle)
            found[n] = wanted_dbm[n] - strongest_dbm - (low + high) / 2
    return found
