"""Pilots and reserved carriers (clauses 9.2 and 9.3)."""

import numpy as np

from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.tables import table
from phy.fec.sequences import prbs


def pilot_layout(mode: Dvbt2Parameters) -> tuple[np.ndarray, np.ndarray]:
    """Return [symbol, carrier] twice: the pilot values (0 elsewhere), and where cells go."""
    pilots = table("pilots")
    scattered, p2 = pilots["scattered"][mode.pilot_pattern], pilots["p2"][mode.fft]
    dx, dy = scattered["Dx"], scattered["Dy"]
    most_extension = mode.fft_table["K_ext_max"]
    extension = most_extension * mode.extended_carriers
    continual = pilots["continual_positions"][mode.fft][mode.carrier_mode][mode.pilot_pattern]
    p2_reserved = np.array(p2["reserved"]) + extension

    amplitudes = np.zeros((mode.frame_symbols, mode.carriers), np.float32)
    reserved = np.zeros(amplitudes.shape, bool)
    for symbol, row in enumerate(amplitudes):
        if symbol < mode.p2_symbols:
            row[:: p2["spacing"]] = row[:extension] = row[len(row) - extension :] = p2["amplitude"]
            reserved[symbol, p2_reserved] = True
        elif symbol == mode.frame_symbols - 1 and mode.has_closing_symbol:
            row[::dx] = row[-1] = scattered["amplitude"]
            if {"fft": mode.fft, "pp": mode.pilot_pattern} in pilots["frame_closing_extra_pilot"]:
                row[-2] = scattered["amplitude"]
            reserved[symbol, p2_reserved] = mode.tone_reservation
        else:
            row[continual] = pilots["continual_amplitude"][mode.fft]
            first = (extension + dx * symbol) % (dx * dy)
            row[first :: dx * dy] = row[0] = row[-1] = scattered["amplitude"]
            tones = np.array(pilots["tone_reservation"][mode.fft]) + first // dx * dx
            reserved[symbol, tones] = mode.tone_reservation

    skipped = most_extension - extension
    by_carrier = np.r_[[1] * 11, prbs(history=[1] * 11, delays=(9, 11), count=2036)]
    by_carrier = np.resize(by_carrier, skipped + mode.carriers)[skipped:]
    by_symbol = np.unpackbits(np.frombuffer(bytes.fromhex(pilots["frame_pn_hex"]), np.uint8))
    negative = by_carrier != by_symbol[: mode.frame_symbols, np.newaxis]
    return np.where(negative, -amplitudes, amplitudes), (amplitudes == 0) & ~reserved
