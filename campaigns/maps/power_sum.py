"""What must be said where noise and interference are tested apart, and planners would add them."""

from campaigns.refusals import named
from propagation.cautions import Caution
from propagation.figures import figure_text
from protection.coverage.scene import Scene

_MUCH_MORE = 1.1
_CODE = "noise-not-added"


def sum_warnings(apart: float, added: float, unit: str) -> list[Caution]:
    if added <= _MUCH_MORE * apart:
        return []
    text = (
        f"with noise and interference added as powers, as planners do, the loss is "
        f"{figure_text(added)} {unit}: give {named('power_sum')}"
    )
    return [Caution(text, code=_CODE, understates=True)]


def roamer_warnings(scene: Scene) -> list[Caution]:
    """Warn that a roamer takes more if noise and interference are added as powers.

    Listeners at the edge of the coverage bear far less with the sum, and they decide such a map.
    """
    if scene.power_sum or not scene.ratios_lack_noise:
        return []
    text = (
        "noise and interference are tested apart; added as powers, as planners do, the radio "
        f"takes more: give {named('power_sum')}"
    )
    return [Caution(text, code=_CODE, understates=True)]
