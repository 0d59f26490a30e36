"""Link budgets: from a required SIR to a protection distance."""

from protection.distances import Distance, distance

__all__ = ["Distance", "distance"]
