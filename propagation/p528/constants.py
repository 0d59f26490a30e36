"""The earth, the ground and the tables that P.528 fixes."""

import json
from importlib import resources

import numpy as np

EARTH_RADIUS_KM = 6371.0
EFFECTIVE_RADIUS_KM = 9257.0
SURFACE_N = 341.0
EPS_R = 15.0
SIGMA_S_M = 0.005

TABLES = {
    name: np.array(values)
    for name, values in json.loads(
        resources.files("propagation.p528").joinpath("tables.json").read_text("utf-8")
    ).items()
    if name != "source"
}
