"""The workbench as a user meets it, in headless Chromium."""

import io
import json
import tomllib
import urllib.request
import zipfile

import pytest

import campaigns
from campaigns.report.memo import words
from tests.campaigns.assessment.cases import SERVICE, at, link, radio, store_lacking, write_case
from tests.campaigns.workbench.serving import DAWDLING, until
from tests.support import HOSTILE

pytestmark = pytest.mark.slow
TRICKY = HOSTILE[:50] + " `${x}` {{ 1 + 1 }}"


def saved(path, holds):
    """The file's tables, once they are as expected."""
    until(lambda: holds(tomllib.loads(path.read_text("utf-8"))), path.read_text)
    return tomllib.loads(path.read_text("utf-8"))


def as_shown(found):
    people = [words.whole(found.covered_people), words.whole(found.lost_people)]
    areas = [f"{words.area(km2)} km²" for km2 in (found.covered_km2, found.lost_km2)]
    return {"People": people, "Area": areas} | {
        town["name"]: [words.whole(town["people"]), "; ".join(town["services"]) or "not affected"]
        for town in found.places
    }


@pytest.mark.validation
def test_a_case_made_from_nothing_gives_the_figures_of_the_command(start, user, tmp_path):
    from selenium.webdriver import Keys

    write_case(tmp_path, radio())
    (tmp_path / "bad.csv").write_text("name,lat,lon,height_m,erp_w\nMast,591,15,200,500\n")
    server = start()
    case = server.folder / "my-case.toml"
    user.open(server.link)
    user.click("Start an empty case")
    user.reads(f"{user.field('Service 1', 'system')} .problem", "This is required")
    user.connected()

    user.drops(tmp_path / "bad.csv")
    user.reads(".inspection .problem", "591")
    assert not user.texts(".inspection .leading")
    user.click("Discard it")
    until(lambda: not (server.folder / "bad.csv").exists())
    assert "It is read as a list of sites" in user.drops(tmp_path / "masts.csv").text
    with user.rearranging():
        user.click("Use as the sites of service 1")
    assert "8,790" in user.drops(tmp_path / "towns.csv").text
    with user.rearranging():
        user.click("Use as the population of the region")
    saved(case, lambda tables: "region" in tables)
    user.find(".uploads input[type=file]").send_keys(str(tmp_path / "towns.csv"))
    user.reads(".uploads > .problem", "towns.csv is in the folder already")

    user.find(f"{user.field('Service 1', 'reception')} [value=portable]").click()
    for table, name, text in [
        ("Region", "cells", "900"),
        ("Region", "radius_km", "25"),
        ("Service 1", "system", "dabplus"),
        ("Service 1", "channel", "12B"),
        ("Radio 1", "name", TRICKY),
        ("Radio 1", "emitter", "marlin-500"),
        ("Radio 1", "freq_mhz", "225.6"),
        ("Radio 1", "height_m", "10"),
        ("Radio 1", "power_w", "1,5"),
    ]:
        user.types(table, name, text)
    user.reads(f"{user.field('Radio 1', 'power_w')} .problem", "must be a number, got '1,5'")
    user.types("Radio 1", "power_w", "20")
    user.reads('[data-table="Radio 1"] > .problem', "give one of at, sites, area and track")
    user.reads(".legend", "Covered, and not yet judged")
    user.click("Place it on the map")
    user.find(".tool")
    with user.rearranging():
        user.pointing_at(at(-12, 3)).click().perform()
    tables = saved(case, lambda tables: "at" in tables["radio"][0])
    assert tables["radio"][0]["at"] == pytest.approx(at(-12, 3), abs=4e-3)
    user.reads(".figures", "West90DAB+ on 12B, portable")

    with user.rearranging():
        user.to(user.pointing_at(at(-12, 3)).click_and_hold(), at(13)).release().perform()
    saved(case, lambda tables: tables["radio"][0]["at"] == pytest.approx(at(13), abs=6e-3))
    expected = campaigns.assess(case, output=tmp_path / "by-command")
    user.sees(as_shown(expected))
    assert 0 < expected.lost_people < expected.covered_people
    assert expected.radios[0]["name"] == TRICKY

    user.pointing_at(at(10, 3)).click().perform()
    user.reads('[data-part="Link budget of a place"]', "Affected: DAB+ on 12B, portable")
    user.reads('[data-part="Link budget of a place"] th', TRICKY)
    user.click("Find the conditions")
    user.find(".memo[data-state=current]")
    assert user.texts(".memo ol li") == [
        f"{TRICKY}: {words.order(each)}. It costs {words.cost(each)}."
        for each in expected.conditions
    ]
    for part in "The band", "Protection ratios and their curves":
        user.click(part)
        user.find(f'[data-part="{part}"] img')
    address = user.find(".memo a[href$='.zip']").get_attribute("href")
    with urllib.request.urlopen(f"{address}?{server.query}") as answer:
        files = zipfile.ZipFile(io.BytesIO(answer.read()))
    assert json.loads(files.read("my-case-memo/assessment.json"))["places"] == expected.places
    assert {"my-case-memo/memo.docx", "my-case-memo/results.h5"} <= set(files.namelist())

    user.browser.refresh()
    user.sees(as_shown(expected))
    user.find(".memo[data-state=current]")
    user.connected()
    user.find("[data-name=variant] input").send_keys("roaming", Keys.ENTER)
    user.reads("h1", "roaming.toml")
    user.connected()
    user.click("Draw its area")
    user.find(".tool")
    for corner in (2, 2), (7, 2), (7, -2):
        user.pointing_at(at(*corner)).click().perform()
    with user.rearranging():
        user.click("Finish")
    saved(server.folder / "roaming.toml", lambda tables: "at" not in tables["radio"][0])
    assert campaigns.inspect(server.folder / "drawn-area.geojson").totals[
        "area_km2"
    ] == pytest.approx(10, rel=0.1)
    user.click("Compare with my-case.toml")
    user.reads(".differences", '-area = "drawn-area.geojson"')
    until(lambda: len(user.texts(".live[data-state=current]")) == 2)
    assert f"affect {expected.lost_people:,.0f} people" in user.texts(".figures .verdict")[1]
    assert len(set(user.texts(".figures .verdict"))) == 2
    user.browser.back()
    user.reads("h1", "roaming.toml")
    user.browser.back()
    user.reads("h1", "my-case.toml")
    assert user.figures() == as_shown(expected)
    user.assert_quiet_and_local(server.host)


