"""A transmitter near a radio: how its emission in the radio's band becomes a noise factor."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import propagation
from campaigns.budgets.keys_file import required
from campaigns.inputs.files.toml_files import resolve_path
from campaigns.options.nearby import NearbyOptions
from campaigns.refusals import look_up, named, spelled
from phy.band3 import CENTRES_MHZ
from propagation.cautions import Caution
from protection.distances import dbm_from_watts, distance_for_loss
from protection.noise_range.factors import LOWEST_DB, THERMAL_DBM_PER_HZ

if TYPE_CHECKING:
    from campaigns.definition.names import Definitions
    from interferers.masks import Mask

_RECALLED_MASKS = ("dab", "dab-critical", "dvbt2")
_LOST_ANYWAY = Caution(
    "more than max_loss_pct is lost even without the transmitter",
    code="lost-without-transmitter",
    understates=True,
)


@dataclass(frozen=True, kw_only=True)
class Leakage:
    interferer: str
    centre_mhz: float | None
    bandwidth_khz: float
    mask_name: str
    mask: "Mask"
    power_dbm: float
    definitions: "Definitions"
    warnings: list[Caution]

    @property
    def facts(self) -> dict[str, Any]:
        """The facts about the transmitter that go into the basis of an answer."""
        return {"interferer": self.interferer, "mask": self.mask_name}

    def lossless_db(self, offsets_hz: np.ndarray, width_hz: float) -> np.ndarray:
        """The noise factor in a band at each offset, if the path had no loss."""
        shares = self.mask.power_shares(offsets_hz, width_hz)
        with np.errstate(divide="ignore"):
            per_hz_db = np.maximum(10 * np.log10(shares.astype(float) / width_hz), LOWEST_DB)
        return self.power_dbm + per_hz_db - THERMAL_DBM_PER_HZ


def leakage_of(
    keys: NearbyOptions, power_w: float | None, folder_of: Callable[[str], Path]
) -> Leakage:
    """Look up the nearby transmitter's emitter, mask, frequency and power.

    `folder_of` tells where the relative path in a key starts.
    """
    interferer = required("interferer", keys.interferer)
    names = _definitions(keys, folder_of("campaign"))
    emitter = look_up(named("interferer"), interferer, names.emitters)
    if keys.mask:  # Its path starts where it was given, and the emitter's own at the campaign.
        names.folder = folder_of("mask")
    name = os.fspath(keys.mask or emitter.mask)
    with spelled({}):  # A mask's own settings are not this command's options.
        mask = names.mask(name, emitter)
    warnings = [each.about(f"mask {name}") for each in names.mask_warnings.get(name, ())]
    if name in _RECALLED_MASKS:
        warnings.append(
            Caution(
                f"mask {name} is an assumption, recalled from the standard's limits, and its last "
                "level holds for ever: give the transmitter's own with --mask",
                code="mask-recalled",
                understates=True,
            )
        )
    centre_mhz = keys.interferer_mhz
    if keys.rf_channel is not None:
        centre_mhz = look_up(named("rf_channel"), str(keys.rf_channel).upper(), CENTRES_MHZ)
    return Leakage(
        interferer=interferer,
        centre_mhz=centre_mhz,
        bandwidth_khz=emitter.bandwidth_khz,
        mask_name=name,
        mask=mask,
        power_dbm=dbm_from_watts(emitter.power_w if power_w is None else power_w),
        definitions=names,
        warnings=warnings,
    )


def _definitions(keys: NearbyOptions, folder: Path) -> "Definitions":
    from campaigns.definition.campaign_file import read_campaign_file  # slow to import

    with spelled({}):  # A campaign's keys are not this command's options.
        if isinstance(keys.campaign, Mapping | None):
            return read_campaign_file(keys.campaign or {}, folder)[1]
        return read_campaign_file(resolve_path(folder, os.fspath(keys.campaign)))[1]


def either_frequency() -> str:
    """Name the two options that can give the transmitter's frequency, for an error message."""
    return f"{named('interferer_mhz')} or {named('rf_channel')}"


def separation(
    model: str, path: propagation.Path, lossless_db: float,
    allowed_db: float | None, platform_db: float | None,
) -> tuple[dict[str, Any], Sequence[Caution]]:  # fmt: skip
    """Return how far off the transmitter must be, and warnings.

    From there on, its noise fits in what the platform's own emission leaves of the allowance.
    """
    allowed, used = (0 if db is None else 10 ** (db / 10) for db in (allowed_db, platform_db))
    outcome, distance_km, uncapped_km = "never-met", None, math.nan
    warnings: Sequence[Caution] = [_LOST_ANYWAY]
    if allowed > used:
        found = distance_for_loss(model, path, lossless_db - 10 * math.log10(allowed - used))
        outcome, distance_km, uncapped_km = found.outcome, found.distance_km, found.uncapped_km
        warnings = found.warnings
    return {
        "separation_km": distance_km,
        "outcome": outcome,
        "uncapped_km": uncapped_km,
        "horizon_km": propagation.horizon_km(path),
    }, warnings
