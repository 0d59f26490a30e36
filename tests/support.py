"""Paths and small helpers that tests share."""

import csv
import hashlib
import re
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference folder is absent")

HOSTILE = "=1+<img src=/x onerror=alert(1)>$\\frac$[red]../'\"</script>"
# A DVB-T2 mode small enough to run in milliseconds.
SMALL_T2 = {
    "fft": "2K",
    "guard_interval": "1/8",
    "pilot_pattern": "PP2",
    "frame_symbols": 64,
    "fec_frame": "short",
    "modulation": "16QAM",
    "code_rate": "1/2",
    "ti_blocks": 1,
}


def sha256(array):
    return hashlib.sha256(np.ascontiguousarray(array).tobytes()).hexdigest()


def decibels(ratio):
    return 10 * np.log10(ratio)


def read_csv(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def assert_alone_and_quiet(browser, page):
    """The page has written nothing to the console, and asked for no other file."""
    assert browser.get_log("browser") == []
    messages = [entry["message"] for entry in browser.get_log("performance")]
    asked = [m for m in messages if '"Network.requestWillBeSent"' in m and page.name in m]
    urls = {re.search(r'"request":.*?"url":"([^"]*)"', text)[1] for text in asked}
    assert {url for url in urls if not url.startswith("data:")} == {page.as_uri()}
