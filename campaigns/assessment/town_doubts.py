"""Doubts about listed towns that lie near a radio, and yet do not count as affected."""

from collections.abc import Sequence

import numpy as np

from campaigns.assessment.case import WholeCase
from campaigns.assessment.region import Mapped
from campaigns.assessment.restrictions import Conditions
from propagation.auto import AIRCRAFT_M
from propagation.cautions import Caution
from protection.coverage.grid import WGS84

# Both are assumptions. They decide only whether to warn, and enter no figure.
_PEOPLE_PER_KM2 = 2000  # in a town, which gives its size
_NEAR_KM = 5


def town_warnings(mapped: Mapped, conditions: Conditions, lost: np.ndarray) -> list[Caution]:
    """Warn of towns that a radio may harm, although they are not `lost` under the conditions."""
    if mapped.names is None:
        return []
    panel, warnings = mapped.counted, []
    apart_km = _to_a_ground_radio_km(panel.case, conditions, panel.degrees)
    radii_km = np.sqrt(mapped.weights / (np.pi * _PEOPLE_PER_KM2))
    unserved = ~panel.any_covered & ~panel.unknown & (mapped.weights > 0)
    if (near := unserved & (apart_km < _NEAR_KM + radii_km)).any():
        text = (
            f"no service is predicted in {_listed(mapped.names, near)}, near a radio, so nobody "
            "there is protected: if people do listen there, check the broadcast sites and the "
            "terrain"
        )
        warnings.append(Caution(text, code="unserved-near-radio", understates=True))
    if (among := panel.any_covered & ~lost & (apart_km < radii_km)).any():
        text = (
            f"a radio may stand among the houses of {_listed(mapped.names, among)}, and a town is "
            "judged only at its listed position: give the people as a raster or as districts"
        )
        warnings.append(Caution(text, code="radio-in-town", understates=True))
    return warnings


def _to_a_ground_radio_km(
    case: WholeCase, conditions: Conditions, degrees: np.ndarray
) -> np.ndarray:
    """Return each place's distance to the nearest position that a radio on the ground may use."""
    nearest_km = np.full(degrees.shape[1], np.inf)
    for number, radio in enumerate(case.radios):
        barred = conditions.barred.get(number, ())
        for position, (site, *_) in enumerate(radio.stations.sites):
            if position not in barred and site.height_m < AIRCRAFT_M:
                # A degree of latitude is over 110 km, and no town reaches so far.
                close = np.flatnonzero(np.abs(degrees[0] - site.lat_deg) < 1)
                own = np.full((2, len(close)), [[site.lon_deg], [site.lat_deg]])
                apart_km = WGS84.inv(*own, *degrees[::-1, close])[2] / 1e3
                nearest_km[close] = np.minimum(nearest_km[close], apart_km)
    return nearest_km


def _listed(names: Sequence[str], chosen: np.ndarray) -> str:
    first, *others = np.flatnonzero(chosen).tolist()
    return names[first] + (f" and {len(others)} more of the towns" if others else "")
