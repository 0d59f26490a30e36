"""People as statistics offices publish them, and the map files of GIS programs."""

import json
import sqlite3
import zipfile

import numpy as np
import pyproj
import pytest
import shapely

import campaigns
from campaigns.inputs.geography.regions import read_region
from campaigns.inputs.people.reader import read_population
from campaigns.inputs.sites.reader import read_sites
from protection.coverage.grid import Grid
from tests.campaigns.inputs.test_elevation import write

raw = pytest.importorskip("pyogrio.raw")
UTM = pyproj.Transformer.from_crs(4326, 32633, always_xy=True)
X, Y = UTM.transform(15, 59)
# Ten cells of 1 km each way, east and south of 59 N, 15 E.
MAP = Grid(crs="EPSG:32633", corner=(X, Y), step=(1e3, -1e3), shape=(10, 10))


def places(saved, *rows, heading="population"):
    lines = (f"{name},{59 + n / 100},15.0,{people}" for n, (name, people) in enumerate(rows))
    return read_population(saved("\n".join([f"name,lat,lon,{heading}", *lines])))


def said(found):
    return {warning.code: str(warning) for warning in found.warnings}


@pytest.mark.parametrize(
    ("heading", "cell", "people"),
    [
        ("Population ('000)", "1.5", 1500),
        ("Einwohner in 1000", "12", 12_000),
        ("pop (thousands)", "12", 12_000),
        ("Population (millions)", "0.25", 250_000),
        ("Population 2000", "12", 12),
        ("TOT_POP_2021", '"12,500"', 12_500),
    ],
)
def test_the_scale_is_read_from_the_heading(saved, heading, cell, people):
    found = places(saved, ("A", cell), heading=heading)
    assert (found.people.tolist(), found.warnings) == ([people], ())


@pytest.mark.parametrize(
    ("rows", "total", "code", "line"),
    [
        ([("A", 700), ("B", 31), ("Gesamt", 731)], 731, "total-left-out", 4),
        ([("County total", 731), ("A", 700), ("B", 31)], 731, "total-left-out", 2),
        ([("A", 700), ("B", 31), ("Shire", 731)], 1462, "row-equals-sum", 4),
        (list(zip("ABNCDS", (7, 2, 9, 50, 11, 61), strict=True)), 140, "row-equals-sum", 4),
        (list(zip("NASCD", (7, 7, 61, 50, 11), strict=True)), 136, "row-equals-sum", 2),
        ([("A", 700), ("B", -99)], 700, "people-unknown", 3),
        ([("A", 700), ("B", 999_999)], 1_000_699, "people-implausible", 3),
        ([("A", 700), ("B", 5), ("A", 700)], 1405, "places-repeated", 4),
    ],
)
def test_rows_that_are_no_places_are_named(saved, rows, total, code, line):
    found = places(saved, *rows)
    assert found.people.sum() == total
    assert f"line {line}" in said(found)[code]


def test_a_title_in_thousands_and_a_place_without_a_position_are_told(saved):
    text = "Table 1: residents in thousands\nname,lat,lon,population\nA,59,15,70\nB,0,0,4"
    found = read_population(saved(text))
    assert found.names == ["A"]
    assert said(found).keys() == {"people-scale-in-title", "position-at-origin"}


def test_the_points_of_one_place_share_its_people(saved):
    geometry = {"type": "MultiPoint", "coordinates": [[15, 59], [15.1, 59], [15.2, 59]]}
    feature = {"type": "Feature", "properties": {"pop": 900}, "geometry": geometry}
    found = read_population(saved(json.dumps(feature)))
    assert (found.people.tolist(), found.warnings) == ([300] * 3, ())


def raster(path, values, **more):
    return write(path, values, (X, Y), 1e3, "EPSG:32633", **more)


@pytest.mark.parametrize(
    ("dtype", "odd", "total", "code"),
    [
        ("uint16", 65535, 99 * 40, "population-void"),
        ("int32", 2**31 - 1, 99 * 40, "population-void"),
        ("float32", 4e6, 99 * 40 + 4e6, "people-implausible"),
        ("float32", 90_000, 99 * 40 + 90_000, None),
    ],
)
def test_a_cell_with_more_people_than_a_city(tmp_path, dtype, odd, total, code):
    values = np.full((10, 10), 40, dtype)
    values[3, 4] = odd
    per_cell, warnings = read_population(raster(tmp_path / "a.tif", values)).on(MAP)
    assert per_cell.sum() == pytest.approx(total)
    assert [each.code for each in warnings] == ([code] if code else [])


def test_a_density_needs_its_unit(tmp_path):
    path = raster(tmp_path / "a.tif", np.full((10, 10), 2, "float32"), units="persons per hectare")
    with pytest.raises(ValueError, match="'persons per hectare' it may hold densities"):
        read_population(path)
    per_cell, _ = read_population(path, unit="per-ha").on(MAP)
    assert per_cell.sum() == pytest.approx(2 * 100 * 100, rel=2e-3)


