"""The conditions of an earlier assessment, to be judged again instead of searched for."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from campaigns.assessment.restrictions import Conditions, Ladders
from campaigns.assessment.terms import stated
from campaigns.inputs.files.text import decode, read_bytes
from campaigns.options.case import FREQUENCIES, HEIGHT, KEEP_OUT, POWER
from campaigns.refusals import located
from campaigns.results.assessment import FIGURES_FILE
from campaigns.storage.strict_json import plain

_MAX_BYTES = 200_000_000
_SET_BY = ("measure", "radio", "left_out_mhz", "unguarded_mhz", "freq_mhz", "power_w", "height_m")


def read_conditions(path: Path, ladders: Ladders) -> Conditions:
    """Read the conditions of an earlier assessment from its folder, or from its JSON file."""
    path = path / FIGURES_FILE if path.is_dir() else path
    with located(str(path)):
        if not path.is_file():
            raise ValueError("there is no such file; name the folder of an earlier assessment")
        try:
            listed = json.loads(decode(read_bytes(path, _MAX_BYTES)))["conditions"]
        except (json.JSONDecodeError, LookupError, TypeError, RecursionError):
            listed = None
        if not (isinstance(listed, list) and all(isinstance(each, dict) for each in listed)):
            raise ValueError("it holds no conditions; name the folder of an earlier assessment")
        found = Conditions()
        for number, given in enumerate(listed, start=1):
            with located(f"condition {number}"):
                if any(_subject(given) == _subject(other) for other in listed[: number - 1]):
                    raise ValueError("an earlier one sets the same measure on the same radio")
                found = _with(found, given, ladders)
    return found


def _subject(given: dict[str, Any]) -> tuple[Any, Any]:
    return given.get("measure"), given.get("radio")


def _with(conditions: Conditions, given: dict[str, Any], ladders: Ladders) -> Conditions:
    if given.get("measure") == KEEP_OUT:
        return _with_tiles(conditions, given, ladders)
    listed, audiences = given.get("unguarded_mhz"), ladders.case.audiences
    centres_mhz = (audience.victim.centre_mhz for audience in audiences)
    open_mhz = [mhz for mhz in centres_mhz if isinstance(listed, list) and mhz in listed]
    for measure in FREQUENCIES, POWER, HEIGHT:
        for knob, last in ladders.strictest(measure).items():
            for rung in range(1, last + 1):
                unguarded = frozenset((knob.number, mhz) for mhz in open_mhz)
                (own,) = plain(stated(ladders, Conditions({knob: rung}, unguarded=unguarded)))
                if all(own.get(key) == given.get(key) for key in _SET_BY):
                    opened = replace(conditions, unguarded=conditions.unguarded | unguarded)
                    return opened.at({knob: rung})
    raise ValueError(
        "it is none that a search could set on this case's radios; write it into the case instead"
    )


def _with_tiles(conditions: Conditions, given: dict[str, Any], ladders: Ladders) -> Conditions:
    for number, radio in enumerate(ladders.case.radios):
        tiles, all_tiles = given.get("tiles"), range(len(radio.stations))
        if (
            (radio.name, radio.placing) == (given.get("radio"), "area")
            and given.get("tiling") == radio.stations.tiling
            and isinstance(tiles, list)
            and all(type(tile) is int and tile in all_tiles for tile in tiles)
            and 0 < len(set(tiles)) < len(all_tiles)
        ):
            return replace(conditions, barred={**conditions.barred, number: frozenset(tiles)})
    raise ValueError("no radio of this case has that name, area and number of positions")
