"""The manual's examples run and print what it shows, and its links lead somewhere."""

import re
import subprocess
import sys

import pytest

from campaigns.cli import coexsim
from campaigns.commands.assess import estimate
from campaigns.definition.campaign_file import load_campaign
from campaigns.version import VERSION
from docs.examples import blocks, follow
from docs.generating import DOCS, KEYS, filled
from tests.support import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]


def each_of(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


def links(page):
    return re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))


@pytest.mark.validation
@each_of([page for page in PAGES if blocks(page, "sh")])
def test_shell_examples_run_in_order_and_print_what_is_shown(page, tmp_path):
    done = follow(page, tmp_path)
    assert done.returncode == 0, done.stderr
    printed = "\n".join(line.rstrip() for line in done.stdout.splitlines())
    for block in blocks(page, "output"):
        for part in block.split("...\n"):
            assert part.rstrip() in printed


@pytest.mark.validation
@each_of([page for page in PAGES if blocks(page, "python")])
def test_python_examples_run(page, tmp_path):
    command = [sys.executable, "-c", "\n".join(blocks(page, "python"))]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_campaign_example_loads(tmp_path):
    (text,) = blocks(DOCS / "reference" / "campaign-file.md", "toml")
    (tmp_path / "example.toml").write_text(text, "utf-8")
    assert load_campaign(tmp_path / "example.toml").plans


@pytest.mark.slow
def test_the_guides_tables_make_one_case(tmp_path):
    guides = [DOCS / "guides" / f"{name}.md" for name in ("region", "receiver", "transmitter")]
    text = "".join(block for page in guides for block in blocks(page, "toml"))
    (tmp_path / "case.toml").write_text(text.replace('terrain = "tiles"', ""), "utf-8")
    (tmp_path / "transmitters.csv").write_text(*blocks(guides[0], "csv"))
    (tmp_path / "towns.csv").write_text("name,lat_deg,lon_deg,population\nA,59.1,15.1,900\n")
    (tmp_path / "radio.csv").write_text(*blocks(guides[2], "csv"), "utf-8")
    lacking = estimate(tmp_path / "case.toml").cases
    assert {case["interferer"] for case in lacking} == {"white noise in dabplus"}
    assert "kitchen-radio" in {case["receiver"] for case in lacking}

    # The guide's hopper stays above the channel. One that crosses it needs ratios of its own.
    crossing = (tmp_path / "case.toml").read_text("utf-8").replace("[230, 380]", "[225, 380]")
    (tmp_path / "case.toml").write_text(crossing, "utf-8")
    assert {"my-hopper"} < {case["interferer"] for case in estimate(tmp_path / "case.toml").cases}


@each_of(PAGES)
def test_links_lead_to_files_and_headings(page):
    for target, heading in links(page):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert heading in {
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles
            }


def test_the_readme_and_the_site_lead_to_every_page():
    linked = {(ROOT / target).resolve() for target, _ in links(README)}
    in_the_menu = re.findall(r"(\S+\.md)$", (ROOT / "mkdocs.yml").read_text("utf-8"), re.M)
    assert set(PAGES[1:]) <= linked & {DOCS / name for name in in_the_menu}


def test_every_picture_is_shown_and_every_idea_has_one():
    def pictures(page):
        return {(page.parent / to).resolve() for to, _ in links(page) if to.endswith(".png")}

    assert set().union(*map(pictures, PAGES)) == set(DOCS.glob("images/*"))
    assert all(pictures(page) for page in DOCS.glob("ideas/*.md"))


@each_of(sorted(DOCS.glob("reference/*.md")))
def test_the_generated_tables_are_todays(page):
    text = page.read_text("utf-8")
    assert text == filled(text, whole=False), "run: python -m docs.generating"


def test_the_reference_explains_every_key():
    text = "".join(page.read_text("utf-8") for page in DOCS.glob("reference/*.md"))
    for table, keys in KEYS.items():
        assert f"<!-- generated: {table} -->" in text
        assert [key.name for key in keys if not key.setting.help] == []


def test_the_help_leads_with_assess_and_has_every_command(cli):
    listed = re.findall(r"^  (\w+)  +[A-Z]", cli("--help").stdout, re.M)
    assert listed[:2] == ["assess", "serve"]
    assert sorted(listed) == sorted(coexsim.commands)


def test_the_citation_has_the_version():
    assert f"version: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
