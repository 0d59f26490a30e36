"""Planners' lists of sites: antennas, channels, workbooks, and rows that cannot be meant."""

import json

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font

from campaigns.inputs.readings import reading_log
from campaigns.inputs.sites.reader import read_sites

HEAD = "name,lat,lon,height_m,power_w"
NETWORK = ["freq_mhz", "delay_us"]
ANGLES = range(0, 360, 30)


def table(*rows, more=""):
    return "\n".join([HEAD + more, *rows])


def codes(path, **options):
    return {warning.code: str(warning) for warning in read_sites(path, **options).warnings}


def down_db(site, *azimuths_deg):
    return site.pattern.attenuation_db(np.array(azimuths_deg), np.zeros(len(azimuths_deg)))


@pytest.mark.parametrize("form", ["attn_v_azm{:03d}", "Att. {}° (dB)", "H{}", "{}.0", "az {} dB"])
def test_a_pattern_in_the_row_is_found_by_going_round(saved, form):
    headings = "".join(f",{form.format(deg)}" for deg in ANGLES)
    row = "A,59,15,30,20," + ",".join(str(abs(deg - 90) / 30) for deg in ANGLES)
    (site,), warnings = read_sites(saved(table(row, more=headings)))
    assert (down_db(site, 90, 180).tolist(), warnings) == ([0, 3], ())


def test_each_site_has_the_pattern_and_the_power_of_its_own_polarisation(saved):
    stems = "attn_h_azm", "attn_v_azm", "eff_hgt_azm"
    head = "lat,lon,height_m,ERP H (kW),ERP V (dBW)" + "".join(
        f",{stem}{deg:03d}" for stem in stems for deg in (0, 120, 240)
    )
    rows = ["59,15,30,2,,0,5,9,,,,80,90,70", "59.1,15,30,,20,,,,7,0,3,80,90,70"]
    (first, second), (warning,) = read_sites(saved("\n".join([head, *rows])))
    assert (first.power_w, second.power_w) == (2000, 100)
    assert [*down_db(first, 120), *down_db(second, 0)] == [5, 7]
    assert "eff_hgt_azm000" in warning


@pytest.mark.parametrize("peak", [0.97, 1, 97, 100])
def test_a_relative_field_is_not_taken_for_decibels(saved, peak):
    values = peak * np.array([1, 0.5, 0.1])
    with pytest.raises(ValueError, match="line 2: the pattern looks like relative field"):
        read_sites(saved(table("A,59,15,30,20," + ",".join(map(str, values)), more=",0,120,240")))


def test_a_nearly_round_pattern_is_decibels_if_another_row_shows_that(saved):
    rows = "A,59,15,30,20,0,1,0.5", "B,59.1,15,30,20,0,12,6"
    assert not codes(saved(table(*rows, more=",0,120,240")))


@pytest.mark.parametrize(
    "more", [",Az,Beamwidth,F/B", ",antenna.azi,antenna.hbw,antenna.fbr", ",Bearing,HPBW,FBR (dB)"]
)
def test_a_sector_is_3_db_down_at_its_edges(saved, more):
    (sector, omni), _ = read_sites(
        saved(table("A,59,15,30,20,350,60,25", "B,59,16,9,1,ND,omni,", more=more))
    )
    assert down_db(sector, 350, 20, 320, 170) == pytest.approx([0, 3, 3, 25])
    assert omni.pattern is None


@pytest.mark.parametrize(("values", "suffix"), [(720, "ant"), (541, "ant"), (720, "txt")])
def test_the_loss_of_a_tilt_counts_once(saved, values, suffix):
    """Both cuts are 6 dB down at the horizon, and the beam points 6 degrees below it."""
    vertical_db = -np.minimum((np.arange(360) - 96) ** 2 / 6, 30)
    saved("\n".join(map(str, np.r_[np.full(360, -6), vertical_db][:values])), f"a.{suffix}")
    path = saved(table(f"A,59,15,30,20,a.{suffix},0", more=",pattern,azimuth"))
    (site,), warnings = read_sites(path)
    assert site.pattern.attenuation_db(np.zeros(2), np.array([0, -6])) == pytest.approx([6, 0])
    assert not warnings


