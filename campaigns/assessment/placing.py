"""Where the radios of one table may be: at sites, in an area, or along tracks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from campaigns.assessment import moving
from campaigns.assessment.case import Member, Radio
from campaigns.assessment.transmitter import Transmitter
from campaigns.inputs.geography.regions import read_region
from campaigns.inputs.tracks.reader import read_track
from campaigns.maps.map_inputs import Ground
from campaigns.options.case import PLACINGS, RadioTable, listed
from campaigns.refusals import supplied_by
from propagation.auto import AIRCRAFT_M
from propagation.cautions import Caution
from protection.coverage.levels import Terrain, ground_at_m
from protection.coverage.sites import SAME_MHZ, Site
from protection.roaming.regions import Region
from protection.roaming.stations import Stations
from protection.roaming.tracks import Track

# What a case calls the readers' options.
_KEYS = {
    "tx_height_m": "height_m",
    "track_columns": "columns",
    "track_crs": "crs",
}


class Placing:
    """The whereabouts of one table's radios.

    The table's files are read at once. The stations are made by `radio`, once there is a terrain
    that holds them.
    """

    def __init__(
        self,
        table: RadioTable,
        name: str,
        transmitter: Transmitter,
        ground: Ground,
        find: Callable[[str, str], Path],
    ) -> None:
        _check(table)
        self._table, self._name, self._transmitter = table, name, transmitter
        self._sites: list[Site] = []
        self._region: Region | None = None
        self._tracks: list[Track] = []
        self.warnings: list[Caution] = []
        height_m = table.height_m if table.altitude_m is None else table.altitude_m
        self._like = Site(
            name=name,
            lat_deg=0,
            lon_deg=0,
            height_m=height_m or 0,
            power_w=table.power_w or transmitter.emitter.power_w,
            gain_dbi=table.gain_dbi or 0,
        )
        with supplied_by(**_KEYS):
            if table.at is not None:
                self._sites = [replace(self._like, lat_deg=table.at[0], lon_deg=table.at[1])]
            elif table.sites is not None:
                self._read_sites(find("sites", table.sites), ground)
            elif isinstance(table.area, str):
                self._region, self.warnings = read_region(find("area", table.area), table.crs)
            elif table.area is not None:
                self._region = Region.disc(*table.area)
            for file in listed(table.track):
                track, said = read_track(
                    find("track", file), height_m=height_m, columns=table.columns, crs=table.crs
                )
                self._tracks.append(track)
                self.warnings += said
        if by_km := table.moved_km:
            self._sites = [moving.moved_site(site, by_km) for site in self._sites]
            self._region = self._region and moving.moved_region(self._region, by_km)
            self._tracks = [moving.moved_track(track, by_km) for track in self._tracks]

    def _read_sites(self, path: Path, ground: Ground) -> None:
        table, like = self._table, self._like
        kinds = ["pol", "model", *([] if table.freq_mhz is None else ["freq_mhz"])]
        sites, said = ground.read_sites(
            path, kinds, table.columns, table.crs, table.height_m, like.power_w
        )
        self.warnings += said
        for site in sites:
            if site.freq_mhz and table.freq_mhz and abs(site.freq_mhz - table.freq_mhz) > SAME_MHZ:
                raise ValueError(
                    f"{path.name} puts {site.name!r} on {site.freq_mhz:g} MHz, but freq_mhz is "
                    f"{table.freq_mhz:g}: give each frequency a [[radio]] table of its own"
                )
        sites = [replace(site, freq_mhz=None) for site in sites]
        for key in "power_w", "height_m":
            given = getattr(table, key)
            if given is not None and all(getattr(site, key) != given for site in sites):
                raise ValueError(
                    f"{path.name} gives every site its own {key}: leave out one of them"
                )
        if table.gain_dbi is not None:
            if any(site.gain_dbi for site in sites):
                raise ValueError(f"{path.name} gives the antennas' gain: leave out gain_dbi")
            sites = [replace(site, gain_dbi=table.gain_dbi) for site in sites]
        self._sites = sites

    @property
    def outposts(self) -> list[Site]:
        """Sites that span all the ground that the radios may use."""
        corners = [self._region.border_deg()] if self._region else []
        corners += [(track.lat_deg, track.lon_deg) for track in self._tracks]
        return self._sites + [
            replace(self._like, lat_deg=float(lat_deg[n]), lon_deg=float(lon_deg[n]))
            for lat_deg, lon_deg in corners
            for n in (lat_deg.argmin(), lat_deg.argmax(), lon_deg.argmin(), lon_deg.argmax())
        ]

    def radio(self, terrain: Terrain | None) -> Radio:
        table = self._table
        above_sea = table.altitude_m is not None
        if self._region:
            placing = "area"
            parts = [Stations.in_area(self._like, self._region, terrain, table.positions)]
        elif self._tracks:
            placing, steps = "track", max(table.positions // len(self._tracks), 10)
            parts = [Stations.along(self._like, track, terrain, steps) for track in self._tracks]
            self.warnings += _track_warnings(self._tracks, steps)
            self.warnings += self._replaced_heights(terrain)
        else:
            placing, parts = "sites", [Stations.at_sites([site]) for site in self._sites]
        by_sea = [above_sea or track.above_sea for track in self._tracks]
        by_sea = by_sea or [above_sea] * len(parts)
        parts = [
            part.from_altitudes(terrain) if is_by_sea else part
            for part, is_by_sea in zip(parts, by_sea, strict=True)
        ]
        stations, members = Stations.joined(parts), _members(parts, table.count, placing)
        if any(by_sea):
            self.warnings += self._grounded(stations.grounded_share)
        if self._tracks and table.hours is None:
            members = [
                member._replace(hours=track.times_s[-1] / 3600)
                for member, track in zip(members, self._tracks, strict=True)
            ]
        return Radio(
            name=self._name,
            table=table,
            transmitter=self._transmitter,
            placing=placing,
            stations=stations,
            members=members,
            region=self._region,
            routes=[np.c_[track.lat_deg, track.lon_deg] for track in self._tracks],
        )

    def _grounded(self, share: float) -> list[Caution]:
        if not share:
            return []
        if self._table.altitude_m is not None:
            raise ValueError(
                f"altitude_m is above the sea, and {self._table.altitude_m:g} m is under the "
                "ground there: raise it, or give height_m"
            )
        text = (
            f"{self._name}: {100 * share:.3g} % of the track lies under 1 m above the ground, "
            "and is raised to that; for a vehicle give height_m"
        )
        return [Caution(text, code="track-raised", understates=True)]

    def _replaced_heights(self, terrain: Terrain | None) -> list[Caution]:
        """Refuse, or warn of, a height_m that replaces the logged heights of an aircraft.

        A logger's heights are rough, so height_m may replace them for a vehicle.
        """
        found = []
        logged = (each.as_logged for each in self._tracks if self._table.height_m is not None)
        for track in filter(None, logged):
            grounds_m = ground_at_m(
                terrain if track.above_sea else None, track.lat_deg, track.lon_deg
            )
            top_m = float(np.nanmax(track.heights_m - np.nan_to_num(grounds_m)))
            if top_m < self._like.height_m + AIRCRAFT_M:
                continue
            text = f"its track is up to {top_m:.0f} m high, but height_m is {self._like.height_m:g}"
            if terrain or not track.above_sea:
                raise ValueError(f"{text}: leave out height_m")
            text = f"{self._name}: {text}; leave that out if it flies"
            found.append(Caution(text, code="track-heights-replaced", understates=True))
        return found


def _check(table: RadioTable) -> None:
    given = [key for key in PLACINGS if getattr(table, key) is not None]
    if len(given) != 1:
        got = f"got {' and '.join(given)}" if given else "to say where it is"
        raise ValueError(f"give one of at, sites, area and track, {got}")
    if table.height_m is not None and table.altitude_m is not None:
        raise ValueError("give height_m or altitude_m, not both")
    if table.height_m is None and table.altitude_m is None and given[0] in ("at", "area"):
        raise ValueError("height_m is required, or altitude_m for an aircraft")
    if table.altitude_m is not None and table.sites is not None:
        raise ValueError("with sites, give heights above the sea in a column of their file")
    if table.track is not None and not listed(table.track):
        raise ValueError("track must name at least one file")
    from_file = isinstance(table.area, str) or given[0] in ("sites", "track")
    if table.crs and not from_file:
        raise ValueError(f"crs is for a file; give {given[0]} in degrees")
    if table.columns and given[0] not in ("sites", "track"):
        raise ValueError("columns is for a file of sites, or a track")
    if "positions" in table.given() and given[0] not in ("area", "track"):
        raise ValueError("positions is for an area or a track")


def _members(parts: Sequence[Stations], count: int | None, placing: str) -> list[Member]:
    if len(parts) == 1:
        return [Member(np.arange(len(parts[0])), count or 1)]
    if count not in (None, len(parts)):
        kind = "sites" if placing == "sites" else "tracks"
        raise ValueError(
            f"count is {count}, but there are {len(parts)} {kind} with one radio each: leave count "
            "out, and give nets if they take turns"
        )
    ends = np.cumsum([len(part) for part in parts])
    return [Member(own, 1) for own in np.split(np.arange(ends[-1]), ends[:-1])]


def _track_warnings(tracks: Sequence[Track], steps: int) -> list[Caution]:
    if not any(track.misses_peaks(steps) for track in tracks):
        return []
    text = "the track climbs between the positions that are judged; give more positions"
    return [Caution(text, code="few-steps", understates=True)]
