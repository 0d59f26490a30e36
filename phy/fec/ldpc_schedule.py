"""Where the layered LDPC decoder finds each belief.

A layer writes a group back in the order of its own checks, so every store is aligned, and the
group lies rotated by that layer's shift. A copy of its start follows its end, so that the next
layer can read any cyclic shift with one unaligned load.
"""

from typing import NamedTuple

import numpy as np

from phy.fec.ldpc import GROUP, LdpcCode

LANES = 64
CHUNKS = -(-GROUP // LANES)
STRIDE = (CHUNKS + 1) * LANES  # from one group to the next


class Schedule(NamedTuple):
    """The places at which the decoder reads and writes beliefs.

    An edge joins a layer and a group. The tables of reads are [edge, chunk].
    """

    first_edge: np.ndarray  # of each layer
    first_reads: np.ndarray  # in the first iteration, before which no group is rotated
    later_reads: np.ndarray
    final_reads: np.ndarray  # after a whole iteration
    writes: np.ndarray  # by edge
    first_repeat: np.ndarray  # of each layer
    # Edges whose layer has met their group already: the edge, its group, and where to read that.
    repeats: np.ndarray
    bit_reads: np.ndarray  # [group, chunk], for the bits in their own order


def schedule_for(code: LdpcCode) -> Schedule:
    groups, layers = code.length // GROUP, _edges(code)
    turns = np.zeros(groups, int)

    def reads(group: int, shift: int) -> np.ndarray:
        return group * STRIDE + (np.arange(CHUNKS) * LANES - shift + turns[group]) % GROUP

    tables = []
    for _ in range(2):
        found, writes, first_repeat, repeats = [], list[int](), [0], []
        for edges in layers:
            found += [reads(*edge) for edge in edges]
            met = set()
            for group, shift in edges:
                if group in met:
                    repeats.append([len(writes), group * STRIDE, *reads(group, shift)])
                writes.append((groups if group in met else group) * STRIDE)  # or a spare one
                met.add(group)
                turns[group] = shift
            first_repeat.append(len(repeats))
        tables.append(found)
    columns = (
        np.cumsum([0, *map(len, layers)]),
        *tables,
        [reads(*edge) for edges in layers for edge in edges],
        writes,
        first_repeat,
        np.reshape(repeats, (-1, 2 + CHUNKS)),
        [reads(group, 0) for group in range(groups)],
    )
    return Schedule(*(np.ascontiguousarray(column, np.uint32) for column in columns))


def _edges(code: LdpcCode) -> list[list[tuple[int, int]]]:
    """The (group, shift) pairs of each layer, the previous parity bit first."""
    first_parity, found = code.information_bits // GROUP, []
    for layer in range(code.layers):
        own = first_parity + layer
        previous = (own - 1, 0) if layer else (first_parity + code.layers - 1, 1)
        others = code.information_edges[code.information_edges[:, 0] == layer, 1:]
        found.append([previous, (own, 0), *map(tuple, others.tolist())])
    return found


def input_runs(llr_index: np.ndarray) -> np.ndarray:
    """Rows of (belief, input, length): the stretches that can be copied as they are."""
    bits = np.arange(len(llr_index))
    starts = np.flatnonzero((np.diff(llr_index, prepend=-2) != 1) | (bits % GROUP == 0))
    places = starts // GROUP * STRIDE + starts % GROUP
    return np.c_[places, llr_index[starts], np.diff(starts, append=len(bits))].astype(np.uint32)