@pytest.mark.parametrize(
    ("heading", "cell", "mhz"),
    [
        ("Block", "12b", 225.648),
        ("Frequenzblock", "K 5C", 178.352),
        ("Frequency", "13F", 239.2),
        ("Kanal", "E9", 205.5),
        ("Channel", "27", 522),
        ("Channel", "P4 Local", None),
        ("Sector", "5A", None),
    ],
)
def test_channels_by_name(saved, heading, cell, mhz):
    path = saved(table(f"A,59,15,30,20,{cell}", more=f",{heading}"))
    assert read_sites(path, kinds=NETWORK).sites[0].freq_mhz == mhz


def test_a_radios_channel_number_is_no_television_channel(saved):
    path = saved(table("A,59,15,30,20,9", more=",channel"))
    assert read_sites(path, kinds=["freq_mhz"]).sites[0].freq_mhz is None


@pytest.mark.parametrize(
    ("rows", "more", "message"),
    [
        (["A,59,15,30,20", "B,0,0,30,20"], "", "line 3: the site lies at 0, 0"),
        (["A,59,15,30,20", "Summe,59,16,30,20"], "", "line 3: 'Summe' looks like a summary"),
        (["A,59,15,30,20,12B", "B,59,16,30,20,12G"], ",block", "line 3: '12G' is no DAB block"),
        (["A,59,15,30,20,12B,227.36"], ",block,freq_mhz", "12B is at 225.648 MHz"),
        (["A,59,15,30,20,,90"], ",azimuth,beamwidth", "no azimuth"),
    ],
)
def test_rows_that_cannot_be_meant_are_refused(saved, rows, more, message):
    with pytest.raises(ValueError, match=message):
        read_sites(saved(table(*rows, more=more)), kinds=NETWORK)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("D,15.2,59.2,30,7", "position-far-off"),
        ("D,59.2,-15.2,30,7", "position-far-off"),
        ("A,59,15,30,25", "sites-repeated"),
        ("D,59,15,30,20", "sites-repeated"),
        ("All,59.2,15.2,30,75", "row-equals-sum"),
        ("D,59.2,15.2,30,2e8", "power-implausible"),
        ("D,59,15,12,5", None),
    ],
)
def test_a_row_that_makes_no_sense_is_named(saved, row, code):
    found = codes(saved(table("A,59,15,30,20", "B,59.3,15,30,22", "C,59,15.4,30,33", row)))
    assert list(found) == ([code] if code else [])
    assert all("line 5" in text for text in found.values())


def test_minutes_after_the_point_show_in_a_long_list(saved, rng):
    degrees = rng.uniform((56, 12), (60, 17), (20, 2))
    for values, is_said in (degrees, False), (degrees // 1 + 0.6 * (degrees % 1), True):
        rows = (f"S{n},{lat:.2f},{lon:.2f},30,20" for n, (lat, lon) in enumerate(values))
        assert ("decimals-like-minutes" in codes(saved(table(*rows)))) == is_said


def test_one_of_several_networks_is_chosen_by_name(saved):
    path = saved(table("A,59,15,30,20,North", "B,59.3,15,30,20,South", more=",Multiplex"))
    assert "'#North'" in codes(path, kinds=NETWORK)["networks-mixed"]
    (site,), warnings = read_sites(path.with_name("input.csv#South"), kinds=NETWORK)
    assert (site.name, warnings) == ("B", ())
    with pytest.raises(ValueError, match="nothing in it is called 'East'; choose from 'A', 'B'"):
        read_sites(path.with_name("input.csv#East"))


def test_a_default_beside_an_unused_column_is_a_warning(saved):
    path = saved("name,lat,lon,power_w,Owner,Mastlängd\nA,59,15,20,Us,30\n")
    with reading_log() as log:
        assert "'Mastlängd' went unused" in codes(path, height_m=9)["default-beside-unused"]
    assert log[0].ignored == ("Owner", "Mastlängd")
    assert not codes(path, height_m=9, columns={"ignore": "Mastlängd"})
    assert not codes(path, columns={"height_m": "Mastlängd"})


def test_a_workbook_is_read_as_it_is_shown(saved):
    rows = [
        [*HEAD.split(","), "Duty (%)"],
        *([name, 59, 15 + n, 30, 20, 0.25] for n, name in enumerate("ABC")),
    ]
    book = openpyxl.load_workbook(path := saved({"Old": rows[:3], "New": rows}, "a.xlsx"))
    page = book["New"]
    page.row_dimensions[3].hidden = page.column_dimensions["D"].hidden = True
    page["F2"].number_format = "0%"
    for cell in page[4]:
        cell.font = Font(strike=True)
    book.save(path)
    with pytest.raises(ValueError, match=r"choose one as in 'a\.xlsx#Old'"):
        read_sites(path)
    (site,), (of_rows, of_columns) = read_sites(path.with_name("a.xlsx#New"), kinds=["duty_cycle"])
    assert (site.name, site.duty_cycle) == ("A", 0.25)
    assert "2 rows from line 3" in of_rows
    assert "hides 'height_m'" in of_columns


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("lat,NS,lon,EW", "3330.600,S,07045.300,W"),
        ("Latitude (ddmm.mm),Longitude (dddmm.mm)", "-3330.6,-7045.3"),
    ],
)
def test_nmeas_degrees_and_minutes(saved, head, cells):
    (site,), _ = read_sites(saved(f"{head},height_m,power_w\n{cells},30,20"))
    assert (site.lat_deg, site.lon_deg) == pytest.approx((-33.51, -70.755))


