"""The writer removes its own stale files, takes over an earlier release's, and fails whole."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import campaigns
from campaigns.storage import staging
from campaigns.storage.output_folder import writing
from campaigns.storage.output_record import RECORD_NAME
from tests.campaigns.bench.power_meter import CASE, SHORT, command
from tests.campaigns.storage.test_any_command import CAMPAIGN, INPUTS, files_in
from tests.support import DATA

MAP = {"reception": "portable", "model": "plane-earth", "cells": 400}


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in INPUTS.values():
        Path(name).write_text(text)


def write(files, owner="zone"):
    with writing("out", owner) as draft:
        for name, text in files.items():
            (draft.folder / name).parent.mkdir(exist_ok=True)
            (draft.folder / name).write_text(text)


def visible():
    return {name: data for name, data in files_in(Path("out")).items() if name != RECORD_NAME}


def test_only_the_owners_stale_files_go():
    write({"a": "1", "plots/b": "1"})
    write({"c": "other"}, "track")
    Path("out/notes").write_text("mine")
    write({"a": "2"})
    assert visible() == {"a": b"2", "c": b"other", "notes": b"mine"}
    with pytest.raises(ValueError, match="c belongs to coexsim track"):
        write({"c": "3"})


@pytest.mark.parametrize("edited", ["a", "b"])
def test_an_output_that_was_edited_is_neither_replaced_nor_removed(edited):
    write({"a": "1", "b": "1"})
    Path("out", edited).write_text("with my notes")
    before = files_in(Path("out"))
    with pytest.raises(ValueError, match=f"{edited} was changed after coexsim wrote it"):
        write({"a": "2"})
    assert files_in(Path("out")) == before


@pytest.mark.parametrize("failing", range(5))
def test_a_failure_at_any_move_leaves_the_old_files(monkeypatch, failing):
    write({"a": "1", "b": "1", "stale": "1"})
    before, move, count = files_in(Path("out")), staging.move, iter(range(100))

    def flaky(*paths, **names):
        if next(count) == failing:
            raise KeyboardInterrupt
        move(*paths, **names)

    monkeypatch.setattr(staging, "move", flaky)
    with pytest.raises(KeyboardInterrupt):
        write({"a": "2", "b": "2", "plots/new": "2"})
    assert files_in(Path("out")) == before


def test_a_link_is_not_written_through():
    Path("out").mkdir()
    Path("out/a").symlink_to(Path("sites.csv").absolute())
    with pytest.raises(ValueError, match="is a link"):
        write({"a": "1"})
    assert Path("sites.csv").read_text() == INPUTS["sites"][1]


@pytest.mark.validation
@pytest.mark.parametrize("recorded", [True, False], ids=["today's", "an earlier release's"])
def test_an_old_keep_out_map_does_not_stay_beside_a_new_map(recorded):
    campaigns.coverage("sites.csv", keep_out=(10, 1), sir_db=9, positions=100, output="out", **MAP)
    assert list(Path("out").glob("keep-out.*"))
    if not recorded:
        Path("out", RECORD_NAME).unlink()
    campaigns.coverage("sites.csv", output="out", **MAP)
    assert not list(Path("out").glob("keep-out.*"))


def test_a_folder_without_a_record_keeps_the_users_copies_of_plots():
    campaigns.write_report(DATA / "results-v3.h5", output="out")
    Path("out", RECORD_NAME).unlink()
    plot = next(Path("out/plots").glob("sensitivity-*.png"))
    copies = [
        shutil.copy(plot.with_suffix(end), plot.with_name(name + end))
        for name, ends in {
            f"{plot.stem}-50w": (".png", ".svg"),
            f"{plot.stem} (copy)": (".png", ".svg"),
            "sensitivity-77-board": (".png",),
        }.items()
        for end in ends
    ]
    stale = [
        shutil.copy(plot.with_suffix(end), plot.with_name(f"sensitivity-09-dab{end}"))
        for end in (".png", ".svg")
    ]
    campaigns.write_report(DATA / "results-v3.h5", output="out")
    assert all(path.exists() for path in copies)
    assert not any(path.exists() for path in stale)


def test_a_campaign_keeps_its_mask_and_a_users_table(cli):
    shutil.copy("mask.csv", "noise.csv")
    Path("published.csv").write_text("mine")
    Path("case.toml").write_text(CAMPAIGN.format(mask="noise.csv"))
    assert "noise.csv is an input" in cli("run case.toml -o .").error
    Path("noise.csv").rename("own.csv")
    Path("case.toml").write_text(CAMPAIGN.format(mask="own.csv"))
    assert cli("run case.toml -o .").status == 0
    assert Path("published.csv").read_text() == "mine"


@pytest.mark.parametrize("version", [1, 2, 3])
def test_channels_leaves_a_campaigns_folder_alone(cli, version):
    Path("out").mkdir()
    stored = shutil.copy(DATA / f"results-v{version}.h5", "out/results.h5")
    assert "results.h5" in cli("channels --interferer saturn --victim dab -o out").error
    assert Path(stored).read_bytes() == (DATA / f"results-v{version}.h5").read_bytes()


@pytest.mark.validation
@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_measure_stops_its_program_and_removes_its_files(tmp_path, monkeypatch, name):
    ticking = "import sys, time\nwhile 1: open(sys.argv[3], 'a').write('.'); time.sleep(0.02)"
    ticks, scratch = tmp_path / "ticks", tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    options = ["--command", command(ticking, ticks), *CASE.split(), *SHORT.split(), "-o", "out"]
    with subprocess.Popen([sys.executable, "-m", "campaigns", "measure", *options]) as process:
        while not ticks.exists():
            assert process.poll() is None
            time.sleep(0.05)
        assert list(scratch.rglob("*.cf32"))
        process.send_signal(getattr(signal, name))
    assert process.returncode == -getattr(signal, name)
    last = ticks.read_text()
    time.sleep(0.3)
    assert ticks.read_text() == last
    assert list(scratch.iterdir()) == []
    assert not Path("out").exists()
