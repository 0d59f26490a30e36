"""Paths and small helpers that tests share."""

import csv
import hashlib
import os
import re
import shutil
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


def chromium():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync"
    for flag in flags.split() + (
        ["no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    ):
        options.add_argument(f"--{flag}")
    options.binary_location = shutil.which("chromium") or ""
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


def assert_alone_and_quiet(browser, page):
    """The page has written nothing to the console, and asked for no other file."""
    assert browser.get_log("browser") == []
    messages = [entry["message"] for entry in browser.get_log("performance")]
    asked = [m for m in messages if '"Network.requestWillBeSent"' in m and page.name in m]
    urls = {re.search(r'"request":.*?"url":"([^"]*)"', text)[1] for text in asked}
    assert {url for url in urls if not url.startswith("data:")} == {page.as_uri()}
