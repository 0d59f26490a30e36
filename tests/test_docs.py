"""The docs' examples run, and their links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from campaigns.definition.campaign_file import load_campaign
from campaigns.version import VERSION
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# CI runs the first two itself. The rest take minutes, or need a peer.
NOT_RUN = re.compile(r"^(make |coexsim run (foi-4043|own-answer)|git |python -m benchmarks)")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pytest.mark.slow
@pages_with("sh")
def test_shell_examples_run_in_order(page, tmp_path):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    script = "\n".join(line for line in lines if not NOT_RUN.match(line.removeprefix(".venv/bin/")))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script.replace(".venv/bin/", "")],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
@pages_with("python")
def test_python_examples_run(page, tmp_path):
    command = [sys.executable, "-c", "\n".join(blocks(page, "python"))]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_campaign_examples_load(tmp_path):
    for text in blocks(ROOT / "docs" / "campaigns.md", "toml"):
        (tmp_path / "example.toml").write_text(text, "utf-8")
        assert load_campaign(tmp_path / "example.toml").plans


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert heading in {
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles
            }


def test_the_citation_has_the_version():
    assert f"version: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
