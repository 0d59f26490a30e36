import numpy as np
import pytest

import campaigns
from campaigns.assessment.case_file import EXAMPLE_FILE
from tests.campaigns.inputs.test_elevation import tile, write
from tests.support import DATA, HOSTILE

QUOTED = '"' + HOSTILE.replace('"', '""') + '"'
TEXTS = {
    "sites": (f"name,lat,lon,height_m,erp_w\n{QUOTED},59,15,30,1000", "heights_m", [30, 30]),
    "people": ("lat;lon;Einwohner\n59,1;15;700\n59,2;15;80", "people", 780),
    "area": ("lat,lon\n0,10\n0,10.1\n0.1,10.1\n0.1,10", "area_km2", 11.13 * 11.06),
    "track": ("time,lat,N/S,lon,E/W,alt_m\n9:00,0,N,10,E,5\n9:30,0,N,11,E,5", "length_km", 111.3),
    "pattern": ("GAIN 10 dBi\nHORIZONTAL 2\n90 0\n270 20", "strongest_azimuth_deg", 90),
    "profile": ("d_km,h_m\n0,5\n1,9\n2,30\n3,5", "length_km", 3),
    "mask": ("offset_khz,level_dbsd\n0,0\n10,0\n90,-70", "floor_dbsd", -70),
    "hops": ("freq_mhz\n230\n231\n231", "channels", 2),
    "ratios": ("victim,interferer,snr_db,required_sir_db\ndab,saturn,12,-20", "ratios", 1),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_the_kind_comes_from_the_content_with_totals_and_a_picture(
    cli, tmp_path, monkeypatch, kind
):
    text, key, total = TEXTS[kind]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file.txt").write_text(text)
    found = cli("inspect file.txt --json").json
    assert (found["kind"], found["totals"][key]) == (kind, pytest.approx(total, rel=1e-3))
    assert found["inputs"][0]["file"] == "file.txt"
    assert "Wrote inspection.png" in cli("inspect file.txt").stdout
    assert "<img" not in (tmp_path / "inspection.svg").read_text()


def test_rasters_recordings_cases_and_results(tmp_path):
    def totals(path, **options):
        found = campaigns.inspect(path, plot=tmp_path / "plot.png", **options)
        return found.kind, found.totals

    kind, found = totals(tile(tmp_path / "a.tif"))
    assert (kind, found["heights_m"]) == ("terrain", [0, 3600])
    assert totals(tmp_path / "a.tif", around=(-33.5, 18.5, 5))[1]["cells"] < found["cells"] / 20
    people = write(tmp_path / "ghs_pop.tif", np.full((700, 900), 2, "float32"), (15, 59), 1e-3)
    assert totals(people)[1]["people"] == 2 * 700 * 900
    np.exp(2j * np.pi * np.arange(4096) / 8).astype("c8").tofile(tmp_path / "a_1Msps.cf32")
    assert totals(tmp_path / "a_1Msps.cf32")[1]["strongest_offset_khz"] == 125
    assert totals(EXAMPLE_FILE)[1]["services"] == 2
    assert totals(DATA / "baseline.h5")[1]["cases"] == totals(DATA / "baseline.toml")[1]["cases"]


def test_a_list_that_lacks_a_figure_is_shown_without_it(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("name,lat,lon,height_m\nA,59,15,30")
    found = cli("inspect --json", path).json
    assert (found["rows"][0]["height_m"], found["rows"][0]["eirp_dbw"]) == (30, None)
    assert "--power-w" in found["warnings"][0]
    assert "--dem-unit is not for a list of sites" in cli("inspect --json --dem-unit m", path).error
    assert "no population column" in cli("inspect --json --kind people", path).error