def square(east_km, south_km, side_km):
    x, y, side_m = X + 1e3 * east_km, Y - 1e3 * south_km, 1e3 * side_km
    return shapely.box(x, y - side_m, x + side_m, y)


def layer(path, shapes, crs="EPSG:32633", name=None, **columns):
    raw.write(
        path,
        shapely.to_wkb(np.array(shapes, object)),
        [np.array(each, object if isinstance(each[0], str) else None) for each in columns.values()],
        list(columns),
        layer=name,
        geometry_type=shapes[0].geom_type,
        crs=crs,
        append=path.exists(),
    )
    return path


def zipped(path):
    with zipfile.ZipFile(archive := path.with_suffix(".zip"), "w") as file:
        for part in path.parent.glob("a.[sdpc]*"):
            file.write(part, f"export/{part.name}")
    return archive


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "zip", "geojson"])
def test_people_in_polygons_are_spread_over_their_cells(tmp_path, suffix):
    """A ring of 8 cells, a block within one cell, and a square that is half off the map."""
    ring = square(1, 1, 3).difference(square(2, 2, 1))
    shapes = [ring, square(6.2, 6.2, 0.1), square(9, 3, 2)]
    path = tmp_path / f"a.{'shp' if suffix == 'zip' else suffix}"
    layer(path, shapes, name_1=["Å", "B", "C"], pop=[800, 55, 400])
    per_cell, (outside,) = read_population(zipped(path) if suffix == "zip" else path).on(MAP)
    expected = np.zeros((10, 10))
    expected[1:4, 1:4] = expected[3:5, 9] = 100
    expected[2, 2], expected[6, 6] = 0, 55
    assert per_cell == pytest.approx(expected, abs=0.01)
    assert "200 people live outside" in outside


def test_a_county_among_its_own_districts_is_told(tmp_path):
    shapes = [square(0, 0, 1), square(1, 0, 1), square(0, 0, 4)]
    found = read_population(layer(tmp_path / "a.gpkg", shapes, pop=[10, 20, 90]))
    assert "feature 1 lies within feature 3" in said(found)["districts-overlap"]


