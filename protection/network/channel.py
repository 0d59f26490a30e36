"""Where the nodes are, and the loss between every two of them."""

import numpy as np

from propagation.jit import kernel
from protection.network.settings import Network

_WAVES = 64
_STEPS_IN_CACHE = 8
_NEAREST_M, _POINTS_PER_DECADE = 1.0, 400
# A path-loss model is sampled once at these distances, which span the largest square's diagonal.
TABLE_KM = 1e-3 * _NEAREST_M * 10 ** (np.arange(2470) / _POINTS_PER_DECADE)


def random_walk_m(network: Network, side_m: float, rng: np.random.Generator) -> np.ndarray:
    """Positions [step, node, xy]: straight legs of random heading that bounce off the edges.

    The start is uniform, and bouncing keeps it so.
    """
    shape = (network.steps, network.nodes)
    start = side_m * rng.random((network.nodes, 2))
    headings = rng.uniform(0, 2 * np.pi, shape)
    turns = rng.random(shape) < -np.expm1(-network.step_s / network.turn_interval_s)
    last_turn = np.maximum.accumulate(turns * np.arange(network.steps)[:, None], axis=0)
    heading = np.take_along_axis(headings, last_turn, axis=0)
    strides = network.speed_m_s * network.step_s * np.stack([np.cos(heading), np.sin(heading)], -1)
    unfolded = start + np.cumsum(strides, axis=0)
    return side_m - np.abs(unfolded % (2 * side_m) - side_m)


def shadowing_field(
    positions_m: np.ndarray, distance_m: float, rng: np.random.Generator
) -> np.ndarray:
    """A near-normal field g[step, a, b] of unit variance, fixed to the ground.

    It is a sum of plane waves in both ends' positions. Moving the ends by p and q leaves a
    correlation of exp(-(p + q) / distance_m), in time and between neighbouring links alike.
    """
    # These are drawn by inversion, from the two-dimensional spectrum of an exponential correlation.
    wavenumbers = np.sqrt((1 - rng.random((2, _WAVES))) ** -2 - 1) / distance_m
    bearings, offsets = rng.uniform(0, 2 * np.pi, (2, 2, _WAVES))
    vectors = wavenumbers * np.array([np.cos(bearings), np.sin(bearings)])  # [xy, end, wave]
    vectors, offsets = vectors.reshape(2, -1).astype(np.float32), offsets.ravel().astype(np.float32)
    steps, nodes, _ = positions_m.shape
    field = np.empty((steps, nodes, nodes), np.float32)
    for start in range(0, steps, _STEPS_IN_CACHE):
        part = slice(start, start + _STEPS_IN_CACHE)
        phases = positions_m[part].astype(np.float32) @ vectors + offsets
        cos, sin = np.cos(phases), np.sin(phases)
        # cos(a - b) = cos a cos b + sin a sin b turns the sum over waves into matrix products.
        np.matmul(cos[..., :_WAVES], cos[..., _WAVES:].mT, out=field[part])
        field[part] += sin[..., :_WAVES] @ sin[..., _WAVES:].mT
    field *= np.float32(np.sqrt(2 / _WAVES))
    return field


@kernel
def pair_losses_db(
    positions_m: np.ndarray,
    table_db: np.ndarray,
    field: np.ndarray,
    shadowing_db: float,
    shadowing_distance_m: float,
) -> np.ndarray:
    """Path loss plus shadowing [step, a, b], the same both ways; infinite from a node to itself."""
    steps, nodes, _ = positions_m.shape
    losses = np.empty((steps, nodes, nodes), np.float32)
    for step in range(steps):
        for a in range(nodes):
            losses[step, a, a] = np.inf
            for b in range(a):
                east = positions_m[step, a, 0] - positions_m[step, b, 0]
                north = positions_m[step, a, 1] - positions_m[step, b, 1]
                metres = np.sqrt(east * east + north * north)
                place = np.log(max(metres / _NEAREST_M, 1.0)) * (_POINTS_PER_DECADE / np.log(10))
                row = min(int(place), len(table_db) - 2)
                median = table_db[row] + (place - row) * (table_db[row + 1] - table_db[row])
                # The two directions are correlated when the nodes are close.
                apart = 2 * metres / shadowing_distance_m
                scale = 1 / np.sqrt(2 + 2 * np.exp(-apart)) if apart < 16 else np.sqrt(0.5)
                shadow = (field[step, a, b] + field[step, b, a]) * scale
                losses[step, a, b] = losses[step, b, a] = median + shadowing_db * shadow
    return losses
