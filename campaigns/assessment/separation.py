"""How far one radio must stay from a listener, over a smooth earth."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from campaigns.assessment.audience import Audience
from campaigns.assessment.ratios import Asked, End, Ratios
from campaigns.results.assessment import BudgetLine, Separation
from propagation import Path, auto
from propagation.cautions import Caution
from propagation.registry import model_named
from protection.coverage.coverage import median_allowance_db
from protection.coverage.ratios import Ratio, Tables
from protection.coverage.scene import Heard, Scene, served_shares
from protection.distances import Distance, distance_for_loss
from protection.roaming.listeners import bracket_borne

INSIDE_DB = (3.0, 10.0, 20.0, 30.0)  # by which the wanted signal is above the edge's
OTHER_RATES_PER_HOUR = (10.0, 100.0)
PLANNERS_I_OVER_N_DB = -10.0  # an assumption, recalled from planning practice
_FLAT_MODEL = "p1812"


@dataclass(frozen=True, kw_only=True)
class Link:
    eirp_dbm: float
    tx_height_m: float
    model: str  # or `auto`
    settings: Mapping[str, Any]  # of the path, with its time_pct

    def distance(self, audience: Audience, level_dbm: float, model: str | None = None) -> Distance:
        """Return the distance at which the level at the receiver's input falls to `level_dbm`."""
        loss_db = self.eirp_dbm + audience.listening.reception.net_gain_db - level_dbm
        model = model or self.model_name
        return distance_for_loss(model, self.path(audience, model), loss_db)

    @property
    def model_name(self) -> str:
        return auto.resolved(self.model, self.tx_height_m, over_terrain=False)

    def path(self, audience: Audience, model: str) -> Path:
        settings = dict(self.settings)
        if "time_pct" not in model_named(model).settings:
            del settings["time_pct"]
        return Path(
            freq_mhz=audience.victim.centre_mhz,
            tx_height_m=self.tx_height_m,
            rx_height_m=audience.listening.reception.rx_height_m,
            **settings,
        )


def edge_dbm(audience: Audience) -> float:
    """The median wanted level at the receiver's input, where the coverage ends."""
    return audience.listening.min_wanted_dbm + median_allowance_db(audience.listening.reception)


def borne_dbm(audience: Audience, ratio: Ratio, nets: int, wanted_dbm: np.ndarray) -> np.ndarray:
    """The median level of each net that a place bears. It is the maps' own calculation."""
    heard, listening = Heard.level(wanted_dbm), audience.listening
    scene = Scene(
        noise_dbm=listening.noise_dbm,
        least_dbm=listening.min_wanted_dbm,
        interferers=(),
        kinds=np.zeros(0, np.int64),
        tables=Tables.of([ratio]),
        reception=listening.reception,
        terrain=None,
    )

    def is_kept(levels_dbm: np.ndarray) -> np.ndarray:
        each_dbm = np.repeat(levels_dbm[:, np.newaxis], nets, axis=1)
        return served_shares(scene, heard, each_dbm).still_served >= audience.least_share

    return bracket_borne(is_kept, len(wanted_dbm))[0]


