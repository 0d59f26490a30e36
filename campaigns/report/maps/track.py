"""What `coexsim track` writes."""

import itertools
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.report.maps import headlines
from campaigns.report.maps.formats import Band, Map, Service, write_map
from campaigns.report.maps.picture import Layer
from campaigns.report.maps.view_data import Field, verdict
from campaigns.report.plots.style import COLOURS
from campaigns.storage.safe_writing import write_csv
from protection.roaming.tracks import Track

_SHADES = ("#F0C808", "#D55E00", "#7B2D8E", "#111111")


def write_track(
    folder: Path,
    service: Service,
    route: Track,
    minutes: np.ndarray,
    unsure: np.ndarray,
    result: Mapping[str, Any],
) -> list[Path]:
    """Write the map of the minutes that a track takes, and the list of places.

    `minutes` are NaN where there was no service, and lower bounds where `unsure`.
    """
    minutes = np.where(unknown := unsure & (minutes == 0), np.nan, minutes)
    most = result["most_lost_minutes"] or 1
    decade = 10 ** math.floor(math.log10(most / len(_SHADES)))
    step = next(n * decade for n in (1, 1.5, 2, 3, 5, 10) if n * decade * len(_SHADES) >= most)
    edges = step * np.arange(len(_SHADES) + 1)
    layers = [Layer("never lost", minutes == 0, COLOURS[2])] + [
        Layer(f"lost for {low:g} to {high:g} min", (minutes > low) & (minutes <= high), colour)
        for (low, high), colour in zip(itertools.pairwise(edges), _SHADES, strict=True)
        if low < most
    ]
    if unknown.any():
        layers.append(Layer("unknown", unknown, COLOURS[0]))
    made = Map(
        name="track",
        grid=service.found.grid,
        headline=headlines.track(result),
        exported=layers,
        drawn=layers,
        fields={"fate": verdict(layers), "lost": Field("Lost for", minutes, "min")},
        bands=[Band("lost-minutes", minutes, "time without the broadcast", "minutes")],
        route=route.stepped(1000)[1:3].T,
    )
    files = write_map(folder, made, service, result)
    if result["places"]:
        files.append(folder / "places.csv")
        write_csv(files[-1], result["places"])
    return files
