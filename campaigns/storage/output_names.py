"""The names that each command writes, and how to know the files of releases that kept no record."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

_END_BYTES = 1 << 16  # of a file's start and of its end, where the signs are


class Sign(NamedTuple):
    """A pattern in a file's content, by which it is known as an output of coexsim.

    The signs describe past releases, and never change.
    """

    pattern: str
    telling: bool = True  # if not, other programs write the like, and a telling file must be near

    def is_in(self, path: Path) -> bool:
        if path.is_symlink() or not path.is_file():
            return False
        with path.open("rb") as file:
            ends = file.read(_END_BYTES)
            file.seek(max(path.stat().st_size - _END_BYTES, len(ends)))
            return bool(re.search(self.pattern, (ends + file.read()).decode("latin-1")))


class Output(NamedTuple):
    name: str  # within the folder; it may have the wildcards of a shell
    sign: Sign
    optional: bool = False


def _table(header: str, *, when_empty: str | None = None) -> Sign:
    """Return the sign of a CSV table with this header.

    In `header`, "..." stands for any columns. A table without rows had fewer columns, which
    `when_empty` gives.
    """
    pattern = header.replace("...", r"[^\r\n]*") + r"\r\n"
    return Sign(rf"\A(?:{pattern}" + (")" if when_empty is None else rf"|{when_empty}\r\n\Z)"))


def _beside_others(sign: Sign) -> Sign:
    return sign._replace(telling=False)


# These match a PNG from Matplotlib at 130 dots an inch, and an SVG from it without a date.
_PNG = Sign(r"(?s)\A\x89PNG.{37}Software\x00Matplotlib.{,80}pHYs\x00\x00\x13\xfe", telling=False)
_SVG = Sign(r'StillImage"/>\s*<dc:format>[^\n]*\s*<dc:creator>\s*<cc:Agent>\s*<dc:title>Mat', False)
_POLICY = r"""content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; """
_REPORT = Sign(rf"(?s){_POLICY}.{{,2000}}: protection distances</title>")
_MAP_PAGE = Sign(rf'(?s){_POLICY}.*<canvas id="map" tabindex="0" role="img" aria-label="The map\.')
_GEOJSON = Sign(
    r'\A\{"type":"FeatureCollection","features":\[(?:\]\}\Z|\{"type":"Feature","properties":'
    r'\{"name":"(?:[^"\\]|\\.)*","(?:area_km2|height_m":[^,]*,"power_w":[^,]*,"gain_dbi)":)',
    telling=False,
)
_KML = Sign(
    r"\A<\?xml version='1.0' encoding='utf-8'\?>\r?\n<kml xmlns=[^>]*><Document><name>"
    r"(?:(?:Reception at risk in|Covered:|Keep|Affected:) |[^<]*: shadow of the satellite at )"
    r"[^<]*</name>(?:</Document>|<Placemark><name>[^<]*</name><Style><LineStyle>)"
)
# It matches nothing, for a command that has kept a record since its first release.
_RECORDED = Sign("(?!)")
_LABELS = "mask,waveform,receiver,injection,channel"
_DISTANCES = "victim,interferer,snr_db,scenario,measure,required_sir_db,distance_km,outcome"
_POINT = "victim,interferer,snr_db,sir_db"
_RATIO = "victim,interferer,snr_db,offset_khz,required_sir_db"
_NUMBER = "[0-9][0-9]*"
_PLOT_STEM = re.compile(r"((?:[a-z]+-)?\d\d+)-[a-z0-9-]*")


def _figures(*stems: str, optional: bool = False) -> list[Output]:
    ends = ("png", _PNG), ("svg", _SVG)
    return [Output(f"{stem}.{end}", sign, optional) for stem in stems for end, sign in ends]


def _areas(stem: str, *, optional: bool = False) -> list[Output]:
    files = Output(f"{stem}.geojson", _GEOJSON, optional), Output(f"{stem}.kml", _KML, optional)
    return [*files, *_figures(stem, optional=optional)]


def _map(stem: str, rasters: Mapping[str, str], *, optional: bool = False) -> list[Output]:
    """Return the outputs of one map: its page, its areas and its rasters.

    `rasters` gives the description that each GeoTIFF holds.
    """
    return [
        Output(f"{stem}.html", _MAP_PAGE, optional),
        *_areas(stem, optional=optional),
        *(
            Output(f"{name}.tif", Sign(f'role="description">{meaning}</Item>'), optional=True)
            for name, meaning in rasters.items()
        ),
    ]


def _of_a_campaign(name: str, first: str, then: str = _LABELS) -> Output:
    return Output(f"{name}.csv", _table(f"{first},{then},...", when_empty=first))


_FOLDERS: dict[str, Sequence[Output]] = {
    "run": [
        Output("report.html", _REPORT),
        Output("findings.csv", _table("victim,interferer,scenario,plan_km,lower_limit,...")),
        _of_a_campaign("distances", _DISTANCES),
        _of_a_campaign("curves", f"{_POINT},bits,bit_errors"),
        _of_a_campaign("offset-scan", f"{_POINT},bits,bit_errors"),
        _of_a_campaign("measures", _POINT),
        _of_a_campaign("protection-ratios", _RATIO),
        _of_a_campaign("noise", "victim", "receiver,snr_db,channel,doppler_hz"),
        Output("published.csv", _table("table,victim,...,ours_km,ours_sir_db,..."), optional=True),
        *_figures(
            *(f"plots/{kind}-{_NUMBER}-*" for kind in ("levels", "noise", "offsets")),
            *(f"plots/{kind}-{_NUMBER}-*" for kind in ("sensitivity", "spectrum")),
            *(f"plots/{_NUMBER}-*-{axis}" for axis in ("sir", "distance")),
            *("plots/published-distances", "plots/published-air-loss"),
            optional=True,
        ),
    ],
    "channels": [
        Output("channels.csv", _table(f"rf_channel,centre_mhz,victim,...,{_LABELS},...")),
        Output("hop-list.csv", Sign(r"\Afreq_mhz\r\n(?:\d+\.\d{6}\r\n|\Z)", False), optional=True),
        *_figures("channels", "band-plan"),
        *_figures("hops", optional=True),
    ],
    "assess": [Output(name, _RECORDED) for name in ("memo.html", "memo.docx", "results.h5")],
    "compare": [
        Output("compare-sir.csv", _table("victim,...,status_a,status_b,...", when_empty="")),
        Output("compare-distance.csv", _table("victim,...,outcome_a,outcome_b,...", when_empty="")),
        *_figures(f"compare-{_NUMBER}-*", optional=True),
    ],
    "coverage": [
        *_map(
            "coverage",
            {
                "margin": "margin at the median location",
                "location-probability": "locations served, with interferers",
            },
        ),
        Output(
            "coverage-places.csv", _table("name,lat_deg,lon_deg,people,verdict,..."), optional=True
        ),
        *_map("keep-out", {"keep-out": "share that one transmitter takes"}, optional=True),
    ],
    "track": [
        *_map("track", {"lost-minutes": "time without the broadcast"}),
        Output(
            "places.csv",
            _table("name,lat_deg,lon_deg,people,lost_minutes,unknown_minutes..."),
            optional=True,
        ),
    ],
    "zone": _areas("zone"),
    "measure": [
        Output(
            "measured-ratios.csv",
            _beside_others(_table("victim,...,outcome,required_sir_db,...,warnings")),
        ),
        Output("runs.csv", _table("receiver,sir_db,lost_pct")),
        *_figures("measured"),
    ],
    "range": [
        Output("range.csv", _table("emi_db,total_db,background_db,range_fraction...")),
        *_figures("range"),
    ],
    "network": [
        Output("points.csv", _table("...,delivery,delivery_low,delivery_high,..."), optional=True),
        Output("limits.csv", _table(r"\w+,outcome,\w+,\w+_low,\w+_high..."), optional=True),
        *_figures("delivery", optional=True),
    ],
    "satlink": [
        Output("budget.csv", _table("part,key,item,value,unit"), optional=True),
        *_figures("availability", optional=True),
        *_areas("shadow", optional=True),
    ],
}
_SHARING = {"report": "run"}

# Where the user names a command's files, the signs go by suffix. A plot counts only with its twin.
_NAMED: dict[str, Mapping[str, Sign]] = {
    "distances": {".csv": _table(f"{_DISTANCES},{_LABELS},...", when_empty=_DISTANCES)},
    "inspect": {".png": _PNG, ".svg": _SVG},
    "iq": {".sigmf-meta": Sign('"core:recorder": "coexsim '), ".sigmf-data": Sign("", False)},
    "loss": {".png": _PNG, ".svg": _SVG},
    "mask": {".png": _PNG, ".svg": _SVG},
}


def family(owner: str) -> str:
    """Return the owner under which a command's files are recorded.

    Commands that write the same names are one owner, so that the later replaces the earlier.
    """
    return _SHARING.get(owner, owner)


def fills_a_folder(owner: str) -> bool:
    return family(owner) in _FOLDERS


def certain_names(owner: str) -> list[str]:
    return [each.name for each in _FOLDERS.get(family(owner), ()) if not each.optional]


def unrecorded_outputs(folder: Path, owner: str) -> list[Path]:
    """The files in `folder` that this command wrote in a release that kept no record."""
    found = dict(_with_their_signs(folder, _FOLDERS.get(family(owner), ())))
    return list(found) if any(sign.telling for sign in found.values()) else []


def _with_their_signs(folder: Path, outputs: Sequence[Output]) -> Iterator[tuple[Path, Sign]]:
    for name, sign, _ in outputs:
        paths = sorted(folder.glob(name))
        if "*" in name:
            paths = _without_copies(paths)
        yield from ((path, sign) for path in paths if sign.is_in(path))


def _without_copies(plots: Sequence[Path]) -> list[Path]:
    """Return the plots that coexsim wrote, without the user's copies of them.

    A plot has a plain name, a number of its own, and a twin in the other format. A user's copy has
    the content of a plot too, but shares its number and has a longer name.
    """
    by_number: dict[str, Path] = {}
    for path in sorted(plots, key=lambda each: len(each.name)):
        named = _PLOT_STEM.fullmatch(path.stem)
        if named and all(path.with_suffix(end).is_file() for end in (".png", ".svg")):
            by_number.setdefault(named[1], path)
    return list(by_number.values())


def unrecorded_files(paths: Sequence[Path], owner: str) -> list[Path]:
    """Return those of the user's named files that this command wrote without keeping a record."""
    signs = _NAMED.get(owner, {})
    found = {p: sign for p in paths if (sign := signs.get(p.suffix.lower())) and sign.is_in(p)}
    twins = {_PNG, _SVG} <= set(found.values())
    return list(found) if twins or any(sign.telling for sign in found.values()) else []
