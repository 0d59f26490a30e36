"""Lists of transmitter sites."""

from pathlib import Path

from campaigns.inputs.tables import Column, read_table
from campaigns.inputs.validation import located
from protection.zones.sites import Site

_DEGREES = {"deg": 1, "": 1}
_WATTS = {
    "W": 1,
    "kW": 1e3,
    "dBW": lambda level: 10 ** (level / 10),
    "dBm": lambda level: 10 ** (level / 10 - 3),
}
_SUMMARY_NAMES = ("total", "totals", "grand total", "sum", "summa", "totalt", "average")
_COLUMNS = (
    Column("name", ["site"], required=False),
    Column("latitude", ["lat"], _DEGREES, limits=(-90, 90)),
    Column("longitude", ["lon", "long", "lng"], _DEGREES, limits=(-180, 360)),
    Column("height", ["h", "tx height", "antenna height"], {"m": 1, "ft": 0.3048}),
    Column("power", ["p", "tx power"], _WATTS),  # type: ignore[arg-type]
    Column("gain", ["tx gain"], {"dBi": 1, "dBd": lambda gain: gain + 2.15}, required=False),
)


def read_sites(path: Path) -> list[Site]:
    table = read_table(path, _COLUMNS)
    sites: list[Site] = []
    for line, name, lat, lon, height, power, gain in zip(
        table.lines, *(table[column.name] for column in _COLUMNS), strict=True
    ):
        with located(f"{path}: line {line}"):
            if (name or "").strip(" :").lower() in _SUMMARY_NAMES:
                raise ValueError(
                    f"{name!r} looks like a summary row: remove it, or rename the site"
                )
            sites.append(
                Site(
                    name=name or f"site {len(sites) + 1}",
                    lat_deg=lat,
                    lon_deg=lon,
                    height_m=height,
                    power_w=power,
                    gain_dbi=gain or 0.0,
                )
            )
    return sites


def parse_site(text: str, name: str) -> Site:
    """One site as it is typed on the command line."""
    try:
        lat, lon, height, power = map(float, text.split(","))
    except ValueError:
        raise ValueError(f"--site must be LAT,LON,HEIGHT_M,POWER_W, got {text!r:.60}") from None
    with located("--site"):
        return Site(name=name, lat_deg=lat, lon_deg=lon, height_m=height, power_w=power)
