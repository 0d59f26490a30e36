"""The parts of the manual that are generated from the declarations of the options.

    python -m docs.generating

A page marks each part with <!-- generated: NAME --> and <!-- end -->. This command fills in the
short ones, so that they can be read in the repository. The long ones are added by `make docs`.
"""

import dataclasses
import importlib
import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from campaigns.cli import TASKS, coexsim
from campaigns.definition import schema
from campaigns.options import case
from campaigns.options.option import Option
from campaigns.options.scenario import ScenarioOptions
from campaigns.options.shapes import Shape
from campaigns.options.signal import ReceiverOptions
from interferers.catalogue import Emitter
from phy.dab.plus import DabPlusMode
from phy.dvbt2.mode import Dvbt2Mode
from phy.receiver.receivers import Receiver
from phy.victims import Victim
from propagation.settings import setting_of
from protection.coverage.reception import Reception
from protection.criteria import Criterion

DOCS = Path(__file__).parent
PACKAGES = ["campaigns", "protection", "propagation", "interferers"]
PACKAGES += [f"protection.{name}" for name in ("noise_range", "network", "satellite")]
_MARKED = re.compile(r"(<!-- generated: ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _keys_of(kind: type, without: Iterable[str] = ()) -> list[Option]:
    """Return the fields of a dataclass or a pydantic model, as if they were options."""
    if dataclasses.is_dataclass(kind):
        defaults = {field.name: field.default for field in dataclasses.fields(kind)}
        hints = {field.name: field.type for field in dataclasses.fields(kind)}
    else:
        defaults = {
            name: dataclasses.MISSING if field.is_required() else field.default
            for name, field in kind.model_fields.items()
        }
        hints = kind.__annotations__
    return [
        Option(name, hints[name], default, False, "", setting_of(hints[name]), Shape(()))
        for name, default in defaults.items()
        if name not in {"description", *without}
    ]


def _receiver_keys() -> list[Option]:
    """Return a receiver's keys, with the limits that its options on the command line state."""
    limited = ReceiverOptions.declared()
    return [
        dataclasses.replace(
            key, setting=dataclasses.replace(limited.get(key.name, key).setting, usual="")
        )
        for key in _keys_of(Receiver)
    ]


_TABLES_OF_A_CAMPAIGN = ("study", "scenario", "victims", "emitters", "masks", "waveforms")
_TABLES_OF_A_CAMPAIGN += ("receivers", "receptions", "criteria")
KEYS: dict[str, list[Option]] = {
    **{
        f"case {name or 'top'}": [*([] if name else [case.TITLE]), *table.declared().values()]
        for name, table in case.CASE_TABLES.items()
    },
    "campaign top": _keys_of(schema.CampaignFile, without=_TABLES_OF_A_CAMPAIGN),
    "study": _keys_of(schema.Study),
    "scenario": [key for key in ScenarioOptions.declared().values() if key.name != "columns"],
    "victims": [
        dataclasses.replace(key, default=None)  # The base supplies each.
        for key in _keys_of(Victim, without=["mode", "study_receiver"])
    ],
    "dab mode": _keys_of(DabPlusMode),
    "dvbt2 mode": _keys_of(Dvbt2Mode),
    "emitters": _keys_of(Emitter),
    "masks": _keys_of(schema.MaskTable),
    "waveforms": _keys_of(schema.WaveformTable),
    "receivers": _receiver_keys(),
    "receptions": _keys_of(Reception),
    "criteria": _keys_of(Criterion),
}


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """Return a Markdown table, without the columns that are empty throughout."""
    columns = [column for column in zip(headings, *rows, strict=True) if any(column[1:])]
    head, *body = (
        [cell.replace("|", "&#124;") for cell in row] for row in zip(*columns, strict=True)
    )
    lines = [f"| {' | '.join(row)} |" for row in (head, *body)]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])


def _default_text(option: Option) -> str:
    default = option.default
    if option.required or option.default_text:
        return "required" if option.required else option.default_text
    if isinstance(default, bool):
        return str(default).lower()
    values = default if isinstance(default, list | tuple) else ()
    return ", ".join(f"{each:g}" if isinstance(each, float) else str(each) for each in values)


def _option_table(title: str, options: Iterable[Option], name_of: Callable[[Option], str]) -> str:
    def cells(option: Option) -> list[str]:
        setting = option.setting
        allowed = option.allowed_text or (setting.metavar if setting.counts else "")
        texts = setting.help, setting.unit_of(option.name), _default_text(option), allowed
        return [name_of(option), *texts]

    return _table([title, "Meaning", "Unit", "Default", "Allowed"], map(cells, options))


def _commands() -> str:
    rows = (
        ["" if number else task, f"`{name}`", coexsim.commands[name].get_short_help_str(200)]
        for task, names in TASKS.items()
        for number, name in enumerate(names)
    )
    return _table(["To", "Command", "What it does"], rows)


def _options() -> str:
    def both_names(option: Option) -> str:
        return f"`{option.name.upper() if option.positional else option.flag}`<br>`{option.name}`"

    parts = []
    for name in itertools.chain(*TASKS.values()):
        command = coexsim.commands[name]
        parts += [f"## {name}", command.get_short_help_str(200)]
        for group, options in itertools.groupby(
            getattr(command, "declared", []), lambda option: option.group
        ):
            parts.append(_option_table(group or "Option", options, both_names))
    return "\n\n".join(parts)


def _functions() -> str:
    """Return the instructions from which mkdocstrings describes each public name."""
    parts = []
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            item, label = getattr(package, name), f"{package.__name__}.{name}"
            home = getattr(item, "__module__", None) if callable(item) else None
            lines = [f"::: {home or package.__name__}.{name}", "    options:"]
            lines += [f"      heading: {label}", f"      toc_label: {label}"]
            if name == "Results":
                lines.append("      inherited_members: [curves, distances, findings, complete]")
            parts.append("\n".join(lines))
    return "\n\n".join(parts)


_LONG_PARTS: Mapping[str, Callable[[], str]] = {"options": _options, "functions": _functions}


def filled(page: str, *, whole: bool) -> str:
    """Return a page with its marked parts filled in. The long ones are empty unless `whole`."""

    def part(name: str) -> str:
        if name in _LONG_PARTS:
            return _LONG_PARTS[name]() if whole else ""
        if name == "commands":
            return _commands()
        return _option_table("Key", KEYS[name], lambda option: f"`{option.name}`")

    def replaced(found: re.Match) -> str:
        text = part(found[2])
        return found[1] + (f"\n{text}\n\n" if text else "") + found[3]

    return _MARKED.sub(replaced, page)


if __name__ == "__main__":
    for path in DOCS.rglob("*.md"):
        path.write_text(filled(path.read_text("utf-8"), whole=False), "utf-8")
