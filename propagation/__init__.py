"""Path loss, and nothing else."""

from propagation.path import Path, horizon_km
from propagation.profile import Profile
from propagation.registry import loss_db, validity_warnings

__all__ = ["Path", "Profile", "horizon_km", "loss_db", "validity_warnings"]
