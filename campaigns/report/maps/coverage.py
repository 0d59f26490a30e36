"""What `coexsim coverage` writes."""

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
from protection.coverage.coverage import Fates
from protection.roaming.keep_out import KeepOut

_BLUE, _RED, _GREEN = COLOURS[:3]
_SHARES_PCT = (1, 50, 70, 90, 95, 99)


def write_coverage(folder: Path, service: Service, result: Mapping[str, Any]) -> list[Path]:
    found, scene, fates = service.found.verdicts, service.found.scene, service.found.fates
    harmed = [Layer("lost", fates.lost, _RED), Layer("unknown", fates.unknown, _BLUE)]
    drawn = [
        Layer("still covered", fates.kept, _GREEN),
        *(each for each in harmed if each.mask.any()),
    ]
    doubtful = found.wanted_missing | found.interference_missing
    margin_db = np.minimum(found.signal_margin_db, found.sir_margin_db).clip(-200, 200)
    margin_db, served_pct = (
        np.where(doubtful, np.nan, each) for each in (margin_db, 100 * found.still_served)
    )
    fields = {
        "fate": verdict(drawn),
        **_by_power_sum(service),
        "stillServed": Field("Locations served", served_pct, "%", _SHARES_PCT),
        "served": Field("Served without interferers", 100 * found.served, "%", _SHARES_PCT),
        "wanted": Field("Wanted level", found.wanted_dbm, "dBm"),
        "snr": Field("C/N", found.snr_db, "dB", range(0, 60, 10)),
        "margin": Field("Margin", margin_db, "dB", range(-20, 40, 10)),
        "signalMargin": Field("Margin of signal", found.signal_margin_db, "dB"),
        "sirMargin": Field("Margin of SIR", found.sir_margin_db, "dB"),
    }
    for key, label, values, sources in (
        ("server", "Strongest broadcast", found.server, scene.broadcasts),
        ("culprit", "Worst interferer", found.culprit, scene.interferers),
    ):
        if sources:
            fields[key] = Field(label, values, names=[source.site.name for source in sources])
    if service.people:
        fields["people"] = Field(
            "People", service.people.per_cell, "", 10.0 ** np.arange(-1, 5), is_count=True
        )
    made = Map(
        name="coverage",
        grid=service.found.grid,
        headline=headlines.coverage(result),
        exported=[Layer("covered", fates.covered, _GREEN), *harmed],
        drawn=drawn,
        fields=fields,
        bands=[
            Band("margin", margin_db, "margin at the median location", "dB"),
            Band(
                "location-probability", served_pct, "locations served, with interferers", "percent"
            ),
        ],
    )
    files = write_map(folder, made, service, result)
    if result["places"]:
        files.append(folder / "coverage-places.csv")
        write_csv(files[-1], result["places"])
    return files


def _by_power_sum(service: Service) -> dict[str, Field]:
    """Return a layer with the noise added, if the verdict tests noise and interference apart."""
    scene = service.found.scene
    if scene.power_sum or not (scene.ratios_lack_noise and scene.interferers):
        return {}
    fates = Fates.of(service.found.verdicts, scene.reception.location_pct, power_sum=True)
    layers = [
        Layer("still covered", fates.kept, _GREEN),
        Layer("lost", fates.lost, _RED),
        Layer("unknown", fates.unknown, _BLUE),
    ]
    return {"fateBySum": verdict(layers)._replace(label="With the noise added")}


def write_keep_out(
    folder: Path, service: Service, barred: KeepOut, result: Mapping[str, Any]
) -> list[Path]:
    layers = [Layer("keep out", barred.marked, _RED), Layer("unknown", barred.unknown, _BLUE)]
    covered = service.found.grid.read(service.found.fates.covered, *barred.grid.centres_deg())
    drawn = [
        Layer("allowed, and covered", covered & ~barred.marked & ~barred.unknown, _GREEN),
        layers[0],
    ]
    if barred.unknown.any():
        drawn.append(layers[1])
    taken = Field("A transmitter here takes", barred.lost_pct, "%", (0.1, 0.3, 1, 3, 10, 30))
    made = Map(
        name="keep-out",
        grid=barred.grid,
        headline=headlines.keep_out(result),
        exported=layers,
        drawn=drawn,
        fields={"fate": verdict(drawn, "Not covered, and allowed"), "taken": taken},
        bands=[Band("keep-out", barred.lost_pct, "share that one transmitter takes", "percent")],
    )
    return write_map(folder, made, service, result)
