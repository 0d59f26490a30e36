"""A range file: the noise sources around a receiver, and the range that they leave it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import propagation
from campaigns.budgets.reading import picked, read_source, refuse_both, table_for
from campaigns.definition.schema import Name, OffsetKhz, Table
from campaigns.inputs.validation import located, look_up, require_known
from protection.distances import dbm_from_watts, distance_for_loss
from protection.noise_range import allowed_emi_db, presets, range_loss
from protection.noise_range.factors import LOWEST_DB, THERMAL_DBM_PER_HZ, power_sum_db

_ALTERNATIVES = [("environment", "environment_db"), ("emi", "emi_db")]
GainDbi = Annotated[float, Field(ge=-100, le=100)]


class Transmitter(Table):
    interferer: str
    offset_khz: OffsetKhz
    rx_bandwidth_khz: Annotated[float, Field(ge=0.01, le=1e5)]
    distance_km: Annotated[float, Field(ge=1e-4, le=1e4)]
    mask: str | None = None
    power_w: float | None = None
    model: str = "free-space"
    tx_height_m: float = 3.0
    rx_height_m: float = 3.0
    tx_gain_dbi: GainDbi = 0.0
    rx_gain_dbi: GainDbi = 0.0
    path: dict[str, Any] = Field({})  # further settings of the model


class RangeFile(Table):
    name: Name = "Range left"
    receiver_db: float
    exponent: float
    freq_mhz: Annotated[float, Field(ge=0.01, le=1e5)] | None = None
    environment: str | None = None
    environment_db: float | None = None
    emi: str | None = None
    emi_db: Annotated[float, Field(ge=-100, le=200)] | None = None
    snr_change_db: float = 0.0
    max_loss_pct: float | None = None

    def frequency_for(self, key: str) -> float:
        if self.freq_mhz is None:
            raise ValueError(f"{key} needs freq_mhz")
        return self.freq_mhz


@dataclass(frozen=True, kw_only=True)
class _Coupling:
    """How a transmitter's emission in the receiver's band becomes a noise factor."""

    transmitter: Transmitter
    path: propagation.Path
    lossless_db: float  # the noise factor if the path had no loss

    def noise_db(self) -> float:
        loss_db = propagation.loss_db(
            self.transmitter.model, self.path, [self.transmitter.distance_km]
        )
        return max(self.lossless_db - float(loss_db[0]), LOWEST_DB)

    def warnings(self, distance_km: float) -> list[str]:
        return propagation.validity_warnings(self.transmitter.model, self.path, distance_km)

    def separation(
        self, allowed_db: float | None, platform_db: float | None
    ) -> tuple[dict[str, Any], Sequence[str]]:
        """How far off it fits in what the platform leaves of an allowance; and warnings."""
        allowed, used = (0 if db is None else 10 ** (db / 10) for db in (allowed_db, platform_db))
        outcome, distance_km, uncapped_km = "never-met", None, math.nan
        warnings: Sequence[str] = ["more than max_loss_pct is lost even without the transmitter"]
        if allowed > used:
            loss_db = self.lossless_db - 10 * math.log10(allowed - used)
            found = distance_for_loss(self.transmitter.model, self.path, loss_db)
            outcome, distance_km, uncapped_km = found.outcome, found.distance_km, found.uncapped_km
            warnings = found.warnings
        return {
            "separation_km": distance_km,
            "outcome": outcome,
            "uncapped_km": uncapped_km,
            "horizon_km": propagation.horizon_km(self.path),
        }, warnings


def study_range(name: str | None, options: Mapping[str, Any]) -> dict[str, Any]:
    table, folder, label = read_source("range", name, options, _ALTERNATIVES)
    with located(label):
        for key in table:
            require_known("key", key, [*RangeFile.model_fields, *Transmitter.model_fields])
        nearby = {key: table.pop(key) for key in Transmitter.model_fields if key in table}
        file = RangeFile.model_validate(table)
        refuse_both(file, _ALTERNATIVES)
        coupling = None
        if nearby:
            with located("a nearby transmitter"):
                folder = Path() if options.get("mask") else folder
                coupling = _coupling(Transmitter.model_validate(nearby), file, folder)
        return _study(file, coupling)


def _coupling(transmitter: Transmitter, file: RangeFile, folder: Path) -> _Coupling:
    from campaigns.definition.names import Definitions  # slow to import, and only needed here

    names = Definitions(folder=folder)
    emitter = look_up("interferer", transmitter.interferer, names.emitters)
    mask = names.mask(transmitter.mask or emitter.mask, emitter)
    width_hz = 1e3 * transmitter.rx_bandwidth_khz
    share = mask.power_shares(np.array([1e3 * transmitter.offset_khz]), width_hz)[0]
    power_w = emitter.power_w if transmitter.power_w is None else transmitter.power_w
    share_db_per_hz = 10 * math.log10(share / width_hz) if share else LOWEST_DB
    gains_db = transmitter.tx_gain_dbi + transmitter.rx_gain_dbi
    ends = {"freq_mhz": file.frequency_for("the path loss")}
    ends |= transmitter.model_dump(include={"tx_height_m", "rx_height_m"})
    with located("[path]"):
        settings = table_for(propagation.Path, without=[*ends, "profile"]).model_validate(
            transmitter.path
        )
    path = picked(propagation.Path, settings, **ends)
    return _Coupling(
        transmitter=transmitter,
        path=path,
        lossless_db=dbm_from_watts(power_w) + share_db_per_hz + gains_db - THERMAL_DBM_PER_HZ,
    )


def _study(file: RangeFile, coupling: _Coupling | None) -> dict[str, Any]:
    environment_db, origin = file.environment_db, "given"
    warnings: list[str] = []
    if file.environment is not None:
        require_known("environment", file.environment, presets.ENVIRONMENTS)
        environment_db, origin, warnings = presets.environment_preset(
            file.environment, file.frequency_for("environment")
        )
    elif environment_db is None:
        environment_db, origin = 0.0, "an antenna at 290 K"
    platform_db = file.emi_db
    if file.emi is not None:
        require_known("emi", file.emi, presets.EMISSIONS)
        platform_db = presets.emission_preset_db(file.emi, file.frequency_for("emi"))
    transmitter_db = coupling.noise_db() if coupling else None
    if coupling:
        warnings += coupling.warnings(coupling.transmitter.distance_km)
    emissions = [level for level in (platform_db, transmitter_db) if level is not None]
    link: dict[str, Any] = {
        "receiver_db": file.receiver_db,
        "environment_db": environment_db,
        "exponent": file.exponent,
        "snr_change_db": file.snr_change_db,
    }
    emi_db = power_sum_db(emissions) if emissions else None
    result = vars(range_loss(**link, emi_db=emi_db)) | link
    result |= {"environment_origin": origin, "emi_db": emi_db, "platform_db": platform_db}
    result |= {"transmitter_db": transmitter_db, "name": file.name}
    if file.max_loss_pct is not None:
        link["max_loss_pct"] = result["max_loss_pct"] = file.max_loss_pct
        allowed_db = result["allowed_emi_db"] = allowed_emi_db(**link)
        result["receiver_allowed_emi_db"] = allowed_emi_db(**link, reference="receiver")
        if coupling:
            separation, cautions = coupling.separation(allowed_db, platform_db)
            result |= separation
            warnings += cautions
    return result | {"warnings": list(dict.fromkeys(warnings))}
