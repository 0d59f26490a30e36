"""A file as the logical frames of a DAB sub-channel."""

import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from campaigns.inputs.files.opening import open_input
from campaigns.inputs.payloads import kinds
from campaigns.inputs.readings import Reading
from campaigns.refusals import located, named
from phy.dab import superframes
from phy.dab.ensemble import Service
from phy.dab.plus import DabPlusMode
from propagation.cautions import Caution

_BYTES_PER_KBPS = 3  # in a logical frame of 24 ms


class SubchannelFile:
    def __init__(self, path: Path, service: Service) -> None:
        self.path, self.size, self._frame_bytes = path, path.stat().st_size, service.frame_bytes
        with located(str(path)):
            with open_input(path) as file:
                layout, warnings = _identify(file.read(kinds.HEAD_BYTES), service)
            if not self.size or self.size % service.frame_bytes:
                raise ValueError(
                    f"it must hold whole logical frames of {service.frame_bytes} bytes, for "
                    f"{service.bitrate_kbps} kbit/s, not {self.size} bytes"
                )
        notes = (
            f"{self.size // service.frame_bytes} logical frames at {service.bitrate_kbps} kbit/s",
        )
        reading = Reading(file=str(path), layout=layout, notes=notes, warnings=tuple(warnings))
        self.warnings = reading.logged()

    def chunks(self) -> Iterator[np.ndarray]:
        """Yield the file's bytes in chunks without end, starting again when it runs out."""
        step = 1024 * self._frame_bytes
        for offset in itertools.cycle(range(0, self.size, step)):
            yield np.fromfile(self.path, np.uint8, step, offset=offset)


def _identify(head: bytes, service: Service) -> tuple[str, list[Caution]]:
    if kind := kinds.foreign_kind(head):
        raise ValueError(
            f"this is {kind}; give one sub-channel's bytes, as a DAB encoder writes them"
        )
    audio, plus_kbps = kinds.layer_ii(head), _superframe_kbps(head)
    if not (audio or plus_kbps) and (later := kinds.later_layer_ii(head)):
        raise ValueError(
            f"this is Layer II audio at {later[1].bitrate_kbps} kbit/s, cut inside a frame: the "
            f"first whole one is at byte {later[0]}, and the sub-channel has {service.bitrate_kbps}"
        )
    if not (audio or plus_kbps):
        if len(head) > 940 and set(head[:940:188]) == {0x47} and len(set(head[:940])) > 1:
            return "bytes for a sub-channel", [
                Caution(
                    "this is a transport stream, which is DVB-T2's payload",
                    code="stream-in-subchannel",
                )
            ]
        return "bytes for a sub-channel", []
    layout, kbps = (
        ("Layer II audio", audio.bitrate_kbps) if audio else ("DAB+ superframes", plus_kbps)
    )
    if audio and audio.sample_rate_hz not in (48_000, 24_000):
        raise ValueError(
            f"this is {layout} sampled at {audio.sample_rate_hz} Hz; DAB needs 48000 or 24000"
        )
    if kbps != service.bitrate_kbps:
        raise ValueError(
            f"this is {layout} at {kbps} kbit/s, but the sub-channel has {service.bitrate_kbps}; "
            f"encode it again, or set bitrate_kbps = {kbps} with {named('ensemble')}"
        )
    if bool(audio) == (service.audio_type == DabPlusMode.audio_type):
        return layout, [
            Caution(
                f"this is {layout}, but the service is announced as the other kind of DAB",
                code="other-audio-type",
            )
        ]
    return layout, []


def _superframe_kbps(head: bytes) -> int | None:
    """The bit rate at which two superframes in a row begin with their fire code."""
    rates = range(8, 200, 8)
    starts = [0, *(superframes.STEPS * _BYTES_PER_KBPS * kbps for kbps in rates)]
    data = np.frombuffer(head.ljust(kinds.HEAD_BYTES, b"\0"), np.uint8)
    first, *later = superframes.have_headers(np.stack([data[at : at + 16] for at in starts]))
    return next((kbps for kbps, found in zip(rates, later, strict=True) if first and found), None)
