"""The network simulator against its plain twin, and the CPU time of one curve.

Run from the repository's root: python -m benchmarks.network
"""

import time
from collections.abc import Callable

import numpy as np

from protection.network import Network, Simulator, channel, olsr, runs
from tests.protection import plain_olsr

SIDES_KM = range(4, 61, 4)


def hilly_db(distance_km: np.ndarray) -> np.ndarray:
    return 97.4 + 41 * np.log10(distance_km)


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def main() -> None:
    network, table_db = Network(), hilly_db(channel.TABLE_KM)
    run = (
        runs.draw_losses_db(network, table_db, 20, seed=1, run=0),
        network.max_loss_db(22.5),
        runs.draw_events(network, seed=1, run=0),
        network.hold_time_s,
        network.relay_coverage,
    )
    olsr.simulate(*run)  # compiles
    kernel_s = cpu_seconds(lambda: olsr.simulate(*run), 50)
    plain_s = cpu_seconds(lambda: plain_olsr.simulate(*run))
    channel_s = cpu_seconds(lambda: runs.draw_losses_db(network, table_db, 20, seed=1, run=0), 50)
    print(f"protocol kernel: {plain_s / kernel_s:.0f} times as fast as its plain twin")
    print(f"drawing the channel: {channel_s / kernel_s:.1f} times the kernel's time")
    simulator = Simulator(network, hilly_db)
    curve_s = cpu_seconds(lambda: [simulator.deliveries(side, [22.5]) for side in SIDES_KM])
    print(f"one curve of {len(SIDES_KM)} sides and 100 runs: {curve_s:.0f} s of CPU")


if __name__ == "__main__":
    main()
