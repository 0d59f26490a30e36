import json
import math
import zipfile

import openpyxl
import pytest

from campaigns.inputs.sites.reader import read_sites

REST = "Height (m);Power (W)"
ZONE = "zone --sir-db 10 --wanted-dbm -80 --rx-height-m 10 --cells 2500"


def only_site(path, **options):
    (site,), warnings = read_sites(path, **options)
    return site, " ".join(warnings)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Latitude (WGS84);Longitude (WGS84)", "-33,51;-70,755"),
        ("Lat. [°];Long. [°]", "-33.51°;-70.755°"),
        ("lat;lon", "33°30'36\"S;70°45'18\"W"),
        ("lat;lon", "S 33° 30.6\u2032;W 070° 45.3\u2032"),
        ("lat;lon", "-33 30 36;\u221270 45 18"),
        ("lat;lon", "33-30-36.0S;070-45-18.0W"),
        ("lat;lon", "333036S;0704518W"),
        ("lat;lon", "3330.600S;07045.300W"),
        ("lat;lon", "33d30m36sS;70d45m18s W"),
        ("lat;lon", "33.51 S;70.755 west"),
        ("Latitude (°S);Longitude West", "33.51;70.755"),
        (
            "LAT_DEG;LAT_MIN;LAT_SEC;LAT_DIR;LON_DEG;LON_MIN;LON_SEC;LON_DIR",
            "33;30;36;S;70;45;18;W",
        ),
        ("LatD;LatM;LatS;LongD;LongM;LongS", "-33;30;36;-70;45;18"),
        ("N/S;Lat deg;min;E/W;Lon deg;min", "S;33;30.6;W;70;45.3"),
        ("Latitude;H;Longitude;H", "33.51;S;70.755;W"),
        ("GPSLatitude;GPSLatitudeRef;GPSLongitude;GPSLongitudeRef", "33.51;S;70.755;W"),
        ("Lat (°);Lat (');Lat (\");Lon (°);Lon (');Lon (\")", "-33;30;36;-70;45;18"),
        ("Latitude;Latitude DMS;Longitude;Longitude DMS", "-33.51;x;-70.755;x"),
        ("lat;lon;X;Y;Easting;N", "-33.51;-70.755;?;?;?;?"),
        ("Lat;M;S;Lon;M;S", "-33;30;36;-70;45;18"),
        ("Latitude (S);Longitude (E/W)", "33.51;70.755W"),
        ("lon;lat", "070W4518;33S3036"),
        ("#;lat;lon", "1;-33.51;-70.755"),
        ("Lat/Lon", "-33.51, -70.755"),
        ("Longitude/Latitude", "070W45 18 33S30 36"),
        ("Coordinates", "33°30'36\"S 70°45'18\"W"),
        ("WKT", "POINT (-70.755 -33.51)"),
        ("X;Y;EPSG", "-70.755;-33.51;4326"),
    ],
)
def test_every_way_to_write_a_position(saved, header, cells):
    site, _ = only_site(saved(f"{header};{REST}\n{cells};20;50\n"))
    assert (site.lat_deg, site.lon_deg) == pytest.approx((-33.51, -70.755), abs=1e-9)


def test_a_region_beside_the_longitude_is_no_hemisphere(saved):
    site, warnings = only_site(saved(f"lat;lon;Region;{REST}\n58.4;15.6;West;20;50\n"))
    assert site.lon_deg == 15.6
    assert "ignored 'Region'" in warnings


def test_a_heading_chosen_by_hand_lends_no_fragment_as_its_unit(saved):
    path = saved("Site's N/S,lon,height_m,Out (dBm/MHz)\n33,15,20,30\n")
    with pytest.raises(ValueError, match="'dbm mhz' is not a unit"):
        read_sites(path, columns={"latitude": "#1", "power": "#4"})
    site, _ = only_site(path, columns={"latitude": "#1", "power_dbm": "#4"})
    assert (site.lat_deg, site.power_w) == (33, 1)


