"""Writing a memo, and the lists, shapes and results that go with it."""

import json
from collections.abc import Sequence
from pathlib import Path

import shapely

from campaigns.report.basis_text import gis_properties
from campaigns.report.maps.features import area_features, markers, site_features
from campaigns.report.maps.gis_files import Feature, write_geojson, write_kml
from campaigns.report.maps.picture import NOT_COVERED, Layer, Marker, Outline, plot_map
from campaigns.report.maps.places import features as place_features
from campaigns.report.memo import annex, decision, question
from campaigns.report.memo.blocks import Block, Heading
from campaigns.report.memo.curves import plot_ratios
from campaigns.report.memo.page import write_page
from campaigns.report.memo.word_file import write_word_file
from campaigns.report.plots.style import COLOURS
from campaigns.results.answers import Answer
from campaigns.results.assessment import FIGURES_FILE, Assessment, Sketch
from campaigns.results.hdf5_file import FILE_NAME, write_record
from campaigns.results.record import Record
from campaigns.storage.safe_writing import write_csv
from campaigns.storage.strict_json import plain

MAP_PICTURE = "map.png"
_BLUE, _RED, _GREEN, _PINK, _ORANGE = COLOURS[:5]
_DRAWN_TOWNS = 12


def write_memo(
    folder: Path,
    result: Assessment,
    sketch: Sketch | None,
    record: Record,
    answers: Sequence[Answer],
) -> list[Path]:
    """Write the memo and all that goes with it, and return the files with the page first.

    The `answers` are those of the record's cases.
    """
    title = result.title or question.title(result)
    blocks: list[Block] = [Heading(title, 1)]
    if sketch:
        _plot(folder / MAP_PICTURE, result, sketch)
        blocks += [
            *decision.first_page(result),
            *decision.second_page(result, folder / MAP_PICTURE),
        ]
        _write_lists(folder, result, sketch)
        _write_shapes(folder, result, sketch)
    else:
        blocks += question.answer(result)
    blocks += annex.annex(
        result,
        plot_ratios(answers, folder / "curves"),
        sketch.case_text if sketch else None,
    )
    page, word_file = folder / "memo.html", folder / "memo.docx"
    write_page(page, title, blocks)
    write_word_file(word_file, title, blocks)
    write_record(folder / FILE_NAME, record)
    figures = plain({key: value for key, value in result.items() if key != "files"}, lambda _: None)
    (folder / FIGURES_FILE).write_text(json.dumps(figures, indent=1), "utf-8")
    others = sorted(path for path in folder.rglob("*") if path.is_file())
    return list(dict.fromkeys([page, word_file, *others]))


def _layers(result: Assessment, sketch: Sketch) -> list[Layer]:
    lost, still = sketch.lost, sketch.lost_with_conditions
    kept = Layer("Not affected", sketch.covered & ~lost & ~still, _GREEN)
    if not result.conditions:
        return [kept, Layer("Affected", lost, _RED)]
    return [
        kept,
        Layer("Protected by the conditions", lost & ~still, _BLUE),
        Layer("Affected even with them", still, _RED),
    ]


def _plot(path: Path, result: Assessment, sketch: Sketch) -> None:
    towns = [Marker(p["name"], p["lat_deg"], p["lon_deg"]) for p in result.places or ()]
    sites = [site for radio in sketch.radios for site in radio.sites]
    outlines = [
        Outline("Area asked for", [r.area for r in sketch.radios if r.area], "--"),
        Outline("Keep-out area", [r.keep_out for r in sketch.radios if r.keep_out], "-", "////"),
        Outline("Track", [_line(route) for r in sketch.radios for route in r.routes], ":"),
    ]
    plot_map(
        path,
        sketch.grid,
        _layers(result, sketch),
        title="",
        markers={
            "Broadcast": markers(sketch.broadcasts),
            "Town": towns[:_DRAWN_TOWNS],
            "Radio": markers(sites),
        },
        elevation=sketch.elevation,
        outlines=[each for each in outlines if each.shapes],
        background=NOT_COVERED,
        width_in=6,
    )


def _line(route: object) -> shapely.LineString:
    return shapely.transform(shapely.LineString(route), lambda points: points[:, ::-1])


def _write_lists(folder: Path, result: Assessment, sketch: Sketch) -> None:
    for name, freqs_mhz in sketch.hop_lists_mhz.items():
        write_csv(folder / name, [{"freq_mhz": f"{mhz:.6f}"} for mhz in freqs_mhz.tolist()])
    if result.places:
        write_csv(folder / "places.csv", result.places)


def _write_shapes(folder: Path, result: Assessment, sketch: Sketch) -> None:
    def write(stem: str, features: list[Feature], title: str) -> None:
        write_geojson(folder / f"{stem}.geojson", features)
        write_kml(folder / f"{stem}.kml", features, title=title)

    shared = gis_properties({}, result.warnings, result.basis)
    layers = [
        Layer("covered", sketch.covered, _GREEN),
        Layer("affected as asked", sketch.lost, _ORANGE),
        Layer("affected with the conditions", sketch.lost_with_conditions, _RED),
    ]
    features = area_features(sketch.grid, layers, shared)
    features += site_features(sketch.broadcasts, role="broadcast")
    for radio in sketch.radios:
        features += site_features(radio.sites, role="interferer")
        if radio.keep_out_file:
            barred = Feature(name=f"{radio.name}: keep out", geometry=radio.keep_out, colour=_PINK)
            write(radio.keep_out_file, [barred], barred.name)
            features.append(barred)
    flat = [
        {key: " | ".join(value) if isinstance(value, list) else value for key, value in row.items()}
        for row in result.places or ()
    ]
    write("map", features + place_features(flat), result.title or "")
