"""Campaigns: from a file of cases to error counts, required SIRs and protection distances."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from campaigns.definitions import catalogue
    from campaigns.iq.writing import IqResult, write_iq
    from campaigns.point import BerResult, ber
    from campaigns.regression import Comparison, compare
    from campaigns.results import Results
    from campaigns.running import run
    from campaigns.store import read_results

__all__ = [
    "BerResult",
    "Comparison",
    "IqResult",
    "Results",
    "ber",
    "catalogue",
    "compare",
    "read_results",
    "run",
    "write_iq",
]

_HOMES = {
    "BerResult": "point",
    "Comparison": "regression",
    "compare": "regression",
    "IqResult": "iq.writing",
    "Results": "results",
    "ber": "point",
    "catalogue": "definitions",
    "read_results": "store",
    "run": "running",
    "write_iq": "iq.writing",
}


def __getattr__(name: str) -> Any:
    # Imported on use, so that quick commands do not wait for numba, h5py and matplotlib.
    if name not in _HOMES:
        raise AttributeError(f"module 'campaigns' has no attribute {name!r}")
    return getattr(importlib.import_module(f"campaigns.{_HOMES[name]}"), name)
