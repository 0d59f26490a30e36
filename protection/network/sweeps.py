"""Delivery ratios with their intervals, and the area or noise at which they miss a target."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from propagation.settings import require_within
from protection.intervals import ratio_interval
from protection.network.channel import TABLE_KM
from protection.network.neighbour import Neighbour
from protection.network.runs import count_run
from protection.network.settings import MAX_NOISE_DB, MAX_SIDE_KM, NOISE_DB, RUNS, SIDE_KM, Network

# Stale tables make a dip in the delivery ratio, which a search must not step over.
_SIDES_KM = MAX_SIDE_KM * 2 ** (np.arange(-48, 1) / 3)
_NOISES_DB = np.linspace(0, MAX_NOISE_DB, 31)
_HALVINGS = 2


@dataclass(frozen=True, kw_only=True)
class Delivery:
    side_km: float
    noise_db: float
    delivery: float  # the share of the other nodes that a packet reaches
    delivery_low: float
    delivery_high: float
    connectivity: float  # the share that it would reach if every node forwarded it
    transmissions_per_packet: float
    packets: int


@dataclass(frozen=True, kw_only=True)
class Limit:
    """The side or the noise factor at which a network misses its target, with an interval.

    `outcome` is "limit", "never-met" or "always-met"; what the search did not find is None.
    """

    outcome: str
    value: float | None
    low: float | None
    high: float | None


class Simulator:
    """A simulator of one network's delivery ratio, for any area and noise factor.

    `path_loss` turns km into dB. `mapper` may be an executor's `map`; it changes no result.
    """

    def __init__(
        self,
        network: Network,
        path_loss: Callable[[np.ndarray], np.ndarray],
        *,
        runs: int = 100,
        seed: int = 1,
        mapper: Callable[..., Iterable[np.ndarray]] = map,
        neighbour: Neighbour | None = None,
    ) -> None:
        RUNS.check("runs", runs)
        require_within("seed", seed, 0, 2**63)
        self._network, self._table_db = network, np.asarray(path_loss(TABLE_KM), float)
        self._runs, self._seed, self._mapper, self._neighbour = runs, seed, mapper, neighbour

    def deliveries(self, side_km: float, noises_db: Sequence[float]) -> list[Delivery]:
        """Return the delivery for each total noise factor in dB, in a square of this side.

        >>> simulator = Simulator(Network(nodes=8), lambda km: 100 + 40 * np.log10(km), runs=10)
        >>> [round(point.delivery, 1) for point in simulator.deliveries(1, [0, 120])]
        [1.0, 0.0]
        """
        SIDE_KM.check("side_km", side_km)
        for noise_db in noises_db:
            NOISE_DB.check("noise_db", noise_db)
        run = functools.partial(
            count_run,
            self._network,
            self._table_db,
            side_km,
            noises_db,
            self._seed,
            neighbour=self._neighbour,
        )
        counts = np.array(list(self._mapper(run, range(self._runs))))
        return [
            self._summary(side_km, noise_db, counts[:, index])
            for index, noise_db in enumerate(noises_db)
        ]

    def largest_side_km(self, noise_db: float, *, max_loss_pct: float = 2.5) -> Limit:
        """Find the side in km at which the loss first passes `max_loss_pct` as the square grows.

        >>> simulator = Simulator(Network(nodes=8), lambda km: 100 + 40 * np.log10(km), runs=10)
        >>> simulator.largest_side_km(10).value > simulator.largest_side_km(30).value
        True
        """
        safe = [self._one_hop(side_km, noise_db, max_loss_pct) for side_km in _SIDES_KM]
        ladder = _SIDES_KM[max(sum(safe) - 1, 0) :]
        return _limit(lambda km: self.deliveries(km, [noise_db])[0], ladder, max_loss_pct)

    def highest_noise_db(self, side_km: float, *, max_loss_pct: float = 2.5) -> Limit:
        """Find the noise factor in dB at which the loss first passes `max_loss_pct` as it rises.

        >>> simulator = Simulator(Network(nodes=8), lambda km: 100 + 40 * np.log10(km), runs=10)
        >>> simulator.highest_noise_db(1000).outcome
        'never-met'
        """
        safe = [self._one_hop(side_km, noise_db, max_loss_pct) for noise_db in _NOISES_DB]
        ladder = _NOISES_DB[max(sum(safe) - 1, 0) :]
        return _limit(lambda db: self.deliveries(side_km, [db])[0], ladder, max_loss_pct)

    def _one_hop(self, side_km: float, noise_db: float, max_loss_pct: float) -> bool:
        """Whether even the longest direct link meets the target, so that a search can skip it."""
        require_within("max_loss_pct", max_loss_pct, 0.001, 50)
        worst_db = self._table_db[1.01 * math.sqrt(2) * side_km >= TABLE_KM].max(initial=0)
        fade_db = -special.ndtri(max_loss_pct / 100) * self._network.shadowing_db
        if self._neighbour:
            worst_db += self._neighbour.most_rise_db(side_km, noise_db)
        return bool(worst_db + fade_db < self._network.max_loss_db(noise_db))

    def _summary(self, side_km: float, noise_db: float, counts: np.ndarray) -> Delivery:
        packets, reached, reachable, sent = counts.T
        if not packets.any():
            raise ValueError("no packet was sent; raise packets_per_s or duration_s")
        offered = packets * (self._network.nodes - 1)
        # A loss too rare to be seen is a cut-off node or a dead packet: count those chances.
        chances = min(packets.sum(), self._runs * self._network.nodes)
        low, high = ratio_interval(reached, offered, chances)
        return Delivery(
            side_km=side_km,
            noise_db=noise_db,
            delivery=float(reached.sum() / offered.sum()),
            delivery_low=low,
            delivery_high=high,
            connectivity=float(reachable.sum() / offered.sum()),
            transmissions_per_packet=float(sent.sum() / packets.sum()),
            packets=int(packets.sum()),
        )


def _limit(point: Callable[[float], Delivery], ladder: np.ndarray, max_loss_pct: float) -> Limit:
    """Find where along the ladder the delivery ratio first misses the target.

    The interval runs between the places where the two limits of the ratio miss the target.
    """
    point, target = functools.cache(point), 1 - max_loss_pct / 100
    value = _crossing(lambda x: point(x).delivery - target, ladder)
    low = _crossing(lambda x: point(x).delivery_low - target, ladder)
    high = _crossing(lambda x: point(x).delivery_high - target, ladder)
    outcome = {-math.inf: "never-met", math.inf: "always-met"}.get(value, "limit")
    found = [x if math.isfinite(x) else None for x in (value, min(low, value), max(high, value))]
    return Limit(outcome=outcome, value=found[0], low=found[1], high=found[2])


def _crossing(surplus: Callable[[float], float], ladder: np.ndarray) -> float:
    """Return where `surplus` first turns negative: -inf if it starts so, inf if it never does."""
    rungs = ladder.tolist()
    failed = next((rung for rung, x in enumerate(rungs) if surplus(x) < 0), None)
    if not failed:
        return math.inf if failed is None else -math.inf
    good, bad = rungs[failed - 1 : failed + 1]
    for _ in range(_HALVINGS):
        middle = (good + bad) / 2
        good, bad = (good, middle) if surplus(middle) < 0 else (middle, bad)
    return good + (bad - good) * surplus(good) / (surplus(good) - surplus(bad))
