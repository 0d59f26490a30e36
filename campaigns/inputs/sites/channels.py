"""A site's channel by its name, in place of its frequency."""

import re
from collections.abc import Sequence

from campaigns.inputs.tables.reader import Column, Row
from campaigns.inputs.tables.units import words
from phy.band3 import CENTRES_MHZ
from protection.coverage.sites import SAME_MHZ

COLUMN = Column("channel", required=False)
_HEADING = re.compile(r"blo[ck]+s?|chann?els?|[kc]anal|kanava|\bch\b|\bdab\b")
_BESIDE = re.compile(r"fre[qk][a-z]{0,6}|\b(?:t|tv|dvb|t2|rf|tx|vhf|uhf|no|nr|number|name|id)\b")
_NAME = re.compile(r"(?:BLOCK|CHANNEL|KANAL|CH|[EKC])?[ .]*0?([0-9]{1,2}) ?([A-FN]?)[+-]?")
_UHF = range(21, 70)
_HALF_A_TV_CHANNEL_MHZ = 3.5


def centre_mhz(text: str) -> float | None:
    """Return the centre of a DAB block or a television channel, or None for another name.

    >>> [centre_mhz(text) for text in ["12b", "Block 5 C", "E9", "21", "P4"]]
    [225.648, 178.352, 205.5, 474.0, None]
    """
    if not (found := _NAME.fullmatch(text.upper())):
        return None
    if not found[2] and int(found[1]) in _UHF:
        return 306.0 + 8 * int(found[1])
    return CENTRES_MHZ.get(found[1] + found[2])


def rename(
    names: list[str], headings: Sequence[str], rows: Sequence[Row], *, by_number: bool
) -> None:
    """Rename the heading of a column that holds the names of channels.

    `by_number` admits bare numbers, and is for broadcasts. A radio's bare number is one of its own
    plan's channels.
    """
    for n, heading in enumerate(map(words, headings)):
        cells = [cell for row in rows if (cell := row.cell(n))]
        known = [cell for cell in cells if centre_mhz(cell)]
        has_letters = any(re.search("[A-Za-z]", cell) for cell in known)
        rest = _BESIDE.sub("", _HEADING.sub("", heading)).strip()
        if _HEADING.search(heading) and not rest:
            # Among names with letters, one that is unknown is a slip, to be refused by its line.
            is_channel = has_letters or (by_number and bool(known) and known == cells)
        else:
            is_channel = has_letters and not rest and "fre" in heading
        if is_channel:
            names[n] = COLUMN.name
        elif COLUMN.match(names[n]).rank:
            names[n] = ""


def frequency_mhz(channel: str | None, stated_mhz: float | None) -> float | None:
    if channel is None:
        return stated_mhz
    if (own_mhz := centre_mhz(channel)) is None:
        raise ValueError(f"{channel!r:.40} is no DAB block such as 12B, and no channel such as E9")
    slack_mhz = _HALF_A_TV_CHANNEL_MHZ if channel.rstrip("+-")[-1].isdecimal() else SAME_MHZ
    if stated_mhz is not None and abs(stated_mhz - own_mhz) > slack_mhz:
        raise ValueError(f"the channel {channel} is at {own_mhz:g} MHz, and not at {stated_mhz:g}")
    return stated_mhz or own_mhz
