"""What noise does to broadcast traffic in a mobile multi-hop network."""

from protection.network.settings import Network
from protection.network.sweeps import Delivery, Limit, Simulator

__all__ = ["Delivery", "Limit", "Network", "Simulator"]
