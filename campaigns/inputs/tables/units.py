"""Words and units as headings spell them."""

import functools
import re
import unicodedata

METRES = {"m": 1, "ft": 0.3048}
HERTZ = {"kHz": 1e3, "MHz": 1e6, "Hz": 1.0, "GHz": 1e9}
MEGAHERTZ = {"MHz": 1, "kHz": 1e-3, "Hz": 1e-6, "GHz": 1e3}

_SPELLINGS = {
    "m": "met(?:re|er)s?",
    "km": "kilomet(?:re|er)s?",
    "ft": "feet|foot",
    "mi": "(?:statute ?)?miles?",
    "nmi": "nautical ?miles?|nm",
    "yd": "yards?",
    "dbm": "db ?(?:mw|milliwatt)",
    "w": "watts?",
    "kw": "kilowatts?",
    "deg": "degrees?|grader|grad",
    "dbuv m": "dbuv ?per ?met(?:re|er)",
}
ANY_UNIT = re.compile(
    r"\b(?:db\w{0,4}|[kmg]?hz|[kmu]?w|(?:milli|kilo)?watts?|[kcdm]?m|(?:kilo)?met(?:re|er)s?|ft|feet|foot"
    r"|mi|miles?|nmi?|yd|yards?|deg|degrees?|rad|min|sec)\b"
)


@functools.lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Return the letters and digits in lower case, without accents, and with single spaces.

    >>> words("Nivå [dBµV]"), words("E.R.P. (mW)")
    ('niva dbuv', 'erp milliwatt')
    """
    text = text[:200].replace("°", " deg ")
    text = re.sub(r"(?<=[^\W\d_]{2}) ?\+ ?(?=[^\W\d_]{2})", " plus ", text)
    text = re.sub("(?<![A-Za-z])mW(?![A-Za-z])", "milliwatt", text)  # only case tells it from MW
    text = re.sub(r"\b[^\W\d_](?:\.[^\W\d_]\b)+", lambda dotted: dotted[0].replace(".", ""), text)
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())
    return " ".join(re.findall(r"[^\W_]+", letters.replace("\u03bc", "u")))


def squashed(text: str) -> str:
    return words(text).replace(" ", "")


def usual_spelling(word: str) -> str:
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, word)), word)


def unit_pattern(unit: str) -> str:
    """Return a pattern that matches the `words` of any spelling of a unit."""
    spelled = words(unit)
    return "|".join(filter(None, [_SPELLINGS.get(spelled), " ?".join(squashed(unit))]))