def test_each_command_takes_its_own_layer_of_a_geopackage(tmp_path):
    path, mast = tmp_path / "plan.gpkg", shapely.Point(X, Y)
    layer(path, [mast], name="masts", site=["Åby"], height_m=[30.0], power_w=[20])
    layer(path, [square(0, 0, 2), square(5, 5, 3)], name="ranges", title=["North", "South"])
    (site,), (warning,) = read_sites(path)
    assert (site.name, site.lat_deg, site.lon_deg) == ("Åby", pytest.approx(59), pytest.approx(15))
    assert "and not 'ranges'" in warning
    region, _ = read_region(tmp_path / "plan.gpkg#ranges#South")
    assert region.area_km2 == pytest.approx(9, rel=2e-3)
    layer(path, [mast], name="radios", height_m=[3.0], power_w=[5])
    with pytest.raises(ValueError, match=r"2 layers, .*; choose one as in 'plan\.gpkg#"):
        read_sites(path)
    assert read_sites(tmp_path / "plan.gpkg#radios").sites[0].height_m == 3


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_broken_map_files_are_refused_with_their_cause(tmp_path):
    own = {"height_m": [30.0], "power_w": [20]}
    path = layer(tmp_path / "a.shp", [shapely.Point(X, Y)], crs=None, **own)
    with pytest.raises(ValueError, match=r"do not lie in WGS 84.*give crs"):
        read_sites(path)
    assert read_sites(path, crs="EPSG:32633").sites[0].lat_deg == pytest.approx(59)
    path.with_suffix(".dbf").unlink()
    with pytest.raises(ValueError, match=r"needs its \.dbf"):
        read_sites(path)
    path = layer(tmp_path / "a.gpkg", [shapely.Point(X, Y)], **own)
    with pytest.raises(ValueError, match="UTM zone 33N; drop crs"):
        read_sites(path, crs="EPSG:3006")
    with sqlite3.connect(path) as base:
        base.execute("CREATE VIEW any_query AS SELECT 1")
    base.close()
    with pytest.raises(ValueError, match="views or virtual tables, 'any_query'"):
        read_sites(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(ValueError, match="damaged"):
        read_sites(path)


def test_each_input_has_its_own_crs(saved, tmp_path):
    """The broadcast is in UTM, the radio in degrees, and the people in the Mollweide of GHSL."""
    masts = saved(f"easting,northing,height_m,erp_w\n{X},{Y},100,2000", "masts.csv")
    radios = saved("lat,lon,height_m,power_w\n59.02,15,10,1", "radios.csv")
    x, y = pyproj.Transformer.from_crs(4326, "ESRI:54009", always_xy=True).transform(15, 59)
    values = np.full((4, 4), 10, "float32")
    people = write(tmp_path / "ghs.tif", values, (x - 500, y + 500), 250, "ESRI:54009")
    usual = {"reception": "portable", "sir_db": 9, "radius_km": 5, "cells": 400}
    usual |= {"interferers": radios, "crs": "EPSG:32633"}
    found = campaigns.coverage(masts, population=people, **usual)
    assert found.map_people == pytest.approx(160)
    assert found.interferers[0]["lat_deg"] == 59.02
    towns = saved("x,y,population\n15.01,59.01,70", "towns.csv")
    found = campaigns.coverage(masts, population=towns, population_crs="EPSG:4326", **usual)
    assert found.map_people == 70
    districts = layer(tmp_path / "a.gpkg", [square(0, 0, 1)], pop=[33])
    assert campaigns.coverage(masts, population=districts, **usual).map_people == pytest.approx(33)


def test_an_area_of_thousands_of_spikes_is_refused(saved):
    turns = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    radii = np.resize([0.1, 0.01], 4000)
    rows = (
        f"{59 + r * np.sin(t):.8f},{15 + r * np.cos(t):.8f}"
        for r, t in zip(radii, turns, strict=True)
    )
    with pytest.raises(ValueError, match="300 times as long as the area is wide"):
        read_region(saved("\n".join(["lat,lon", *rows])))


def test_counts_are_whole_and_may_be_withheld(saved):
    found = places(saved, ("A", "12.000"), ("B", "3.400"), ("C", 870), ("D", ".."), ("E", ""))
    assert found.people.tolist() == [12_000, 3400, 870, 0, 0]
    assert "line 5, like 1 more," in said(found)["people-unknown"]


def test_a_share_or_an_age_group_is_not_the_population(saved):
    assert places(saved, ("A", "50,9,400"), heading="Pop 0-17,Population (%),Total").people == 400
    with pytest.raises(ValueError, match="no population column"):
        places(saved, ("A", 50), heading="Population 65+")


def test_a_ring_may_name_its_first_corner_again_but_two_rings_are_told(saved):
    ring = "name,lat,lon\nA,59,15\nB,59,15.1\nC,59.1,15.1\n"
    assert not read_region(saved(f"{ring}A,59,15"))[1]
    (warning,) = read_region(saved(f"{ring}\nD,59.2,15.1\nE,59.3,15\nF,59.2,14.9"))[1]
    assert "another area may begin at line 6" in warning


def test_a_mark_for_no_data_is_found_in_any_unit(tmp_path):
    values = np.full((10, 10), 2, "uint16")
    values[3, 4] = 65535
    per_cell, warnings = read_population(raster(tmp_path / "a.tif", values), unit="per-ha").on(MAP)
    assert per_cell.sum() == pytest.approx(2 * 100 * 99, rel=2e-3)
    assert [each.code for each in warnings] == ["population-void"]


@pytest.mark.parametrize("heading", ["lat,lon", "easting,northing"])
def test_a_total_needs_no_position_but_a_place_does(saved, heading):
    one, other = ("59,15", "59.1,15") if "lat" in heading else ("500000,6540000", "500000,6550000")
    rows = f"name,{heading},population\nA,{one},700\nB,{other},31\n"
    crs = None if "lat" in heading else "EPSG:32633"
    found = read_population(saved(f"{rows}Total,,,731"), crs=crs)
    assert (found.names, found.people.tolist()) == (["A", "B"], [700, 31])
    assert "line 4 is a total of 731" in said(found)["total-left-out"]
    with pytest.raises(ValueError, match=r"line 4.*is empty"):
        read_population(saved(f"{rows}Shire,,,731"), crs=crs)


@pytest.mark.parametrize(
    ("headings", "first", "second", "names"),
    [
        ("Comuna", "Arica", "San José", ["Arica", "San José"]),
        ("Région,Commune", "Sud,Èze", "Sud,Gap", ["Èze", "Gap"]),
        ("Région,Commune", "Est,Metz", "Sud,Gap", ["place 1", "place 2"]),
        ("Comment", "checked", "old", ["place 1", "place 2"]),
        ("Status", "lived in", "abandoned", ["place 1", "place 2"]),
        ("Ref", "A17", "A18", ["place 1", "place 2"]),
        ("Comuna,name", "Arica,A", "Putre,B", ["A", "B"]),
    ],
)
def test_a_lone_column_of_words_names_the_places(saved, headings, first, second, names):
    text = f"{headings},lat,lon,population\n{first},59,15,700\n{second},59.1,15,31"
    assert read_population(saved(text)).names == names


def test_the_column_of_names_can_be_chosen_or_ignored_by_hand(saved):
    path = saved("Comuna,Ref,lat,lon,population\nArica,A17,59,15,700\nPutre,A18,59.1,15,31")
    assert read_population(path, columns={"name": "Ref"}).names == ["A17", "A18"]
    assert read_population(path, columns={"ignore": "Comuna"}).names == ["place 1", "place 2"]


@pytest.mark.parametrize(
    ("whole", "folder", "own", "hidden"),
    [(1, 1, 0, "'B'"), (1, 0, 1, "'B'"), (1, 1, 1, None), (0, 1, 1, None)],
)
def test_placemarks_that_are_switched_off_are_read_and_named(saved, whole, folder, own, hidden):
    def placemark(name, lat_deg, shown):
        return (
            f"<Placemark><name>{name}</name><visibility>{shown}</visibility><ExtendedData>"
            '<Data name="population"><value>7</value></Data></ExtendedData>'
            f"<Point><coordinates>15,{lat_deg}</coordinates></Point></Placemark>"
        )

    found = read_population(
        saved(
            f"<kml><Document><visibility>{whole}</visibility>{placemark('A', 59, 1)}<Folder>"
            f"<visibility>{folder}</visibility>{placemark('B', 59.1, own)}</Folder>"
            "</Document></kml>"
        )
    )
    assert found.names == ["A", "B"]
    if hidden:
        assert f"hides {hidden}," in said(found)["hidden-features-used"]
    else:
        assert not found.warnings


def table_of(saved, headings, *rows, title="", **options):
    lines = (f"Town {'ABC'[n]},{59 + n / 100},15,{row}" for n, row in enumerate(rows))
    return read_population(saved("\n".join([f"{title}name,lat,lon,{headings}", *lines])), **options)


@pytest.mark.parametrize("prefix", ["_", "pop_"])
def test_the_cells_that_zonal_statistics_count_are_not_taken_for_people(saved, prefix):
    given = f"{prefix}count,{prefix}sum,{prefix}mean", "400,42000,105", "50,6500,130"
    with pytest.raises(ValueError, match=f"both '{prefix}count' and '{prefix}sum' could be"):
        table_of(saved, *given)
    found = table_of(saved, *given, columns={"population": f"{prefix}sum"})
    assert (found.people.tolist(), found.warnings) == ([42000, 6500], ())


@pytest.mark.parametrize(
    ("headings", "columns", "is_doubted"),
    [
        ("Folkmängd,Antal", None, True),
        ("Inwoners,Total", None, True),
        ("Inwoners,Total", {"population": "Total"}, False),
        ("Postcode,Total", None, False),
        ("Revenue,Population", None, False),
    ],
)
def test_a_vague_heading_is_doubted_beside_larger_numbers(saved, headings, columns, is_doubted):
    found = table_of(saved, headings, "42000,14", "6500,3", columns=columns)
    assert ("people-column-doubtful" in said(found)) == is_doubted


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [
        (["42,000", "6,500"], True),
        (["6,500", "900,estimate"], True),
        (["6,500", "900"], True),
        (["42,120", "600,500"], False),
        (["4200,020", "600,500"], False),
    ],
)
def test_a_number_that_fell_into_two_columns_is_warned_of(saved, rows, is_doubted):
    found = table_of(saved, "population,other", *rows)
    assert ("people-split-at-comma" in said(found)) == is_doubted


