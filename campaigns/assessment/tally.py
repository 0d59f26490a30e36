"""The figures of a case, from the verdicts on its places.

Each mapping is by side: "" for the radios as asked, and WITH for them under the conditions.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from campaigns.assessment import evidence
from campaigns.assessment.burden import Burden
from campaigns.assessment.case import WholeCase
from campaigns.assessment.region import Mapped, extreme_sources
from campaigns.options.path import time_pct_of
from campaigns.results.assessment import WITH
from campaigns.results.basis import Basis
from propagation.cautions import Caution
from protection.coverage import extent

Affected = Sequence[np.ndarray]  # for each audience, among its own places


def limit_of(mapped: Mapped) -> float:
    limit = mapped.counted.case.limit
    if limit.lost_pct is None:
        return limit.lost_people or 0.0
    return limit.lost_pct / 100 * float(mapped.weights[mapped.counted.any_covered].sum())


def amounts(
    mapped: Mapped, counted: Mapping[str, Affected], on_map: Mapping[str, Affected]
) -> dict[str, Any]:
    def people(mask: np.ndarray) -> float | None:
        return float(mapped.weights[mask].sum()) if mapped.counted.case.unit == "people" else None

    def area_km2(mask: np.ndarray) -> float:
        return float(mapped.cells.weights[mask].sum())

    found = {
        "covered_people": people(mapped.counted.any_covered),
        "covered_km2": area_km2(mapped.cells.any_covered),
    }
    for side, affected in counted.items():
        found[f"lost_people{side}"] = people(mapped.counted.joined(affected))
        found[f"lost_km2{side}"] = area_km2(mapped.cells.joined(on_map[side]))
    return found


def durations(
    mapped: Mapped, counted: Mapping[str, Affected], burdens: Mapping[str, Burden]
) -> dict[str, float]:
    found, weights = dict[str, float](), mapped.weights
    for side, (minutes, dropouts) in burdens.items():
        lost = mapped.counted.joined(counted[side]) & (weights > 0)
        found |= {
            f"most_minutes{side}": float(minutes[lost].max(initial=0)),
            f"mean_minutes{side}": float(
                weights[lost] @ minutes[lost] / (weights[lost].sum() or 1)
            ),
            f"most_dropouts{side}": float(dropouts[lost].max(initial=0)),
        }
    return found


def places(
    mapped: Mapped, counted: Mapping[str, Affected], burdens: Mapping[str, Burden]
) -> list[dict[str, Any]]:
    """Return a row for each listed place.

    The places that stay affected come first, then those that are not judged, and then those that
    the conditions protect.
    """
    panel, rows = mapped.counted, []
    lost = {side: panel.joined(affected) for side, affected in counted.items()}
    for number, name in enumerate(mapped.names or ()):
        lat_deg, lon_deg = panel.degrees[:, number].tolist()
        row: dict[str, Any] = {"name": name, "lat_deg": lat_deg, "lon_deg": lon_deg}
        row |= {"people": float(mapped.weights[number]), "covered": bool(panel.any_covered[number])}
        row["unknown"] = bool(panel.unknown[number])
        for side in counted:
            row[f"affected{side}"] = bool(lost[side][number])
            row[f"services{side}"] = []
            if side in burdens:
                row[f"minutes{side}"] = float(burdens[side].minutes[number])
                row[f"dropouts{side}"] = float(burdens[side].dropouts[number])
        rows.append(row)
    for side, affected in counted.items() if rows else ():
        for own, mask in zip(panel.covered, affected, strict=True):
            for number in own.places[mask]:
                heard = f"{own.audience.service}, {own.audience.reception_name}"
                rows[number][f"services{side}"].append(heard)
    order = f"affected{WITH}", "unknown", "affected", "people"
    return sorted(rows, key=lambda row: [-row.get(key, 0) for key in order])


def audiences(mapped: Mapped, counted: Mapping[str, Affected]) -> list[dict[str, Any]]:
    rows = []
    for number, own in enumerate(mapped.counted.covered):
        weights = mapped.weights[own.places]
        row = evidence.audience_row(own.audience) | {"covered": float(weights.sum())}
        for side, affected in counted.items():
            row[f"lost{side}"] = float(weights[affected[number]].sum())
        rows.append(row)
    return rows


def radios(case: WholeCase) -> list[dict[str, Any]]:
    return [
        evidence.transmitter_row(radio.transmitter)
        | {
            "name": radio.name,
            "count": radio.count,
            "nets": fleet.nets,
            "shares_net_with": [case.radios[n].name for n in fleet.radios if n != number],
            "hours": fleet.hours,
            "placing": radio.placing,
            "moved_km": list(radio.moved_km),
            "positions": len(radio.stations),
            "power_w": radio.power_w,
            "gain_dbi": max(site.gain_dbi for site in radio.sites),
            "height_m": radio.top_m,
            "model": extent.model_names(extreme_sources(case, radio)),
        }
        for fleet in case.fleets
        for number in fleet.radios
        for radio in [case.radios[number]]
    ]


def basis(mapped: Mapped) -> Basis:
    case = mapped.cells.case
    sources = [source for radio in case.radios for source in extreme_sources(case, radio)]
    broadcasts = [source for own in mapped.cells.covered for source in own.scene.broadcasts]
    return evidence.basis_for(
        case.audiences,
        model=extent.model_names(sources),
        wanted_model=extent.model_names(broadcasts),
        time_pct=time_pct_of([source.model_name for source in sources], case.region.time_pct),
    )


def path_warnings(case: WholeCase, farthest_km: Sequence[tuple[int, float]]) -> list[Caution]:
    """Return the path models' warnings for each radio, at the farthest distance that it affects.

    Each pair in `farthest_km` is a radio's number, and a distance at which it affects a place.
    """
    warnings = []
    for number, radio in enumerate(case.radios):
        own_km = max((km for culprit, km in farthest_km if culprit == number), default=1.0)
        for source in extreme_sources(case, radio):
            said = extent.warnings_at(source, own_km, smooth=not case.terrain)
            warnings += [each.about(radio.name) for each in said]
    return list(dict.fromkeys(warnings))


def cell_warnings(mapped: Mapped, affected: Affected) -> list[Caution]:
    """Return a warning if the cells are too coarse to count the loss.

    Where cells are counted, only their centres are judged.
    """
    if mapped.names is not None:
        return []
    text = (
        f"listeners are judged at the centres of cells of {max(mapped.grid.cell_m()):.0f} m, so "
        "some beside a radio may be missed: give more cells or a smaller radius_km to see"
    )
    lost = (mapped.weights * mapped.counted.joined(affected)).reshape(mapped.grid.shape)
    is_coarse = np.count_nonzero(lost) < extent.FEW_CELLS or extent.unsettled(lost)
    return [Caution(text, code="coarse-cells", understates=True)] if is_coarse else []
