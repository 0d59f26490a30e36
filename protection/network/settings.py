"""Everything about a network but its area and its noise."""

import math
from dataclasses import dataclass

from propagation.path import require_within
from protection.noise_range.factors import THERMAL_DBM_PER_HZ

# A new link is heard, confirmed, advertised and given a relay in four rounds of HELLOs.
_SETTLING_ROUNDS = 4
_MAX_LINK_SAMPLES = 5e7


@dataclass(frozen=True, kw_only=True)
class Network:
    """`nodes` and `power_w` are the FOI report's; it leaves the other defaults open."""

    nodes: int = 60
    power_w: float = 5.0  # radiated, from and to isotropic antennas
    bandwidth_khz: float = 1000.0
    required_snr_db: float = 6.0
    shadowing_db: float = 6.0  # standard deviation
    shadowing_distance_m: float = 100.0  # moving one end this far leaves a correlation of 1/e
    speed_m_s: float = 5.0
    turn_interval_s: float = 30.0  # mean
    hello_interval_s: float = 2.0
    hold_time_s: float = 6.0
    relay_coverage: int = 2  # relays chosen for each node two hops away
    packets_per_s: float = 5.0  # from all nodes together
    duration_s: float = 30.0  # of the traffic in one run
    step_s: float = 0.25  # between updates of the channel

    def __post_init__(self) -> None:
        for name, low, high in [
            ("nodes", 2, 1000),
            ("power_w", 1e-6, 1e6),
            ("bandwidth_khz", 0.1, 1e6),
            ("required_snr_db", -50, 100),
            ("shadowing_db", 0, 30),
            ("shadowing_distance_m", 1, 1e5),
            ("speed_m_s", 0, 500),
            ("turn_interval_s", 0.1, 1e6),
            ("hello_interval_s", 0.01, 600),
            ("hold_time_s", self.hello_interval_s, 100 * self.hello_interval_s),
            ("relay_coverage", 1, 2),
            ("duration_s", 0.1, 1e5),
            ("packets_per_s", 1 / max(self.duration_s, 0.1), 1e6 / max(self.duration_s, 0.1)),
            ("step_s", self.hello_interval_s / 1000, self.hello_interval_s),
        ]:
            require_within(name, getattr(self, name), low, high)
        if self.steps * max(self.nodes, 30) ** 2 > _MAX_LINK_SAMPLES:
            raise ValueError(
                f"{self.nodes} nodes for {self.steps} steps is too much for one run; "
                "lower nodes or duration_s, or raise step_s"
            )

    @property
    def warm_up_s(self) -> float:
        """Long enough for the tables to fill, and for their first entries to expire."""
        return _SETTLING_ROUNDS * self.hello_interval_s + self.hold_time_s

    @property
    def end_s(self) -> float:
        return self.warm_up_s + self.duration_s

    @property
    def steps(self) -> int:
        return int(self.end_s / self.step_s) + 1

    def max_loss_db(self, noise_db: float) -> float:
        """The most path loss that a link survives under a total noise factor.

        >>> round(Network().max_loss_db(10))
        135
        """
        noise_dbm = THERMAL_DBM_PER_HZ + 10 * math.log10(self.bandwidth_khz * 1e3) + noise_db
        return 10 * math.log10(self.power_w) + 30 - noise_dbm - self.required_snr_db
