"""The cases that an assessment needs, taken from a store or else simulated."""

import functools
import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from campaigns.assessment.audience import Audience
from campaigns.assessment.exposure import Simulated, white_noise
from campaigns.assessment.vocabulary import Vocabulary
from campaigns.definition.campaign_file import Campaign
from campaigns.definition.curve_spec import digest
from campaigns.definition.effort import EFFORTS
from campaigns.definition.planning import Plan
from campaigns.options.common import Computing
from campaigns.ratios.case_store import LIBRARY, case_key, find_case, keep_case, users_store
from campaigns.ratios.entry import Outcome, RatioEntry
from campaigns.results.answers import answer, stored_mixture
from campaigns.statistics.ledger import NO_INTERFERENCE_DB
from campaigns.statistics.measures import noise_states

if TYPE_CHECKING:
    from campaigns.engine.outlook import Work

# A receiver is tried at these steps above the plan's C/N, until it has a service at all.
_RISES_DB = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24)
# A ratio changes fast with the C/N while the receiver bears less noise than this, over its own.
_ON_A_CLIFF_DB, _SENSITIVE_DB = -10.0, -3.0
_CLIFF_STEP_DB, _STATIC_STEP_DB, _FADING_STEP_DB, _LAST_STEP_DB = 1, 3, 4, 12
_MOST_SNRS = 5
_COLD_STARTS_FAILING = 0.1  # beyond those that fail anyway
_ACQUIRE = "acquire"

Study = dict[str, Any]


class Need(NamedTuple):
    audience: Audience
    simulated: Simulated
    nets: tuple[int, ...] = (1,)  # the numbers of them that are simulated together


class Held(NamedTuple):
    study: Study
    plan: Plan
    entry: RatioEntry
    bundled: bool


