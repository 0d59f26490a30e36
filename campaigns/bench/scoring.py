"""How much of what a file carried came out of a receiver."""

import math
from pathlib import Path

import numpy as np

from campaigns.bench.payloads import start_broadcast
from phy.dab.mode import DabMode
from phy.dab.tables import CIFS_PER_FRAME
from phy.dvbt2.baseband import PACKET_BYTES
from phy.dvbt2.mode import Dvbt2Mode
from phy.dvbt2.parameters import BB_HEADER_BITS
from phy.modem import Mode

_KEY = np.s_[16:24]  # bytes of a unit that are random, and so tell it from the others
_CHUNK_BYTES = 1 << 22


def sent_units(mode: Mode, *, seed: int, first_frame: int, frames: int) -> np.ndarray:
    """Return the units that these frames carried, as [unit, byte].

    A unit is a logical frame of DAB's first sub-channel, or a packet of DVB-T2.
    """
    if isinstance(mode, DabMode):
        size, per_frame = mode.ensemble.services[0].frame_bytes, float(CIFS_PER_FRAME)
    else:
        assert isinstance(mode, Dvbt2Mode)
        size, bits = PACKET_BYTES, mode.blocks * (mode.code_table["K_bch"] - BB_HEADER_BITS)
        per_frame = bits / 8 / (PACKET_BYTES - mode.high_efficiency)
    _, (payload, *_) = start_broadcast(mode, payload=None, ensemble_file=None, seed=seed)
    units = payload.read(size * int(per_frame * (first_frame + frames))).reshape(-1, size)
    return units[math.ceil(per_frame * first_frame) :]


def lost_share(units: np.ndarray, output: Path) -> float:
    """Return the share of the units that is missing from a receiver's output.

    A unit counts if it is anywhere in the output, whole. Repeating it gains nothing.
    """
    missing, size = set(map(bytes, units)), units.shape[1]
    keys = np.sort(np.ascontiguousarray(units[:, _KEY]).view("<u8").ravel())
    for start in range(0, output.stat().st_size if output.is_file() else 0, _CHUNK_BYTES):
        data = np.fromfile(output, np.uint8, _CHUNK_BYTES + size, offset=start)
        if (count := len(data) - size + 1) > 0:
            seen = np.ndarray(count, "<u8", data, _KEY.start, (1,))
            places = np.flatnonzero(keys.take(np.searchsorted(keys, seen), mode="clip") == seen)
            missing.difference_update(data[at : at + size].tobytes() for at in places)
    return len(missing) / len(units)