def test_a_workbooks_formats_and_other_sheets_are_not_lost(saved):
    rows = [["lat", "lon", "height_m", "Power"], [33, 15, 20, 5]]
    book = openpyxl.load_workbook(path := saved({"North": rows, "South": rows}, "a.xlsx"))
    book["North"]["A2"].number_format, book["North"]["D2"].number_format = '0.0"S"', '0 "kW"'
    book.save(path)
    site, warnings = only_site(path)
    assert (site.lat_deg, site.power_w) == (-33, 5000)
    assert "'South' also holds numbers" in warnings


def test_a_minus_before_zero_degrees_and_a_header_in_two_rows(saved):
    text = "Latitude,,,Longitude,,,Height,Power\ndeg,min,sec,deg,min,sec,ft,kW\n"
    text += "51,30,0,-0,7,30,100,1\n"
    site, warnings = only_site(saved(text))
    assert (site.lat_deg, site.lon_deg, site.height_m, site.power_w) == (51.5, -0.125, 30.48, 1000)
    assert "taken as north" in warnings


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        # A UTM zone's central meridian has the easting 500 km, and the equator the northing 0.
        ("Easting (m);Northing (m)", "500000;0", {"crs": "EPSG:32633"}),
        ("Northing (km);Easting (km)", "0;500", {"crs": "32633"}),
        ("X (EPSG:32733);Y (EPSG:32733)", "500000;10000000", {}),
        ("E;N;lat;lon", "500000;0;1;1", {"crs": "EPSG:32633"}),
    ],
)
def test_projected_coordinates(saved, header, cells, options):
    site, _ = only_site(saved(f"{header};{REST}\n{cells};20;50\n"), **options)
    assert (site.lat_deg, site.lon_deg) == pytest.approx((0, 15), abs=1e-7)


