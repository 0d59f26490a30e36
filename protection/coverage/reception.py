"""How a listener receives: the antenna, the noise, the building, and how places differ.

The modes' figures are for Band III, second-hand from ITU-R BT.2033 and BT.2036.
"""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from propagation.cautions import Caution
from propagation.path import RxHeightM
from propagation.settings import Setting, check_fields, settings_of
from protection import limits

_THERMAL_DBM_PER_HZ = -173.975  # at 290 K
_MOVING_CHANNELS = ("tu6", "tu12", "ra4", "ra6")
_HARSHNESS = {"awgn": 0, "f1": 1, "p1": 2} | dict.fromkeys(_MOVING_CHANNELS, 3)


@dataclass(frozen=True, kw_only=True)
class ReceptionFigures:
    """The figures that describe a way of receiving.

    Each field is also an option of the coverage maps, and a key of a campaign's reception.
    """

    rx_gain_dbi: Annotated[float, limits.GAIN_DBI, Setting("The receiving antenna's gain.")] = 0.0
    feeder_loss_db: Annotated[float, Setting("The loss in the antenna's cable.", 0, 60)] = 0.0
    noise_figure_db: Annotated[float, Setting("The receiver's noise figure.", 0, 60)] = 6.0
    man_made_noise_db: Annotated[float, Setting("The rise in noise from machines.", 0, 60)] = 0.0
    building_loss_db: Annotated[
        float, Setting("The walls' loss, to the broadcast and the interference alike.", 0, 60)
    ] = 0.0
    building_sigma_db: Annotated[float, Setting("That loss's standard deviation.", 0, 20)] = 0.0
    location_sigma_db: Annotated[
        float, Setting("Each signal's standard deviation among nearby locations.", 0, 20)
    ] = 5.5
    location_pct: Annotated[
        float, Setting("The share of a place's locations that makes it covered.", 1, 99.9)
    ] = 95.0
    front_to_back_db: Annotated[
        float, Setting("The antenna's rejection of signals from the side or behind.", 0, 60)
    ] = 0.0
    cross_polar_db: Annotated[
        float, Setting("The antenna's rejection of the other polarisation.", 0, 60)
    ] = 0.0
    min_snr_db: Annotated[
        float | None,
        Setting("The C/N that the receiver needs.", -50, 100, usual="the planning figure"),
    ] = None


@dataclass(frozen=True, kw_only=True)
class Reception(ReceptionFigures):
    rx_height_m: RxHeightM
    multipath: Annotated[str, "Which planning figure for the C/N holds: ricean or rayleigh."] = (
        "rayleigh"
    )
    moving: Annotated[bool, "Whether the listener moves, so that the signal fades in time."] = False
    description: str = ""

    def __post_init__(self) -> None:
        check_fields(self, settings_of(Reception))
        if self.multipath not in ("ricean", "rayleigh"):
            raise ValueError(f"multipath must be ricean or rayleigh, got {self.multipath!r:.40}")

    @property
    def channel(self) -> str:
        """The fading that its protection ratios are simulated in, unless another is given."""
        if self.moving:
            return _MOVING_CHANNELS[0]
        return "f1" if self.multipath == "ricean" else "p1"

    @property
    def net_gain_db(self) -> float:
        """The gain from an isotropic antenna outdoors to the receiver's input.

        It holds at the median location.
        """
        return self.rx_gain_dbi - self.feeder_loss_db - self.building_loss_db

    def noise_dbm(self, bandwidth_hz: float) -> float:
        """Return the noise power in this bandwidth, at the receiver's input.

        >>> round(RECEPTIONS["fixed"].noise_dbm(6.66e6), 1)
        -97.7
        """
        excess_db = self.noise_figure_db + self.man_made_noise_db
        return _THERMAL_DBM_PER_HZ + 10 * math.log10(bandwidth_hz) + excess_db

    def needed_snr_db(self, victim: str) -> float:
        if self.min_snr_db is not None:
            return self.min_snr_db
        if victim not in PLANNING_SNRS_DB:
            raise ValueError(f"there is no planning C/N for the victim {victim!r}; give min_snr_db")
        return PLANNING_SNRS_DB[victim][self.multipath]

    def discrimination_db(self, aside_deg: np.ndarray, crossed: Any = False) -> Any:
        """Return the antenna's rejection of a signal, by its direction or its polarisation.

        The rejection by direction is nil up to 27 degrees off the axis and full from 60, as
        recalled of ITU-R BT.419. The two kinds do not add: the greater one counts.
        """
        if not (self.front_to_back_db or self.cross_polar_db):
            return 0.0
        off_axis_deg = abs((aside_deg + 180) % 360 - 180)
        by_direction_db = np.interp(off_axis_deg, (27, 60), (0, self.front_to_back_db))
        return np.maximum(by_direction_db, crossed * self.cross_polar_db)


def channel_fits(channel: str, own: str) -> bool:
    """Return whether a channel is of the same kind as a reception's own."""
    return _HARSHNESS.get(channel) == _HARSHNESS[own]


def channel_warnings(reception: str, own: str, channel: str) -> list[Caution]:
    if channel_fits(channel, own):
        return []
    milder = _HARSHNESS.get(channel, 0) < _HARSHNESS[own]
    text = (
        f"{reception} reception has the channel {own}, but the ratios are for {channel}, and may "
        f"be too {'low' if milder else 'high'}: run a study with that reception and no channel"
    )
    return [Caution(text, code="other-channel", understates=milder)]


def height_warnings(reception: str, own_m: float, height_m: float) -> list[Caution]:
    if height_m == own_m:
        return []
    text = (
        f"{reception} reception has its antenna at {own_m:g} m, but {height_m:g} m was given; "
        "leave out rx_height_m to take its own"
    )
    return [Caution(text, code="other-height", understates=height_m < own_m)]


_PORTABLE = Reception(
    rx_height_m=1.5, rx_gain_dbi=-0.05, man_made_noise_db=5, description="Outdoors"
)
RECEPTIONS = {
    "fixed": Reception(
        rx_height_m=10,
        rx_gain_dbi=9.15,
        feeder_loss_db=2,
        man_made_noise_db=2,
        front_to_back_db=12,
        cross_polar_db=16,
        multipath="ricean",
        description="A rooftop antenna that points at its strongest transmitter",
    ),
    "portable": _PORTABLE,
    "indoor": replace(
        _PORTABLE, building_loss_db=9, building_sigma_db=3, description="On a ground floor"
    ),
    "mobile": replace(
        _PORTABLE, rx_gain_dbi=-2.85, location_pct=99, moving=True, description="On a vehicle"
    ),
}
# DVB-T2's are ITU-R BT.2033's. DAB's are assumptions, near what planners are recalled to use.
PLANNING_SNRS_DB = {
    "dab": {"ricean": 9.0, "rayleigh": 13.0},
    "dabplus": {"ricean": 8.0, "rayleigh": 12.0},
    "dvbt2-v21": {"ricean": 20.0, "rayleigh": 22.1},
    "dvbt2-v22": {"ricean": 22.0, "rayleigh": 24.6},
}
