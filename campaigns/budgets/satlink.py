"""A link file: the site, the satellite, and optionally a link and an elevation model."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pydantic

from campaigns.budgets.keys_file import read_keys, required
from campaigns.definition.schema import Table
from campaigns.inputs.files.toml_files import resolve_path
from campaigns.options.satlink import SatlinkOptions
from campaigns.options.shapes import File
from campaigns.refusals import located, named
from protection import satellite
from protection.satellite.geometry import central_angle_deg

_PLACE = ("lat_deg", "lon_deg", "sat_lon_deg")
_SITE = ("lat_deg", "lon_deg", "altitude_m")
_PARTS = {
    "transponder": satellite.Transponder,
    "carrier": satellite.Carrier,
    "downlink": satellite.Downlink,
    "uplink": satellite.Uplink,
}


@dataclass(frozen=True, kw_only=True)
class SatelliteStudy:
    keys: SatlinkOptions
    place: dict[str, float]  # the site's latitude and longitude, and the satellite's longitude
    look: satellite.LookAngles
    footprint: satellite.Footprint | None
    link: satellite.Link | None
    budget: satellite.Budget | None
    dem: str | Path | None


def study_satellite(file: File | None, options: Mapping[str, Any]) -> SatelliteStudy:
    read = read_keys("satlink", SatlinkOptions, file, options)
    keys = read.keys
    with read.naming():
        place = {name: float(required(name, getattr(keys, name))) for name in _PLACE}
        look = satellite.look_angles(**place, altitude_m=keys.altitude_m)
        footprint = None
        if keys.beamwidth_deg is not None:
            footprint = satellite.footprint(
                beamwidth_deg=keys.beamwidth_deg, aim_deg=central_angle_deg(**place)
            )
        link = _link(keys, place["sat_lon_deg"])
        dem: str | Path | None = None if keys.dem is None else str(keys.dem)
        if dem not in (None, "sample") and "dem" not in read.by_caller:
            dem = resolve_path(read.folder, str(dem))
        return SatelliteStudy(
            keys=keys,
            place=place,
            look=look,
            footprint=footprint,
            link=link,
            budget=satellite.link_budget(link) if link else None,
            dem=dem,
        )


def _link(keys: SatlinkOptions, sat_lon_deg: float) -> satellite.Link | None:
    tables = {name: getattr(keys, name) for name in _PARTS if getattr(keys, name) is not None}
    if not tables:
        if given := {"atmosphere", "time_pct"} & keys.given().keys():
            raise ValueError(f"{named(min(given))} needs a link file with a [downlink] table")
        return None
    if missing := _PARTS.keys() - tables.keys() - {"uplink"}:
        raise ValueError(f"a link needs a [{min(missing)}] table")
    parts: dict[str, Any] = {"atmosphere": keys.atmosphere}
    for name, table in tables.items():
        if name.endswith("link") and not table.keys() & {"lat_deg", "lon_deg"}:
            table = {key: getattr(keys, key) for key in _SITE} | dict(table)
        with located(f"[{name}]"):
            parts[name] = _from_table(_PARTS[name], table)
    return satellite.Link(sat_lon_deg=sat_lon_deg, time_pct=float(keys.time_pct), **parts)


def _from_table(kind: Any, table: Mapping[str, Any]) -> Any:
    """Make a dataclass from a table, whose keys and types are checked against its fields."""
    fields: dict[str, Any] = {
        field.name: (field.type, ... if field.default is dataclasses.MISSING else field.default)
        for field in dataclasses.fields(kind)
    }
    model = pydantic.create_model(kind.__name__, __base__=Table, **fields)
    return kind(**dict(model.model_validate(table)))


def budget_items(budget: satellite.Budget) -> list[dict[str, Any]]:
    """The budget line by line, in the order that it is added up."""
    parts = [("uplink", budget.uplink, _LEG_ITEMS), ("transponder", budget, _TRANSPONDER_ITEMS)]
    parts += [("downlink", budget.downlink, _LEG_ITEMS), ("total", budget, _TOTAL_ITEMS)]
    return [
        {"part": part, "key": key, "item": item, "value": value, "unit": unit}
        for part, owner, items in parts
        for key, item, unit in items
        if (value := getattr(owner, key, None)) is not None
    ]


_LEG_ITEMS = [
    ("freq_ghz", "Frequency", "GHz"),
    ("elevation_deg", "Elevation", "deg"),
    ("azimuth_deg", "Azimuth", "deg"),
    ("range_km", "Range", "km"),
    ("dish_gain_dbi", "Dish gain", "dBi"),
    ("beamwidth_deg", "Beamwidth", "deg"),
    ("off_axis_deg", "Off-axis angle", "deg"),
    ("envelope_dbi", "Sidelobe envelope there", "dBi"),
    ("objective_dbi", "Sidelobe objective there", "dBi"),
    ("feed_loss_db", "Feed loss", "dB"),
    ("eirp_dbw", "Carrier EIRP", "dBW"),
    ("free_space_db", "Free-space loss", "dB"),
    ("gas_db", "Gas", "dB"),
    ("fade_db", "Weather, from:", "dB"),
    ("cloud_db", "(cloud)", "dB"),
    ("rain_db", "(rain)", "dB"),
    ("scintillation_db", "(scintillation)", "dB"),
    ("vegetation_db", "Vegetation", "dB"),
    ("knife_edge_db", "Knife edge", "dB"),
    ("pointing_loss_db", "Pointing", "dB"),
    ("other_loss_db", "Other loss", "dB"),
    ("path_loss_db", "Path loss in all", "dB"),
    ("antenna_noise_k", "Antenna noise", "K"),
    ("system_noise_k", "System noise", "K"),
    ("gt_db_k", "G/T", "dB/K"),
    ("cn0_db_hz", "C/N0", "dBHz"),
]
_TRANSPONDER_ITEMS = [
    ("channel_khz", "Channel", "kHz"),
    ("output_backoff_db", "Output back-off", "dB"),
    ("share_db", "Carrier's share", "dB"),
    ("passed_fade_db", "Uplink fade passed on", "dB"),
]
_TOTAL_ITEMS = [
    ("uplink_ebn0_db", "Eb/N0, uplink", "dB"),
    ("downlink_ebn0_db", "Eb/N0, downlink", "dB"),
    ("intermod_ebn0_db", "Eb/N0, intermodulation", "dB"),
    ("interference_ebn0_db", "Eb/N0, interference", "dB"),
    ("ebn0_db", "Eb/N0 in all", "dB"),
    ("implementation_loss_db", "Implementation loss", "dB"),
    ("required_ebn0_db", "Required Eb/N0", "dB"),
    ("margin_db", "Margin", "dB"),
    ("ber", "BER before decoding", ""),
]
