"""The headings of a site's name, heights, powers and gain."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from campaigns.inputs.tables.columns import Conversion, Rank
from campaigns.inputs.tables.reader import Column
from campaigns.inputs.tables.units import METRES, words

DIPOLE_GAIN_DBI = 2.15
_WATTS: dict[str, Conversion] = {
    "W": 1,
    "kW": 1e3,
    "mW": 1e-3,
    "dBW": lambda level: 10 ** (level / 10),
    "dBm": lambda level: 10 ** (level / 10 - 3),
    "dBkW": lambda level: 10 ** (level / 10 + 3),
}
_TRANSMITTER = "tx transmit transmitter antenna ant ae aerial sändar antenn in use".split()
_OTHERS = ["rx", "receive", "receiver", "receiving"]
_HEIGHTS = ["height", "h", "ht", "hgt", "höjd", "höhe"]
_ELEVATIONS = ["elevation", "elev", "altitude", "alt", "third coordinate"]
_OVER_GROUND = ["agl", "above ground", "över mark"]
_OVER_SEA = [
    *"amsl asl msl aod odn ahd navd ngvd ellipsoid ellipsoidal".split(),
    *["above sea", "mean sea", "sea level", "över havet", "over havet", "öh", "mpy"],
    *["nn", "nhn", "ü m", "müm", "über meer", "über dem meer", "meereshöhe", "seehöhe"],
    *["ngf", "nap", "snm", "msnm", "slm", "npm", "de la mer", "del mar"],
]
_NOT_HEIGHTS = [
    *_OTHERS,
    *["effective", "eff", "haat", "average", "clutter", "building", "tree", "angle"],
    *["accuracy", "acc", "error", "precision", "uncertainty", "of geoid", "geoid height"],
    *["undulation", "separation"],
]
_GROUND = ["ground", "site", "terrain", "base", "mark", "gelände"]
_RADIATED = ["erp", "eirp", "radiated"]
_SIDES = re.compile(r"\b(?:[hv]|[hv]pol|hor|vert?|horizontal|vertical|horiz)\b")
_NOT_POWERS = [*_OTHERS, *"dir direction azimuth min consumption reflected supply density".split()]

HEIGHT = Column(
    "height",
    [*_HEIGHTS, *(f"{h} {over}" for h in _ELEVATIONS for over in _OVER_GROUND), "agl", "rcagl"],
    METRES,
    required=False,
    qualifiers=[*_TRANSMITTER, *_OVER_GROUND, "level", "centre", "center", "antennen"],
    excludes=[*_NOT_HEIGHTS, *_OVER_SEA, "masl", "mamsl", "moh"],
    fallbacks=["mast height", "tower height", "structure height"],
    loosely=True,
)
ABOVE_SEA = Column(
    "height amsl",
    [],
    METRES,
    required=False,
)
POWER = Column(
    "power",
    ["p", "pwr", "effekt", "leistung"],
    _WATTS,
    required=False,
    qualifiers=[
        *_TRANSMITTER,
        *["output", "out", "rf", "carrier", "nominal", "rated", "max", "total", "sende"],
    ],
    excludes=[*_NOT_POWERS, *_RADIATED],
    by_unit=True,
)


def _radiated(name: str, *aliases: str) -> Column:
    other = ["eirp", "isotropic", "isotropically"] if name == "erp" else ["erp"]
    qualifiers = [*POWER.qualifiers, "power", "maximum", "effekt", "h", "v"]
    return replace(
        POWER,
        name=name,
        aliases=aliases,
        qualifiers=qualifiers,
        excludes=[*_NOT_POWERS, *other, "second"],
        by_unit=False,
        loosely=True,
    )


COLUMNS = (
    Column(
        "name",
        ["namn"],
        required=False,
        qualifiers=["site", "station", "tx", "transmitter"],
        fallbacks=["site", "station", "transmitter", "label", "call sign", "id"],
    ),
    HEIGHT,
    ABOVE_SEA,
    Column("ground", ["ground elevation"], METRES, required=False, limits=(-500, 9000)),
    POWER,
    _radiated("erp", "effective radiated power"),
    _radiated(
        "eirp",
        *(
            f"{e} isotropic{a} radiated power"
            for e in ("effective", "equivalent")
            for a in ("", "ally")
        ),
    ),
    # A list may give each polarisation's radiated power a column of its own.
    *(Column(f"second {name}", [], _WATTS, required=False) for name in ("erp", "eirp")),
    Column(
        "gain",
        ["g", "förstärkning", "gewinn", "vinst"],
        {"dBi": 1, "dBd": lambda gain: gain + DIPOLE_GAIN_DBI},
        required=False,
        qualifiers=[*_TRANSMITTER, "max", "maximum", "peak", "boresight", "antennen"],
        excludes=[*_OTHERS, "min", "back"],
        by_unit=True,
    ),
)


def says_over_ground(heading: str) -> bool:
    return _has(words(heading), _OVER_GROUND)


def name_heights(headings: Sequence[str]) -> list[str]:
    """Say of each height whether it is the ground's, or the antenna's above the sea."""
    names = []
    for heading in headings:
        text = re.sub(r"\b(m|ft|alt)(amsl|msl|asl|agl|oh)\b", r"\1 \2", words(heading))
        unit = HEIGHT.unit_in(text)[0]
        other_unit = re.search(r"\b(km|yd|yards|mi|miles|cm|deg)\b", text)
        text = text.replace("markhojd", "mark hojd")
        if (
            other_unit
            or _has(text, _NOT_HEIGHTS + _OVER_GROUND)
            or not _has(text, _HEIGHTS + _ELEVATIONS + _OVER_SEA)
        ):
            names.append(heading)
        elif _has(text, _GROUND) and not _has(text, ["antenna", "ant", "ae", "aerial"]):
            names.append(f"ground {unit}")
        elif _has(text, _OVER_SEA + _ELEVATIONS):
            names.append(f"height amsl {unit}")
        else:
            names.append(heading)
    # A third coordinate serves only where no attribute does.
    own = [n for n, h in zip(names, headings, strict=True) if not h.startswith("third coordinate")]
    if any(c.match(name).rank >= Rank.LOOSE for c in (HEIGHT, ABOVE_SEA) for name in own):
        return [
            "" if h.startswith("third coordinate") else n
            for n, h in zip(names, headings, strict=True)
        ]
    return names


def name_polarisations(names: list[str]) -> None:
    for column in (each for each in COLUMNS if each.name in ("erp", "eirp")):
        rivals = [n for n, name in enumerate(names) if column.match(name).rank >= Rank.LOOSE]
        sides = [_SIDES.findall(words(names[n])) for n in rivals]
        if sorted(side[0][0] for side in sides if len(side) == 1) == ["h", "v"] and len(sides) == 2:
            for n, name in zip(rivals, (column.name, f"second {column.name}"), strict=True):
                names[n] = f"{name} {column.match(names[n]).unit}"


def unused_heights(found: Mapping[str, Rank], *, has_default: bool) -> dict[str, bool]:
    """Return the columns of heights that this table has no use for.

    A height above the sea serves only where there is none above the ground.
    """
    above_ground, above_sea = (found.get(name, Rank.NONE) for name in ("height", "height amsl"))
    if above_sea == Rank.BY_HAND > above_ground:
        return {"height": True}
    if above_ground or has_default or not above_sea:
        return {"height amsl": True, "ground": True}
    return {}


def _has(text: str, phrases: Sequence[str]) -> bool:
    return any(f" {words(phrase)} " in f" {text} " for phrase in phrases)
