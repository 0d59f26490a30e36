"""A curve's physics, and the key that its batches are stored and drawn by."""

import functools
import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from campaigns.storage.strict_json import canonical_json, plain
from interferers.placements import Placement
from phy.channels import Channel
from phy.fades import Fade
from phy.receivers import Receiver

if TYPE_CHECKING:
    from phy.modem import Mode

# Raise this with any change that alters simulated counts: stored ones are then not reused.
MODEL_REVISION = 2
# These are in every key. A receiver's other settings enter only where they are changed, so that
# a new one does not orphan the stored curves.
_BASIC_RECEIVER = (
    *("weighting", "clip_level", "channel_knowledge"),
    *("margin_db", "selectivity_db", "adc_bits"),
)


@dataclass(frozen=True, kw_only=True)
class CurveSpec:
    """All that decides the counts, apart from the SIR. Equal specs share their batches."""

    mode: "Mode"
    receiver: Receiver
    channel: Channel
    snr_db: float
    seed: int
    placement: Placement | None = None
    injection: str | None = None
    timed: bool = False
    fade: Fade | None = None
    scan: bool = False  # keeps the draws that chose an offset out of the curve measured there

    @functools.cached_property
    def description(self) -> dict[str, Any]:
        described = plain(self) | {"standard": self.mode.standard, "revision": MODEL_REVISION}
        usual = plain(Receiver())
        described["receiver"] = {
            key: value
            for key, value in described["receiver"].items()
            if key in _BASIC_RECEIVER or (key != "description" and value != usual[key])
        }
        if self.placement:
            if described["placement"].get("far") == {"spans": []}:
                del described["placement"]["far"]
            described["placement"]["kind"] = type(self.placement).__name__
            # A measured mask or a hop list may have thousands of points.
            long = {"emission", "hops", "near", "weaker", "far"}
            for key in described["placement"].keys() & long:
                described["placement"][key] = _digest(described["placement"][key])
        return described

    @functools.cached_property
    def key(self) -> str:
        return _digest(self.description)


def _digest(value: Any) -> str:
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()[:16]
