"""What a program may rely on. A line of the stored list may never disappear.

`python -m tests.test_public_surface` prints today's list, to add new promises from.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import tempfile
from pathlib import Path

import campaigns
from campaigns.cli import coexsim, main
from campaigns.definition import scenarios, schema
from interferers.catalogue import Emitter
from phy.receiver.receivers import Receiver
from phy.victims import VICTIMS
from protection.criteria import Criterion
from tests.campaigns.bench.power_meter import CASE, SHORT, power_meter
from tests.support import DATA, read_csv

PACKAGES = ["campaigns", "interferers", "phy", "propagation", "protection"]
PACKAGES += [f"protection.{name}" for name in ("noise_range", "network", "satellite")]
METHODS = {
    "Results": ("curves", "distances", "frame", "write_report"),
    "Mask": ("from_points", "level_dbsd"),
}
PATH = "--model plane-earth --tx-height-m 15 --rx-height-m 3"
COMMANDS = [
    "assess --interferer marlin-25 --freq-mhz 300 --victim dabplus --reception portable "
    "--tx-height-m 3",
    "ber --victim dab --snr-db 9 --interferer saturn --sir-db 0 --bits 1",
    "compare {stored} {stored} -o {out}",
    "channels --interferer marlin-500 --freq-mhz 300 --victim dab --criterion 1e-2 -o {out}/plan",
    "coverage example --cells 400 -o {out}/map",
    "montecarlo example --area 36.6,-84.2,1 --tx-height-m 3 --power-w 1 --trials 100 --cells 400",
    "track example {out}/track.csv --power-w 1 --tx-height-m 3 --steps 10 --cells 400 -o {out}/map",
    f"distance --sir-db 9 --wanted-dbm -97 --power-w 20 {PATH}",
    "distances {stored}",
    "init {out}/new.toml",
    "inspect {out}/track.csv --tx-height-m 3",
    "iq --victim dab --frames 1 -o {out}/iq",
    "receive {out}/iq.sigmf-meta",
    f"loss --distance-km 1 {PATH}",
    "mask {out}/mask.csv --at-khz 5",
    "range --receiver-db 10 --environment-db 20 --emi-db 18.3 --exponent 4",
    "report {stored} -o {out}",
    "satlink --lat-deg 60 --lon-deg 10 --sat-lon-deg -1",
    "run {out}/campaign.toml -o {out}/run",
    "run {out}/campaign.toml --dry-run",
    "zone --site 59,15,15,20 --sir-db 9 --wanted-dbm -70 --cells 400 -o {out}/map",
    "zone --site 59,15,15,20 --results {out}/run --scenario ground --cells 400 -o {out}/map",
    "network --side-km 1 --noise-db 10 --nodes 5 --runs 10",
    "network --find side --noise-db 10 --nodes 5 --runs 10",
    "measure --command {meter} " + CASE + " " + SHORT + " --presets blind -o {out}/measure",
    "list",
]
CAMPAIGN = """
effort = "quick"
study = {victim = "dab", snr_db = 12, interferer = "marlin-500", offset_khz = 0, criterion = 1e-2}
"""


def signature(name, function):
    """A new required argument, or a moved positional one, changes a line."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    named = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    yield f"{name} requires {sorted(p.name for p in named if p.default is p.empty)}"
    for place, parameter in enumerate(named):
        yield f"{name}({parameter.name})" + (
            f" at {place}" if parameter.kind != parameter.KEYWORD_ONLY else ""
        )


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(package)
        for short in module.__all__:
            name, item = f"{package}.{short}", getattr(module, short)
            yield name
            if inspect.isfunction(item) or (
                not package.startswith("campaigns") and inspect.isclass(item)
            ):
                yield from signature(name, item)
            elif short != "Results" and dataclasses.is_dataclass(item):
                yield from (f"{name}.{field.name}" for field in dataclasses.fields(item))
            for method in METHODS.get(short, ()):
                yield from signature(f"{name}.{method}", getattr(item, method))


def file_keys():
    tables = (
        schema.CampaignFile,
        schema.Study,
        schema.MaskTable,
        schema.WaveformTable,
        scenarios.ProfileFile,
        scenarios.ScenarioTable,
    )
    yield from (f"key {table.__name__}.{key}" for table in tables for key in table.model_fields)
    yield from (
        f"key ReceivedSettings.{key}" for key in inspect.signature(campaigns.ber).parameters
    )
    for kind in (Emitter, Receiver, Criterion, *(type(victim.mode) for victim in VICTIMS.values())):
        yield from (f"key {kind.__name__}.{field.name}" for field in dataclasses.fields(kind))
    yield from (
        f"name {kind} {name}" for kind, names in campaigns.catalogue().items() for name in names
    )


def json_keys(value):
    """Those of inner objects too, as in distances.victim."""
    if isinstance(value, list):
        yield from (key for item in value for key in json_keys(item))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield key
            yield from (f"{key}.{inner}" for inner in json_keys(item))


def command_line(folder):
    for name, command in coexsim.commands.items():
        yield f"coexsim {name} requires {sorted(p.name for p in command.params if p.required)}"
        yield from (
            f"coexsim {name} {option}" for parameter in command.params for option in parameter.opts
        )
    (folder / "mask.csv").write_text("offset_khz,level_dbsd\n0,0\n10,0\n90,-70\n")
    (folder / "track.csv").write_text("time,lat,lon\n9:00,36.5,-84.1\n9:30,36.7,-84.2\n")
    (folder / "campaign.toml").write_text(CAMPAIGN)
    places = {"out": folder, "stored": DATA / "results-v1.h5", "meter": power_meter(folder)}
    for line in COMMANDS:
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
            main([*(word.format(**places) for word in line.split()), "--json"])
        for key in json_keys(json.loads(printed.getvalue())):
            yield f"json {line.split()[0]} {key}"
    for path in folder.glob("*.csv"):
        yield from (
            f"csv {path.name} {key}"
            for row in read_csv(path)[:1]
            for key in row
            if path.name not in ("mask.csv", "track.csv")
        )


def surface(folder):
    return {*python_names(), *file_keys(), *command_line(folder)}


def test_nothing_that_was_promised_is_gone(tmp_path):
    promised = set((DATA / "public-surface.txt").read_text("utf-8").splitlines())
    assert len(promised) > 500
    assert promised - surface(tmp_path) == set()


def test_every_command_has_a_function_and_a_place_in_the_help(cli):
    renamed = {"iq": "write_iq", "list": "catalogue", "range": "noise_range"}
    renamed["report"] = "write_report"
    listed = cli("--help").stdout
    assert "..." not in listed.partition("\n")[2]
    for name in coexsim.commands:
        assert inspect.isfunction(getattr(campaigns, renamed.get(name, name)))
        assert listed.count(f"\n  {name} ") == 1


def test_every_public_function_has_an_example_that_runs():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            item = getattr(package, name)
            functions = [getattr(item, method) for method in METHODS.get(name, ())]
            for function in functions + ([item] if inspect.isfunction(item) else []):
                assert ">>> " in (function.__doc__ or ""), function


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(*sorted(surface(Path(scratch))), sep="\n")
