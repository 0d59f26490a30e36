"""One radio and one audience, without a map."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from campaigns.assessment import evidence
from campaigns.assessment.audience import audience_of
from campaigns.assessment.exposure import Encounter
from campaigns.assessment.ratios import Asked, Ratios
from campaigns.assessment.separation import Link, separation
from campaigns.assessment.shelf import Need, shelf_for
from campaigns.assessment.transmitter import transmitter_of
from campaigns.assessment.vocabulary import SECTIONS, vocabulary_for
from campaigns.definition.campaign_file import read_campaign_file
from campaigns.options.case import QuestionOptions, Simulation
from campaigns.options.path import time_pct_of
from campaigns.refusals import named, require_known
from campaigns.results.assessment import Assessment
from propagation.auto import AUTO
from propagation.cautions import Caution
from propagation.path import PathSettings
from propagation.registry import MODELS
from protection.coverage.coverage import INTERFERER_TIME_PCT
from protection.distances import dbm_from_watts


class Question:
    """The question of how far one radio must stay from one audience.

    It is checked when it is made. Its shelf must have the `needs` before it is answered.
    """

    def __init__(self, options: QuestionOptions, simulation: Simulation) -> None:
        victim, reception, height_m = options.victim, options.reception, options.tx_height_m
        if victim is None or reception is None or height_m is None:
            keys = (
                key for key in ("victim", "reception", "tx_height_m") if not vars(options).get(key)
            )
            raise ValueError(
                f"{named(next(keys))} is required, or else a case file such as `example`"
            )
        require_known("model", options.model, [AUTO, *MODELS])
        tables, folder = dict[str, Any](), Path()
        if options.campaign is not None:
            file, definitions, _ = read_campaign_file(options.campaign)
            tables, folder = {key: getattr(file, key) for key in SECTIONS}, definitions.folder
            options = _with_whole_paths(options)
        vocabulary = vocabulary_for(simulation, tables, folder)
        self.warnings: Sequence[Caution] = ()  # Only a case has any before it is answered.
        self.shelf = shelf_for(vocabulary, no_library=simulation.no_library)
        audience = audience_of(
            vocabulary.definitions,
            service=victim,
            victim=victim,
            reception=reception,
            rf_channel=options.rf_channel,
            overrides=options,
        )
        self._sender = sender = transmitter_of(
            vocabulary,
            options,
            options.interferer,
            key="interferer",
            usual_mhz=[audience.victim.centre_mhz],
        )
        exposure = Encounter(vocabulary, audience, sender.name).exposure(sender.freqs_mhz)
        self._asked = Asked(audience, exposure, options.nets, sender.duty_cycle)
        self._power_w = options.power_w or sender.emitter.power_w
        self._gain_dbi = options.gain_dbi or 0.0
        self._link = Link(
            eirp_dbm=dbm_from_watts(self._power_w) + self._gain_dbi,
            tx_height_m=height_m,
            model=options.model,
            settings={"time_pct": INTERFERER_TIME_PCT} | options.given(PathSettings),
        )
        # A path that the model refuses is refused before anything is simulated.
        self._link.distance(audience, audience.listening.noise_dbm)

    @property
    def needs(self) -> Sequence[Need]:
        return [self._asked.need]

    def answer(self) -> tuple[Assessment, None]:
        link, asked = self._link, self._asked
        ratios = Ratios(self.shelf, alone=asked.nets == 1)
        found, warnings = separation(ratios, asked, link)
        radio = evidence.transmitter_row(self._sender) | {
            "name": self._sender.name,
            "nets": asked.nets,
            "power_w": self._power_w,
            "gain_dbi": self._gain_dbi,
            "height_m": link.tx_height_m,
            "leak_db": max(asked.exposure.leaks_db, default=None),
        }
        basis = evidence.basis_for(
            [asked.audience],
            interferer=self._sender.name,
            mask=self._sender.emitter.mask,
            nets=asked.nets,
            duty_cycle=asked.duty_cycle,
            model=link.model_name,
            time_pct=time_pct_of([link.model_name], link.settings["time_pct"]),
        )
        result = Assessment(
            **found,
            audiences=[evidence.audience_row(asked.audience)],
            radios=[radio],
            ratios=evidence.ratio_rows(self.shelf.held),
            simulated_cases=self.shelf.simulated_cases,
            files=[],
            warnings=list(dict.fromkeys([*warnings, *ratios.warnings])),
            basis=basis,
        )
        return result, None


def _with_whole_paths(options: QuestionOptions) -> QuestionOptions:
    """Return the options with absolute paths for the files of their mask and waveform.

    Other paths start in the campaign's folder, but those of the options start in the user's.
    """
    given = options.given(QuestionOptions)
    for key in "mask", "waveform":
        if key in given and Path(given[key]).is_file():
            given[key] = str(Path(given[key]).resolve())
    return QuestionOptions(**given)
