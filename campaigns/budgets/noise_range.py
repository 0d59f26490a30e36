"""A range file: the noise sources around a receiver, and the range that they leave it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import propagation
from campaigns.budgets.keys_file import KeysRead, options_in, read_keys, required
from campaigns.budgets.nearby import Leakage, either_frequency, leakage_of, separation
from campaigns.options.nearby import FREQUENCIES
from campaigns.options.noise_range import CouplingOptions, RangeOptions
from campaigns.options.path import PathOptions, time_pct_of
from campaigns.options.shapes import File
from campaigns.refusals import located, look_up, named, spelled
from propagation.cautions import Caution
from protection.noise_range import allowed_emi_db, presets, range_loss
from protection.noise_range.factors import LOWEST_DB, power_sum_db

_ALTERNATIVES = [("environment", "environment_db"), ("emi", "emi_db"), FREQUENCIES]
_USUAL_LOSS_PCT = 10.0  # of the range, beyond which a hop channel counts as lost
_BAND_POINTS = 7000


@dataclass(frozen=True, kw_only=True)
class _Coupling:
    emission: Leakage
    model: str
    path: propagation.Path
    distance_km: float
    lossless_db: float  # the noise factor if the path had no loss
    hops_db: np.ndarray | None  # the same on each of the radio's channels

    def noise_db(self, lossless_db: Any) -> Any:
        loss_db = propagation.loss_db(self.model, self.path, [self.distance_km])[0]
        return np.maximum(lossless_db - loss_db, LOWEST_DB).tolist()

    @property
    def warnings(self) -> list[Caution]:
        of_path = propagation.validity_warnings(self.model, self.path, self.distance_km)
        return self.emission.warnings + of_path

    @property
    def facts(self) -> dict[str, Any]:
        return self.emission.facts | {
            "model": self.model,
            "freq_mhz": self.path.freq_mhz,
            "rx_height_m": self.path.rx_height_m,
            "time_pct": time_pct_of([self.model], self.path.time_pct),
        }


def study_range(
    file: File | None, options: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Work out the range that is left, and return its figures and the facts of their basis."""
    read = read_keys("range", RangeOptions, file, options, _ALTERNATIVES)
    with read.naming():
        if not read.keys.given(CouplingOptions):
            return _study(read.keys, None), {"freq_mhz": read.keys.freq_mhz}
        with located("a nearby transmitter"):
            coupling = _coupling(read)
        return _study(read.keys, coupling), coupling.facts


def range_curve(result: Mapping[str, Any]) -> list[dict[str, float]]:
    """Return the range that is left at each level of emission.

    The levels run from well under the background noise to well over it, and past the case itself.
    """
    link = {
        key: result[key] for key in ("receiver_db", "environment_db", "exponent", "snr_change_db")
    }
    top_db = max(result["background_db"] + 35, result["total_db"] + 10)
    levels_db = np.arange(round(result["background_db"]) - 20, top_db, 0.5).tolist()
    return [{"emi_db": db} | vars(range_loss(**link, emi_db=db)) for db in levels_db]


def _frequency_for(need: str, freq_mhz: float | None) -> float:
    if freq_mhz is None:
        raise ValueError(f"{need} needs {named('freq_mhz')}")
    return freq_mhz


def _coupling(read: KeysRead[RangeOptions]) -> _Coupling:
    keys = read.keys
    emission = leakage_of(keys, keys.power_w, read.folder_of)
    centre_mhz, distance_km = emission.centre_mhz, required("distance_km", keys.distance_km)
    emitters = emission.definitions.emitters
    radio = None if keys.radio is None else look_up(named("radio"), keys.radio, emitters)
    if not (width_khz := keys.rx_bandwidth_khz or (radio and radio.bandwidth_khz)):
        raise ValueError(
            f"{named('rx_bandwidth_khz')} is required, or a {named('radio')} to take it from"
        )
    offset_khz, gains_db = keys.offset_khz, keys.tx_gain_dbi + keys.rx_gain_dbi
    if centre_mhz and keys.freq_mhz:
        if offset_khz is not None:
            raise ValueError(f"give {named('offset_khz')}, or both frequencies, but not all three")
        offset_khz = 1e3 * (keys.freq_mhz - centre_mhz)
    elif keys.freq_mhz and offset_khz is not None:
        centre_mhz = keys.freq_mhz - offset_khz / 1e3

    def lossless_db(offsets_hz: Any) -> np.ndarray:
        return gains_db + emission.lossless_db(np.atleast_1d(offsets_hz), 1e3 * width_khz)

    hops_hz = hops_db = None
    if radio and radio.hops:
        if not centre_mhz:
            raise ValueError(f"a hopping radio needs the transmitter's {either_frequency()}")
        hops = radio.hop_set(centre_hz=1e6 * centre_mhz, width_hz=1e3 * emission.bandwidth_khz)
        count = len(hops.spans) if radio.hop_list_mhz else _BAND_POINTS
        hops_hz = hops.offsets_hz((np.arange(count) + 0.5) / count)
    elif offset_khz is None:
        raise ValueError(
            f"{named('offset_khz')} is required, or {named('freq_mhz')} with {either_frequency()}"
        )
    freq_mhz = _frequency_for("the path loss", keys.freq_mhz or centre_mhz)
    with located("[path]"), spelled({}):  # Its exponent is not the option of that name.
        path = propagation.Path(
            freq_mhz=freq_mhz,
            tx_height_m=keys.tx_height_m,
            rx_height_m=keys.rx_height_m,
            **options_in(PathOptions, keys.path or {}).given(),
        )
    if hops_hz is not None and centre_mhz:
        hops_mhz = centre_mhz + hops_hz / 1e6
        hops_db = lossless_db(hops_hz) - _further_loss_db(keys.model, path, distance_km, hops_mhz)
    levels_db = hops_db if offset_khz is None else lossless_db(1e3 * offset_khz)
    return _Coupling(
        emission=emission,
        model=keys.model,
        path=path,
        distance_km=distance_km,
        lossless_db=float(np.median(np.asarray(levels_db))),
        hops_db=hops_db,
    )