@pytest.mark.validation
def test_an_edit_from_elsewhere_is_never_overwritten_and_old_figures_say_so(start, user, tmp_path):
    from selenium.webdriver import ActionChains, Keys

    case = write_case(tmp_path / "cases", link(freq_mhz=225.6, power_w=20))
    case.write_text(f"# Asked for on Monday.\n{case.read_text()}\n")
    server, browser = start(), user.browser
    user.open(server.address("/case/case.toml"))
    before = user.figures()
    user.click("Find the conditions")
    user.find(".memo[data-state=current]")
    first = browser.current_window_handle
    browser.switch_to.new_window("tab")
    user.open(server.address("/case/case.toml"))
    user.types("Radio 1", "power_w", "0.001")
    saved(case, lambda tables: tables["radio"][0]["power_w"] == 0.001)
    user.find(".memo[data-state=outdated]")
    assert user.figures() != before

    browser.switch_to.window(first)
    user.types("Radio 1", "height_m", "30")
    user.reads(f"{user.field('Radio 1', 'height_m')} .problem", "changed in another tab")
    user.find(".live[data-state=outdated]")
    assert tomllib.loads(case.read_text())["radio"][0]["height_m"] == 10
    with user.rearranging():
        user.click("Load it")
    user.figures()
    assert user.find(f"{user.field('Radio 1', 'power_w')} input").get_attribute("value") == "0.001"

    # By the keyboard alone: to the radio, take it up, carry it north, and put it down.
    until(lambda: browser.switch_to.active_element.get_attribute("id") == "settings")
    user.has_drawn_the_map()
    browser.execute_script("document.querySelector('canvas').focus()")
    with user.rearranging():
        ActionChains(browser).send_keys("n", Keys.ENTER, Keys.UP, Keys.UP, Keys.ENTER).perform()
    moved = saved(case, lambda tables: tables["radio"][0]["at"] != at(13))["radio"][0]["at"]
    assert moved[0] > at(13, 2)[0]
    assert moved[1] == pytest.approx(at(13)[1], abs=2e-3)
    with user.rearranging():
        user.click("Undo")
    saved(case, lambda tables: tables["radio"][0]["at"] == at(13))
    assert case.read_text().startswith("# Asked for on Monday.\n")

    # With the case unfinished, the old dot stays on the map, but no longer stands for radio 1.
    user.types("Radio 1", "power_w", "500 watt")
    with user.rearranging():
        user.click("Add a radio")
    user.reads(".notices > .problem", "now dropped: '500 watt' as the power_w of radio 1")
    with user.rearranging():
        user.click("Remove", '[data-table="Radio 1"]')
    saved(case, lambda tables: tables["radio"] == [{}])
    user.find(".live[data-state=problem]")
    user.to(user.pointing_at(at(13)).click_and_hold(), at(3)).release().perform()
    user.reads(".notices > .problem", "so none was moved")
    for count in 2, 1:
        with user.rearranging():
            user.click("Undo")
        saved(
            case, lambda tables, count=count: len(tables["radio"]) == count and tables["radio"][0]
        )

    towns = case.with_name("towns.csv")
    towns.write_text(towns.read_text("utf-8").replace(",5000", ",6000"), "utf-8")
    user.reads(".figures", "9,790")
    case.write_text(edited := case.read_text().replace("masts.csv", "../masts.csv"))
    user.click("Add a radio")
    user.reads(".notices > .problem", "changed in another tab or an editor")
    assert case.read_text() == edited
    with user.rearranging():
        user.click("Load it")
    user.reads(".live[data-state=problem] .status", "outside the workbench's folder")
    user.reads(".live .status", "What is shown is out of date")
    user.assert_quiet_and_local(server.host)


