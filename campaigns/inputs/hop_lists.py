"""Hop lists: the channels that a hopping transmitter uses."""

from pathlib import Path

from campaigns.inputs.tables import Column, read_table

_MHZ = {"MHz": 1, "kHz": 1e-3, "Hz": 1e-6, "GHz": 1e3}
# Wide enough for any radio, and narrow enough to catch a unit that is wrong by a thousand.
_LIMITS_MHZ = (1, 20_000)
_ALIASES = [
    f"{kind} {word}".strip()
    for kind in ("", "hop", "channel", "centre", "center", "carrier")
    for word in ("frequency", "frequencies", "freq")
] + ["f", "frekvens", "hop", "hops", "channel", "channels", "centre", "center"]


def read_hop_list(path: Path, unit: str | None = None) -> tuple[float, ...]:
    """The distinct channel centres in MHz, in rising order. `unit` is for a file that has none."""
    column = Column("frequency", _ALIASES, _MHZ, unit=unit, limits=_LIMITS_MHZ)
    return tuple(sorted(set(read_table(path, [column], header_optional=True)["frequency"])))
