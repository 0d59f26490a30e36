"""Named environments and emission sources, from FOI's report on platform noise and radio range."""

import math

from propagation.cautions import Caution
from propagation.settings import require_within
from propagation.spelling import named

# Each preset is a pair: at 49 MHz (which the report also uses for 50 MHz), and at 300 MHz.
# These are from table 3, which has no quiet-rural value at 300 MHz. Table 5's totals take 0 dB.
ENVIRONMENTS = {
    "business": (30.0, 10.0),
    "residential": (26.0, 6.0),
    "rural": (20.0, 0.0),
    "quiet-rural": (5.0, 0.0),
}
# These are from table 4, for equipment in a combat vehicle. Open hatches matter at 300 MHz only.
EMISSIONS = {
    "re102-x3": (18.3, 12.6),
    "re102-x3-open": (18.3, 15.6),
    "class-b-x3": (43.5, 34.8),
    "class-b-x3-open": (43.5, 37.8),
    "class-b-x1": (38.8, 30.0),
    "class-b-x1-open": (38.8, 33.0),
    "cots-x3": (28.3, 19.6),
    "cots-x3-open": (28.3, 22.6),
}
# ITU-R P.372: the median man-made noise is c - d log f, from 0.3 to 250 MHz.
_MAN_MADE = {
    "business": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet-rural": (53.6, 28.6),
}
_MAN_MADE_TOP_MHZ = 250


def _column(freq_mhz: float) -> int | None:
    return 0 if 49 <= freq_mhz <= 50 else 1 if freq_mhz == 300 else None


def man_made_db(environment: str, freq_mhz: float) -> float:
    """Return the median man-made noise factor of an environment in dB, by ITU-R P.372.

    >>> round(man_made_db("rural", 100), 1)
    11.8
    """
    require_within(named("freq_mhz"), freq_mhz, 0.3, 1000)
    at_1_mhz, slope = _MAN_MADE[environment]
    return at_1_mhz - slope * math.log10(freq_mhz)


def environment_preset(name: str, freq_mhz: float) -> tuple[float, str, list[Caution]]:
    """Return a named environment's noise factor in dB, where that comes from, and warnings."""
    if (column := _column(freq_mhz)) is not None:
        return ENVIRONMENTS[name][column], f"{name}, FOI table", []
    level_db, warnings = man_made_db(name, freq_mhz), []
    if freq_mhz > _MAN_MADE_TOP_MHZ:
        warnings.append(
            Caution(
                f"P.372 man-made noise is extrapolated above {_MAN_MADE_TOP_MHZ} MHz",
                code="noise-extrapolated",
                understates=True,
            )
        )
    if level_db < 0 or name == "quiet-rural" or freq_mhz < 30:
        warnings.append(
            Caution(
                "the environment is man-made noise alone, and natural noise may be stronger here; "
                "give environment_db to include it",
                code="man-made-noise-only",
            )
        )
    return level_db, f"{name}, ITU-R P.372 median", warnings


def emission_preset_db(name: str, freq_mhz: float) -> float:
    if (column := _column(freq_mhz)) is None:
        raise ValueError(
            f"{named('emi')} {name!r} is known at {named('freq_mhz')} 49, 50 and 300 only, "
            f"not {freq_mhz:g}; give {named('emi_db')}"
        )
    return EMISSIONS[name][column]
