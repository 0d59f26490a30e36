"""Campaigns: from a file of cases to error counts, required SIRs and protection distances."""

import importlib.util
import os
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from campaigns.commands.assess import assess
    from campaigns.commands.ber import ber
    from campaigns.commands.catalogue import Catalogue, catalogue
    from campaigns.commands.channels import ChannelsResult, channels
    from campaigns.commands.compare import compare
    from campaigns.commands.coverage import coverage
    from campaigns.commands.distance import DistanceResult, distance
    from campaigns.commands.distances import DistancesResult, distances, findings
    from campaigns.commands.init import InitResult, init
    from campaigns.commands.inspect import InspectResult, inspect
    from campaigns.commands.iq import IqResult, write_iq
    from campaigns.commands.loss import LossResult, loss
    from campaigns.commands.mask import MaskResult, mask
    from campaigns.commands.measure import MeasureResult, measure
    from campaigns.commands.montecarlo import montecarlo
    from campaigns.commands.network import NetworkResult, network
    from campaigns.commands.noise_range import RangeResult, noise_range
    from campaigns.commands.receive import ReceiveResult, receive
    from campaigns.commands.report import ReportResult, write_report
    from campaigns.commands.run import run
    from campaigns.commands.satlink import SatlinkResult, satlink
    from campaigns.commands.track import track
    from campaigns.commands.typed import json_schema
    from campaigns.commands.zone import ZoneResult, zone
    from campaigns.engine.single_point import BerResult
    from campaigns.inputs.readings import Reading, reading_log
    from campaigns.maps.results import CoverageResult, MonteCarloResult, TrackResult
    from campaigns.report.results import Results, read_results
    from campaigns.results.assessment import Assessment
    from campaigns.results.basis import Basis
    from campaigns.results.regression import Comparison
    from campaigns.workbench.serving import serve
    from propagation.cautions import Caution

__all__ = [
    "Assessment",
    "Basis",
    "BerResult",
    "Catalogue",
    "Caution",
    "ChannelsResult",
    "Comparison",
    "CoverageResult",
    "DistanceResult",
    "DistancesResult",
    "InitResult",
    "InspectResult",
    "IqResult",
    "LossResult",
    "MaskResult",
    "MeasureResult",
    "MonteCarloResult",
    "NetworkResult",
    "RangeResult",
    "Reading",
    "ReceiveResult",
    "ReportResult",
    "Results",
    "SatlinkResult",
    "TrackResult",
    "ZoneResult",
    "assess",
    "ber",
    "catalogue",
    "channels",
    "compare",
    "coverage",
    "distance",
    "distances",
    "findings",
    "init",
    "inspect",
    "json_schema",
    "loss",
    "mask",
    "measure",
    "montecarlo",
    "network",
    "noise_range",
    "read_results",
    "reading_log",
    "receive",
    "run",
    "satlink",
    "serve",
    "track",
    "write_iq",
    "write_report",
    "zone",
]

_EXPORTS = {
    "campaigns.commands.assess": ("assess",),
    "campaigns.results.assessment": ("Assessment",),
    "campaigns.commands.channels": ("ChannelsResult", "channels"),
    "campaigns.commands.measure": ("MeasureResult", "measure"),
    "campaigns.commands.receive": ("ReceiveResult", "receive"),
    "campaigns.commands.ber": ("ber",),
    "campaigns.commands.satlink": ("SatlinkResult", "satlink"),
    "campaigns.commands.compare": ("compare",),
    "campaigns.commands.distance": ("DistanceResult", "distance"),
    "campaigns.commands.distances": ("DistancesResult", "distances", "findings"),
    "campaigns.commands.init": ("InitResult", "init"),
    "campaigns.commands.inspect": ("InspectResult", "inspect"),
    "campaigns.commands.iq": ("IqResult", "write_iq"),
    "campaigns.commands.loss": ("LossResult", "loss"),
    "campaigns.commands.mask": ("MaskResult", "mask"),
    "campaigns.commands.network": ("NetworkResult", "network"),
    "campaigns.commands.noise_range": ("RangeResult", "noise_range"),
    "campaigns.commands.report": ("ReportResult", "write_report"),
    "campaigns.commands.run": ("run",),
    "campaigns.commands.typed": ("json_schema",),
    "campaigns.commands.coverage": ("coverage",),
    "campaigns.commands.montecarlo": ("montecarlo",),
    "campaigns.commands.track": ("track",),
    "campaigns.commands.zone": ("ZoneResult", "zone"),
    "campaigns.commands.catalogue": ("Catalogue", "catalogue"),
    "campaigns.engine.single_point": ("BerResult",),
    "campaigns.inputs.readings": ("Reading", "reading_log"),
    "campaigns.maps.results": ("CoverageResult", "MonteCarloResult", "TrackResult"),
    "campaigns.report.results": ("Results", "read_results"),
    "campaigns.results.basis": ("Basis",),
    "campaigns.results.regression": ("Comparison",),
    "campaigns.workbench.serving": ("serve",),
    "propagation.cautions": ("Caution",),
}


def _load(name: str) -> Any:
    # Modules load on use, so that quick commands do not wait for numba, h5py and matplotlib.
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'campaigns' has no attribute {name!r}")


def _hide_map_folder() -> None:
    """Keep the folder that `coexsim coverage` writes from being imported.

    numba would take it for the package of that name.
    """
    found = None if "coverage" in sys.modules else importlib.util.find_spec("coverage")
    if found and not found.origin:
        folders = found.submodule_search_locations or ()
        if any(os.path.exists(os.path.join(each, "coverage.html")) for each in folders):
            sys.modules["coverage"] = None  # type: ignore[assignment]


_hide_map_folder()
if not TYPE_CHECKING:  # A type checker would take any misspelt name for one of these.
    __getattr__ = _load
