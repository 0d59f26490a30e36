"""What the package's library of ratios holds, and the command that makes it.

    python -m campaigns.assessment.library [--workers N] [PART ...]

It simulates only what the library lacks, the commonest cases first, and goes on where a run was
stopped. When all is there, it removes the cases that no longer belong.
To bundle more, add to PARTS.
"""

import argparse
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from campaigns.assessment.audience import audience_of
from campaigns.assessment.exposure import Encounter, white_noise
from campaigns.assessment.shelf import Need, Shelf
from campaigns.assessment.vocabulary import EFFORT, SEED, Vocabulary
from campaigns.options.common import Computing
from campaigns.ratios.case_store import LIBRARY, SUFFIX, case_key

NOISE = "noise"  # it answers for every radio beside the channel


class Part(NamedTuple):
    victim: str
    reception: str  # indoor has the same ratios as portable
    emitter: str
    nets: int = 1

    def __str__(self) -> str:
        return f"{self.victim}/{self.reception}/{self.emitter}/{self.nets}"


_MAIN_EMITTERS = ("saturn", "hq2", "marlin-500", "marlin-25")
_AUDIENCES = (
    ("dabplus", "mobile"),
    ("dabplus", "portable"),
    ("dvbt2-v21", "fixed"),
    ("dabplus", "fixed"),
)
PARTS = [
    *(Part(*audience, NOISE) for audience in _AUDIENCES),
    *(Part(*audience, name) for audience in _AUDIENCES for name in _MAIN_EMITTERS),
]


def library_shelf() -> Shelf:
    return Shelf(Vocabulary({}, seed=SEED, effort=EFFORT), [LIBRARY])


def need_of(part: Part, vocabulary: Vocabulary) -> Need:
    audience = audience_of(
        vocabulary.definitions, service=part.victim, victim=part.victim, reception=part.reception
    )
    if part.emitter == NOISE:
        return Need(audience, white_noise(vocabulary, audience))
    inside = Encounter(vocabulary, audience, part.emitter).exposure(
        np.array([audience.victim.centre_mhz])
    )
    return Need(audience, inside.simulated, (part.nets,))


def build(parts: Sequence[Part], workers: int | None) -> None:
    shelf = library_shelf()
    for part in parts:
        began = time.monotonic()
        shelf.fill([need_of(part, shelf.vocabulary)], Computing(workers=workers))
        print(f"{part}: {time.monotonic() - began:.0f} s", flush=True)
    if set(parts) == set(PARTS):
        names = {case_key(held.plan, EFFORT) + SUFFIX for held in shelf.held}
        for path in LIBRARY.glob(f"*{SUFFIX}"):
            if path.name not in names:
                path.unlink()


if __name__ == "__main__":
    by_name = {str(part): part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(by_name))
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in by_name]:
        parser.error(f"unknown part {unknown[0]}")
    build([by_name[name] for name in arguments.parts] or PARTS, arguments.workers)
