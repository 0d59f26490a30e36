"""Endless broadcasts, frame by frame, as real equipment expects them."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phy.dab import stages, superframes
from phy.dab.ensemble import Ensemble, Service
from phy.dab.plus import DabPlusMode
from phy.dab.tables import CIFS_PER_FRAME
from phy.dvbt2 import coding
from phy.dvbt2.baseband import PACKET_BYTES, SYNC_BYTE, BasebandFramer, scramble
from phy.dvbt2.frame import FrameBuilder
from phy.dvbt2.mode import Dvbt2Mode
from phy.numerics.randomness import RandomSource


class Broadcast(NamedTuple):
    frames: Iterator[np.ndarray]  # carriers [1, symbol, carrier]
    carrier_power: float
    lead: np.ndarray | None  # the samples before each frame's first symbol
    net_rate_bps: float


class Payload:
    """A reader that takes any number of bytes from an endless run of chunks."""

    def __init__(self, chunks: Iterator[np.ndarray]) -> None:
        self._chunks, self._pending = chunks, np.empty(0, np.uint8)
        self.bytes_read = 0

    def read(self, count: int) -> np.ndarray:
        parts, have = [self._pending], len(self._pending)
        while have < count:
            parts.append(next(self._chunks).ravel())
            have += len(parts[-1])
        wanted, self._pending = np.split(np.concatenate(parts), [count])
        self.bytes_read += count
        return wanted


def random_packets(source: RandomSource) -> Iterator[np.ndarray]:
    """Yield random packets of PID 0x100.

    Their continuity counter runs on, so that an analyser sees losses.
    """
    while True:
        packets = source.bytes(1024 * PACKET_BYTES).reshape(-1, PACKET_BYTES)
        packets[:, :3], packets[:, 3] = (SYNC_BYTE, 0x01, 0x00), 0x10 + np.arange(1024) % 16
        yield packets


def random_audio(
    service: Service, source: RandomSource, access_units: int = 3
) -> Iterator[np.ndarray]:
    """Yield random bytes for a service. For DAB+ they lie inside well-formed superframes."""
    while service.audio_type != DabPlusMode.audio_type:
        yield source.bytes(CIFS_PER_FRAME * service.frame_bytes)
    mode = DabPlusMode(
        protection=service.protection, bitrate_kbps=service.bitrate_kbps, access_units=access_units
    )
    while True:
        yield superframes.protect(mode.random_superframes(source, 4))


def dab_broadcast(ensemble: Ensemble, payloads: Sequence[Payload]) -> Broadcast:
    def frames() -> Iterator[np.ndarray]:
        transmitter = stages.Transmitter(ensemble)
        while True:
            yield transmitter.next_carriers(
                [
                    payload.read(CIFS_PER_FRAME * service.frame_bytes).reshape(CIFS_PER_FRAME, -1)
                    for service, payload in zip(ensemble.services, payloads, strict=True)
                ]
            )

    return Broadcast(frames(), 1.0, None, 1e3 * sum(s.bitrate_kbps for s in ensemble.services))


def dvbt2_broadcast(mode: Dvbt2Mode, stream: Payload) -> Broadcast:
    builder, bch = FrameBuilder(mode), coding.bch_code(mode.fec_frame, mode.code_rate)
    framer = BasebandFramer(
        frame_bits=mode.code_table["K_bch"], high_efficiency=mode.high_efficiency
    )

    def frames() -> Iterator[np.ndarray]:
        for frame in itertools.count():
            packets = stream.read(framer.packets_needed(mode.blocks) * PACKET_BYTES)
            baseband = framer.next_frames(packets.reshape(-1, PACKET_BYTES), mode.blocks)
            yield builder.carriers(bch.encode(scramble(baseband)), frame=frame)

    return Broadcast(frames(), builder.carrier_power, builder.p1, mode.net_rate_bps)
