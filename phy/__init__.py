"""The victims: DAB and DVB-T2 transmitters and receivers, and the link that counts errors."""

from phy.dab.mode import DabMode
from phy.dvbt2.mode import Dvbt2Mode

__all__ = ["DabMode", "Dvbt2Mode"]
