"""A site's optional columns, which say what kind of transmitter it is."""

import difflib
import re
from collections.abc import Collection, Sequence
from typing import Any

from campaigns.inputs.sites import channels
from campaigns.inputs.sites.antennas import WORDS as _ANTENNA
from campaigns.inputs.tables.reader import Column, ReadTable, Row
from campaigns.inputs.tables.units import MEGAHERTZ, METRES, words
from campaigns.refusals import require_known
from propagation.auto import AUTO
from propagation.registry import MODELS

# Each key is the field of `Site` that its column fills. A command names those that it has a use
# for.
KINDS = {
    "pol": Column("polarisation", ["polarization", "pol"], required=False, qualifiers=_ANTENNA),
    "effective_height_m": Column(
        "effective height",
        ["heff", "eff height", "haat"],
        METRES,
        required=False,
        qualifiers=[*_ANTENNA, "max"],
    ),
    "freq_mhz": Column(
        "frequency",
        ["freq"],
        MEGAHERTZ,
        required=False,
        limits=(1, 20_000),
        qualifiers=["centre", "center", "carrier", "assigned", "tx"],
    ),
    "delay_us": Column(
        "delay",
        [],
        {"us": 1, "ms": 1e3},
        required=False,
        limits=(-1e6, 1e6),
        qualifiers=["sfn", "static", "time"],
    ),
    "model": Column("path model", ["propagation model"], required=False),
    "emitter": Column("emitter", ["interferer"], required=False),
    "nets": Column("nets", [], {"": 1}, required=False, limits=(1, 100)),
    "duty_cycle": Column(
        "duty cycle", ["duty"], {"": 1, "pct": 0.01}, required=False, limits=(1e-4, 1)
    ),
}
_POLARISATIONS = {"v": "V", "vertical": "V", "h": "H", "horizontal": "H"}
_NEITHER = ("m", "mixed", "c", "circular", "slant", "e", "elliptical")
_RECOMMENDATION = re.compile(r"(?:rec\.?-)?(?:itu-?r?-?)?p\.?-?(\d{3,4})(?:-\d+)?")


def columns(kinds: Collection[str]) -> list[Column]:
    return [*(KINDS[kind] for kind in kinds), *([channels.COLUMN] if "freq_mhz" in kinds else [])]


def are_broadcasts(kinds: Collection[str]) -> bool:
    """Return whether the sites are a broadcast network's, which are the only ones with delays."""
    return "delay_us" in kinds


def rename(
    names: list[str], headings: Sequence[str], rows: Sequence[Row], kinds: Collection[str]
) -> None:
    for n, heading in enumerate(headings):
        if words(heading) == "model" and any(_is_like_a_model(row.cell(n)) for row in rows):
            names[n] = "path model"  # Otherwise it is the make of the equipment.
        elif "duty" in words(heading):
            names[n] = heading.replace("%", " pct ")
    if "freq_mhz" in kinds:
        channels.rename(names, headings, rows, by_number=are_broadcasts(kinds))


def _model_name(text: str) -> str:
    """Return a model's name as `coexsim list models` has it, even from "ITU-R P.528-5"."""
    name = "-".join(text.lower().split())
    if found := _RECOMMENDATION.fullmatch(name):
        return f"p{found[1]}"
    return "itm" if name.startswith("longley") else name


def _is_like_a_model(text: str) -> bool:
    name = _model_name(text)
    is_near = difflib.get_close_matches(name, [*MODELS, AUTO], cutoff=0.75)
    return bool(is_near) or text.lower().startswith(("itu", "p."))


def fields_of(table: ReadTable, n: int, kinds: Collection[str]) -> dict[str, Any]:
    """Return the optional fields of one row's `Site`."""
    fields = {kind: table[KINDS[kind].name][n] for kind in kinds}
    if text := fields.get("pol"):
        if words(text) not in (*_POLARISATIONS, *_NEITHER):
            raise ValueError(f"polarisation must be V, H or mixed, got {text!r:.20}")
        fields["pol"] = _POLARISATIONS.get(words(text))
    if text := fields.get("model"):
        fields["model"] = _model_name(text)
        require_known("path model", fields["model"], [*MODELS, AUTO])
    if "freq_mhz" in kinds:
        fields["freq_mhz"] = channels.frequency_mhz(table["channel"][n], fields["freq_mhz"])
    return fields
