"""A network file: the radios, their paths, and the areas and noise factors to try."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

import propagation
from campaigns.budgets.keys_file import read_keys, required
from campaigns.budgets.nearby import Leakage, either_frequency, leakage_of
from campaigns.engine.pools import local_pool
from campaigns.options.nearby import FREQUENCIES
from campaigns.options.network import NeighbourOptions, NetworkOptions
from campaigns.options.path import time_pct_of
from campaigns.options.shapes import File
from campaigns.refusals import named, supplied_by
from propagation.auto import resolved
from propagation.cautions import Caution
from propagation.crossing import outermost_crossing_km
from propagation.model import Model
from propagation.path import PathSettings
from propagation.registry import model_named
from protection.network import Network, Simulator
from protection.network.channel import TABLE_KM
from protection.network.neighbour import Neighbour

_NO_LINK_DB = 1000.0


class NetworkStudy:
    """A study of a network, from its file and options.

    `find` is "side" or "noise" for the limits, or None for the curves.
    """

    def __init__(self, file: File | None, options: Mapping[str, Any], find: str | None) -> None:
        self._read = read_keys("network", NetworkOptions, file, options, [FREQUENCIES])
        self._keys = keys = self._read.keys
        self._find = find
        self._emission: Leakage | None = None
        self._neighbour: Neighbour | None = None
        self._cautions: list[Caution] = []
        with self._read.naming():
            self._sides_km = _listed("side_km", keys.side_km)
            self._noises_db = _listed("noise_db", keys.noise_db)
            self._network = Network(**keys.given(Network))
            self._path = propagation.Path(
                freq_mhz=keys.freq_mhz,
                tx_height_m=keys.tx_height_m,
                rx_height_m=keys.rx_height_m,
                **keys.given(PathSettings),
            )
            self._model = model_named(resolved(keys.model, keys.tx_height_m, over_terrain=False))
            if keys.given(NeighbourOptions):
                self._emission = leakage_of(keys, keys.interferer_power_w, self._read.folder_of)
                self._neighbour, self._cautions = self._placed(self._emission)

    def _placed(self, emission: Leakage) -> tuple[Neighbour, list[Caution]]:
        keys = self._keys
        east_km, north_km = required("interferer_at_km", keys.interferer_at_km)
        if emission.centre_mhz is None:
            raise ValueError(f"the interferer needs its {either_frequency()}")
        offset_hz = np.array([1e6 * (keys.freq_mhz - emission.centre_mhz)])
        lossless_db = emission.lossless_db(offset_hz, 1e3 * keys.bandwidth_khz)[0]
        with supplied_by(tx_height_m="interferer_height_m", model="interferer_model"):
            model = model_named(
                resolved(keys.interferer_model, keys.interferer_height_m, over_terrain=False)
            )
            shared = {key: getattr(self._path, key) for key in model.settings}
            path = propagation.Path(
                freq_mhz=keys.freq_mhz, tx_height_m=keys.interferer_height_m,
                rx_height_m=keys.rx_height_m, **shared,
            )  # fmt: skip
            noise_db = lossless_db - _losses_db(model, path, TABLE_KM)
        warnings = emission.warnings + model.warnings(path, max(math.hypot(east_km, north_km), 1))
        return Neighbour(east_km=east_km, north_km=north_km, noise_db=noise_db), warnings

    @property
    def facts(self) -> dict[str, Any]:
        """The facts for the basis of the answer. The model is that of the radios' own links."""
        keys = self._keys
        models = [keys.model, keys.interferer_model] if self._emission else [keys.model]
        return (self._emission.facts if self._emission else {}) | {
            "model": keys.model,
            "freq_mhz": keys.freq_mhz,
            "rx_height_m": keys.rx_height_m,
            "time_pct": time_pct_of(models, keys.time_pct),
        }

    def _title(self) -> str:
        keys = self._keys
        preset = "environment" in self._model.settings and keys.exponent is None
        return (
            f"{keys.name}: {keys.nodes} nodes of {keys.power_w:g} W at {keys.freq_mhz:g} MHz and "
            f"{keys.speed_m_s:g} m/s, {keys.model}{f' ({keys.environment})' if preset else ''}"
        ) + (f", near {keys.interferer}" if self._emission else "")

    def _settings(self) -> dict[str, Any]:
        """Every key that has a value, so that they can be given again as options."""
        unused = () if self._emission else NeighbourOptions.declared()
        values = {key: getattr(self._keys, key) for key in NetworkOptions.declared()}
        values |= {"side_km": self._sides_km, "noise_db": self._noises_db}
        return {key: v for key, v in values.items() if v is not None and key not in unused}

    def run(self, workers: int | None, progress: Callable[[int, int], None]) -> dict[str, Any]:
        keys, rows = self._keys, []
        sides_km, noises_db = sorted(set(self._sides_km)), sorted(set(self._noises_db))
        jobs = noises_db if self._find == "side" else sides_km
        with local_pool(workers) as pool:
            with self._read.naming():
                simulator = Simulator(
                    self._network,
                    lambda km: _losses_db(self._model, self._path, km),
                    runs=keys.runs,
                    seed=keys.seed,
                    mapper=pool.executor.map,
                    neighbour=self._neighbour,
                )
            for done, job in enumerate(jobs):
                progress(done, len(jobs))
                if self._find:
                    rows.append(self._limit(simulator, job))
                else:
                    rows += map(vars, simulator.deliveries(job, noises_db))
        if not self._find:
            rows.sort(key=lambda row: row["noise_db"])
        warnings = [each for row in rows for each in self._warnings(row)]
        return {
            "name": keys.name,
            "limits" if self._find else "points": rows,
            "settings": self._settings(),
            "warnings": list(dict.fromkeys(self._cautions + warnings)),
            "title": self._title(),
            "max_loss_pct": keys.max_loss_pct,
        }

    def _limit(self, simulator: Simulator, given: float) -> dict[str, Any]:
        by_side = self._find == "side"
        keys = ("noise_db", "side_km") if by_side else ("side_km", "noise_db")
        search = simulator.largest_side_km if by_side else simulator.highest_noise_db
        limit = search(given, max_loss_pct=self._keys.max_loss_pct)
        row: dict[str, Any] = {keys[0]: given, "outcome": limit.outcome, keys[1]: limit.value}
        row |= {f"{keys[1]}_low": limit.low, f"{keys[1]}_high": limit.high}
        return row | {"area_km2": row["side_km"] and row["side_km"] ** 2}

    def _warnings(self, row: Mapping[str, Any]) -> list[Caution]:
        """Return the model's warnings for one row of results.

        The model matters where links break: at their median range, if the square is that large.
        """
        if row["noise_db"] is None or row["side_km"] is None:
            return self._model.ignored(self._path)
        max_loss_db = self._network.max_loss_db(row["noise_db"])
        range_km = outermost_crossing_km(self._model, self._path, max_loss_db)
        range_km = min(range_km, math.sqrt(2) * row["side_km"])
        reach_km = self._model.reach_km(self._path)
        range_km = max(range_km, self._model.search_km[0])
        warnings = self._model.warnings(self._path, min(range_km, reach_km))
        if range_km <= reach_km:
            return warnings
        cut = f"{self._keys.model} ends at {reach_km:g} km; longer links count as broken"
        return [*warnings, Caution(cut, code="long-links-broken")]


def _listed(name: str, given: float | Sequence[float]) -> list[float]:
    values = list(given) if isinstance(given, Sequence) else [given]
    if not values:
        raise ValueError(f"{named(name)} needs at least one value")
    return values


def _losses_db(model: Model, path: propagation.Path, distance_km: np.ndarray) -> np.ndarray:
    reach_km = model.reach_km(path)
    inside_km = np.clip(distance_km, model.search_km[0], reach_km)
    losses_db = propagation.loss_db(model.name, path, inside_km)
    return np.where(distance_km > reach_km, _NO_LINK_DB, losses_db)