def _further_loss_db(
    model: str, path: propagation.Path, distance_km: float, mhz: np.ndarray
) -> np.ndarray:
    """Return how much more the path loses at these frequencies than at its own."""
    tried_mhz = np.geomspace(mhz.min(), mhz.max(), 33)
    own_db, *tried_db = (
        propagation.loss_db(model, replace(path, freq_mhz=each), [distance_km])[0]
        for each in (path.freq_mhz, *tried_mhz.tolist())
    )
    return np.interp(mhz, tried_mhz, tried_db) - own_db


def _study(keys: RangeOptions, coupling: _Coupling | None) -> dict[str, Any]:
    environment_db, origin = keys.environment_db, "given"
    freq_mhz = coupling.path.freq_mhz if coupling else keys.freq_mhz
    warnings: list[Caution] = []
    if keys.environment is not None:
        environment_db, origin, of_preset = presets.environment_preset(
            keys.environment, _frequency_for(named("environment"), freq_mhz)
        )
        warnings += of_preset
    elif environment_db is None:
        environment_db, origin = 0.0, "an antenna at 290 K"
    platform_db = keys.emi_db
    if keys.emi is not None:
        platform_db = presets.emission_preset_db(keys.emi, _frequency_for(named("emi"), freq_mhz))
    transmitter_db = coupling.noise_db(coupling.lossless_db) if coupling else None
    if coupling:
        warnings += coupling.warnings
    emissions = [level for level in (platform_db, transmitter_db) if level is not None]
    link: dict[str, Any] = {
        "receiver_db": required("receiver_db", keys.receiver_db),
        "environment_db": environment_db,
        "exponent": required("exponent", keys.exponent),
        "snr_change_db": keys.snr_change_db,
    }
    emi_db = power_sum_db(emissions) if emissions else None
    result = vars(range_loss(**link, emi_db=emi_db)) | link
    result |= {"environment_origin": origin, "emi_db": emi_db, "platform_db": platform_db}
    result |= {"transmitter_db": transmitter_db, "name": keys.name}
    if coupling and coupling.hops_db is not None:
        result |= _hops(coupling.noise_db(coupling.hops_db), platform_db, link, keys.max_loss_pct)
    if keys.max_loss_pct is not None:
        link["max_loss_pct"] = result["max_loss_pct"] = keys.max_loss_pct
        allowed_db = result["allowed_emi_db"] = allowed_emi_db(**link)
        result["receiver_allowed_emi_db"] = allowed_emi_db(**link, reference="receiver")
        if coupling:
            way = coupling.model, coupling.path, coupling.lossless_db
            apart, cautions = separation(*way, allowed_db, platform_db)
            result |= apart
            warnings += cautions
    return result | {"warnings": list(dict.fromkeys(warnings))}


def _hops(
    levels_db: list[float],
    platform_db: float | None,
    link: dict[str, Any],
    max_loss_pct: float | None,
) -> dict[str, float]:
    others = [] if platform_db is None else [platform_db]
    losses = (range_loss(**link, emi_db=power_sum_db([db, *others])) for db in levels_db)
    fractions, most_pct = np.array([each.range_fraction for each in losses]), max_loss_pct
    most_pct = _USUAL_LOSS_PCT if most_pct is None else most_pct
    return {
        "lost_channels_pct": float(100 * np.mean(fractions < 1 - most_pct / 100)),
        "channel_loss_pct": most_pct,
        "worst_range_fraction": float(fractions.min()),
    }