@pytest.mark.parametrize(
    ("title", "largest", "is_doubted"),
    [
        ("Cifras en miles de personas", 420, True),
        ("Ezer f\N{LATIN SMALL LETTER O WITH DOUBLE ACUTE}", 42, True),
        ("Towns within 30 miles", 420, False),
    ],
)
def test_a_scale_in_a_foreign_title_is_warned_of(saved, title, largest, is_doubted):
    found = table_of(saved, "population", largest, 7, title=f"{title}\n")
    assert ("people-scale-in-title" in said(found)) == is_doubted


@pytest.mark.parametrize(("people", "may_be_a_place"), [(1200, True), (70000, False)])
def test_a_total_that_is_too_small_may_be_a_place(saved, people, may_be_a_place):
    (warning,) = places(saved, ("Hamina", 19500), ("Summa", people), ("Kotka", 50500)).warnings
    assert (warning.code, warning.understates) == ("total-left-out", may_be_a_place)


def test_a_link_to_further_areas_is_warned_of(saved):
    ring = "<LinearRing><coordinates>15,59 15.1,59 15,59.1 15,59</coordinates></LinearRing>"
    area = f"<Placemark><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark>"
    (warning,) = read_region(saved(f"<kml><Document>{area}<NetworkLink/></Document></kml>"))[1]
    assert "NetworkLink, which was not read" in warning
