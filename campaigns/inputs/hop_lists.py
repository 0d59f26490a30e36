"""Hop lists: the channels that a hopping transmitter uses."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from campaigns.inputs.tables.reader import ByHand, Column, read_table
from campaigns.inputs.tables.units import MEGAHERTZ
from campaigns.refusals import supplied_by
from propagation.cautions import Caution

_PLACES = ("hop", "hops", "channel", "channels", "centre", "center")
_FREQUENCY = Column(
    "frequency",
    ["frequencies", "freq", "f", "fc", "frekvens"],
    MEGAHERTZ,
    # The limits admit any radio, but catch a unit that is wrong by a thousand.
    limits=(1, 20_000),
    qualifiers=[*_PLACES, "carrier", "tx", "transmit", "assigned", "nominal", "rf"],
    excludes="rx receive start stop low lower high upper min max step spacing offset".split(),
    fallbacks=_PLACES,
    loosely=True,
    option="hop_list_unit",
)


class HopList(NamedTuple):
    centres_mhz: tuple[float, ...]  # distinct, and rising
    warnings: tuple[Caution, ...]


@supplied_by(columns="hop_list_columns")
def read_hop_list(path: Path, unit: str | None = None, columns: ByHand | None = None) -> HopList:
    """Read the channels of a hop list. `unit` serves a file that states none."""
    table = read_table(
        path, [replace(_FREQUENCY, unit=unit)], by_hand=columns, header_optional=True
    )
    centres_mhz = tuple(sorted(set(table["frequency"])))
    notes = [f"{len(centres_mhz)} distinct channels in {len(table.lines)} rows"]
    heading, warnings = table.headings["frequency"], []
    if table.ignored and not (heading.unit or columns):
        warnings.append(
            Caution(
                f"{heading.text!r} has no unit of its own; check that it holds frequencies",
                code="hop-unit-assumed",
                understates=True,
            )
        )
    reading = table.reading(path, "a hop list", notes=notes, warnings=warnings)
    return HopList(centres_mhz, reading.logged())
