"""Emitters, their masks, and the signals they put on a victim."""

from interferers.masks import Mask

__all__ = ["Mask"]
