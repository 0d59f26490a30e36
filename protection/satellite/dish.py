"""A circular reflector antenna."""

import math
from dataclasses import dataclass

from propagation.path import LIGHT_M_PER_S


@dataclass(frozen=True, kw_only=True)
class Dish:
    """A circular reflector antenna at one frequency.

    >>> dish = Dish(diameter_m=1, freq_ghz=12, efficiency=0.6)
    >>> round(dish.gain_dbi, 1), round(dish.beamwidth_deg, 2), dish.envelope_dbi(10)
    (39.8, 1.87, 7.0)
    """

    diameter_m: float
    freq_ghz: float
    efficiency: float

    @property
    def wavelengths(self) -> float:
        return self.diameter_m * self.freq_ghz * 1e9 / LIGHT_M_PER_S

    @property
    def gain_dbi(self) -> float:
        return 10 * math.log10(self.efficiency * (math.pi * self.wavelengths) ** 2)

    @property
    def beamwidth_deg(self) -> float:
        """The width of the beam between its half-power points."""
        return 75 / self.wavelengths

    @property
    def envelope_start_deg(self) -> float:
        return max(1.0, 100 / self.wavelengths)

    def pointing_loss_db(self, error_deg: float) -> float:
        """Return the loss from a pointing error.

        The main lobe is taken as a parabola, which holds to about one beamwidth off the axis.
        """
        return 12 * (error_deg / self.beamwidth_deg) ** 2

    def envelope_dbi(self, off_axis_deg: float) -> float | None:
        """The ITU-R reference that sidelobes should stay under; None nearer the main lobe."""
        if off_axis_deg < self.envelope_start_deg:
            return None
        return 32 - 25 * math.log10(off_axis_deg) if off_axis_deg < 48 else -10.0

    def objective_dbi(self, off_axis_deg: float) -> float | None:
        """The stricter aim for 90 % of the sidelobes of a dish over 50 wavelengths across."""
        if self.wavelengths > 50 and self.envelope_start_deg <= off_axis_deg <= 20:
            return 29 - 25 * math.log10(off_axis_deg)
        return None
