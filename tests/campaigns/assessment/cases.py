"""Small cases on a smooth earth, whose ratios are all in the library."""

import json
import shutil

from campaigns.assessment import library
from campaigns.ratios.case_store import LIBRARY, SUFFIX, case_key
from protection.coverage.grid import WGS84

MAST_DEG = 59.0, 15.0
SERVICE = {"system": "dabplus", "channel": "12B", "sites": "masts.csv", "reception": "portable"}
# Kilometres east and north of the mast, and people.
TOWNS = {"Near": (4, 0, 5000), "Middle": (10, 3, 3000), "Far": (16, -4, 700), "West": (-12, 0, 90)}


def at(east_km, north_km=0.0):
    lon, lat, _ = WGS84.fwd(*MAST_DEG[::-1], 90, 1e3 * east_km)
    lon, lat, _ = WGS84.fwd(lon, lat, 0, 1e3 * north_km)
    return [lat, lon]


def radio(**changes):
    usual = {"name": "Patrol", "emitter": "saturn", "height_m": 10, "at": at(13)}
    return {key: value for key, value in (usual | changes).items() if value is not None}


def link(**changes):
    return radio(**{"name": "Link", "emitter": "marlin-500", "freq_mhz": 300} | changes)


def store_lacking(store, count):
    """It gets the ratios against noise for fixed DAB+ and the receiver planning, but the last."""
    bundled = library.library_shelf()
    need = library.need_of(library.Part("dabplus", "fixed", library.NOISE), bundled.vocabulary)
    store.mkdir()
    for held in bundled.cases(need, "planning")[:-count]:
        shutil.copy(LIBRARY / (case_key(held.plan, library.EFFORT) + SUFFIX), store)


def _value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False)


def write_case(folder, *radios, towns=TOWNS, erp_w=500, region=(), **tables):
    (folder / "masts.csv").write_text(f"name,lat,lon,height_m,erp_w\nMast,59,15,200,{erp_w!r}\n")
    whole = {"service": [SERVICE], "radio": list(radios), "region": {"cells": 400, "radius_km": 25}}
    if towns:
        rows = [
            ",".join(
                ['"' + name.replace('"', '""') + '"', *map(repr, at(east, north)), str(people)]
            )
            for name, (east, north, people) in towns.items()
        ]
        (folder / "towns.csv").write_text("\n".join(["name,lat,lon,population", *rows]), "utf-8")
        whole["region"]["population"] = "towns.csv"
    whole["region"] |= dict(region)
    path = folder / "case.toml"
    path.write_text("\n".join(f"{k} = {_value(v)}" for k, v in (whole | tables).items()), "utf-8")
    return path
