"""No command changes an input or a stranger's file, whatever they are called."""

import fnmatch
import shutil
from pathlib import Path

import pytest

from campaigns.cli import coexsim
from campaigns.storage.output_names import certain_names
from campaigns.storage.output_record import RECORD_NAME
from tests.campaigns.bench.power_meter import CASE, SHORT, power_meter
from tests.support import DATA

pytestmark = pytest.mark.slow
INPUTS = {
    "mask": ("mask.csv", "offset_khz,level_dbsd\n0,0\n10,0\n90,-70\n"),
    "sites": ("sites.csv", "lat,lon,height_m,power_w\n59,15,100,1000\n"),
    "people": ("people.csv", "name,lat,lon,population\nTown,59.02,15.02,900\n"),
    "flight": ("flight.csv", "time,lat,lon\n9:00,59,15.1\n9:30,59.1,15\n"),
    "ground": ("ground.csv", "d_km,h_m\n0,0\n1,9\n2,30\n3,5\n4,0\n"),
}
CAMPAIGN = """
effort = "quick"
masks.own.file = "{mask}"
[[study]]
victim = "dab"
snr_db = 12
interferer = "marlin-25"
mask = "own"
offset_khz = 0
criterion = 1e-2
"""
MAP = (
    "{sites} --population {people} --reception portable --sir-db 9 --model plane-earth --cells 400"
)
LINES = {
    "run": "{campaign} -o .",
    "report": "{stored} -o .",
    "compare": "{stored} {stored} -o .",
    "distances": "{stored} -o rows.csv",
    "init": "new.toml",
    "inspect": "{people}",
    "assess": "--interferer marlin-25 --mask {mask} --freq-mhz 300 --victim dabplus "
    "--reception portable --receiver planning --tx-height-m 3 -o .",
    "mask": "{mask} -o converted.csv --plot mask.png",
    "loss": "--model p1812 --profile {ground} --tx-height-m 15 --rx-height-m 3 --distance-km 2 "
    "--plot loss.png --profile-plot ray.png",
    "zone": "{sites} --sir-db 9 --wanted-dbm -70 --model plane-earth --cells 400 -o .",
    "coverage": f"{MAP} --keep-out 10,1 --positions 100 -o .",
    "track": f"{MAP} {{flight}} --power-w 1 --tx-height-m 3 --steps 10 -o .",
    "channels": "--interferer marlin-500 --mask {mask} --freq-mhz 300 --victim dab "
    "--criterion 1e-2 -o .",
    "iq": "--victim dab --frames 1 --interferer marlin-25 --mask {mask} --sir-db 9 "
    "--down-to-sir-db 8 --lead-in-frames 0 -o air",
    "receive": "{recording} -o payload.bin",
    "measure": f"--command {{meter}} {CASE} {SHORT} --presets none -o .",
    "range": "neighbour --mask {mask} -o .",
    "network": "--side-km 1 --noise-db 10 --nodes 5 --runs 10 -o .",
    "satlink": "ridges --radius-km 2 -o .",
}


def files_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def test_every_command_that_writes_is_tried():
    silent = {"ber", "distance", "list", "montecarlo"}
    silent.add("serve")  # The workbench's own tests show that it replaces no file.
    assert LINES.keys() == coexsim.commands.keys() - silent
    for name in silent:
        assert not {"output", "plot"} & {each.name for each in coexsim.commands[name].params}


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    return {"meter": power_meter(folder), "recording": folder / "clean.cf32"}


@pytest.mark.validation
@pytest.mark.parametrize("command", LINES)
def test_inputs_and_strangers_stay_as_they_are(cli, tmp_path, monkeypatch, rng, elsewhere, command):
    # What the pictures show does not matter here, and drawing them takes most of the time.
    monkeypatch.setattr("campaigns.report.maps.picture._PIXELS", 20)
    monkeypatch.setattr("campaigns.inputs.geography.coasts._folder", lambda: None)
    line = LINES[command]
    used = [key for key in INPUTS if f"{{{key}}}" in line + (CAMPAIGN if command == "run" else "")]

    def attempt(label, strangers=(), **renamed):
        """Run in a folder that holds the inputs. Return the outcome and the files that are new."""
        (folder := tmp_path / label).mkdir()
        monkeypatch.chdir(folder)
        names = {key: INPUTS[key][0] for key in used} | renamed
        for key in used:
            Path(names[key]).write_text(INPUTS[key][1])
        if command == "run":
            Path("case.toml").write_text(CAMPAIGN.format(**names))
        shutil.copy(DATA / "results-v3.h5", "stored.h5")
        for name in strangers:
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(f"a user's own {name}")
        before, places = files_in(folder), {"stored": "stored.h5", "campaign": "case.toml"}
        words = [word.format(**names, **places, **elsewhere) for word in line.split()]
        outcome, after = cli(command, *words), files_in(folder)
        assert {name: after.get(name) for name in before} == before
        return outcome, sorted(after.keys() - before.keys() - {RECORD_NAME, ".lock"}), words

    outcome, outputs, words = attempt("clean")
    assert outcome.status == 0, outcome.stderr
    assert outputs
    assert set(certain_names(command)) <= set(outputs)
    # A campaign file and a sheet are there to be edited, so not even coexsim's own is replaced.
    assert cli(command, *words).status == (2 if command in ("init", "iq") else 0)

    outcome, new, _ = attempt("all", outputs)
    assert (outcome.status, new) == (2, [])
    # The certain names are refused at once. Any other may cost a whole run, so one is drawn.
    late = [name for name in outputs if name not in certain_names(command)]
    for number, name in enumerate([*certain_names(command), *rng.permutation(late)[:1]]):
        outcome, new, _ = attempt(f"one-{number}", [name])
        assert (outcome.status, Path(name).name in outcome.stderr.splitlines()[-1]) == (2, True)
        assert set(new) <= {"results.h5"}  # what was simulated is kept for the next try
    tables = fnmatch.filter(outputs, "*.csv")
    for key in used if tables else ():
        outcome, new, _ = attempt(key, **{key: (name := str(rng.choice(tables)))})
        assert (outcome.status, name in outcome.stderr.splitlines()[-1]) == (2, True)
        assert new == []
