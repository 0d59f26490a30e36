"""The ratio that protects an audience from one net, by C/N, from the cases on a shelf."""

import enum
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from campaigns.assessment.audience import Audience
from campaigns.assessment.exposure import Exposure
from campaigns.assessment.shelf import Held, Need, Shelf
from campaigns.options.case import MAX_NETS_OF_A_KIND
from campaigns.ratios.entry import Outcome, RatioEntry
from campaigns.ratios.site_ratio import site_ratio
from campaigns.results.answers import answer
from campaigns.results.record import at_rate
from campaigns.statistics.counts import per_hour
from propagation.cautions import Caution
from protection.coverage.ratios import Ratio

_HOPPING_NETS = (1, 4, MAX_NETS_OF_A_KIND)  # that are simulated together
_DEAD_DB = 1.0  # below its first C/N, a receiver may still have a service for so far
# These cautions are dropped, since an assessment itself does what they would ask of the reader.
_SEEN_TO = (
    *("wide-interval", "cannot-acquire", "upper-end-only", "upper-end-used"),
    *("sites-add-by-error-rate", "sites-add-as-powers", "lowest-sir-near-criterion"),
    "noise-near-criterion",
)


class End(enum.StrEnum):
    """A point of a ratio's 95 % interval. Conditions and distances rest on the upper end."""

    LOW = "low"
    ESTIMATE = "estimate"
    HIGH = "high"


class Asked(NamedTuple):
    audience: Audience
    exposure: Exposure
    nets: int = 1  # of this kind, that the audience meets in all
    duty_cycle: float = 1.0

    @property
    def need(self) -> Need:
        simulated = self.exposure.simulated
        if not self.exposure.nets_interact or self.nets == 1:
            return Need(self.audience, simulated)
        if self.nets > MAX_NETS_OF_A_KIND:
            raise ValueError(
                f"at most {MAX_NETS_OF_A_KIND} nets of {simulated.interferer} may reach one "
                f"channel, got {self.nets}: say which radios take turns"
            )
        if self.exposure.is_steady:
            return Need(self.audience, simulated, (1, self.nets))
        enough = next(n for n, count in enumerate(_HOPPING_NETS) if count >= self.nets)
        return Need(self.audience, simulated, _HOPPING_NETS[: enough + 1])


class Ratios:
    """The protection ratios that follow from the cases on a shelf.

    The shelf must have been filled for whatever is asked. `alone` is for a single net.
    """

    def __init__(self, shelf: Shelf, *, alone: bool = False) -> None:
        self.shelf, self._alone = shelf, alone
        self._simulated: dict[tuple, Ratio | None] = {}
        self.warnings: dict[Caution, None] = {}

    def by_receiver(
        self, asked: Asked, end: End = End.HIGH, rate_per_hour: float | None = None
    ) -> dict[str, Ratio]:
        """Return the ratio of each of the audience's receivers that has a service.

        `rate_per_hour` replaces the dropouts that the criterion allows.
        """
        audience, found = asked.audience, {}
        leaks_db = asked.exposure.leaks_db or [0.0] * len(audience.receivers)
        for receiver, leak_db in zip(audience.receivers, leaks_db, strict=True):
            key = asked.need, receiver, asked.exposure.times, asked.duty_cycle, end, rate_per_hour
            if key not in self._simulated:
                self._simulated[key] = self._of_receiver(*key)
            if ratio := self._simulated[key]:
                found[receiver] = replace(ratio, sirs_db=ratio.sirs_db + leak_db)
        if not found:
            raise ValueError(
                f"{audience.victim_name} has no service in the channel {audience.channel} at any "
                f"C/N that was tried, so {audience.reception_name} reception cannot be protected: "
                "choose another reception"
            )
        return found

    def added_per_hour(self, asked: Asked, snrs_db: np.ndarray, over_db: np.ndarray) -> np.ndarray:
        """Return the dropouts that one net adds in an hour, as [position, place].

        `over_db` has the same shape, and is how far the net is over what the place bears. Each
        place takes the curve of the case that needs most, at the C/N next below its own.
        """
        deciding: dict[float, RatioEntry] = {}
        for receiver in asked.audience.receivers:
            for held in self.shelf.cases(asked.need._replace(nets=(1,)), receiver):
                entry, rival = held.entry, deciding.get(held.entry.case.snr_db, held.entry)
                if entry.case.rule.added_share and entry.outcome is not Outcome.NEVER_MET:
                    deciding[entry.case.snr_db] = max(
                        entry, rival, key=lambda each: _sir_db(each, End.HIGH)
                    )
        known_db, found = sorted(deciding), np.zeros(over_db.shape)
        nearest = np.maximum(np.searchsorted(known_db, snrs_db, "right") - 1, 0)
        scale = asked.duty_cycle * asked.exposure.times
        for number in np.unique(nearest):
            curve = _added_by_shortfall(deciding[known_db[number]], scale)
            found[:, nearest == number] = np.interp(over_db[:, nearest == number], *curve, left=0)
        return found

    def _of_receiver(
        self,
        need: Need,
        receiver: str,
        times: int,
        duty_cycle: float,
        end: End,
        rate_per_hour: float | None,
    ) -> Ratio | None:
        held, audience = self.shelf.cases(need, receiver), need.audience
        self._tell_of_service(audience, receiver, held)
        entries = [
            _at_end(each, _cold_starts_beside(each, held), end, rate_per_hour)
            for each in held
            if each.entry.case.rule.added_share and each.entry.outcome is not Outcome.NEVER_MET
        ]
        if not entries:
            return None
        said: list[Caution] = []
        # Results for more nets never lower the ratio for fewer, whatever chance did to them.
        parts = [
            site_ratio(
                [entry for entry in entries if entry.case.nets <= most],
                nets=times, duty_cycle=duty_cycle, sites=most, warnings=said, alone=self._alone,
            )[0]
            for most in need.nets
        ]  # fmt: skip
        if rate_per_hour is None:
            self.warnings |= dict.fromkeys(each for each in said if each.code not in _SEEN_TO)
        return _down_to(worst(parts), audience.edge_snr_db)

    def _tell_of_service(self, audience: Audience, receiver: str, held: Sequence[Held]) -> None:
        first_db = min((each.entry.case.snr_db for each in held), default=math.inf)
        if first_db > audience.edge_snr_db + 1e-6:
            needs = f"a C/N of about {first_db:g} dB" if held else "more than any C/N tried"
            text = (
                f"with no radio at all, the receiver {receiver} needs {needs} for "
                f"{audience.reception_name} reception of {audience.service}, and the plan gives "
                f"{audience.edge_snr_db:g} dB; it is protected where it has a service"
            )
            self.warnings[Caution(text, code="receiver-needs-more")] = None


