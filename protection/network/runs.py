"""One run: a new placement, walk, shadowing and traffic, under each noise factor."""

import enum
from collections.abc import Sequence

import numpy as np

from protection.network import channel, olsr
from protection.network.neighbour import Neighbour
from protection.network.settings import Network

_MAX_JITTER = 0.25  # of the HELLO interval, by which each HELLO comes early


class NetworkStream(enum.IntEnum):
    WALK = 0
    SHADOWING = 1
    HELLOS = 2
    TRAFFIC = 3


def run_rng(seed: int, run: int, stream: NetworkStream) -> np.random.Generator:
    """Return the random generator of one stream in one run.

    It is not keyed by area or noise: points share their luck, which sharpens their differences.
    """
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(run, stream)))


def draw_losses_db(
    network: Network, table_db: np.ndarray, side_km: float, seed: int, run: int
) -> np.ndarray:
    positions = channel.random_walk_m(
        network, 1e3 * side_km, run_rng(seed, run, NetworkStream.WALK)
    )
    field = channel.shadowing_field(
        positions, network.shadowing_distance_m, run_rng(seed, run, NetworkStream.SHADOWING)
    )
    return channel.pair_losses_db(
        positions, table_db, field, float(network.shadowing_db), float(network.shadowing_distance_m)
    )


def draw_events(network: Network, seed: int, run: int) -> olsr.Events:
    rng = run_rng(seed, run, NetworkStream.HELLOS)
    rounds = int(network.end_s / network.hello_interval_s / (1 - _MAX_JITTER)) + 2
    gaps = 1 - _MAX_JITTER * rng.random((rounds, network.nodes))
    gaps[0] = rng.random(network.nodes)
    hellos_s = network.hello_interval_s * np.cumsum(gaps, axis=0).ravel()
    rng = run_rng(seed, run, NetworkStream.TRAFFIC)
    packets = rng.poisson(network.packets_per_s * network.duration_s)
    times_s = np.r_[hellos_s, rng.uniform(network.warm_up_s, network.end_s, packets)]
    senders = np.r_[np.arange(len(hellos_s)) % network.nodes, rng.choice(network.nodes, packets)]
    order = np.argsort(times_s)[: np.count_nonzero(times_s < network.end_s)]
    steps = (times_s[order] / network.step_s).astype(np.int64)
    return olsr.Events(times_s[order], steps, senders[order], order >= len(hellos_s))


def count_run(
    network: Network,
    table_db: np.ndarray,
    side_km: float,
    noises_db: Sequence[float],
    seed: int,
    run: int,
    neighbour: Neighbour | None = None,
) -> np.ndarray:
    """Simulate one run under each noise factor, and return its counts as [noise, count].

    The counts are the packets, nodes reached, nodes reachable and transmissions, each summed over
    the packets.
    """
    losses_db = draw_losses_db(network, table_db, side_km, seed, run)
    events = draw_events(network, seed, run)
    counts = []
    for noise_db in noises_db:
        own_db = losses_db
        if neighbour:  # a node's noise counts against what it hears, and not what it sends
            positions = channel.random_walk_m(
                network, 1e3 * side_km, run_rng(seed, run, NetworkStream.WALK)
            )
            rise_db = neighbour.rise_db(positions, side_km, noise_db).astype(np.float32)
            own_db = losses_db + rise_db[:, np.newaxis]
        packets = olsr.simulate(
            own_db,
            network.max_loss_db(noise_db),
            events,
            float(network.hold_time_s),
            network.relay_coverage,
        )
        counts.append([len(packets), *packets.sum(axis=0)])
    return np.array(counts)
