"""The library is what its command makes, and what it lacks is simulated once."""

import signal
import subprocess
import sys
import time

import pytest

import campaigns
from campaigns.assessment import library
from campaigns.assessment.shelf import Shelf
from campaigns.options.common import Computing
from campaigns.ratios.case_store import LIBRARY, SUFFIX, case_key
from tests.campaigns.assessment.cases import SERVICE, at, link, store_lacking, write_case

REMAKE = "run: python -m campaigns.assessment.library"
BESIDE = (
    "assess --interferer marlin-500 --freq-mhz 300 --victim dabplus --reception fixed "
    "--receiver planning --tx-height-m 15"
)


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv("COEXSIM_RATIOS", str(tmp_path / "store"))
    return tmp_path / "store"


@pytest.mark.slow
def test_the_library_has_all_its_parts_under_todays_keys_and_nothing_else():
    shelf = library.library_shelf()
    needs = [library.need_of(part, shelf.vocabulary) for part in library.PARTS]
    assert shelf.lacking(needs) == ([], []), REMAKE
    names = {case_key(held.plan, library.EFFORT) + SUFFIX for held in shelf.held}
    assert {path.name for path in LIBRARY.glob(f"*{SUFFIX}")} == names, REMAKE
    assert sum((LIBRARY / name).stat().st_size for name in names) < 5e6


@pytest.mark.validation
@pytest.mark.parametrize(
    ("part", "receiver"),
    [
        (library.Part("dabplus", "portable", library.NOISE), "planning"),
        (library.Part("dabplus", "portable", "saturn"), "sdr"),
    ],
    ids=str,
)
def test_a_sample_of_the_library_comes_out_the_same_again(store, part, receiver):
    """Other processors round otherwise, so a count may differ, but not the answer."""
    bundled = library.library_shelf()
    cases = bundled.cases(library.need_of(part, bundled.vocabulary), receiver)
    stored = [held for held in cases if held.entry.case.rule.added_share][-1]
    fresh = Shelf(bundled.vocabulary, [store])
    fresh.simulate([stored.study], Computing(workers=1))
    again = fresh.look(stored.study).entry
    assert again.sir_db == pytest.approx(stored.entry.sir_db, abs=0.3), REMAKE
    assert again.high_db == pytest.approx(stored.entry.high_db, abs=0.51), REMAKE


@pytest.mark.validation
def test_a_killed_assessment_goes_on_and_its_ratios_are_kept(cli, store):
    line = f"{BESIDE} --no-library --workers 1"
    store_lacking(store, 2)
    assert cli(f"{line} --dry-run --json").json["estimated_seconds"] > 1
    eager = "from campaigns import cli, running; running.CHECKPOINT_SECONDS = 0.05; cli.main()"
    with subprocess.Popen(
        [sys.executable, "-c", eager, *line.split()], stderr=subprocess.PIPE
    ) as run:
        while not list(store.glob("running-*/results.h5")):
            assert run.poll() is None
            time.sleep(0.05)
        time.sleep(1)
        run.send_signal(signal.SIGKILL)
        assert "must be simulated, which takes about" in run.stderr.read().decode()
    (folder,) = store.glob("running-*")
    assert len(campaigns.read_results(folder).ledger)
    resumed, bundled = cli(f"{line} --json").json, cli(f"{BESIDE} --json").json
    assert resumed["simulated_cases"] > 0 == bundled["simulated_cases"]
    assert resumed["distance_km"] == pytest.approx(bundled["distance_km"], rel=0.03)
    assert not folder.exists()
    assert cli(f"{line} --power-w 3 --json").json["simulated_cases"] == 0
    next(store.glob(f"*{SUFFIX}")).write_bytes(b"damaged")
    assert "is damaged: delete it" in cli(line).error


@pytest.mark.validation
def test_conditions_hold_with_another_seed_and_no_library(tmp_path, store):
    service = SERVICE | {"receivers": "planning"}
    roaming = link(at=None, area=[*at(13), 5], positions=40, power_w=200)
    case = write_case(tmp_path, roaming, service=[service], limit={"lost_people": 700})
    first = campaigns.assess(case, output=tmp_path / "first")
    again = campaigns.assess(
        case, conditions=tmp_path / "first", seed=2, no_library=True, output=tmp_path / "again"
    )
    assert {row["source"] for row in again.ratios} == {"simulated"}
    assert again.conditions == first.conditions != []
    assert again.lost_people > 700 >= again.lost_people_with_conditions


@pytest.mark.validation
def test_noise_stands_in_safely_for_a_radio_just_clear_of_the_channel(tmp_path, no_report):
    asked = {"interferer": "marlin-500", "victim": "dabplus", "rf_channel": "12B"}
    found = campaigns.assess(
        **asked, freq_mhz=227.225, reception="portable", receivers="planning", tx_height_m=15
    )
    noise = found.ratios[-1]
    study = asked | {key: noise[key] for key in ("snr_db", "channel", "receiver", "criterion")}
    results = campaigns.run({"study": study | {"offset_khz": 1577}}, tmp_path, effort="quick")
    real_db = results.distances()[0]["required_sir_db"]
    assert real_db <= noise["required_sir_high_db"] + found.radios[0]["leak_db"] <= real_db + 20
