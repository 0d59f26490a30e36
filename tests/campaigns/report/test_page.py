import re
import shutil
from xml.etree import ElementTree

import pytest

import campaigns
from tests.support import HOSTILE, assert_alone_and_quiet, read_csv

STUDY = {"victim": "dab", "snr_db": 12, "interferer": HOSTILE, "criterion": 1e-2, "offset_khz": 0}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    scenario = {"model": "plane-earth", "tx_height_m": list(range(5, 26)), "rx_height_m": 3}
    campaign = {
        "name": HOSTILE,
        "emitters": {HOSTILE: {"base": "marlin-100", "description": HOSTILE}},
        "study": STUDY | {"receiver": ["clipped", "blind"]},
        "scenario": [scenario | {"name": HOSTILE}, scenario | {"name": "other", "tx_height_m": 15}],
    }
    campaigns.run(campaign, folder, effort="quick")
    return folder


def test_names_stay_text_everywhere(cli, folder):
    assert read_csv(folder / "distances.csv")[0]["interferer"] == f"'{HOSTILE}"
    assert "<img src=/x" not in (folder / "report.html").read_text("utf-8")
    assert HOSTILE in cli("distances", folder).stdout
    assert campaigns.read_results(folder).distances()[0]["scenario"] == HOSTILE
    for plot in folder.glob("plots/*"):
        assert re.fullmatch(r"[a-z0-9-]+\.(png|svg)", plot.name)
        assert plot.with_suffix(".png").exists()
        assert ElementTree.parse(plot.with_suffix(".svg")).getroot().tag.endswith("svg")


def test_report_writes_the_same_page_again_and_drops_stale_plots(cli, folder, tmp_path):
    (tmp_path / "plots").mkdir()
    for name in ("09-old-sir.png", "mine.png"):
        (tmp_path / "plots" / name).touch()
    assert cli("report --json", folder, "-o", tmp_path).json["complete"]
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()
    assert {p.name for p in tmp_path.glob("plots/*")} == {
        p.name for p in folder.glob("plots/*")
    } | {"mine.png"}


def test_the_page_works_alone_and_its_filters_filter(browser, folder, tmp_path):
    from selenium.webdriver.support.select import Select

    shutil.copy(folder / "report.html", tmp_path)
    browser.get((tmp_path / "report.html").as_uri())

    def visible(selector):
        return browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].filter(e => !e.hidden).length",
            selector,
        )

    assert browser.find_element("tag name", "h1").text.startswith(HOSTILE)
    assert re.fullmatch(r"[\d.]+ km", browser.find_element("class name", "figure").text)
    assert (visible("#distances tbody tr"), visible("#curves figure")) == (42, 2)
    Select(browser.find_element("name", "scenario")).select_by_value("other")
    Select(browser.find_element("name", "receiver")).select_by_value("blind")
    assert (visible("#distances tbody tr"), visible("#curves figure")) == (1, 2)
    assert browser.execute_script(
        "return [...document.images].every(image => image.naturalWidth > 0)"
    )
    assert_alone_and_quiet(browser, tmp_path / "report.html")


def test_init_writes_a_campaign_that_loads_and_never_overwrites(cli, tmp_path):
    path = tmp_path / "new.toml"
    assert cli("init --json", path).json == {"file": str(path)}
    assert len(cli("run --dry-run --json", path).json["cases"]) == 2
    path.write_text("mine")
    assert "exists already" in cli("init", path).error
    assert path.read_text() == "mine"
