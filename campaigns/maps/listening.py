"""What a coverage map assumes of the broadcast and its listener, and whether results span that."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from campaigns.definition.levels import dbm_from_field
from campaigns.definition.names import Definitions
from campaigns.options.reception import FIGURES
from campaigns.refusals import look_up, named
from phy.dab.mode import DabMode
from phy.victims import Victim
from propagation.cautions import Caution
from protection.coverage.coverage import median_allowance_db
from protection.coverage.echoes import Guard
from protection.coverage.ratios import Ratio
from protection.coverage.reception import PLANNING_SNRS_DB, Reception
from protection.coverage.sites import SAME_MHZ, Site

_BY_A_LEVEL = Reception(rx_height_m=3)
_IN_THE_LEVEL = ("noise_figure_db", "man_made_noise_db")
_SLACK_DB = 0.051  # a C/N may be written with one decimal
_HELD_DB = 3.0
_ROUNDED_MHZ = 0.51


class Listening(NamedTuple):
    """What a map assumes of the broadcast and its listener.

    Levels are at the receiver's input.
    """

    reception: Reception
    noise_dbm: float
    min_wanted_dbm: float
    min_snr_db: float
    guard: Guard
    freq_mhz: float

    def figures(self) -> dict[str, Any]:
        """Return the figures that are assumed, with the field strength that planners quote.

        That field strength is outdoors, at the antenna's height.
        """
        reception = self.reception
        at_0_dbuv_m = dbm_from_field(
            dbuv_m=0, freq_mhz=self.freq_mhz, gain_dbi=reception.net_gain_db
        )
        median_dbm = self.min_wanted_dbm + median_allowance_db(reception)
        return {name: getattr(reception, name) for name in FIGURES} | {
            **{
                name: getattr(self, name)
                for name in ("freq_mhz", "noise_dbm", "min_wanted_dbm", "min_snr_db")
            },
            "min_median_dbuv_m": median_dbm - at_0_dbuv_m,
            "guard_us": self.guard.guard_us,
        }


def listening(
    definitions: Definitions,
    name: str,
    victim: Victim,
    *,
    reception: str | None,
    min_wanted_dbm: float | None,
    freq_mhz: float,
    figures: Mapping[str, Any],
) -> Listening:
    """Work out a listener's noise and needs, from a mode of reception or from a least level.

    `name` is the victim's, and `figures` replace those of the mode of reception.
    """
    if (reception is None) == (min_wanted_dbm is None):
        raise ValueError(
            f"give either {named('min_wanted_dbm')}, or {named('reception')} "
            f"{'|'.join(definitions.receptions)}"
        )
    mode = (
        _BY_A_LEVEL
        if reception is None
        else look_up("reception", reception, definitions.receptions)
    )
    mode, grid = dataclasses.replace(mode, **figures), victim.mode.grid
    if min_wanted_dbm is None:
        noise_dbm, min_snr_db = mode.noise_dbm(grid.occupied_hz), mode.needed_snr_db(name)
        min_wanted_dbm = noise_dbm + min_snr_db
    elif stray := [key for key in _IN_THE_LEVEL if key in figures]:
        raise ValueError(
            f"{named(stray[0])} needs {named('reception')}; {named('min_wanted_dbm')} already "
            "allows for the noise"
        )
    else:  # the C/N then serves only to weigh echoes
        noise_dbm, known = victim.noise_dbm, mode.min_snr_db is not None or name in PLANNING_SNRS_DB
        min_snr_db = mode.needed_snr_db(name) if known else min_wanted_dbm - noise_dbm
    useful_us = 1e6 * grid.fft_size / grid.sample_rate_hz * isinstance(victim.mode, DabMode)
    guard = Guard(1e6 * grid.guard_samples / grid.sample_rate_hz, useful_us)
    return Listening(mode, noise_dbm, min_wanted_dbm, min_snr_db, guard, freq_mhz)


def one_network(
    sites: list[Site], freq_mhz: float | None
) -> tuple[list[Site], float | None, list[Caution]]:
    """The broadcast sites on one frequency, that frequency if any is known, and warnings."""
    stated = sorted({site.freq_mhz for site in sites if site.freq_mhz is not None})
    if freq_mhz is None:
        if stated and stated[-1] - stated[0] > SAME_MHZ:
            listed = ", ".join(f"{mhz:g}" for mhz in stated[:12])
            raise ValueError(
                f"the broadcast sites are on {listed} MHz; choose one network with "
                f"{named('freq_mhz')}"
            )
        return sites, next(iter(stated), None), []
    kept = [site for site in sites if abs((site.freq_mhz or freq_mhz) - freq_mhz) <= SAME_MHZ]
    if not kept:
        raise ValueError(f"no broadcast site is on {freq_mhz:g} MHz; the first is on {stated[0]:g}")
    if len(kept) == len(sites):
        return kept, freq_mhz, []
    left_out = f"{len(sites) - len(kept)} broadcast sites are on other frequencies, and left out"
    # No other network lies so near, so such a frequency is probably only rounded.
    near_mhz = [mhz for mhz in stated if SAME_MHZ < abs(mhz - freq_mhz) < _ROUNDED_MHZ]
    if near_mhz:
        left_out += f"; if {near_mhz[0]:g} MHz means {freq_mhz:g} MHz, correct it"
    return kept, freq_mhz, [Caution(left_out, code="other-networks", understates=bool(near_mhz))]


def require_span(
    ratios: Sequence[Ratio], heard: Listening, cases: Sequence[Mapping[str, Any]]
) -> None:
    """Refuse results that do not reach down to the C/N at which coverage ends.

    Near the edge of coverage a ratio rises without limit, so it cannot be carried downwards.
    """
    edge_db, lowest_db = heard.min_wanted_dbm - heard.noise_dbm, max(r.snrs_db[0] for r in ratios)
    if edge_db < lowest_db - _SLACK_DB:
        raise ValueError(
            f"coverage ends at a C/N of {edge_db:.1f} dB, but the results begin at {lowest_db:g} "
            f"dB; run {_study(cases, edge_db, (0, 2, 5, 10, 20))}. If that is never met, the "
            f"receiver needs more: raise {named('min_snr_db')} or {named('min_wanted_dbm')}"
        )


def span_warnings(
    ratios: Sequence[Ratio], lost_snrs_db: np.ndarray, cases: Sequence[Mapping[str, Any]]
) -> list[Caution]:
    highest_db = min(ratio.snrs_db[-1] for ratio in ratios)
    if not lost_snrs_db.size or (beyond := np.mean(lost_snrs_db > highest_db + _HELD_DB)) < 0.1:
        return []
    return [
        Caution(
            f"{100 * beyond:.0f} % of the lost cells have a C/N well above the results' highest, "
            f"{highest_db:g} dB, whose ratio they take. That overstates the loss: run "
            f"{_study(cases, highest_db, (5, 15, 30))}",
            code="above-highest-snr",
        )
    ]


def _study(cases: Sequence[Mapping[str, Any]], from_db: float, steps_db: Sequence[float]) -> str:
    snrs_db = ", ".join(
        f"{min(math.floor(10 * from_db + 0.5) / 10 + step, 100):g}" for step in steps_db
    )
    names = ", ".join(f'"{name}"' for name in dict.fromkeys(case["interferer"] for case in cases))
    return (
        f'a study with victim = "{cases[0]["victim"]}", receiver = "{cases[0]["receiver"]}", '
        f"interferer = [{names}] and snr_db = [{snrs_db}]"
    )
