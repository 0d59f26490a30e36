"""The answer of each map in a line or two."""

from collections.abc import Mapping
from typing import Any

from campaigns.report.maps.zone import rounded_km2
from propagation.figures import figure_text

Result = Mapping[str, Any]


def people(count: float) -> str:
    return f"{count:,.0f} people".replace(",", " ")


def _amount(result: Result, fate: str) -> str:
    count = result[f"{fate}_people"]
    return rounded_km2(result[f"{fate}_km2"]) + ("" if count is None else f" and {people(count)}")


def _bound(result: Result) -> str:
    return (
        "at least "
        if result["truncated"] or result["unknown_km2"] or result.get("unknown_minutes")
        else ""
    )


def coverage(result: Result) -> list[str]:
    lines = [f"Covered: {_bound(result)}{_amount(result, 'covered')}"]
    if result["interferers"]:
        share = 100 * result["lost_km2"] / (result["covered_km2"] or 1)
        lines.append(
            f"Lost: {_bound(result)}{_amount(result, 'lost')}, or {share:.3g} % of the area"
        )
        if result["settings"]["sir_db"] is not None and not result["settings"]["power_sum"]:
            lines.append(f"With the noise added: {_amount(result, 'lost_power_sum')}")
    return lines


def keep_out(result: Result) -> list[str]:
    asked, what = result["settings"], "area" if result["covered_people"] is None else "people"
    bound = "at least " if result["keep_out_truncated"] or result["keep_out_unknown_km2"] else ""
    return [
        f"Keep {asked['keep_out_power_w']:g} W at {asked['keep_out_height_m']:g} m"
        f"{' above the sea' if asked['above_sea'] else ''} out of "
        f"{bound}{rounded_km2(result['keep_out_km2'])}",
        f"There it takes over {asked['max_lost_pct']:g} % of the covered {what}, and at worst "
        f"{result['most_lost_pct']:.3g} %",
    ]


def montecarlo(result: Result) -> list[str]:
    def spanned(key: str, scale: float, unit: str) -> str:
        value, low, high = (figure_text(scale * result[key + end]) for end in ("", "_low", "_high"))
        return f"{value} {unit} (95 %: {low} to {high})"

    lines = [
        f"Probability of interference: {spanned('probability', 100, '%')}",
        f"Mean loss: {spanned('mean_lost_km2', 1, 'km2')}",
    ]
    if result["people_probability"] is not None:
        lines += [
            f"Probability for a person: {spanned('people_probability', 100, '%')}",
            f"Mean loss: {spanned('mean_lost_people', 1, 'people')}",
        ]
    return lines


def track(result: Result) -> list[str]:
    return [
        f"Affected: {_bound(result)}{_amount(result, 'affected')}",
        f"Lost for {figure_text(result['mean_lost_minutes'])} minutes on average and up to "
        f"{figure_text(result['most_lost_minutes'])}, of the track's "
        f"{figure_text(result['duration_minutes'], 4)}",
    ]