def _added_by_shortfall(entry: RatioEntry, scale: float) -> tuple[np.ndarray, np.ndarray]:
    """Return shortfalls in dB from the criterion's SIR, and the dropouts an hour at each.

    `scale` is how often the net hits, beside the simulated one.
    """
    case = entry.case
    sirs_db = np.arange(_sir_db(entry, End.HIGH) + 10, case.lowest_sir_db - 0.1, -0.25)
    rates = scale * np.maximum.accumulate(entry.answer.mixture.along(sirs_db.tolist())[0])
    met_db = sirs_db[max(int(np.searchsorted(rates, case.rule.bep, "right")) - 1, 0)]
    return met_db - sirs_db, rates * per_hour(1, case.slot_seconds)


def _cold_starts_beside(held: Held, among: Sequence[Held]) -> RatioEntry | None:
    for other in among:
        if other is not held and other.study | {"criterion": ""} == held.study | {"criterion": ""}:
            return None if other.entry.outcome is Outcome.NEVER_MET else other.entry
    return None


def _at_end(
    held: Held, cold: RatioEntry | None, end: End, rate_per_hour: float | None
) -> RatioEntry:
    """Return the entry with the SIR that it is planned with.

    A receiver must also find the broadcast, so that SIR is at least the one for `cold` starts.
    """
    entry, sir_db = held.entry, _sir_db(held.entry, end)
    rerated = at_rate(entry.case, rate_per_hour) if rate_per_hour else entry.case
    if rerated.rule.bep > entry.case.rule.bep:  # A tenth more may be more than either rate.
        other = replace(entry, answer=answer(rerated, entry.ledger, like=entry.answer))
        # An SIR that gives fewer dropouts serves for more of them as well.
        if other.high_db is not None and _sir_db(other, end) < sir_db:
            entry, sir_db = other, _sir_db(other, end)
    if cold:
        sir_db = max(sir_db, _sir_db(cold, end))
    threshold = entry.answer.threshold._replace(sir_db=sir_db)
    return replace(entry, answer=replace(entry.answer, threshold=threshold))


def _sir_db(entry: RatioEntry, end: End) -> float:
    case = entry.case
    if entry.high_db is None:
        raise ValueError(
            f"no SIR was shown to protect {case.victim} from {case.interferer} with the receiver "
            f"{case.receiver} at a C/N of {case.snr_db:g} dB: raise the effort, or min_snr_db"
        )
    if end is End.LOW:
        return case.lowest_sir_db if entry.low_db is None else entry.low_db
    return entry.high_db if end is End.HIGH or entry.sir_db is None else entry.sir_db


def _down_to(ratio: Ratio, edge_db: float) -> Ratio:
    """Extend a ratio down to the C/N at the edge of the coverage.

    Below the C/N where a receiver's service starts, it bears the same interference as there.
    """
    dead_db = max(ratio.snrs_db[0] - _DEAD_DB, edge_db)
    snrs_db = np.union1d([edge_db, dead_db], ratio.snrs_db)
    below_db = np.maximum(dead_db - snrs_db, 0)[:, np.newaxis]
    return Ratio(snrs_db, ratio.counts, ratio.at(snrs_db) - below_db)


def worst(ratios: Sequence[Ratio]) -> Ratio:
    """Return the highest of the ratios at each C/N.

    It is raised where needed, so that a weaker broadcast never bears more interference than a
    stronger one.
    """
    snrs_db = np.unique(np.concatenate([ratio.snrs_db for ratio in ratios]))
    borne_db = snrs_db[:, np.newaxis] - np.max([ratio.at(snrs_db) for ratio in ratios], axis=0)
    borne_db = np.minimum.accumulate(borne_db[::-1])[::-1]
    return Ratio(snrs_db, ratios[0].counts, snrs_db[:, np.newaxis] - borne_db)
