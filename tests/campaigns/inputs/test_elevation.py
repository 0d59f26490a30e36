"""The ground is a tilted plane, so that the right height is known everywhere."""

import gzip
import socket
import sys
import zipfile

import numpy as np
import pyproj
import pytest

from campaigns.inputs.elevation import Around, read_elevation

rasterio = pytest.importorskip("rasterio")


def plane_m(lat_deg, lon_deg):
    return 1200 * (np.asarray(lat_deg) + 34) + 2400 * (np.asarray(lon_deg) - 18)


def write(path, heights, corner, step, crs="EPSG:4326", driver="GTiff", units=None, **more):
    place = rasterio.Affine(step, 0, corner[0], 0, -step, corner[1])
    rows, columns = heights.shape
    with rasterio.open(
        path, "w", driver, columns, rows, 1, crs, place, heights.dtype, **more
    ) as file:
        file.write(heights, 1)
        if units:
            file.units = [units]
    return path


def tile(path, west=18.0, count=121, **more):
    """A square degree with heights on its edges."""
    lat, lon = np.linspace(-33, -34, count)[:, None], np.linspace(west, west + 1, count)
    heights, step = np.rint(plane_m(lat, lon)).astype("int16"), 1 / (count - 1)
    if path.suffix == ".hgt":
        heights.astype(">i2").tofile(path)
        return path
    return write(path, heights, (west - step / 2, -33 + step / 2), step, **more)


def assert_plane(model, rng, west=18, east=19):
    lat, lon = rng.uniform(-33.99, -33.01, 300), rng.uniform(west + 0.01, east - 0.01, 300)
    assert model.heights_at_m(lat, lon) == pytest.approx(plane_m(lat, lon), abs=0.01)


def test_srtm_plain_zipped_and_gzipped(tmp_path, rng):
    path = tile(tmp_path / "S34E018.hgt", count=1201)
    with rasterio.open(path) as peer:  # GDAL's own reading of the format
        assert read_elevation(path).grid.corner == pytest.approx(
            (peer.transform.c, peer.transform.f)
        )
    with zipfile.ZipFile(tmp_path / "tiles.zip", "w") as archive:
        archive.write(path, "I34/s34e018.SRTMGL3.hgt")
    (tmp_path / "S34E018.hgt.gz").write_bytes(gzip.compress(path.read_bytes(), 1))
    for name in ("S34E018.hgt", "tiles.zip", "S34E018.hgt.gz"):
        assert_plane(read_elevation(tmp_path / name), rng)


def test_dted_and_ascii(tmp_path, rng):
    for name, driver in [("s34.dt0", "DTED"), ("grid.asc", "AAIGrid")]:
        assert_plane(read_elevation(tile(tmp_path / name, driver=driver)), rng)
    for extra in ("grid.prj", "grid.asc.aux.xml"):
        (tmp_path / extra).unlink(missing_ok=True)
    with pytest.raises(ValueError, match="dem_crs"):
        read_elevation(tmp_path / "grid.asc")
    assert_plane(read_elevation(tmp_path / "grid.asc", crs="EPSG:4326"), rng)


def test_tiles_join_in_any_order_and_from_a_folder(tmp_path, rng):
    (tmp_path / "deeper").mkdir()
    files = [tile(tmp_path / "b.tif"), tile(tmp_path / "deeper" / "a.tif", west=19)]
    for sources in (files, files[::-1], [tmp_path]):
        model = read_elevation(*sources)
        assert (model.grid.shape, model.warnings) == ((121, 241), ())
        assert_plane(model, rng, east=20)
    tile(tmp_path / "far.tif", west=16)
    assert np.isnan(read_elevation(tmp_path).heights_at_m(-33.5, 17.5))
    assert read_elevation(tmp_path, around=Around([-33.5], [19], 5)).heights_m.size < 400


def test_tiles_of_other_cells_or_projections_are_resampled(tmp_path, rng):
    tile(tmp_path / "coarse.tif", west=19, count=61)
    model = read_elevation(tile(tmp_path / "fine.tif"), tmp_path / "coarse.tif")
    assert_plane(model, rng, east=20)
    assert "'coarse.tif'" in model.warnings[0]
    x, y = np.meshgrid(300e3 + 1e3 * (np.arange(130) + 0.5), 6.36e6 - 1e3 * (np.arange(140) + 0.5))
    lon, lat = pyproj.Transformer.from_crs(32734, 4326, always_xy=True).transform(x, y)
    write(tmp_path / "utm.tif", plane_m(lat, lon), (300e3, 6.36e6), 1e3, "EPSG:32734")
    assert_plane(read_elevation(tmp_path / "fine.tif", tmp_path / "utm.tif"), rng, east=20)
    write(tmp_path / "earth.tif", np.full((180, 360), 7, "int16"), (-180, 90), 1)
    model = read_elevation(
        tmp_path / "utm.tif", tmp_path / "earth.tif", around=Around([-33.5], [19], 99)
    )
    assert model.heights_at_m(-33.5, [19, 18.1]) == pytest.approx([3000, 7])


