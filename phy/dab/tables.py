"""The standard's tables."""

import json
from importlib import resources
from typing import Any

TABLES: dict[str, Any] = json.loads(resources.files("phy.dab").joinpath("tables.json").read_bytes())

CU_BITS = 64
CIF_CUS = 864
CIF_BITS = CIF_CUS * CU_BITS
CIF_SECONDS = 0.024
CIFS_PER_FRAME = 4
