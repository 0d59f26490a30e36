"""What every assessment states of its listeners, its radios and its ratios."""

from collections.abc import Sequence
from typing import Any

from campaigns.assessment.audience import Audience
from campaigns.assessment.shelf import Held, Shelf
from campaigns.assessment.transmitter import Transmitter
from campaigns.results.basis import Basis, agreed, basis_of
from campaigns.results.hdf5_file import software_versions
from campaigns.results.record import Record
from campaigns.statistics.counts import per_hour
from campaigns.statistics.ledger import Ledger

_OF_A_RATIO = (
    *("victim", "interferer", "receiver", "channel", "criterion", "mask", "waveform"),
    *("measure", "nets", "snr_db", "offset_khz", "offset_choice"),
)


def audience_row(audience: Audience) -> dict[str, Any]:
    return {
        "service": audience.service,
        "victim": audience.victim_name,
        "reception": audience.reception_name,
        "channel": audience.channel,
        "receivers": list(audience.receivers),
        "criterion": audience.criterion,
        "least_served_pct": round(100 * audience.least_share, 6),
    } | audience.listening.figures()


def transmitter_row(transmitter: Transmitter) -> dict[str, Any]:
    emitter = transmitter.emitter
    return {
        "emitter": transmitter.name,
        "mask": emitter.mask,
        "bandwidth_khz": emitter.bandwidth_khz,
        "hops": emitter.hops,
        "lowest_mhz": float(transmitter.freqs_mhz.min()),
        "highest_mhz": float(transmitter.freqs_mhz.max()),
        "duty_cycle": transmitter.duty_cycle,
    }


def ratio_rows(cases: Sequence[Held]) -> list[dict[str, Any]]:
    rows = []
    for held in cases:
        entry, case = held.entry, held.entry.case
        allowed = per_hour(case.rule.bep, case.slot_seconds) if case.rule.added_share else None
        rows.append(
            {name: entry.row.get(name) for name in _OF_A_RATIO}
            | {
                "outcome": entry.outcome.value,
                "required_sir_db": entry.sir_db,
                "required_sir_low_db": entry.low_db,
                "required_sir_high_db": entry.high_db,
                "allowed_per_hour": None if entry.high_db is None else allowed,
                "source": "library" if held.bundled else "simulated",
            }
        )
    order = "victim", "channel", "interferer", "nets", "receiver", "snr_db", "criterion"
    return sorted(rows, key=lambda row: [row[name] for name in order])


def basis_for(audiences: Sequence[Audience], **facts: Any) -> Basis:
    """Return the basis of an assessment of these audiences.

    Where the audiences differ in a fact, the basis's `cases` have it for each.
    """
    cases = [
        {
            "victim": each.victim_name,
            "reception": each.reception_name,
            "rx_height_m": each.listening.reception.rx_height_m,
            "freq_mhz": each.victim.centre_mhz,
            "channel": each.channel,
            "criterion": each.criterion,
            "receiver": receiver,
        }
        for each in audiences
        for receiver in each.receivers
    ]
    shared = {
        name: agreed(case[name] for case in cases)
        for name in ("reception", "rx_height_m", "freq_mhz")
    }
    return basis_of(cases, **shared | facts)


def record_of(shelf: Shelf, basis: Basis) -> Record:
    """All cases that the assessment looked at, as a results file holds them."""
    campaign = shelf.vocabulary.campaign("assessment", [held.study for held in shelf.held])
    ledger = Ledger()
    for held in shelf.held:
        ledger.specs |= held.entry.ledger.specs
        ledger.extend(held.entry.ledger.rows())
    origin = {
        key: basis[key] for key in ("command", "version", "options", "inputs") if key in basis
    }
    return Record(
        campaign=campaign.resolved | {"origin": origin},
        software=software_versions(),
        cases=[held.entry.case for held in shelf.held],
        ledger=ledger,
        owner="assess",
    )
