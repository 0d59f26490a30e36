"""The rule `auto`, which gives each transmitter the model that fits it."""

from propagation.cautions import Caution

AUTO = "auto"
AUTO_DESCRIPTION = "For each transmitter: p528 from 300 m up, p1812 over terrain, otherwise p1546"
AIRCRAFT_M = 300.0  # above the ground
AIR_MODEL = "p528"
# These are fitted to low and long paths, whose clutter and hills a steep ray does not meet.
_OF_THE_GROUND = ("p1546", "egli", "log-distance")


def ground_model(*, over_terrain: bool) -> str:
    return "p1812" if over_terrain else "p1546"


def model_at(height_m: float, on_the_ground: str) -> str:
    return AIR_MODEL if height_m >= AIRCRAFT_M else on_the_ground


def resolved(name: str, height_m: float, *, over_terrain: bool) -> str:
    """Return the model's name, or that of the model which `auto` stands for.

    The height is that of the higher antenna.

    >>> [resolved("auto", m, over_terrain=False) for m in (15, 3000)]
    ['p1546', 'p528']
    """
    return model_at(height_m, ground_model(over_terrain=over_terrain)) if name == AUTO else name


def misfit_warnings(name: str, tx_height_m: float, *, over_terrain: bool) -> list[Caution]:
    """Warn if a model that was named for an interferer gives it far too much loss."""
    if tx_height_m >= AIRCRAFT_M and name in _OF_THE_GROUND:
        text = (
            f"{name} does not fit a transmitter {AIRCRAFT_M:g} m up or more, which may reach many "
            f"times as far: use {AIR_MODEL} or {AUTO}"
        )
        return [Caution(text, code="aircraft-model", understates=True)]
    if over_terrain and name == "p1546":
        text = (
            "p1546 does not see a clear path, and may hide a low interferer by tens of dB: over "
            f"terrain use p1812 or {AUTO}"
        )
        return [Caution(text, code="valley-model", understates=True)]
    return []
