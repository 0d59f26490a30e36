"""L1 signalling (clause 7) and the P1 symbol (clause 9.8)."""

import functools

import numpy as np

from phy.dvbt2.baseband import scrambler_bits
from phy.dvbt2.coding import bch_code, demultiplex, ldpc_code
from phy.dvbt2.constellation import Constellation
from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.tables import table
from phy.fec.sequences import crc, field_bits

SUPERFRAME_FRAMES = 2


def l1_cells(mode: Dvbt2Parameters, frame: int) -> tuple[np.ndarray, np.ndarray]:
    """The cells of L1-pre and L1-post."""
    l1, values = table("l1_p1"), _field_values(mode, frame)
    pre = _coded(l1["l1_pre_fields"], values, "1/4")[pre_bit_places()]
    post = _coded(l1["l1_post_fields"], values, "1/2")
    post = post[post_bit_places(mode.l1_modulation, mode.l1_cells[1])]
    words = post @ (1 << np.arange(post.shape[1])[::-1])
    return 1.0 - 2 * pre, l1_points(mode.l1_modulation)[words]


def l1_points(modulation: str) -> np.ndarray:
    if modulation == "BPSK":
        return np.array([1, -1], np.complex64)
    return Constellation(modulation, rotated=False).points


def message_bits(fields: list) -> int:
    """Count the bits of a message with these fields, the check word included."""
    return sum(width for _, width, _ in fields) + 32


def check_word(bits: np.ndarray) -> int:
    return crc(bits, polynomial=0x04C11DB7, width=32, initial=0xFFFFFFFF)


@functools.cache
def pre_bit_places() -> np.ndarray:
    """For each cell of L1-pre, which bit of the codeword it carries."""
    l1 = table("l1_p1")
    return _sent_bits(l1["l1_pre_fields"], "1/4", l1["pre_puncture_order"], l1["l1_pre_cells"])


@functools.cache
def post_bit_places(modulation: str, cells: int) -> np.ndarray:
    """Return which bit of L1-post's codeword goes to each [cell, bit of the cell]."""
    l1, bits = table("l1_p1"), len(l1_points(modulation)).bit_length() - 1
    order = l1["post_puncture_order"][modulation]
    places = _sent_bits(l1["l1_post_fields"], "1/2", order, cells * bits)
    if bits > 2:
        positions = table("bicm")["demux"]["short"][modulation]["default"]
        places = demultiplex(places.reshape(len(positions), -1).T.ravel(), positions)
    return places.reshape(cells, bits)


@functools.cache
def p1_symbol(s2_field: int) -> np.ndarray:
    """Return the samples of a P1 symbol of the base profile.

    It announces one transmitter antenna and no future extension frames.
    """
    p1 = table("l1_p1")["p1"]
    pattern = p1["s1_hex"][0] + p1["s2_hex"][2 * s2_field] + p1["s1_hex"][0]
    bits = np.cumsum(np.unpackbits(np.frombuffer(bytes.fromhex(pattern), np.uint8))) % 2
    bits ^= scrambler_bits(len(bits), p1["scrambler_initial_stages_1_to_15"])
    bins = np.zeros(1024)
    bins[np.array(p1["active_carriers"]) - 426] = (1.0 - 2 * bits) / np.sqrt(len(bits))
    main, shifted = np.fft.ifft([bins, np.roll(bins, 1)], norm="forward")
    return np.concatenate([shifted[:542], main, shifted[542:]]).astype(np.complex64)


def p1_samples(mode: Dvbt2Parameters) -> np.ndarray:
    return p1_symbol(_s2_field(mode))


def _s2_field(mode: Dvbt2Parameters) -> int:
    codes = table("l1_p1")["field_codes"]
    usual = codes["S2_FIELD1"][mode.fft]
    if mode.guard_interval in ("1/128", "19/256", "19/128"):
        return codes["S2_FIELD1_with_gi_1/128_19/256_19/128"].get(mode.fft, usual)
    return usual


def _field_values(mode: Dvbt2Parameters, frame: int) -> dict[str, int]:
    codes = table("l1_p1")["field_codes"]
    names = {
        "GUARD_INTERVAL": mode.guard_interval,
        "PAPR": "tone_reservation" if mode.tone_reservation else "none",
        "L1_MOD": mode.l1_modulation,
        "PILOT_PATTERN": mode.pilot_pattern,
        "PLP_COD": mode.code_rate,
        "PLP_MOD": mode.modulation,
        "PLP_FEC_TYPE": mode.fec_frame,
    }
    return {field: codes[field][name] for field, name in names.items()} | {
        "BWT_EXT": int(mode.extended_carriers),
        "S2_FIELD1": _s2_field(mode),
        "L1_POST_SIZE": mode.l1_cells[1],
        "NUM_T2_FRAMES": SUPERFRAME_FRAMES,
        "NUM_DATA_SYMBOLS": mode.frame_symbols - mode.p2_symbols,
        "PLP_ROTATION": int(mode.rotation),
        "PLP_NUM_BLOCKS_MAX": mode.blocks,
        "PLP_NUM_BLOCKS": mode.blocks,
        "TIME_IL_LENGTH": mode.ti_blocks,
        "FRAME_IDX": frame % SUPERFRAME_FRAMES,
    }


def _coded(fields: list, values: dict[str, int], code_rate: str) -> np.ndarray:
    bits = field_bits(*((values.get(name, fixed), width) for name, width, fixed in fields))
    bits = np.concatenate([bits, field_bits((check_word(bits), 32))])
    message = np.zeros((1, table("fec")["codes"]["short"][code_rate]["K_bch"]), np.uint8)
    message[0, : len(bits)] = bits
    outer = bch_code("short", code_rate).encode(np.packbits(message, axis=1))
    code = ldpc_code("short", code_rate)
    return code.natural_order(code.encode(np.unpackbits(outer, axis=1)))[0]


def _sent_bits(fields: list, code_rate: str, puncture_order: list[int], length: int) -> np.ndarray:
    """Return the places of the bits sent: all but the padding, punctured down to `length` bits."""
    code = ldpc_code("short", code_rate)
    kept = np.ones(code.length, bool)
    kept[message_bits(fields) : table("fec")["codes"]["short"][code_rate]["K_bch"]] = False
    parity_groups = np.arange(code.information_bits, code.length).reshape(-1, code.layers).T
    kept[parity_groups[puncture_order].ravel()[: kept.sum() - length]] = False
    return np.flatnonzero(kept)
