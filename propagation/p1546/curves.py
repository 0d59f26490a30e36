"""The tables at any distance, height, frequency and percentage of time (annex 5, 4 to 7)."""

import functools
import json
import math
from pathlib import Path

import numpy as np

from propagation.jit import kernel

LAND, COLD_SEA, WARM_SEA = range(3)
_FREQUENCIES_MHZ, _TIMES_PCT = (100.0, 600.0, 2000.0), (1.0, 10.0, 50.0)
_OBSTRUCTIONS = (1.35, 3.31, 6.0)  # K_nu at each of the frequencies


@functools.cache
def tables() -> tuple[np.ndarray, np.ndarray]:
    """The logarithms of the distances, and dBuV/m [path, time, frequency, height, distance]."""
    stored = json.loads(Path(__file__).with_name("tables.json").read_text("utf-8"))
    paths = {
        "land": [LAND],
        "sea": [COLD_SEA, WARM_SEA],
        "cold sea": [COLD_SEA],
        "warm sea": [WARM_SEA],
    }
    fields = np.empty((3, 3, 3, len(stored["heights_m"]), len(stored["distances_km"])))
    for figure in stored["figures"]:
        time, frequency = (
            _TIMES_PCT.index(figure["time_pct"]),
            _FREQUENCIES_MHZ.index(figure["freq_mhz"]),
        )
        fields[paths[figure["path"]], time, frequency] = figure["by_height"]
    return np.log(stored["distances_km"]), fields


@kernel
def edge_db(nu: float) -> float:
    return 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.7806 else 0.0


@kernel
def clear_km(f_mhz: float, h1_m: float, h2_m: float) -> float:
    """Where a smooth earth just leaves 0.6 of the first Fresnel zone clear (equation 41)."""
    h1_m = max(h1_m, 0.0)
    fresnel, horizon = 3.89e-5 * f_mhz * h1_m * h2_m, 4.1 * (math.sqrt(h1_m) + math.sqrt(h2_m))
    return max(fresnel * horizon / (fresnel + horizon), 0.001)


@kernel
def most_dbuv_m(km: float, sea_share: float, time_pct: float) -> float:
    """Return the greatest field: free space plus the sea's enhancement (equations 1 to 3, 42)."""
    free_db = 106.9 - 20 * math.log10(km)
    return free_db + sea_share * 2.38 * (1 - math.exp(-km / 8.94)) * math.log10(50 / time_pct)


@kernel
def _between(low: float, high: float, x: float, x_low: float, x_high: float) -> float:
    return low + (high - low) * math.log(x / x_low) / math.log(x_high / x_low)


@kernel
def _pair(logs: np.ndarray, figure: np.ndarray, row: int, km: float) -> tuple[float, float]:
    """The curves of two neighbouring heights at a distance."""
    n = min(max(int(np.searchsorted(logs, math.log(km))) - 1, 0), len(logs) - 2)
    share = (math.log(km) - logs[n]) / (logs[n + 1] - logs[n])
    return (
        figure[row, n] + share * (figure[row, n + 1] - figure[row, n]),
        figure[row + 1, n] + share * (figure[row + 1, n + 1] - figure[row + 1, n]),
    )


@kernel
def _at_height(
    logs: np.ndarray, figure: np.ndarray, obstruction: float, sea: bool, km: float,
    h1_m: float, f_mhz: float, time_pct: float, most: float,
) -> float:  # fmt: skip
    heights_m, row = (10.0, 20.0, 37.5, 75.0, 150.0, 300.0, 600.0, 1200.0), 0
    while row < len(heights_m) - 2 and h1_m > heights_m[row + 1]:
        row += 1
    low, high = _pair(logs, figure, row, km)
    if h1_m >= 10:
        return min(_between(low, high, h1_m, heights_m[row], heights_m[row + 1]), most)
    ground = (
        low + (low - high + 6.03 - edge_db(obstruction * math.degrees(math.atan(10 / 9000)))) / 2
    )
    if h1_m < 0:
        return ground + 6.03 - edge_db(obstruction * math.degrees(math.atan(-h1_m / 9000)))
    over_land = ground + 0.1 * h1_m * (low - ground)
    if not sea:
        return over_land
    own_km, twenty_km = clear_km(f_mhz, h1_m, 10.0), clear_km(f_mhz, 20.0, 10.0)
    if km <= own_km:
        return most
    if km < twenty_km:
        low, high = _pair(logs, figure, 0, twenty_km)
        far = _between(low, high, h1_m, 10.0, 20.0)
        return _between(most_dbuv_m(own_km, 1.0, time_pct), far, km, own_km, twenty_km)
    return over_land + (_between(low, high, h1_m, 10.0, 20.0) - over_land) * twenty_km / km


@kernel
def _at_frequency(
    logs: np.ndarray, figures: np.ndarray, sea: bool, km: float,
    h1_m: float, f_mhz: float, time_pct: float, most: float,
) -> float:  # fmt: skip
    n = int(f_mhz > _FREQUENCIES_MHZ[1])
    low = _at_height(logs, figures[n], _OBSTRUCTIONS[n], sea, km, h1_m, f_mhz, time_pct, most)
    high = _at_height(
        logs, figures[n + 1], _OBSTRUCTIONS[n + 1], sea, km, h1_m, f_mhz, time_pct, most
    )
    field = _between(low, high, f_mhz, _FREQUENCIES_MHZ[n], _FREQUENCIES_MHZ[n + 1])
    return min(field, most) if f_mhz > _FREQUENCIES_MHZ[2] else field


@kernel
def field_dbuv_m(
    logs: np.ndarray, figures: np.ndarray, time_weights: np.ndarray, sea: bool, km: float,
    h1_m: float, f_mhz: float, time_pct: float, most: float,
) -> float:  # fmt: skip
    """Return the field strength, interpolated in distance, height, frequency and time.

    `figures` are those of one kind of path.
    """
    total = 0.0
    for n, weight in enumerate(time_weights):
        if not weight:
            continue
        far_km = clear_km(600.0, h1_m, 10.0) if sea and f_mhz < 100 else 0.0
        if km < far_km:  # equation 15
            near_km, field = clear_km(f_mhz, h1_m, 10.0), most
            if km > near_km:
                far = _at_frequency(logs, figures[n], sea, far_km, h1_m, f_mhz, time_pct, most)
                field = _between(most_dbuv_m(near_km, 1.0, time_pct), far, km, near_km, far_km)
        else:
            field = _at_frequency(logs, figures[n], sea, km, h1_m, f_mhz, time_pct, most)
        total += weight * field
    return total


def weights_in_time(time_pct: float) -> np.ndarray:
    """Return the weights of the three tabulated percentages of time.

    The percentages are interpolated in their normal deviates.
    """
    from propagation.terrain.p1812 import deviate

    places = -deviate(_TIMES_PCT)
    return np.array([np.interp(-deviate(time_pct), places, unit) for unit in np.eye(3)])
