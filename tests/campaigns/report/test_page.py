import math
import re
import shlex
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import campaigns
from campaigns.results.cautions import LOCK_LIMITED
from tests.support import DATA, HOSTILE, assert_alone_and_quiet, read_csv

pytestmark = pytest.mark.slow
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
    # As a release without a record left them. A name alone does not make a file coexsim's.
    shutil.copy(folder / "distances.csv", tmp_path)
    for end in ("png", "svg"):
        shutil.copy(next(folder.glob(f"plots/*-sir.{end}")), tmp_path / f"plots/09-old-sir.{end}")
    for name in ("08-mine-sir.png", "mine.png"):
        (tmp_path / "plots" / name).touch()
    assert cli("report --json", folder, "-o", tmp_path).json["complete"]
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()
    assert {p.name for p in tmp_path.glob("plots/*")} == {
        p.name for p in folder.glob("plots/*")
    } | {"08-mine-sir.png", "mine.png"}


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


SETTINGS = [
    {},
    {"power": "3.7", "tx": "100"},
    {"model": "P.1812, 1 % of time", "power": "900", "rx": "10"},
    {"model": "smooth sphere", "tx": "100", "rx": "10", "stronger": "41.5"},
    {"model": "P.1546, 50 % of time", "tx": "3", "rx": "1.5", "stronger": "7"},
    {"base": "air", "power": "0.002"},
    {"base": "air", "model": "P.528, 1 % of time", "tx": "3000"},
]


@pytest.mark.validation
def test_the_what_if_gives_the_figures_of_the_command_that_it_names(browser, cli, tmp_path):
    from selenium.webdriver.support.select import Select

    page = campaigns.read_results(DATA / "results-v2.h5").write_report(tmp_path)
    for settings in SETTINGS:
        browser.get(page.as_uri())
        for name, text in settings.items():
            knob = browser.find_element("css selector", f"#what-if [name={name}]")
            Select(knob).select_by_visible_text(
                text
            ) if knob.tag_name == "select" else knob.send_keys(text)
        shown = browser.execute_script(
            "return [...document.querySelectorAll('#what-if-cases tbody tr')]"
            ".map(row => [...row.cells].slice(2).map(cell => cell.textContent))"
        )
        _, command, _, *options = shlex.split(browser.find_element("id", "what-if-command").text)
        rows = cli(f"{command} --json", DATA / "results-v2.h5", *options).json["distances"]
        expected = [(r["distance_km"], r["distance_high_km"]) for r in rows if r["distance_km"]]
        figures = [tuple(map(float, cells)) for cells in shown if cells[0][0].isdigit()]
        assert len(figures) >= 2
        assert figures[0] == pytest.approx(expected[0], rel=0.01)
        assert all(any(f == pytest.approx(e, rel=0.01) for e in expected) for f in figures)
    browser.find_element("name", "stronger").send_keys("-5")
    assert "from 0 to 60" in browser.find_element("id", "what-if-pairs").text
    assert_alone_and_quiet(browser, page)


def test_the_what_if_keeps_its_settings_in_its_address(browser, folder):
    def shown():
        power = browser.find_element("name", "power").get_attribute("value")
        return power, browser.find_element("css selector", "#what-if-pairs tbody").text

    page = (folder / "report.html").as_uri()
    browser.get(page)
    usual = shown()
    browser.find_element("name", "power").send_keys("1000")
    changed, link = shown(), browser.current_url
    assert changed[1] != usual[1]
    browser.get(next(folder.glob("plots/*.png")).as_uri())
    browser.back()
    assert shown() == changed
    for address, expected in (page, usual), (link, changed), (f"{page}#base=99&tx=x", usual):
        browser.get("data:,")
        browser.get(address)
        assert shown() == expected


@pytest.mark.validation
def test_a_lower_limit_is_one_on_the_card_and_in_the_what_if(browser, tmp_path, monkeypatch):
    results = campaigns.read_results(DATA / "results-v2.h5")
    first, second, *others = results.answers()
    answers = [
        replace(first, warnings=(LOCK_LIMITED,)),
        replace(second, threshold=second.threshold._replace(high_db=math.inf)),
        *others,
    ]
    monkeypatch.setattr(type(results), "answers", lambda _: answers)
    browser.get(results.write_report(tmp_path, workers=1).as_uri())

    def texts(selector):
        return [each.text for each in browser.find_elements("css selector", selector)]

    for selector in ".card .figure", "#what-if-pairs td:nth-child(2)":
        assert [text.startswith("over ") for text in texts(selector)] == [True, True, False]
    (bar,) = browser.find_elements("css selector", ".range.open")
    track = bar.find_element("xpath", "..").rect
    assert bar.rect["x"] + bar.rect["width"] == pytest.approx(track["x"] + track["width"], abs=1)
    assert "no upper end" in texts(".card .bars")[1]
    assert "do not count the dropouts" in texts(".listener")[0]
    assert "about 14,000 an hour" in texts(".listener")[2]  # distances.csv has 13704


@pytest.mark.validation
def test_curves_are_read_and_switched_off_by_keyboard(browser, folder):
    from selenium.webdriver import ActionChains, Keys

    def press(*keys):
        ActionChains(browser).send_keys(*keys).perform()

    browser.get((folder / "report.html").as_uri())
    plot = browser.find_element("css selector", "#curves .live")
    browser.execute_script(
        "arguments[0].closest('details').open = true; arguments[0].focus()", plot
    )
    press(Keys.ARROW_RIGHT)
    assert plot.find_element("class name", "reading").text.startswith("basic receiver")
    press(Keys.TAB, Keys.SPACE, Keys.ARROW_RIGHT)
    assert plot.find_element("class name", "reading").text.startswith("unprotected receiver")
    hidden = plot.find_elements("css selector", "g.off")
    assert {part.get_attribute("data-curve") for part in hidden} == {"0"}
    assert not any(part.is_displayed() for part in hidden)


def test_the_first_page_needs_no_script(browser, folder):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    browser.get((folder / "report.html").as_uri())
    longest = max(r["distance_high_km"] for r in campaigns.read_results(folder).distances()[:-1])
    figure = float(browser.find_element("class name", "figure").text.split()[0])
    assert figure <= 1.1 * longest
    assert f"at least {figure:g} km" in browser.find_element("class name", "sentence").text
    assert browser.find_element("css selector", "#curves details")
    assert "scripts" in browser.find_element("id", "what-if").text
    assert not browser.find_element("id", "what-if-on").is_displayed()


def test_init_writes_a_campaign_that_loads_and_never_overwrites(cli, tmp_path):
    path = tmp_path / "new.toml"
    assert cli("init --json", path).json == {"file": str(path)}
    assert len(cli("run --dry-run --json", path).json["cases"]) == 2
    path.write_text("mine")
    assert "exists already" in cli("init", path).error
    assert path.read_text() == "mine"
