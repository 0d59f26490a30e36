"""Everything about a network but its area and its noise."""

import math
from dataclasses import dataclass
from typing import Annotated

from propagation.settings import Setting, check_fields, require_within, settings_of
from propagation.spelling import named
from protection.noise_range.factors import THERMAL_DBM_PER_HZ

# A new link is heard, confirmed, advertised and given a relay in four rounds of HELLOs.
_SETTLING_ROUNDS = 4
_MAX_LINK_SAMPLES = 5e7

MAX_SIDE_KM, MAX_NOISE_DB = 1024.0, 120.0
SIDE_KM = Setting("The side of the square that the radios move in.", 0.01, MAX_SIDE_KM)
NOISE_DB = Setting("The total noise factor of each radio.", 0, MAX_NOISE_DB)
RUNS = Setting("The independent networks behind each point.", 10, 100_000)


@dataclass(frozen=True, kw_only=True)
class Network:
    """The settings of a network's radios, movement, protocol and traffic.

    The defaults of `nodes` and `power_w` are the FOI report's. It leaves the others open.
    """

    nodes: Annotated[int, Setting("The number of radios.", 2, 1000)] = 60
    power_w: Annotated[
        float, Setting("Each radio's power, from and to isotropic antennas.", 1e-6, 1e6)
    ] = 5.0
    bandwidth_khz: Annotated[float, Setting("The radios' bandwidth.", 0.1, 1e6)] = 1000.0
    required_snr_db: Annotated[float, Setting("The SNR that a link needs.", -50, 100)] = 6.0
    shadowing_db: Annotated[float, Setting("The shadowing's standard deviation.", 0, 30)] = 6.0
    shadowing_distance_m: Annotated[
        float, Setting("Moving one end this far leaves a correlation of 1/e.", 1, 1e5)
    ] = 100.0
    speed_m_s: Annotated[float, Setting("The radios' speed.", 0, 500)] = 5.0
    turn_interval_s: Annotated[float, Setting("The mean time between turns.", 0.1, 1e6)] = 30.0
    hello_interval_s: Annotated[
        float, Setting("The time between a radio's announcements.", 0.01, 600)
    ] = 2.0
    hold_time_s: Annotated[float, Setting("How long a silent neighbour is remembered.")] = 6.0
    relay_coverage: Annotated[
        int, Setting("The relays that are chosen for each radio two hops away.", 1, 2)
    ] = 2
    packets_per_s: Annotated[float, Setting("The traffic from all radios together.")] = 5.0
    duration_s: Annotated[float, Setting("The length of the traffic in one run.", 0.1, 1e5)] = 30.0
    step_s: Annotated[float, Setting("The time between updates of the channel.")] = 0.25

    def __post_init__(self) -> None:
        check_fields(self, settings_of(Network))
        hello_s, duration_s = self.hello_interval_s, self.duration_s
        require_within(named("hold_time_s"), self.hold_time_s, hello_s, 100 * hello_s)
        require_within(named("packets_per_s"), self.packets_per_s, 1 / duration_s, 1e6 / duration_s)
        require_within(named("step_s"), self.step_s, hello_s / 1000, hello_s)
        if self.steps * max(self.nodes, 30) ** 2 > _MAX_LINK_SAMPLES:
            raise ValueError(
                f"{self.nodes} nodes for {self.steps} steps is too much for one run; "
                f"lower {named('nodes')} or {named('duration_s')}, or raise {named('step_s')}"
            )

    @property
    def warm_up_s(self) -> float:
        """The time before traffic, in which the tables fill and their first entries can expire."""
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