def separation(ratios: Ratios, asked: Asked, link: Link) -> tuple[Separation, list[Caution]]:
    audience, edge = asked.audience, np.array([edge_dbm(asked.audience)])

    def borne(of_receivers: Mapping[str, Ratio], wanted_dbm: np.ndarray = edge) -> np.ndarray:
        own_dbm = [borne_dbm(audience, r, asked.nets, wanted_dbm) for r in of_receivers.values()]
        return np.min(own_dbm, axis=0)

    def km(level_dbm: float, model: str | None = None) -> float | None:
        return link.distance(audience, level_dbm, model).distance_km

    planned = ratios.by_receiver(asked)
    levels_dbm = {name: borne({name: ratio}).item() for name, ratio in planned.items()}
    deciding = min(levels_dbm, key=levels_dbm.__getitem__)
    level_dbm, ratio = levels_dbm[deciding], planned[deciding]
    found = link.distance(audience, level_dbm)
    inside_dbm = borne(planned, edge + INSIDE_DB)
    own_rate = ratios.shelf.vocabulary.definitions.criteria[audience.criterion].events_per_hour
    rates = [rate for rate in OTHER_RATES_PER_HOUR if rate > (own_rate or 0)]
    # A level that adds fewer dropouts serves for more of them as well.
    rates_dbm = np.maximum.accumulate(
        [level_dbm, *(borne(ratios.by_receiver(asked, rate_per_hour=r)).item() for r in rates)]
    )
    noise_dbm = audience.listening.noise_dbm - max(asked.exposure.leaks_db, default=0)
    if asked.exposure.is_steady:  # The nets' powers add, while hops seldom come together.
        noise_dbm -= 10 * math.log10(asked.nets)
    is_by_rule = link.model == auto.AUTO and link.model_name != auto.AIR_MODEL
    result = Separation(
        distance_km=found.distance_km,
        outcome=found.outcome,
        distance_estimate_km=km(borne(ratios.by_receiver(asked, End.ESTIMATE)).item()),
        distance_low_km=km(borne(ratios.by_receiver(asked, End.LOW)).item()),
        by_receiver={name: km(dbm) for name, dbm in levels_dbm.items()},
        inside=[
            {"stronger_db": db, "distance_km": km(dbm)}
            for db, dbm in zip(INSIDE_DB, inside_dbm.tolist(), strict=True)
        ],
        by_rate=[
            {"events_per_hour": rate, "distance_km": km(dbm)}
            for rate, dbm in zip(rates, rates_dbm[1:].tolist(), strict=True)
        ],
        flat_distance_km=km(level_dbm, _FLAT_MODEL) if is_by_rule else None,
        i_over_n_distance_km=km(noise_dbm + PLANNERS_I_OVER_N_DB),
        budget=_budget(audience, link, deciding, ratio, level_dbm, found),
    )
    warnings = [*found.warnings]
    warnings += auto.misfit_warnings(link.model_name, link.tx_height_m, over_terrain=False)
    return result, warnings


def _budget(
    audience: Audience, link: Link, receiver: str, ratio: Ratio, level_dbm: float, found: Distance
) -> list[BudgetLine]:
    """Return the lines of the link budget behind a distance.

    A line with a total is the sum of the total before it and the terms between the two.
    """
    listening, reception = audience.listening, audience.listening.reception
    wanted_dbm, ratio_db = edge_dbm(audience), float(ratio.alone_db(audience.edge_snr_db))
    scatter_db = level_dbm - wanted_dbm + ratio_db
    losses_db = reception.feeder_loss_db + reception.building_loss_db
    path_db = level_dbm - reception.net_gain_db - link.eirp_dbm
    lines = [
        ("Noise at the receiver's input", listening.noise_dbm, "dBm", False),
        ("C/N that the plan asks", listening.min_snr_db, "dB", False),
        ("For the share of locations that it serves", median_allowance_db(reception), "dB", False),
        ("Median wanted level at the edge", wanted_dbm, "dBm", True),
        (f"Less the ratio that {receiver} is planned with at that C/N", -ratio_db, "dB", False),
        ("For both signals' scatter over locations, and further nets", scatter_db, "dB", False),
        ("Median level that the listener bears from each net", level_dbm, "dBm", True),
        ("Less the receiving antenna's gain", -reception.rx_gain_dbi, "dB", False),
        ("Losses in its cable and in walls", losses_db, "dB", False),
        ("Less the radiated power", -link.eirp_dbm, "dBm", False),
        ("Gain that the path may have", path_db, "dB", True),
    ]
    budget = [BudgetLine(item=i, value=v + 0.0, unit=u, total=t) for i, v, u, t in lines]
    if found.distance_km is not None:
        item = f"Distance at which {link.model_name} loses that much"
        budget.append(BudgetLine(item=item, value=found.distance_km, unit="km", total=True))
    return budget
