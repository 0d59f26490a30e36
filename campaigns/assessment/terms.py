"""Conditions as a radio's operator gets them, with what each costs."""

import numpy as np
import shapely

from campaigns.assessment.case import Radio
from campaigns.assessment.restrictions import Conditions, Ladders, range_lost
from campaigns.options.case import FREQUENCIES, HEIGHT, KEEP_OUT, POWER
from campaigns.results.assessment import Condition
from campaigns.results.band_plan import runs_mhz
from protection.coverage.outlines import outline


def stated(ladders: Ladders, conditions: Conditions) -> list[Condition]:
    """Return the conditions as their operators get them, in the order of the radios.

    Their files are named, but only those of a decision are written.
    """
    case, found = ladders.case, []
    for number, fleet in enumerate(case.fleets):
        if ladders.tuning(conditions, number) is not ladders.tuning(Conditions(), number):
            found.append(_of_frequencies(ladders, conditions, number))
        for radio in fleet.radios:
            found += _of_radio(ladders, conditions, radio)
    return found


def hop_list_file(fleet: int) -> str:
    return f"hop-list-{fleet + 1}.csv"


def keep_out_stem(radio: int) -> str:
    return f"keep-out-{radio + 1}"


def keep_out_shape(radio: Radio, barred: frozenset[int]) -> shapely.MultiPolygon:
    """Return the outline of the barred tiles, which may reach beyond the area asked for."""
    stations = radio.stations
    assert stations.tiles is not None
    return outline(stations.tiles, stations.tile_mask(np.isin(range(len(stations)), list(barred))))


def _of_frequencies(ladders: Ladders, conditions: Conditions, number: int) -> Condition:
    fleet, kept_mhz = ladders.case.fleets[number], ladders.tuning(conditions, number).freqs_mhz
    emitter, asked_mhz = fleet.transmitter.emitter, fleet.transmitter.freqs_mhz
    if emitter.hops:
        return Condition(
            measure=FREQUENCIES,
            radio=fleet.name,
            cost=1 - len(kept_mhz) / len(asked_mhz),
            left_out_mhz=runs_mhz(asked_mhz, np.setdiff1d(asked_mhz, kept_mhz).tolist()),
            unguarded_mhz=list(conditions.unguarded_mhz(number)) or None,
            file=hop_list_file(number),
        )
    moved_mhz = abs(kept_mhz.item() - asked_mhz.item())
    return Condition(
        measure=FREQUENCIES,
        radio=fleet.name,
        cost=min(moved_mhz / (emitter.band_mhz[1] - emitter.band_mhz[0]), 1),
        freq_mhz=kept_mhz.item(),
        asked_mhz=asked_mhz.item(),
    )


def _of_radio(ladders: Ladders, conditions: Conditions, number: int) -> list[Condition]:
    radio, found = ladders.case.radios[number], []
    if barred := conditions.barred.get(number):
        areas_km2 = radio.stations.weights
        barred_km2 = float(areas_km2[list(barred)].sum())
        found.append(
            Condition(
                measure=KEEP_OUT,
                radio=radio.name,
                cost=barred_km2 / float(areas_km2.sum()),
                keep_out_km2=barred_km2,
                asked_km2=float(areas_km2.sum()),
                tiling=radio.stations.tiling,
                tiles=sorted(barred),
                file=f"{keep_out_stem(number)}.kml",
            )
        )
    if power_w := ladders.limit(conditions, POWER, number):
        cost = range_lost(radio, POWER, power_w)
        found.append(
            Condition(
                measure=POWER,
                radio=radio.name,
                cost=cost,
                power_w=power_w,
                gain_dbi=max(site.gain_dbi for site in radio.sites),
                asked_w=radio.power_w,
            )
        )
    if height_m := ladders.limit(conditions, HEIGHT, number):
        cost = range_lost(radio, HEIGHT, height_m)
        found.append(
            Condition(
                measure=HEIGHT, radio=radio.name, cost=cost, height_m=height_m, asked_m=radio.top_m
            )
        )
    return found
