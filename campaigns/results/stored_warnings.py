"""The codes of a record's warnings. JSON keeps only their texts, so the codes are listed apart."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from campaigns.results.record import Record
from propagation.cautions import Caution, WarningDetail, warning_details


def stored_details(record: Record) -> list[WarningDetail]:
    """Return the details of the warnings that a record's cases and profiles carry.

    Cases get their notes when they are planned, so this also serves the cases of a later journal.
    """
    of_cases = (each for case in record.cases for each in case.notes)
    of_profiles = (each for profile in _profiles(record) for each in profile["warnings"])
    return warning_details(dict.fromkeys([*of_cases, *of_profiles]))


def restore_codes(record: Record, details: Iterable[WarningDetail]) -> None:
    """Give the warnings of a record that has just been read their codes again.

    Files of earlier releases list no details.
    """
    known = {
        each["text"]: Caution(each["text"], code=each["code"], understates=each["understates"])
        for each in details
    }

    def coded(texts: Sequence[str]) -> list[Caution]:
        return [Caution.of(known.get(text, text)) for text in texts]

    record.cases[:] = [replace(case, notes=tuple(coded(case.notes))) for case in record.cases]
    for profile in _profiles(record):
        profile["warnings"] = coded(profile["warnings"])


def _profiles(record: Record) -> list[dict[str, Any]]:
    """Return the profiles of the record's scenarios that have warnings."""
    profiles = (scenario.get("profile") for scenario in record.campaign["scenario"])
    return [profile for profile in profiles if profile and profile.get("warnings")]
