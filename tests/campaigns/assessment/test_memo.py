"""The memo and the files beside it."""

import base64
import json
import re
import shlex
import zipfile
from xml.etree import ElementTree

import docx
import numpy as np
import pytest

import campaigns
from campaigns.assessment import library
from campaigns.report.memo import annex
from campaigns.report.plots.curves import drawn_sirs_db
from tests.campaigns.assessment.cases import SERVICE, TOWNS, at, radio, write_case
from tests.support import HOSTILE, assert_alone_and_quiet, read_csv

pytestmark = pytest.mark.slow


def word_text(path):
    document = docx.Document(path)
    cells = [cell for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join(each.text for each in [*document.paragraphs, *cells])


@pytest.mark.validation
def test_the_example_fits_two_pages_and_its_files_agree(tmp_path, browser):
    found = campaigns.assess("example", output=tmp_path)
    assert found.lost_people > found.limit >= found.lost_people_with_conditions
    assert json.loads((tmp_path / "assessment.json").read_text())["conditions"] == json.loads(
        json.dumps(found.conditions)
    )
    for condition in found.conditions:
        assert not condition.file or (tmp_path / condition.file).is_file()
        for low, high in condition.left_out_mhz or ():
            kept_mhz = [float(row["freq_mhz"]) for row in read_csv(tmp_path / condition.file)]
            assert len(kept_mhz) == round(7001 * (1 - condition.cost))
            assert not [mhz for mhz in kept_mhz if low <= mhz <= high]
    for place in found.place_budgets:
        for line in place["radios"]:
            terms_db = (
                line["eirp_dbm"] - line["loss_db"] + line["allowance_db"] + line["rx_gain_db"]
            )
            assert place["wanted_dbm"] - terms_db - line["ratio_db"] == pytest.approx(
                line["margin_db"]
            )
    stored = campaigns.read_results(tmp_path)
    assert {row["required_sir_high_db"] for row in stored.distances()} == {
        row["required_sir_high_db"] for row in found.ratios
    }

    browser.get((tmp_path / "memo.html").as_uri())
    assert_alone_and_quiet(browser, tmp_path / "memo.html")
    verdict = browser.find_element("css selector", ".verdict").text
    assert f"{found.lost_people:,.0f} people" in verdict
    assert verdict in word_text(tmp_path / "memo.docx")
    browser.execute_script(
        "const annex = [...document.querySelectorAll('h2')].pop();"
        "while (annex.nextSibling) annex.nextSibling.remove(); annex.remove();"
    )
    printed = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})
    assert len(re.findall(rb"/Type /Page\b", base64.b64decode(printed["data"]))) == 2


@pytest.mark.validation
def test_users_text_stays_text(tmp_path, browser):
    towns = TOWNS | {HOSTILE: (12, 1, 10)}
    case = write_case(
        tmp_path,
        radio(name=HOSTILE, at=None, area=[*at(12), 5], positions=20),
        towns=towns,
        title=HOSTILE,
        service=[SERVICE | {"name": HOSTILE, "receivers": "planning"}],
        limit={"measures": ["keep-out", "frequencies"]},
    )
    out = tmp_path / "out"
    found = campaigns.assess(case, output=out)
    assert all(file.startswith(str(out)) for file in found.files)
    browser.get((out / "memo.html").as_uri())
    assert_alone_and_quiet(browser, out / "memo.html")
    assert browser.title == browser.find_element("tag name", "h1").text == HOSTILE
    assert not browser.find_elements("css selector", "script, img:not([src^='data:'])")
    assert word_text(out / "memo.docx").count(HOSTILE) > 4
    assert "w:fldChar" not in zipfile.ZipFile(out / "memo.docx").read("word/document.xml").decode()
    assert f"'{HOSTILE}" in [row["name"] for row in read_csv(out / "places.csv")]
    names = ElementTree.parse(out / "map.kml").iterfind(".//{*}Placemark/{*}name")
    assert HOSTILE in [each.text for each in names]


def test_the_annexs_command_gives_the_same_answer(cli, tmp_path):
    line = (
        "assess --interferer marlin-25 --freq-mhz 250.125 --victim dabplus --reception indoor "
        "--tx-height-m 7.5 --receiver planning --time-pct 10 --nets 2 --json"
    )
    found = cli(line, "-o", tmp_path).json
    command = annex.command_line(found["basis"]["options"])
    assert command in word_text(tmp_path / "memo.docx")
    assert cli("", *shlex.split(command)[1:], "--json").json["budget"] == found["budget"]


def test_a_curve_of_bit_errors_is_not_drawn_across_what_was_never_simulated():
    shelf = library.library_shelf()
    need = library.need_of(library.Part("dabplus", "portable", "marlin-500"), shelf.vocabulary)
    answers = [held.entry.answer for held in shelf.cases(need, "planning")]
    gaps_db = [
        (np.diff(bits.leading_sirs_db(-60)).max(), np.diff(drawn_sirs_db(bits, answer)).max())
        for answer in answers
        if answer.case.rule.added_share and (bits := answer.rates["output"])
    ]
    simulated_db, drawn_db = np.max(gaps_db, axis=0)
    assert simulated_db > 60
    assert drawn_db < 10
