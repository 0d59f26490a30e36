"""The shapes and lists of a case that go into its map and its files."""

import numpy as np

from campaigns.assessment.case import Radio
from campaigns.assessment.region import Mapped
from campaigns.assessment.restrictions import Conditions, Ladders
from campaigns.assessment.terms import hop_list_file, keep_out_shape, keep_out_stem
from campaigns.results.assessment import RadioSketch, Sketch


def sketch_of(
    mapped: Mapped,
    ladders: Ladders,
    conditions: Conditions,
    lost: np.ndarray,
    lost_with_conditions: np.ndarray,
) -> Sketch:
    case, shape = ladders.case, mapped.grid.shape
    tunings = {n: ladders.tuning(conditions, n) for n in range(len(case.fleets))}
    sites = (site for service in case.services for site in service.sites)
    return Sketch(
        grid=mapped.grid,
        elevation=case.terrain.elevation if case.terrain else None,
        covered=mapped.cells.any_covered.reshape(shape),
        lost=lost.reshape(shape),
        lost_with_conditions=lost_with_conditions.reshape(shape),
        broadcasts=list({(site.lat_deg, site.lon_deg): site for site in sites}.values()),
        radios=[_of_radio(radio, n, conditions) for n, radio in enumerate(case.radios)],
        hop_lists_mhz={
            hop_list_file(n): tuning.freqs_mhz
            for n, tuning in tunings.items()
            if case.fleets[n].transmitter.emitter.hops and tuning is not ladders.tunings[n][0]
        },
        case_text=case.text,
    )


def _of_radio(radio: Radio, number: int, conditions: Conditions) -> RadioSketch:
    barred = conditions.barred.get(number)
    return RadioSketch(
        name=radio.name,
        sites=radio.sites if radio.placing == "sites" else (),
        routes=radio.routes,
        area=radio.region and radio.region.polygons(),
        keep_out=keep_out_shape(radio, barred) if barred else None,
        keep_out_file=keep_out_stem(number) if barred else None,
    )
