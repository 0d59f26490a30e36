"""What a caller expects of a table's column, and how well a heading names it."""

import enum
import functools
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from campaigns.inputs.tables.units import ANY_UNIT, squashed, unit_pattern, words
from campaigns.refusals import named

Conversion = float | Callable[[float], float]
_FILLERS = r"\b(?:of|the|in|at|to|from)\b"


class Rank(enum.IntEnum):
    NONE = 0
    DOUBTFUL = 1  # the name, and then what is none of its units
    LOOSE = 2  # a fallback, or the right unit among words that are not known
    FIRM = 3
    BY_HAND = 4


class Match(NamedTuple):
    rank: Rank
    unit: str = ""  # as written, and perhaps none that is known
    guessed: bool = False  # the heading has words that were not understood


@dataclass(frozen=True)
class Column:
    """A column of numbers, or of text if it has no `units`.

    A heading is `name` or an alias, among any `qualifiers`, with a unit; case, accents and
    punctuation do not count. `units` maps each unit to a factor, or a function, that gives the base
    unit. The key "" admits a heading with no unit, for quantities that have only one.
    """

    name: str
    aliases: Sequence[str] = ()
    units: Mapping[str, Conversion] = field(default_factory=dict)
    required: bool = True  # if not, the column may be absent and its cells empty
    unit: str | None = None  # the user's option; it must agree with the file
    option: str = ""  # the field that gives that option, for messages
    limits: tuple[float, float] = (-math.inf, math.inf)  # in the base unit, inclusive
    qualifiers: Sequence[str] = ()  # words that do not change the meaning; "#" is any digit
    excludes: Sequence[str] = ()  # words that do
    fallbacks: Sequence[str] = ()  # names that count only if no heading has a better one
    loosely: bool = False  # whether a name and a unit are enough among other words
    by_unit: bool = False  # whether the unit is enough without a name
    heading: str | None = None  # the user's choice: a heading, or "#3" for the third column
    # Counts are whole, so a mark in them rather groups thousands. One that is withheld reads as -1.
    counts: bool = False
    # This turns text that is no number into the base unit, or into None for an empty cell.
    parse: Callable[[str], float | None] | None = None

    def known_unit(self, text: str) -> str | None:
        spelled = words(text)
        return next((u for u, pattern in self._units.items() if pattern.fullmatch(spelled)), None)

    def settle_unit(self, stated: str, heading: str = "") -> str:
        """Return the unit, from what the file states (perhaps nothing) and the option."""
        choices = ", ".join(filter(None, self.units))
        found = []
        for text in filter(None, [stated, self.unit]):
            if (unit := self.known_unit(text)) is None:
                case = ", in just that case" if words(text) == "mw" else ""
                raise ValueError(
                    f"{text[:40]!r} is not a unit of {self.name}; "
                    f"choose from {choices or 'none'}{case}"
                )
            found.append(unit)
        option = named(self.option)
        if len(set(found)) > 1:
            raise ValueError(
                f"the file gives {self.name} in {found[0]}, but {option or 'the option'} "
                f"says {found[1]}; drop the option or correct the file"
            )
        if not found and "" not in self.units:
            if heading and not option:
                option = f"{named('columns')} '{self.example}={heading[:60]}'"
            raise ValueError(
                f"{self.name} has no unit; state one of {choices} in a header, "
                f"as in {self.example!r}" + (f", or give {option}" if option else "")
            )
        return found[0] if found else ""

    @property
    def example(self) -> str:
        key = words(self.name).replace(" ", "_")
        return f"{key}_{squashed(next(iter(self.units), ''))}".rstrip("_")

    def match(self, heading: str) -> Match:
        """Return how well a heading names this column, and the unit that it states.

        >>> gain = Column("gain", units={"dBi": 1}, qualifiers=["antenna"], excludes=["rx"])
        >>> [gain.match(text).rank.name for text in ["AntennaGain/dBi", "Gain (dB)", "Rx gain dBi"]]
        ['FIRM', 'DOUBTFUL', 'NONE']
        """
        text = words(heading)
        if not text or self._excluded.search(text):
            return Match(Rank.NONE)
        firm, fallback, named, started = self._patterns
        for rank, pattern in (Rank.FIRM, firm), (Rank.LOOSE, fallback):
            if found := pattern.fullmatch(text):
                return Match(rank, found["unit"] or "")
        if not self.units:
            return Match(Rank.NONE)
        unit, rest = self.unit_in(text)
        if unit and not rest and self.required:
            return Match(Rank.LOOSE, unit)
        if unit and (found := firm.fullmatch(rest)) and not found["unit"]:
            return Match(Rank.FIRM, unit)  # before the name
        enough = self.by_unit or (self.loosely and named.search(rest))
        if unit and enough and not ANY_UNIT.search(rest):
            return Match(Rank.LOOSE, unit, guessed=True)
        if found := started.fullmatch(text):
            # Without a unit in sight, an optional column's name may just begin another.
            bracketed = re.search(r"[(\[]", heading)
            if self.required or bracketed or ANY_UNIT.search(found["rest"]):
                return Match(Rank.DOUBTFUL, found["rest"])
        return Match(Rank.NONE)

    def stated_unit(self, heading: str) -> str:
        """Return the unit in a heading that the user has chosen, whatever its other words are."""
        if (match := self.match(heading)).rank >= Rank.LOOSE:
            return match.unit
        unit, rest = self.unit_in(heading)
        if self.parse or not self.units:  # a hemisphere's letter could be any word's
            return ""
        if ANY_UNIT.search(rest):  # it is another unit, or part of a longer one
            return "" if self.unit else " ".join(ANY_UNIT.findall(words(heading)))
        return unit

    def unit_in(self, heading: str) -> tuple[str, str]:
        """Return the longest of the column's units in a heading, and the heading's other words."""
        text = words(heading)
        found = [m for p in self._units.values() for m in p.finditer(text) if m[0]]
        if not found:
            return "", text
        best = max(found, key=lambda match: (len(match[0]), match.start()))
        return best[0], words(f"{text[: best.start()]} {text[best.end() :]}")

    @functools.cached_property
    def _units(self) -> dict[str, re.Pattern[str]]:
        return {u: re.compile(rf"\b(?:{unit_pattern(u)})\b" if u else "") for u in self.units}

    @functools.cached_property
    def _excluded(self) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{_any_of(self.excludes)})\b")

    @functools.cached_property
    def _patterns(self) -> tuple[re.Pattern[str], ...]:
        """The four patterns that a heading is matched against.

        They match a whole firm heading, a whole fallback, a name anywhere, and a name with more
        after it.
        """
        own = [self.name, *self.aliases]
        names, fallbacks = _any_of(own, 3), _any_of(self.fallbacks, 3)
        units = "|".join(map(unit_pattern, filter(None, self.units))) or "(?!)"
        # Words may be run together. The repeats are bounded, so that no heading takes long.
        extra = rf"(?: ?(?:{_any_of(self.qualifiers, 2)}|{_FILLERS}|{names})){{0,8}}"

        def whole(name: str) -> re.Pattern[str]:
            return re.compile(rf"{extra} ?(?:{name}){extra}(?: ?(?P<unit>{units}){extra})?")

        anywhere = re.compile(rf"\b(?:{names}|{fallbacks})\b")
        started = re.compile(rf"{extra} ?(?:{names}|{fallbacks}){extra} (?P<rest>.+)")
        return whole(names), whole(fallbacks), anywhere, started


def _any_of(phrases: Iterable[str], least_joined: int = 0) -> str:
    """Return a pattern that matches any of the phrases.

    A phrase of fewer letters than `least_joined` must stand as a word of its own.
    """
    patterns = [r"\d"] if "#" in phrases else []
    for phrase in sorted(set(filter(None, map(words, phrases))), key=lambda p: (-len(p), p)):
        spaced = phrase.replace(" ", " ?")
        patterns.append(spaced if len(phrase) >= least_joined else rf"\b{spaced}\b")
    return "|".join(patterns) or "(?!)"