def test_two_models_of_the_same_ground_are_refused(tmp_path, rng):
    assert_plane(read_elevation(tile(tmp_path / "dem.tif"), tile(tmp_path / "copy.tif")), rng)
    write(tmp_path / "a_hillshade.tif", np.full((120, 120), 180, "uint8"), (18, -33), 1 / 120)
    with pytest.raises(ValueError, match=r"copy.tif: it covers the same ground as a_hillshade"):
        read_elevation(tmp_path)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("1 2\n-999 4", [1, 2, np.nan, 4]),
        ("-700 -800\n-999 4", [-700, -800, -999, 4]),
        ("1 2\n* 4", "words among its heights"),
        ("1 2 3\n4 5 6", "promises 4 heights"),
        ("9100 9200\n9300 14000", "dem_unit ft"),
    ],
)
def test_voids_and_faults_that_a_grid_does_not_declare(saved, values, expected):
    path = saved(f"ncols 2\nnrows 2\nxllcorner 5\nyllcorner 5\ncellsize 0.1\n{values}\n", "a.asc")
    if isinstance(expected, str):
        with pytest.raises(ValueError, match=expected):
            read_elevation(path, crs="EPSG:4326")
    else:
        np.testing.assert_equal(read_elevation(path, crs="EPSG:4326").heights_m.ravel(), expected)


@pytest.mark.parametrize("radius_km", [None, 150])
@pytest.mark.parametrize(
    ("wests", "columns", "seam"),
    [
        ([-180], 720, 180),
        ([0], 720, 0),
        ([-180.25], 721, -180),
        ([170, -180], 20, 180),
        ([350, 0], 20, 0),
    ],
)
def test_no_seam_shows(tmp_path, wests, columns, seam, radius_km):
    def wave_m(lon_deg):
        return 1000 * np.sin(np.radians(lon_deg))

    for west in wests:
        heights = np.tile(wave_m(west + 0.5 * (np.arange(columns) + 0.5)), (8, 1))
        write(tmp_path / f"{west}.tif", heights, (west, 2), 0.5)
    for side in (-0.1, 0.1):
        model = read_elevation(
            tmp_path, around=Around([0], [(seam + side + 180) % 360 - 180], radius_km)
        )
        lon = seam + np.linspace(-1, 1, 41)
        assert model.heights_at_m(0, lon) == pytest.approx(wave_m(lon), abs=0.01)
        assert np.ptp(model.grid.row_column(0, lon)[1]) == pytest.approx(4)


@pytest.mark.parametrize(
    ("crs", "label", "option", "expected"),
    [
        ("EPSG:32633", None, None, 1000),
        ("EPSG:32633", "Meters", None, 1000),
        ("EPSG:32633", "ftUS", None, 304.8006),
        ("EPSG:32633", "Foot_US", None, 304.8006),
        ("EPSG:32633", "cm", None, 10),
        ("EPSG:32633", None, "ft", 304.8),
        ("EPSG:26918+6360", None, None, 304.8006),
        ("EPSG:2260", None, "m", 1000),
        ("EPSG:2260", None, None, "CRS is in feet"),
        ("EPSG:32633", "fathom", None, "'fathom', is not known"),
        ("EPSG:32633", "ft", "m", "drop dem_unit"),
    ],
)
def test_height_units(tmp_path, crs, label, option, expected):
    path = write(
        tmp_path / "a.tif", np.full((4, 4), 1000, "int16"), (5e5, 1e6), 30, crs, units=label
    )
    if isinstance(expected, str):
        with pytest.raises(ValueError, match=expected):
            read_elevation(path, unit=option)
    else:
        assert read_elevation(path, unit=option).heights_m == pytest.approx(expected, abs=1e-4)


def test_feet_in_a_tag_or_a_description(tmp_path):
    for name in ("tag.tif", "description.tif"):
        with rasterio.open(tile(tmp_path / name), "r+") as tiff:
            if name == "tag.tif":
                tiff.update_tags(VerticalUnits="Feet")
            else:
                tiff.descriptions = ["Elevation (ft)"]
        assert read_elevation(tmp_path / name).heights_at_m(-33.5, 18.5) == pytest.approx(548.64)


def test_a_window_keeps_its_place_scale_and_masks(tmp_path):
    path = tile(tmp_path / "a.tif")
    for inside in (True, False):
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=inside), rasterio.open(tile(path), "r+") as tiff:
            tiff.scales, tiff.offsets, tiff.units = [0.1], [5], ["ft"]
            tiff.write_mask(np.tile(np.arange(121) != 62, (121, 1)))
        part = read_elevation(path, around=Around([-33.5], [18.5], 3))
        assert part.heights_m.size < 400
        assert part.heights_at_m(-33.5, 18.5) == pytest.approx((0.1 * 1800 + 5) * 0.3048)
        assert np.isnan(part.heights_at_m(-33.5, 18 + 62 / 120))


