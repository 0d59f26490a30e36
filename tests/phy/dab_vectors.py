"""The vectors of ODR-DabMod."""

import json

import numpy as np

from phy.dab.ensemble import Ensemble, Service
from tests.support import DATA

VECTORS = dict(np.load(DATA / "dab_vectors.npz"))
DIGESTS = json.loads(str(VECTORS["sha256"]))
CONFIG = json.loads(str(VECTORS["config"]))
ENSEMBLE = Ensemble(
    ensemble_id=CONFIG["ensemble_id"],
    label=CONFIG["label"],
    services=tuple(
        Service(**{key: value for key, value in entry.items() if key != "size_cu"})
        for entry in CONFIG["subchannels"]
    ),
)
INPUTS = [VECTORS["sub0_input"], VECTORS["sub1_input"]]
STRIDE = 53