class Shelf:
    """The simulated cases that an assessment draws on.

    It reads from `folders` in their order, and keeps what it simulates in the last.
    """

    def __init__(self, vocabulary: Vocabulary, folders: Sequence[Path]) -> None:
        self.vocabulary, self._folders = vocabulary, folders
        self._held: dict[str, Held] = {}
        self._lacking: dict[str, Study] = {}
        self.simulated_cases = 0

    @property
    def held(self) -> list[Held]:
        return list(self._held.values())

    def look(self, study: Study) -> Held | None:
        """Return the stored case for a study. If no store has it, note it as lacking."""
        name = repr(sorted(study.items()))
        if name not in self._held and name not in self._lacking:
            plan = self.vocabulary.plan(study)
            if stored := find_case(plan, self.vocabulary.effort, self._folders):
                entry = RatioEntry(answer(stored.case, stored.ledger), stored.ledger)
                self._held[name] = Held(study, plan, entry, stored.bundled)
            else:
                self._lacking[name] = study
        return self._held.get(name)

    def snrs_db(self, audience: Audience, receiver: str) -> tuple[list[float], bool]:
        """The C/Ns that a receiver's ratios are simulated at, and whether they are settled.

        They begin where it first has a service, and lie close where the ratio changes fast. Its
        ratios against white noise tell both. Until those are there, the rest is a guess.
        """
        noise = white_noise(self.vocabulary, audience).study(1)
        edge_db = audience.edge_snr_db

        def at(snr_db: float) -> Held | None:
            return self.look(audience.study(receiver, round(snr_db, 3)) | noise)

        for snr_db in (edge_db + rise_db for rise_db in _RISES_DB):
            if not (held := at(snr_db)) or held.entry.outcome is not Outcome.NEVER_MET:
                break
        else:
            return [], True
        found_db = [snr_db]
        while held and len(found_db) < _MOST_SNRS - 1:
            borne_db = found_db[-1] - (held.entry.sir_db or held.entry.high_db or 100)
            if borne_db >= _SENSITIVE_DB:
                break
            static_db = _CLIFF_STEP_DB if borne_db < _ON_A_CLIFF_DB else _STATIC_STEP_DB
            found_db.append(found_db[-1] + (_FADING_STEP_DB if audience.fades else static_db))
            held = at(found_db[-1])
        if not held and len(found_db) == 1:
            found_db.append(found_db[-1] + _FADING_STEP_DB)
        found_db.append(found_db[-1] + _LAST_STEP_DB)
        return [round(db, 3) for db in found_db], bool(held)

    def cases(self, need: Need, receiver: str) -> list[Held]:
        """Return the stored cases for a need, with one of cold starts wherever those may decide."""
        snrs_db, settled = self.snrs_db(need.audience, receiver)
        found = []
        for study in _studies(need, receiver, snrs_db if settled else ()):
            if held := self.look(study):
                found.append(held)
                if _cold_starts_fail(held.entry) and (cold := self.look(_of_cold_starts(study))):
                    found.append(cold)
        return found

    def lacking(self, needs: Sequence[Need]) -> tuple[list[Study], list[Study]]:
        """The studies that can be run now, and a guess at those that must wait for them."""
        self._lacking.clear()
        later = []
        for need in needs:
            for receiver in need.audience.receivers:
                self.cases(need, receiver)
                snrs_db, settled = self.snrs_db(need.audience, receiver)
                if not settled:
                    noise = Need(need.audience, white_noise(self.vocabulary, need.audience))
                    later += [
                        s for each in (noise, need) for s in _studies(each, receiver, snrs_db)
                    ]
        now = list(self._lacking.values())
        later = [study for study in later if study not in now and not self.look(study)]
        return now, list({repr(study): study for study in later}.values())

    def fill(
        self,
        needs: Sequence[Need],
        computing: Computing,
        announce: Callable[[Campaign], None] | None = None,
    ) -> None:
        """Simulate all that is lacking. `announce` is first told about how much that is."""
        now, later = self.lacking(needs)
        if now and announce:
            announce(self.vocabulary.campaign("ratios", now + later))
        spent_s = 0.0
        while now:
            now_s, later_s = self._usual_seconds(now), self._usual_seconds(later)
            whole_s = spent_s + now_s + later_s
            self.simulate(now, computing, (spent_s / whole_s, now_s / whole_s))
            spent_s += now_s
            now, later = self.lacking(needs)

    def _usual_seconds(self, studies: Sequence[Study]) -> float:
        from campaigns.engine.outlook import usual_costs  # the engine is slow to import

        plans = [self.vocabulary.plan(study) for study in studies]
        return sum(usual_costs(plans, EFFORTS[self.vocabulary.effort])) if plans else 0.0

    def simulate(
        self, studies: Sequence[Study], computing: Computing, part: tuple[float, float] = (0, 1)
    ) -> None:
        """Simulate the studies, and keep their cases in the store.

        A run that is killed leaves its folder, which the same question finds again. `part` is the
        share of all the work that came before these studies, and then their own.
        """
        from campaigns.running import simulating  # the engine is slow to import

        campaign, store = self.vocabulary.campaign("ratios", studies), self._folders[-1]
        key_of = functools.partial(case_key, effort=campaign.effort)
        folder = store / f"running-{digest(sorted(map(key_of, campaign.plans)))}"
        progress = computing.progress

        def outlook(work: "Work") -> None:
            # The cases run side by side, so their count would stay at none for most of the time.
            if progress:
                progress(int(100 * (part[0] + part[1] * work.share_done)), 100)

        with simulating(
            folder, computing.workers, computing.scheduler, None, outlook, owner="ratios"
        ) as simulate:
            results = simulate(campaign)
            for plan, case in zip(campaign.plans, results.cases, strict=True):
                keep_case(store, plan, campaign.effort, case, results.ledger)
        shutil.rmtree(folder, ignore_errors=True)
        self.simulated_cases += len(campaign.plans)


def shelf_for(vocabulary: Vocabulary, *, no_library: bool) -> Shelf:
    return Shelf(vocabulary, [users_store()] if no_library else [LIBRARY, users_store()])


def _studies(need: Need, receiver: str, snrs_db: Sequence[float]) -> Iterator[Study]:
    for snr_db in snrs_db:
        for nets in need.nets:
            yield need.audience.study(receiver, snr_db) | need.simulated.study(nets)


def _of_cold_starts(study: Study) -> Study:
    return study | {"criterion": _ACQUIRE}


def _cold_starts_fail(entry: RatioEntry) -> bool:
    """Whether the case's own few cold starts fail at the SIR that its dropouts would allow."""
    cold = entry.answer.rates.get("acquisition")
    if not cold or entry.outcome is Outcome.NEVER_MET or entry.high_db is None:
        return False
    calm = stored_mixture(entry.case, entry.ledger, noise_states(entry.case), "acquisition")
    anyway = calm.at(NO_INTERFERENCE_DB).value
    return cold.at(entry.high_db).value > anyway + _COLD_STARTS_FAILING