@pytest.mark.parametrize(
    "heading",
    ["Höhe ü. NHN (m)", "Höjd (m ö.h.)", "Altitude NGF (m)", "Höhe m ü. M.", "Height MSL (m)"],
)
def test_heights_above_the_sea_in_other_languages(saved, heading):
    with pytest.raises(ValueError, match="above the sea"):
        read_sites(saved(f"lat;lon;power_w;{heading}\n48;11;20;640"))


def test_a_gis_programs_kml_has_its_attributes_in_html(saved):
    rows = "<tr><td>A</td></tr><tr><th>Height (m)</th><td><b>30</b></td></tr><TR><TD>ERP_W<TD>20"
    path = saved(
        f'<kml><Folder xsi:type="x"><name>Own</name><Placemark><description><![CDATA[<table>{rows}'
        "]]></description><Point><coordinates>15,59</coordinates></Point></Placemark></Folder>"
        "<Placemark><Point><coordinates>16,59</coordinates></Point></Placemark></kml>"
    )
    (site,), _ = read_sites(path.with_name("input.csv#Own"), height_m=9, power_w=1)
    assert (site.height_m, site.power_w, site.lon_deg) == (30, 20, 15)


def test_many_points_with_many_attributes_are_refused_before_they_are_multiplied(saved):
    geometry = {"type": "MultiPoint", "coordinates": [[1, 2, 3]] * 20_000}
    own = {f"k{n}": n for n in range(900)}
    with pytest.raises(ValueError, match="this has 20000 with 901"):
        read_sites(saved(json.dumps({"type": "Feature", "properties": own, "geometry": geometry})))


def test_a_column_that_looks_grouped_in_thousands_is_told(saved):
    rows = "A,59.41,15,30,10.000", "B,59.3,15,30,2.500", "C,59,15.4,30,500"
    assert "line 2: the power '10.000'" in codes(saved(table(*rows)))["decimals-like-thousands"]
    assert not codes(saved(table(*rows[:2], "C,59,15.4,30,0.5")))


def test_blocks_under_any_heading_and_a_blank_channel_are_told(saved):
    rows = ["A,59,15,30,20,12B", "B,59.3,15,30,22,11D", "C,59,15.4,30,35,"]
    assert (
        "'11D', '12B'" in codes(saved(table(*rows, more=",Lohko")), kinds=NETWORK)["networks-mixed"]
    )
    path = saved(table(*rows, more=",DAB"))
    assert "line 4 has no channel" in codes(path, kinds=NETWORK)["networks-mixed"]
    assert len(read_sites(path.with_name("input.csv#11D"), kinds=NETWORK).sites) == 1


def test_a_row_in_another_utm_zone_is_refused(saved):
    text = "x,y,UTM zone,height_m,power_w\n500000,6e6,32,30,20\n400000,6e6,33,30,20"
    with pytest.raises(ValueError, match="line 3 is in zone 33"):
        read_sites(saved(text), crs="EPSG:32632")


@pytest.mark.parametrize("azimuth", ["", "n/a", "ND", "omni"])
def test_a_sector_without_an_azimuth_does_not_face_north(saved, azimuth):
    path = saved(table(f"A,59,15,30,20,{azimuth},60", more=",azimuth,beamwidth"))
    with pytest.raises(ValueError, match="has a beamwidth, but no azimuth"):
        read_sites(path)
