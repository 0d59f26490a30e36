"""The other ways to give a study's frequency and wanted level."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from campaigns.refusals import look_up
from phy.band3 import CENTRES_MHZ
from phy.victims import Victim
from protection.coverage.reception import Reception

LEVEL_KEYS = ("snr_db", "wanted_dbm", "wanted_dbuv_m")


def centre_mhz(rf_channel: str | int) -> float:
    """Return the centre frequency of a Band III channel, in MHz.

    >>> centre_mhz("12b"), centre_mhz(12), centre_mhz("E12")
    (225.648, 226.5, 226.5)
    """
    return look_up("rf_channel", channel_name(rf_channel), CENTRES_MHZ)


def channel_name(rf_channel: str | int) -> str:
    """Return a channel's name as the table has it.

    A television channel goes without the E that planners write.
    """
    name = str(rf_channel).strip().upper()
    number = name.removeprefix("E").strip()
    return number if number.isdigit() and number in CENTRES_MHZ else name


def dbm_from_field(*, dbuv_m: float, freq_mhz: float, gain_dbi: float) -> float:
    """The power that an antenna takes from a plane wave: E^2 / Z0 times G wavelength^2 / 4 pi."""
    aperture_m2 = 10 ** (gain_dbi / 10) * (299.792458 / freq_mhz) ** 2 / (4 * math.pi)
    return dbuv_m - 90 + 10 * math.log10(aperture_m2 / 376.730313)


def tuned(victim: Victim, choice: Mapping[str, Any]) -> Victim:
    if choice["rf_channel"] is None:
        return (
            victim
            if choice["centre_mhz"] is None
            else replace(victim, centre_mhz=choice["centre_mhz"])
        )
    if choice["centre_mhz"] is not None:
        raise ValueError("give rf_channel or centre_mhz, not both")
    return replace(victim, centre_mhz=centre_mhz(choice["rf_channel"]))


def received(
    victim: Victim, choice: Mapping[str, Any], reception: Reception
) -> tuple[Victim, dict[str, Any]]:
    """The victim and the choice of level, as an isotropic antenna outdoors would have them.

    An interferer then has the wanted signal's gain and losses, unless a scenario says otherwise.
    """
    if choice["antenna_gain_dbi"] is not None:
        raise ValueError("a reception has its own antenna; drop antenna_gain_dbi")
    level = {
        "wanted_dbm": None
        if choice["wanted_dbm"] is None
        else choice["wanted_dbm"] - reception.net_gain_db
    }
    if all(choice[key] is None for key in LEVEL_KEYS):  # the edge of its coverage
        level["snr_db"] = reception.needed_snr_db(choice["victim"])
    noise_dbm = reception.noise_dbm(victim.mode.grid.occupied_hz) - reception.net_gain_db
    channel = {"channel": choice["channel"] or reception.channel}
    return replace(victim, noise_dbm=round(noise_dbm, 2)), {**choice, **level, **channel}


def reception_fields(reception: Reception | None) -> dict[str, Any]:
    """What a case keeps of its reception."""
    if reception is None:
        return {}
    return {"reception_height_m": reception.rx_height_m, "reception_channel": reception.channel}


def snr_db_from_level(victim: Victim, choice: Mapping[str, Any]) -> float:
    if choice["antenna_gain_dbi"] is not None and choice["wanted_dbuv_m"] is None:
        raise ValueError("antenna_gain_dbi only converts wanted_dbuv_m")
    if choice["snr_db"] is not None:
        return choice["snr_db"]
    dbm = choice["wanted_dbm"]
    if dbm is None:
        gain_dbi = choice["antenna_gain_dbi"] or 0.0
        dbm = dbm_from_field(
            dbuv_m=choice["wanted_dbuv_m"], freq_mhz=victim.centre_mhz, gain_dbi=gain_dbi
        )
    snr_db = round(dbm - victim.noise_dbm, 2)
    if not -50 <= snr_db <= 100:
        raise ValueError(
            f"the wanted level gives a C/N of {snr_db:g} dB, outside -50 to 100: check its unit"
        )
    return snr_db
