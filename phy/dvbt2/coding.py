"""Forward error correction and bit interleaving: baseband frames into cell words (clause 6)."""

import functools

import numpy as np

from phy.dvbt2.tables import table
from phy.fec.bch import BchCode
from phy.fec.ldpc import LdpcCode
from phy.numerics.jit import inlined, kernel
from phy.numerics.scratch import scratch


@functools.cache
def bch_code(fec_frame: str, code_rate: str) -> BchCode:
    correctable = table("fec")["codes"][fec_frame][code_rate]["t"]
    return BchCode(table("fec")["bch_minimal_polynomials"][fec_frame][:correctable])


@functools.cache
def ldpc_code(fec_frame: str, code_rate: str) -> LdpcCode:
    entry = table("ldpc")[fec_frame][code_rate]
    return LdpcCode(length=entry["N_ldpc"], address_rows=entry["rows"])


def demultiplex(bits: np.ndarray, positions: list[int]) -> np.ndarray:
    moved = np.empty_like(bits).reshape(-1, len(positions))
    moved[:, positions] = bits.reshape(moved.shape)
    return moved.ravel()


@functools.cache
def cell_bit_index(fec_frame: str, code_rate: str, modulation: str) -> np.ndarray:
    """Return which bit of the group-ordered codeword goes to each [cell, bit of the cell word]."""
    bicm, code = table("bicm"), ldpc_code(fec_frame, code_rate)
    index = np.arange(code.length, dtype=np.uint16)
    if modulation == "QPSK":  # no bit interleaver at all
        index = code.natural_order(index[np.newaxis])[0]
    else:
        twists = bicm["column_twist"][fec_frame][modulation]["t_c"]
        columns = zip(index.reshape(len(twists), -1), twists, strict=True)
        index = np.column_stack([np.roll(column, twist) for column, twist in columns]).ravel()
    positions = bicm["demux"][fec_frame][modulation]
    index = demultiplex(index, positions.get(code_rate, positions["default"]))
    return index.reshape(-1, bicm["constellations"][modulation]["bits_per_cell"])


def cell_words(
    bch_words: np.ndarray, fec_frame: str, code_rate: str, modulation: str
) -> np.ndarray:
    """LDPC-encode and interleave packed rows; return [block, cell], y0 the highest bit.

    Eight blocks go through the encoder and the interleaver together, one in each bit of a byte.
    """
    code, index = ldpc_code(fec_frame, code_rate), cell_bit_index(fec_frame, code_rate, modulation)
    octets = -(-len(bch_words) // 8)
    padded = np.zeros((8 * octets, bch_words.shape[1]), np.uint8)
    padded[: len(bch_words)] = bch_words
    sliced = scratch("sliced information", (octets, code.information_bits), np.uint8)
    _slice_bits(padded, sliced)
    coded = code.encode(sliced, out=scratch("sliced codewords", (octets, code.length), np.uint8))
    words = np.empty((8 * octets, len(index)), np.uint8)
    _gather_words(coded, index, words)
    return words[: len(bch_words)]


@inlined
def _transposed(matrix: np.uint64) -> np.uint64:
    """Swap bit j of byte i with bit i of byte j, in three rounds of block swaps."""
    for distance, mask in ((7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0xF0F0F0F0)):
        shift = np.uint64(distance)
        differing = (matrix ^ (matrix >> shift)) & np.uint64(mask)
        matrix ^= differing ^ (differing << shift)
    return matrix


@kernel
def _slice_bits(rows: np.ndarray, sliced: np.ndarray) -> None:
    for octet in range(len(sliced)):
        for i in range(rows.shape[1]):
            matrix = np.uint64(0)
            for block in range(8):
                matrix |= np.uint64(rows[8 * octet + block, i]) << np.uint64(8 * block)
            matrix = _transposed(matrix)
            for bit in range(8):
                sliced[octet, 8 * i + bit] = matrix >> np.uint64(56 - 8 * bit)


@kernel
def _gather_words(coded: np.ndarray, index: np.ndarray, words: np.ndarray) -> None:
    for octet in range(len(coded)):
        for cell in range(len(index)):
            matrix = np.uint64(0)
            for bit in index[cell]:
                matrix = (matrix << np.uint64(8)) | np.uint64(coded[octet, bit])
            matrix = _transposed(matrix)
            for block in range(8):
                words[8 * octet + block, cell] = matrix >> np.uint64(8 * block)
