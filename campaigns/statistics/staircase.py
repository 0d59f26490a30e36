"""The SIR from which a receiver is good enough, when each trial is a whole run of it."""

from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple

from campaigns.statistics.sir_limits import LOWEST_SIR_DB

HIGHEST_SIR_DB = 70
_STRIDE_DB = 8


class Bracket(NamedTuple):
    """The SIR that a receiver needs and the bracket around it, in whole dB.

    All runs failed at `low_db`, and all passed from `high_db` up.
    """

    outcome: str
    sir_db: int | None
    low_db: int | None
    high_db: int | None
    lost: dict[int, list[float]]  # the share of each run, by SIR


def find_ratio(
    run: Callable[[int, int], float], *, limit: float, start_db: int, repeats: int
) -> Bracket:
    """Find the SIR from which a receiver loses no more than the share `limit`.

    `run` takes an SIR and the number of a repeat, and gives the share that was lost.

    The search comes down from above, since a receiver may fail at one SIR and pass at a lower one.

    >>> find_ratio(lambda db, n: float(db < 3 + n), limit=0.05, start_db=20, repeats=2)[:4]
    ('found', 4, 2, 4)
    """
    lost: dict[int, list[float]] = {}
    lowest_db = int(LOWEST_SIR_DB)

    def passes(sir_db: int, runs: int = 1) -> list[bool]:
        shares = lost.setdefault(sir_db, [])
        shares += [run(sir_db, number) for number in range(len(shares), runs)]
        return [share <= limit for share in shares]

    good = start_db
    while not all(passes(good)):
        if (good := good + _STRIDE_DB) > HIGHEST_SIR_DB:
            return Bracket("unresolved", None, None, None, lost)
    while good > lowest_db and all(passes(bad := max(good - _STRIDE_DB, lowest_db))):
        good = bad
    while good - bad > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if all(passes(middle)) else (good, middle)
    high_db, low_db = good, good - 1
    while not (all(passes(high_db, repeats)) and all(passes(high_db + 1))):
        if (high_db := high_db + 1) > HIGHEST_SIR_DB:
            return Bracket("unresolved", None, None, None, lost)
    while low_db >= lowest_db and any(passes(low_db, repeats)):
        low_db -= 1
    failing = [sir_db for sir_db, shares in lost.items() if fmean(shares) > limit]
    sir_db = max(failing, default=lowest_db - 1) + 1
    return Bracket(
        "found" if failing else "none-needed",
        sir_db,
        low_db if low_db >= lowest_db else None,
        max(high_db, sir_db),
        dict(sorted(lost.items())),
    )