def test_no_file_sends_gdal_to_a_host(tmp_path, rng):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.tif"
        service = f"<GDAL_WMTS><GetCapabilitiesUrl>{url}</GetCapabilitiesUrl></GDAL_WMTS>"
        with rasterio.Env(GDAL_HTTP_TIMEOUT=1):
            path = tile(tmp_path / "a.tif")
            (tmp_path / "a.tif.ovr").write_text(service)
            assert_plane(read_elevation(path), rng)
            for name in ("a.tif.msk", "a.tif"):
                (tmp_path / name).write_text(service)
                with pytest.raises(ValueError, match="not a readable"):
                    read_elevation(path)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_what_is_no_elevation_model_or_too_large_is_refused(tmp_path, monkeypatch):
    ones = np.ones((4, 4), "int16")
    (tmp_path / "N00E000.hgt").write_bytes(bytes(100))
    (tmp_path / "hills.hgt").write_bytes(bytes(2 * 1201**2))
    (tmp_path / "big.asc").write_text(
        "ncols 20000\nnrows 20000\nxllcorner 0\nyllcorner 0\ncellsize 1e-4\n1 2\n"
    )
    with zipfile.ZipFile(
        tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("N00E000.hgt", bytes(30_000_000))
    place = {
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(1e-4, 0, 0, 0, -1e-4, 2),
        "dtype": "int16",
    }
    rasterio.open(
        tmp_path / "big.tif", "w", "GTiff", 20000, 20000, 1, **place, tiled=True, sparse_ok=True
    ).close()
    for path, message in [
        (write(tmp_path / "void.tif", ones, (5, 5), 1, nodata=1), "only no-data"),
        (tmp_path / "N00E000.hgt", "has 100 bytes"),
        (tmp_path / "hills.hgt", "only its name places"),
        (tmp_path / "big.zip", "at most 26 MB"),
        (tmp_path / "big.asc", "may have 100000000 cells"),
        (tmp_path / "big.tif", "smaller radius_km"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_elevation(path, crs="EPSG:4326")
    with pytest.raises(ValueError, match="does not cover"):
        read_elevation(tmp_path / "big.tif", around=Around([50], [50], 5))
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(ValueError, match=r"coexsim\[terrain\]"):
        read_elevation(tmp_path / "void.tif")


def test_values_that_are_no_heights_are_told(tmp_path, rng):
    def doubts(values, **options):
        path = write(tmp_path / "a.tif", values, (18, -33), 1 / 3600)
        return " ".join(read_elevation(path, **options).warnings)

    slope = np.add.outer(np.arange(60), np.arange(60))
    assert "like a picture" in doubts(slope.astype("uint8"))
    classes = np.kron(rng.choice([11, 21, 31, 41, 52], (15, 15)), np.ones((4, 4), int))
    assert "like classes" in doubts(classes.astype("int16"))
    assert "would be cliffs" in doubts(rng.uniform(0, 360, (60, 60)).astype("float32"))
    assert not doubts(slope.astype("uint8"), unit="m") + doubts((slope // 12).astype("int16"))


def test_a_finer_tile_must_agree_with_the_coarser_one(tmp_path):
    tile(tmp_path / "dem.tif")
    write(tmp_path / "fine.tif", np.full((480, 480), 180, "int16"), (18, -33), 1 / 480)
    assert "tiles-disagree" in [each.code for each in read_elevation(tmp_path).warnings]
    write(tmp_path / "fine.tif", np.full((480, 480), 180, "uint8"), (18, -33), 1 / 480)
    with pytest.raises(ValueError, match="and no picture"):
        read_elevation(tmp_path)


def test_an_alpha_band_marks_what_was_clipped_away(tmp_path):
    place = rasterio.Affine(0.01, 0, 18, 0, -0.01, -33)
    with rasterio.open(
        tmp_path / "a.tif", "w", "GTiff", 2, 1, 2, "EPSG:4326", place, "float32"
    ) as file:
        file.colorinterp = rasterio.enums.ColorInterp.gray, rasterio.enums.ColorInterp.alpha
        file.write(np.array([[[70, 0]], [[255, 0]]], "float32"))
    assert read_elevation(tmp_path / "a.tif").heights_m[0] == pytest.approx(
        [70, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(("beside_ft", "is_void"), [(1000, True), (9900, False)])
def test_a_mark_for_no_data_in_feet_is_no_mountain(saved, beside_ft, is_void):
    head = "ncols 2\nnrows 2\nxllcorner 5\nyllcorner 5\ncellsize 0.1\n"
    path = saved(f"{head}900 950\n{beside_ft} 9999\n", "a.asc")
    heights_m = read_elevation(path, crs="EPSG:4326", unit="ft").heights_m.ravel()
    assert np.isnan(heights_m).tolist() == [False, False, False, is_void]
