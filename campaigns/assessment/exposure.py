"""How a radio reaches a broadcast channel, and so which simulation answers for it.

A radio whose own band stays outside all that the receiver samples arrives only as noise: by its
mask, and through the receiver's selectivity. One ratio against white noise then serves every such
radio on every channel. Otherwise the radio itself is simulated. Wherever one case stands for
another, it is at least as harmful.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from campaigns.assessment.audience import Audience
from campaigns.assessment.vocabulary import Vocabulary
from campaigns.definition.interferer import Interferer
from phy.receiver.front_end import FrontEnd

_FAR_KHZ = 50_000.0  # where the white noise is parked, so that only its flat density arrives
_BANDS = 200  # into which the sampled band is cut, to find the highest density in it
# The usual channel's ratio is taken where hops hit at least this share as often as there.
_LEAST_SHARE_OF_HITS = 0.5


class Simulated(NamedTuple):
    """The keys of a study that say what interferes."""

    interferer: str
    measure: str = "worst"
    offset_khz: float | None = None
    centre_mhz: float | None = None  # the victim's, where it is not the usual one

    def study(self, nets: int) -> dict[str, Any]:
        keys = {key: value for key, value in self._asdict().items() if value is not None}
        return keys | {"nets": nets}


@dataclass(frozen=True)
class Exposure:
    simulated: Simulated
    # Where the radio arrives as noise: by receiver, the power of that noise over the radio's.
    leaks_db: tuple[float, ...] = ()
    # Whether several nets do more together than the sum of their dropouts.
    nets_interact: bool = False
    times: int = 1  # each net counts as so many, where it hits more often than the simulated one

    @property
    def as_noise(self) -> bool:
        return bool(self.leaks_db)

    @property
    def is_steady(self) -> bool:
        """Whether its power arrives all the time, and not only on some hops."""
        return self.simulated.measure != "hopping"


def white_noise(vocabulary: Vocabulary, audience: Audience) -> Simulated:
    return Simulated(vocabulary.white_noise(audience.victim_name), offset_khz=_FAR_KHZ)


class Encounter:
    """One emitter and one audience. The emitter's frequencies are left open."""

    def __init__(self, vocabulary: Vocabulary, audience: Audience, emitter: str) -> None:
        self._vocabulary, self._audience, self._name = vocabulary, audience, emitter
        study = audience.study(audience.receivers[0], audience.edge_snr_db)
        study |= {"interferer": emitter, "measure": "worst", "offset_khz": 0}
        self.at_usual: Interferer = vocabulary.plan(study).interferer
        self.here = replace(self.at_usual, victim=audience.victim)

    @property
    def clear_hz(self) -> float:
        """The offset from which the radio arrives only as noise."""
        emitter, emission = self.here.emitter, self.here.emission
        # A hop's edges splatter, which no mask shows, so a hopper must keep all its mask outside.
        reach_hz = emission.extent_hz
        if not emitter.hops:
            reach_hz = max(500 * emitter.bandwidth_khz, *map(abs, emission.quantiles_hz))
        return self._audience.victim.mode.grid.sample_rate_hz / 2 + reach_hz

    def exposure(self, freqs_mhz: np.ndarray) -> Exposure:
        """Return how the radio reaches the audience when it uses these frequencies.

        Unless all of them are clear of the channel, they must be the radio's own.
        """
        offsets_hz = np.round(1e6 * (freqs_mhz - self._audience.victim.centre_mhz), 3)
        if (np.abs(offsets_hz) >= self.clear_hz).all():
            return self._as_noise(offsets_hz)
        if self.here.emitter.hops:
            own_mhz = None if self._usual_channel_serves() else self._audience.victim.centre_mhz
            simulated = Simulated(self._name, "hopping", centre_mhz=own_mhz)
            return Exposure(simulated, nets_interact=self.here.hops_are_short)
        (offset_hz,) = offsets_hz.tolist()
        inside = abs(offset_hz) <= self._audience.victim.mode.grid.occupied_hz / 2
        simulated = Simulated(self._name, offset_khz=None if inside else offset_hz / 1e3)
        return Exposure(simulated, nets_interact=inside)

    def _usual_channel_serves(self) -> bool:
        here, usual = self.here, self.at_usual
        if here.emitter.hop_list_mhz or here.emitter.exclude_mhz:
            return False
        hits, usual_hits = here.in_band_hops.probability, usual.in_band_hops.probability
        return 0 < _LEAST_SHARE_OF_HITS * usual_hits <= hits <= usual_hits * (
            1 + 1e-9
        ) and here.near_hops.probability <= usual.near_hops.probability * (1 + 1e-9)

    def _as_noise(self, offsets_hz: np.ndarray) -> Exposure:
        """Return the exposure to a radio that arrives only as noise.

        The nearest frequency stands for all, and its highest density for the whole channel.
        """
        audience, emission = self._audience, self.here.emission
        grid, nearest_hz = audience.victim.mode.grid, offsets_hz[np.abs(offsets_hz).argmin()]
        width_hz = grid.sample_rate_hz / _BANDS
        centres_hz = width_hz * (np.arange(_BANDS) + 0.5) - grid.sample_rate_hz / 2
        above = emission.shares_above(emission.floor_per_hz, centres_hz - nearest_hz, width_hz)
        emitted_per_hz = emission.floor_per_hz + above.max() / width_hz
        if self.here.emitter.hops:  # its other hops may turn the mask's higher side to the channel
            emitted_per_hz = max(emitted_per_hz, emission.mask.floor_share_per_hz)
        leaks_db = []
        for name in audience.receivers:
            receiver = self._vocabulary.definitions.receiver(name, audience.victim)
            front_end = FrontEnd(
                sample_rate_hz=grid.sample_rate_hz,
                occupied_hz=grid.occupied_hz,
                selectivity_db=receiver.selectivity_db,
                far_selectivity_db=receiver.far_selectivity_db,
            )
            let_in_per_hz = front_end.extra_residue_per_hz(np.array([nearest_hz])).item()
            let_in_per_hz += front_end.residue_per_hz
            share = (emitted_per_hz + let_in_per_hz) * grid.occupied_hz
            leaks_db.append(round(10 * math.log10(max(share, 1e-20)), 3))
        return Exposure(white_noise(self._vocabulary, audience), tuple(leaks_db))
