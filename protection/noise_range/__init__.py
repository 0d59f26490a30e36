"""The range that a radio loses to noise from its surroundings and its own platform."""

from protection.noise_range.factors import RangeLoss, allowed_emi_db, range_loss, total_noise_db

__all__ = ["RangeLoss", "allowed_emi_db", "range_loss", "total_noise_db"]
