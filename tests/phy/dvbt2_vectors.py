"""The vectors of gr-dtv."""

import hashlib
import json

import numpy as np

from phy.dvbt2.mode import Dvbt2Mode
from tests.support import DATA

VECTORS = dict(np.load(DATA / "dvbt2_vectors.npz"))
META = {key[:-5]: json.loads(str(value)) for key, value in VECTORS.items() if key.endswith("/meta")}
WHOLE_FRAMES = [name for name in META if not name.startswith("fec_")]
STRIDE = 499
_FIELDS = {
    "fft": "fft",
    "gi": "guard_interval",
    "pp": "pilot_pattern",
    "L_F": "frame_symbols",
    "tone_reservation": "tone_reservation",
    "l1_mod": "l1_modulation",
    "frame": "fec_frame",
    "rate": "code_rate",
    "mod": "modulation",
    "rotation": "rotation",
    "hem": "high_efficiency",
    "ti_blocks": "ti_blocks",
    "fec_blocks": "fec_blocks",
}


def mode_of(name):
    given = {_FIELDS[key]: value for key, value in META[name]["mode"].items() if key in _FIELDS}
    return Dvbt2Mode(**{"ti_blocks": 1} | given)


def packets_of(name, count):
    stream = hashlib.shake_128(META[name]["mode"]["seed"].encode()).digest(187 * count)
    payloads = np.frombuffer(stream, np.uint8).reshape(count, 187)
    return np.column_stack([np.full(count, 0x47, np.uint8), payloads])
