"""A curve's physics, and the key that its batches are stored by."""

import functools
import hashlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from campaigns.statistics.case import COUNTING, Estimation, Points
from campaigns.storage.strict_json import canonical_json, plain
from interferers.hopping import Hopping
from interferers.placements import Placement
from phy.channel.channels import Channel
from phy.channel.fades import Fade
from phy.receiver.receivers import Receiver

if TYPE_CHECKING:
    from phy.modem import Mode

# Raise one of these with any change that alters simulated counts: stored ones are then not reused.
MODEL_REVISION = 2  # if it may move an answer. Older results then get a warning
_DRAWS_REVISION = 2  # if it only gives other draws of the same
_FADING_DRAWS_REVISION = 3  # the same, if only in channels that fade
# These are in every key. A receiver's other settings enter only where they are changed, so that
# a new one does not orphan the stored curves.
_BASIC_RECEIVER = (
    *("weighting", "clip_level", "channel_knowledge"),
    *("margin_db", "selectivity_db", "adc_bits"),
)
# A measured mask or a hop list may have thousands of points.
_LONG = ("emission", "hops", "near", "weaker", "far")


@dataclass(frozen=True, kw_only=True)
class EstimatorSettings:
    """The settings of an estimator's own batches.

    Each estimator's subclass has a field for all else that decides the counts of its batches.
    """

    estimator: ClassVar[str]
    described_as: ClassVar[str]  # its entry in a curve's description, and so part of the key

    def noted(self, so_far: Estimation, curve: str, batches: Points) -> Estimation:
        """Return what a case rests on, once it has these batches of the curve with that key."""
        return Estimation(estimator=self.estimator, curve=curve, batches=batches)


@dataclass(frozen=True, kw_only=True)
class CurveSpec:
    """All that decides a curve's counts, apart from the SIR. Equal specs share their batches."""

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
    settings: EstimatorSettings | None = None  # its batches are then that estimator's, not plain

    @property
    def estimator(self) -> str:
        """The name of the estimator that simulates the curve's batches."""
        return self.settings.estimator if self.settings else COUNTING

    @property
    def batch_seconds(self) -> float:
        """The seconds of signal in one batch, near enough to plan with."""
        mode, frame_s = self.mode, self.mode.grid.frame_seconds
        frames = max(mode.timed_frames * self.timed, mode.lock_frames * self.receiver.synchronises)
        return max(frames * frame_s, frame_s, mode.interleaving_seconds)

    @functools.cached_property
    def description(self) -> dict[str, Any]:
        described = {name: _described(getattr(self, name)) for name in ("mode", "channel", "fade")}
        described["ladder"] = None  # every released key has this entry
        if self.settings:
            described[self.settings.described_as] = _described(self.settings)
        described |= {name: getattr(self, name) for name in ("snr_db", "seed", "injection")}
        described |= {"timed": self.timed, "scan": self.scan, "standard": self.mode.standard}
        usual = _described(Receiver())
        described["receiver"] = {
            key: value
            for key, value in _described(self.receiver).items()
            if key in _BASIC_RECEIVER or (key != "description" and value != usual[key])
        }
        described["placement"] = self.placement and {"kind": type(self.placement).__name__} | {
            key: _long_digest(value) if key in _LONG else plain(value)
            for key, value in vars(self.placement).items()
        }
        if self.channel.fades:
            described["fading_draws"] = _FADING_DRAWS_REVISION
        return described | {"revision": MODEL_REVISION, "draws": _DRAWS_REVISION}

    @functools.cached_property
    def key(self) -> str:
        return digest(self.description)

    @functools.cached_property
    def kind(self) -> str:
        """A label that is the same for batches that take about as long."""
        settings = self.mode, self.timed, self.channel.fades, self.receiver.synchronisation
        # Making the hops can take longer than all the rest.
        placed, hops = self.placement, ""
        if isinstance(placed, Hopping):
            hops = f"{placed.dwell_s} {placed.stratum} {placed.nets * placed.near.probability:.0e}"
        return repr((*settings, self.receiver.weighting, self.estimator, type(placed), hops))


def digest(value: Any) -> str:
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()[:16]


_described = functools.lru_cache(maxsize=256)(plain)
_long_digest = functools.lru_cache(maxsize=16)(digest)
