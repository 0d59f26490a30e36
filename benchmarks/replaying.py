"""What the workers of benchmarks/cluster.py run in place of a search."""

import time
from dataclasses import replace

import numpy as np

_RECORDED, _SPANS = {}, []


def load(report, seconds):
    keys, places = np.unique(report.rows["curve"], return_inverse=True)
    _RECORDED.update(report=report, seconds=seconds, keys=keys, places=places)


def replay(errand):
    start, report, (number,) = time.time(), _RECORDED["report"], errand.plans
    time.sleep(_RECORDED["seconds"] * (0.75 + 0.5 * (number * 0.618 % 1)))
    _SPANS.append((start, time.time()))
    keys = {key.decode(): f"{number:04x}{key.decode()[4:]}" for key in _RECORDED["keys"]}
    rows = report.rows.copy()
    rows["curve"] = np.array(list(keys.values()), "S16")[_RECORDED["places"]]
    case = replace(report.cases[0], snr_db=errand.plans[number].case.snr_db)
    specs = {new: report.specs[old] for old, new in keys.items()}
    return report._replace(cases={number: case}, specs=specs, rows=rows)


def spans():
    return _SPANS