@pytest.mark.validation
def test_a_simulation_outlives_a_reload_and_a_kill_and_can_be_cancelled(start, user, tmp_path):
    service = SERVICE | {"reception": "fixed", "receivers": "planning"}
    case = write_case(tmp_path / "cases", link(power_w=100), service=[service], no_library=True)
    store_lacking(tmp_path / "store", 1)
    server = start(DAWDLING)

    def checkpoints():
        return list(server.store.glob("running-*/results.h5"))

    user.open(server.address("/case/case.toml"))
    user.find(".live[data-state=lacking]")
    user.reads(".estimate", "must be simulated, which takes about")
    user.click("Only simulate")
    user.find("[data-stage=simulating]")
    user.click("Cancel", ".conditions")
    user.find("[data-stage=cancelled]")
    until(lambda: user.browser.switch_to.active_element.text == "Find the conditions")
    assert json.loads((server.folder / ".workbench/jobs.json").read_text()) == {}

    user.click("Find the conditions")
    user.find("[data-stage=simulating]")
    user.browser.refresh()
    user.reads(".doing", "Simulating the ratios")
    until(lambda: any(len(campaigns.read_results(each).ledger) for each in checkpoints()))
    user.assert_quiet_and_local(server.host)
    assert server.kill() == []
    until(user.find(".offline").is_displayed)
    assert not user.find(".live .status").is_displayed()
    assert not (server.folder / "case-memo").exists()

    server = start()
    user.open(server.address("/case/case.toml"))
    user.find(".memo[data-state=current]")
    assert checkpoints() == []
    made = json.loads((server.folder / "case-memo/assessment.json").read_text())
    assert {row["source"] for row in made["ratios"]} == {"simulated"}
    assert user.figures()["People"] == ["8,790", words.whole(made["lost_people"])]
    assert made["basis"]["options"] == {"case": case.name}
