"""DAB and DVB-T2 as the interferer: the victims' own transmitters, inside a mask."""

import functools
import itertools
import math

import numpy as np

from interferers.loops import Loop
from interferers.masks import Mask
from phy import broadcast
from phy.dab.mode import DabMode
from phy.dvbt2.mode import Dvbt2Mode
from phy.numerics.randomness import RandomSource

# Each has a description, a mode, the number of frames that are left out while the interleaver
# fills, and the number that make the loop.
BROADCASTS: dict[str, tuple[str, DabMode | Dvbt2Mode, int, int]] = {
    "dab": ("A DAB ensemble with random audio, with shoulders at the mask", DabMode(), 4, 5),
    "dvbt2": ("DVB-T2 mode V21 with random packets, with shoulders at the mask", Dvbt2Mode(), 0, 1),
}
_MOST_OVERSAMPLING = 4
_SMOOTHED_CARRIERS = 8


@functools.lru_cache(maxsize=4)
def broadcast_loop(name: str, bandwidth_hz: float, mask: Mask) -> Loop:
    """Return a loop of a broadcast whose carriers fill the bandwidth.

    Beside the carriers, it is filtered or topped up to the mask.
    """
    from scipy import fft, ndimage

    _, mode, skipped, count = BROADCASTS[name]
    source, grid = RandomSource(seed=0, key=()), mode.grid
    if isinstance(mode, DabMode):
        audio = (broadcast.random_audio(service, source) for service in mode.ensemble.services)
        sent = broadcast.dab_broadcast(mode.ensemble, list(map(broadcast.Payload, audio)))
    else:
        sent = broadcast.dvbt2_broadcast(mode, broadcast.Payload(broadcast.random_packets(source)))
    samples = grid.modulate(
        np.concatenate(list(itertools.islice(sent.frames, skipped, skipped + count)))
    )
    if sent.lead is not None:
        samples[:, : len(sent.lead)] = sent.lead

    rate_hz = grid.sample_rate_hz * bandwidth_hz / grid.occupied_hz
    extent_hz = max(map(abs, mask.offsets_hz))
    factor = min(math.ceil(2 * extent_hz / rate_hz), _MOST_OVERSAMPLING)
    spectrum = np.pad(fft.fftshift(fft.fft(samples.ravel())), (factor - 1) * samples.size // 2)
    offsets_hz = fft.fftshift(fft.fftfreq(len(spectrum), 1 / (factor * rate_hz)))
    powers, beside = np.abs(spectrum) ** 2, np.abs(offsets_hz) > bandwidth_hz / 2
    # The mask's floor is added by the emission.
    floor = mask.floor_share_per_hz * mask.equivalent_bandwidth_hz
    allowed = powers[~beside].mean() * np.maximum(
        10 ** (mask.level_dbsd(offsets_hz) / 10) - floor, 0
    )
    window = _SMOOTHED_CARRIERS * samples.size // grid.fft_size
    own = np.maximum(ndimage.uniform_filter1d(powers.astype(float), window), 1e-30)
    filler = np.zeros(len(spectrum), np.complex64)
    source.add_normal(filler, 1.0)
    shaped = spectrum * np.sqrt(np.minimum(allowed / own, 1))
    spectrum[beside] = (shaped + filler * np.sqrt(np.maximum(allowed - own, 0)))[beside]
    return Loop.of(fft.ifft(fft.ifftshift(spectrum)), factor * rate_hz, name)