@pytest.mark.parametrize(
    ("header", "cells", "eirp_dbm", "warning"),
    [
        ("Tx power (W);Antenna gain (dBi)", "10;7", 47, ""),
        ("Output power [dBW];Max. gain of antenna, dBd", "10;4.85", 47, ""),
        ("TxPower_dBm;AntGain_dBi", "40;7", 47, ""),
        ("Effekt (W);Antennförstärkning (dBi)", "10;7", 47, ""),
        ("Power (mW);Yagi (dBi)", "10000;7", 47, "'Yagi (dBi)' was taken as the gain"),
        ("power", "0.01 kW", 40, ""),
        ("ERP (kW)", "0.01", 42.15, ""),
        ("Max. e.r.p. (dBW)", "10", 42.15, ""),
        ("Power (W ERP)", "10", 42.15, ""),
        ("E.I.R.P. (dBm)", "40", 40, ""),
        ("EIRP (W);Gain (dBi)", "10;7", 40, "not added, since EIRP includes it"),
        ("Power (W);Gain (dBd);ERP (W)", "10;10;100", 52.15, ""),
        ("Power (W);ERP (W)", ";10", 42.15, ""),
        (
            "Power (W);Rx gain (dBi);Feeder loss (dB)",
            "10;7;2",
            40,
            "'Rx gain (dBi)', 'Feeder loss (dB)'",
        ),
        ("Power (W);Frequency (MHz)", "10;230", 40, "ignored 'Frequency (MHz)'"),
        ("e.r.p. (dB(W))", "10", 42.15, ""),
        ("Power (W);Antenna", "10;Yagi, 12 dBi", 40, "ignored 'Antenna'"),
        ("Power (W);Type", "10;ERP", 40, "ignored 'Type'"),
        ("Power (W);Gain (dBi)", "10;", 40, "empty gain"),
        ("Power (W);0;90", "10;0;-3", 40, "ignored '0', '90'"),
    ],
)
def test_powers_and_gains(saved, header, cells, eirp_dbm, warning):
    site, warnings = only_site(saved(f"lat;lon;height_m;{header}\n1;2;20;{cells}\n"))
    assert site.eirp_dbm == pytest.approx(eirp_dbm)
    assert warning in warnings
    assert bool(warning) == bool(warnings)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Antenna height AGL (m)", "20"),
        ("Height above ground level (metres)", "20"),
        ("Site height (m);Antenna height (m)", "300;20"),
        ("Elevation (m);Mast height (m);Ant. ht (m a.g.l.)", "300;35;20"),
        ("Antenna height AMSL (m);Ground elevation (m)", "320;300"),
        ("Height (m a.s.l.);Terrain height (m)", "320;300"),
        ("Antenna height above sea level (m)", "320"),
        ("height_m;Elevation;Altitude;Site height;Terrain height", "20;?;?;?;?"),
        ("Effective height (m);Antennhöjd (m)", "150;20"),
    ],
)
def test_heights_are_above_the_ground(saved, header, cells):
    path = saved(f"lat;lon;power_w;{header}\n1;2;50;{cells}\n")
    assert only_site(path, ground_m=lambda lat, lon: [300])[0].height_m == 20


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "lat,lon,power_w,Height (m),Antenna height AGL (m)\n1,2,3,312,20",
            r"both 'Height \(m\)' and 'Ant",
        ),
        ("lat,lon,power_w,Antenna height ASL (m)\n1,2,3,312", "above the sea, but"),
        ("lat,lon,power_w,Site height (m)\n1,2,3,312", "no height column"),
        ("lat,lon,power_w,Height AMSL (m),Ground elev (m)\n1,2,3,20,300", "not over the ground"),
        ("lat,lon,height_m,power_w,erp_w\n1,2,3,10,100", "both 'power_w' and 'erp_w'"),
        ("lat,lon,height_m,ERP H (dBW),ERP V (dBW)\n1,2,3,10,10", "both 'ERP H"),
        ("lat,lon,height_m,power_w,Antenna gain (dB)\n1,2,3,10,7", "'db' is not a unit of gain"),
        ("lat,lon,height_m,power_w,Antenna gain\n1,2,3,10,7", "gain has no unit"),
        ("lat,lon,height_m,POWER_MW\n1,2,3,10", "'mw' is not a unit of power"),
        ("lat,lon,height_m,power_w\n15 36 E,58 24 N,3,10", "latitude needs N or S"),
        ("lat,lon,height_m,power_w\n58 61 N,15 O,3,10", "61 minutes"),
        ("lat,lon,height_m,power_w\n58,15 O,3,10", "needs E or W"),
        ("lat,lon,height_m,power_w\n-58 N,15,3,10", "minus sign"),
        ("lat,lon (W),height_m,power_w\n58,-15,3,10", "negative under a heading"),
        ("lat,lon,height_m,power_w\n58,104.9-,3,10", "minus sign in front"),
        ("lat,lon,height_m,power_w\n513000N,0130W,3,10", "3 digits of degrees"),
        ("Lat (DMS),lon,height_m,power_w\n58.2436,15,3,10", "packed into a number"),
        (",,Antenna AMSL,\nlat,lon,Height (m),power_w\n58,15,320,10", "above the sea, but"),
        ("Coordinates,height_m,power_w\n58.4 15.6,3,10", "which is the latitude"),
        ("x,y,height_m,power_w\n500000,6000000,3,10", "need their CRS"),
        ("EPSG:3006\nx,y,height_m,power_w\n6580000,674000,3,10", "outside the area of SWEREF99"),
        ('{"type": "Feature", "geometry": null}', "no geometry"),
        ('{"type": "Point", "coordinates": [500000, 6e6]}', "do not lie in WGS 84"),
        ('{"type": "Point", "coordinates": [1, 2]}', "give tx_height_m"),
        (
            '<gpx><trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>',
            "no points for sites, only 1 x line",
        ),
        ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        ("<kml><Placemark>", "not well-formed"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(ValueError, match=message):
        read_sites(saved(text))


def feature(coordinates, **properties):
    geometry = {"type": "Point", "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><Placemark><name>Å &amp; Ö</name>
<ExtendedData>{}</ExtendedData><Point>{}<coordinates> 15,0,20 </coordinates></Point>
</Placemark></Folder></Document></kml>"""
ERP = '<Data name="EIRP (W)"><value>50</value></Data>'
OWN = {"name": "Å & Ö", "Antenna height (m)": 20, "power_w": 50}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (json.dumps({"type": "FeatureCollection", "features": [feature([15, 0, 312], **OWN)]}), {}),
        (json.dumps(feature([15, 0], x=1, y=2, lat=3, lon=4, **OWN)), {}),
        (
            json.dumps(feature([5e5, 0], **OWN) | {"crs": {"name": "urn:ogc:def:crs:EPSG::32633"}}),
            {},
        ),
        (
            json.dumps(feature([15, 0], name="Å & Ö", h=20)),
            {"columns": {"height_m": "h"}, "power_w": 50},
        ),
        (KML.format(ERP, "<altitudeMode>relativeToGround</altitudeMode>"), {}),
        (
            KML.format(ERP + '<SchemaData><SimpleData name="h">20 m</SimpleData></SchemaData>', ""),
            {},
        ),
        (
            '<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="0" lon="15"><ele>312</ele>'
            "<name>Å &amp; Ö</name></wpt></gpx>",
            {"height_m": 20, "power_w": 50},
        ),
    ],
)
def test_map_files(saved, content, options):
    site, _ = only_site(saved(content), **options)
    assert (site.name, site.height_m, site.power_w, site.gain_dbi) == ("Å & Ö", 20, 50, 0)
    assert (site.lat_deg, site.lon_deg) == pytest.approx((0, 15), abs=1e-7)


def test_xml_is_read_in_the_code_page_that_it_declares(saved):
    text = KML.format(ERP, "").replace("UTF-8", "windows-1251").replace("Å &amp; Ö", "Пловдив")
    assert only_site(saved(text, encoding="cp1251"), height_m=9)[0].name == "Пловдив"


def test_a_kmz_is_read_within_its_limit_and_a_clamped_altitude_is_no_height(tmp_path):
    for padding, message in [(0, "no height column"), (10_000_000, "limit of 10 MB")]:
        with zipfile.ZipFile(path := tmp_path / "a.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", KML.format(ERP, "") + " " * padding)
        with pytest.raises(ValueError, match=message):
            read_sites(path)


@pytest.mark.validation
def test_zone_prints_what_it_read_and_reads_its_own_maps(cli, saved, tmp_path):
    path = saved(
        "Site,Lat,Long,Ae,Power (W),Antenna gain (dBi),Owner\nMesa,39 45 36 N,104 52 30 "
        "W,10,1,12,us\n"
    )
    line = f"{ZONE} --model plane-earth -o {tmp_path}"
    done = cli(line, path, "--column", "height_m=Ae")
    assert "39.76000 N" in done.stdout
    assert "104.87500 W" in done.stdout
    assert "gain from 'Antenna gain (dBi)', in dBi" in done.stderr
    assert "ignored 'Owner'" in done.stderr
    for name in ("zone.geojson", "zone.kml"):
        found = cli(f"{line}/again --json", tmp_path / name).json
        # 1 W reaches 10 km by the fourth-power law, and 12 dB doubles that.
        assert found["area_km2"] == pytest.approx(400 * math.pi, rel=0.02)
        assert "Polygon" in found["warnings"][0]


def test_a_height_above_the_sea_uses_the_elevation_model(cli, saved, tmp_path):
    line = f"{ZONE} --json --dem sample -o {tmp_path}"
    found = cli(line, saved("lat,lon,power_w,Altitude (m)\n36.6,-84.2,1,3000\n")).json
    ground_m = 3000 - found["sites"][0]["height_m"]
    assert 230 < ground_m < 1080  # the sample's lowest and highest ground
    path = saved(f"lat,lon,power_w,Altitude (m)\n36.6,-84.2,1,{ground_m + 5}\n")
    assert "may be the ground's own" in cli(line, path).error
