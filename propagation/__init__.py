"""Path loss, and nothing else."""

from propagation.path import Path, horizon_km
from propagation.registry import loss_db

__all__ = ["Path", "horizon_km", "loss_db"]
