"""Cell, time and frequency interleavers (clauses 6.4, 6.5 and 8.5).

Each is returned as a permutation: out[i] = in[permutation[i]].
"""

import functools

import numpy as np

from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.tables import table


@functools.cache
def _registers(width: int) -> np.ndarray:
    taps = sum(
        1 << tap for tap in table("interleavers")["feedback_taps_by_address_width"][str(width)]
    )
    registers = [0, 0, 1]
    for _ in range(3, 1 << width):
        last = registers[-1]
        registers.append(last >> 1 | ((last & taps).bit_count() & 1) << (width - 2))
    return np.array(registers)


def _move_bits(values: np.ndarray, destinations: tuple[int, ...]) -> np.ndarray:
    return np.sum([(values >> bit & 1) << to for bit, to in enumerate(destinations)], axis=0)


@functools.cache
def _addresses(width: int, count: int, destinations: tuple[int, ...] = ()) -> np.ndarray:
    registers = _move_bits(_registers(width), destinations) if destinations else _registers(width)
    candidates = registers + (np.arange(1 << width) % 2 << (width - 1))
    return candidates[candidates < count]


def inverse(permutation: np.ndarray) -> np.ndarray:
    result = np.empty_like(permutation)
    result[permutation] = np.arange(len(permutation))
    return result


def cell_permutations(cells: int, blocks: int) -> np.ndarray:
    """Return the cell interleaver's permutations, as [block of a TI block, cell]."""
    width = (cells - 1).bit_length()
    shifts = _move_bits(np.arange(1 << width), tuple(reversed(range(width))))
    first = inverse(_addresses(width, cells))
    return np.array([np.roll(first, shift) for shift in shifts[shifts < cells][:blocks]])


def time_permutation(mode: Dvbt2Parameters) -> np.ndarray:
    """Cell and time interleaving together, over all FEC blocks of a frame."""
    cells, parts, start = mode.block_cells, [], 0
    for blocks in mode.ti_block_sizes if mode.ti_blocks else [1] * mode.blocks:
        sources = (
            cell_permutations(cells, blocks) + cells * np.arange(start, start + blocks)[:, None]
        )
        parts.append(sources.reshape(5 * blocks, -1).T.ravel() if mode.ti_blocks else sources[0])
        start += blocks
    return np.concatenate(parts)


def frequency_permutation(mode: Dvbt2Parameters) -> np.ndarray:
    """Return the frequency interleaver's permutation over a frame's symbols, joined end to end."""
    entry, parts, start = table("interleavers")["frequency"][mode.fft], [], 0
    for symbol, cells in enumerate(mode.symbol_cells):
        if mode.fft == "32K":
            addresses = _addresses(entry["N_r"], cells, tuple(entry["bit_destination"]))
            addresses = addresses if symbol % 2 else inverse(addresses)
        else:
            destinations = entry["bit_destination_odd" if symbol % 2 else "bit_destination_even"]
            addresses = _addresses(entry["N_r"], cells, tuple(destinations))
        parts.append(start + addresses)
        start += cells
    return np.concatenate(parts)
