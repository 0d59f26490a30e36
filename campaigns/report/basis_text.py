"""The basis of an answer in words, for pages, pictures and the files of a GIS."""

import json
from collections.abc import Mapping
from typing import Any

from campaigns.storage.strict_json import plain
from propagation.cautions import Caution

_LABELS = {
    "victim": "Victim",
    "reception": "Reception",
    "rx_height_m": "Receiver's height, m",
    "channel": "Channel",
    "receivers": "Receivers",
    "criterion": "Criterion",
    "interferer": "Interferer",
    "mask": "Mask",
    "nets": "Nets",
    "duty_cycle": "Duty cycle",
    "sir_db": "Protection ratio as given, dB",
    "model": "Model of the interference path",
    "wanted_model": "Model of the broadcast's path",
    "freq_mhz": "Frequency, MHz",
    "time_pct": "Share of the time, %",
}
_OF_THE_RATIOS = ("interferer", "nets", "duty_cycle", "mask", "criterion", "channel")


def basis_rows(basis: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A label and a text for each fact.

    >>> basis_rows({"version": "1.0", "nets": 6.0, "cases": [{"mask": "a"}, {"mask": "b"}]})
    [('Made by', 'coexsim 1.0'), ('Mask', 'a, b'), ('Nets', '6')]
    """
    rows = []
    if "version" in basis:
        rows.append(("Made by", f"coexsim {basis['version']} {basis.get('command', '')}".strip()))
    rows += [(label, text) for name, label in _LABELS.items() if (text := _fact(basis, name))]
    if options := basis.get("options"):
        rows.append(("Options", json.dumps(options, ensure_ascii=False)[1:-1]))
    for each in basis.get("inputs", ()):
        rows.append((f"SHA-256 of {each['file']}", each["sha256"] or "not known for a pipe"))
    return rows


def ratio_line(basis: Mapping[str, Any]) -> str:
    """What the protection ratios stand for.

    >>> ratio_line({"interferer": "hqii", "nets": 6, "criterion": "BEP 1e-4", "channel": "awgn"})
    'hqii, nets 6, criterion BEP 1e-4, channel awgn'
    """
    if "sir_db" in basis:
        return f"protection ratio {basis['sir_db']:g} dB, as given"
    facts = {name: _fact(basis, name) for name in _OF_THE_RATIOS}
    return ", ".join(
        text if name == "interferer" else f"{_LABELS[name].lower()} {text}"
        for name, text in facts.items()
        if text
    )


def gis_properties(
    settings: Mapping[str, Any], warnings: list[Caution], basis: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the settings, the warnings and the basis as the properties of a GIS feature.

    A GIS shows flat fields best, so the whole basis is one more field, of JSON text.
    """
    facts = {name: basis.get(name, _fact(basis, name)) for name in _OF_THE_RATIOS}
    return {
        **settings,
        **{name: fact for name, fact in facts.items() if fact and name not in settings},
        "warnings": " | ".join(warnings),
        "basis": json.dumps(plain(basis), ensure_ascii=False),
    }


def _fact(basis: Mapping[str, Any], name: str) -> str:
    """Return one fact of the basis as text, with each of its values if the cases differ in it."""
    value = basis.get(name, [case.get(name) for case in basis.get("cases", ())])
    values = value if isinstance(value, list) else [value]
    texts = (f"{each:.12g}" if isinstance(each, float) else each for each in values)
    return ", ".join(dict.fromkeys(str(text) for text in texts if text not in (None, "")))
