"""An ensemble's layout, and the fast information blocks that announce it (clauses 5, 6 and 8)."""

import binascii
from dataclasses import dataclass

import numpy as np

from phy.dab.labels import label_bytes
from phy.dab.protection import Puncturing, profile
from phy.dab.tables import CIF_CUS, CIFS_PER_FRAME
from phy.fec.sequences import field_bits

_FIB_DATA_BYTES = 30
_ENTRIES_PER_FIG = 5  # as many as fit in a block beside FIG 0/0


@dataclass(frozen=True, kw_only=True)
class Service:
    """An audio service and the sub-channel that carries it."""

    subchannel_id: int
    start_cu: int
    protection: str
    bitrate_kbps: int
    service_id: int
    audio_type: int  # 0 is MPEG Layer II, 63 is DAB+
    label: str

    @property
    def profile(self) -> Puncturing:
        return profile(self.protection, self.bitrate_kbps)

    @property
    def frame_bytes(self) -> int:
        return 3 * self.bitrate_kbps


@dataclass(frozen=True, kw_only=True)
class Ensemble:
    ensemble_id: int
    label: str
    services: tuple[Service, ...]

    def __post_init__(self) -> None:
        end_cu = 0
        for service in sorted(self.services, key=lambda service: service.start_cu):
            if service.start_cu < end_cu:
                raise ValueError(f"start_cu of {service.label!r} must be at least {end_cu}")
            end_cu = service.start_cu + service.profile.size_cu
        if not 0 < end_cu <= CIF_CUS:
            raise ValueError(f"the services need {end_cu} capacity units; there are {CIF_CUS}")

    def fibs(self, step: int) -> np.ndarray:
        """The 96 bytes of the fast information channel in one 24 ms step."""
        first = step % -(-len(self.services) // _ENTRIES_PER_FIG) * _ENTRIES_PER_FIG
        listed = self.services[first : first + _ENTRIES_PER_FIG]
        layout = _fig(0, 1, *(field for s in listed for field in _subchannel_fields(s)))
        if step % CIFS_PER_FRAME == 0:
            counter = ((step // 250 % 20, 5), (step % 250, 8))
            layout = _fig(0, 0, (self.ensemble_id, 16), (0, 3), *counter) + layout
        services = _fig(0, 2, *(field for s in listed for field in _service_fields(s)))
        labels = [(0, self.ensemble_id, self.label)]
        labels += [(1, service.service_id, service.label) for service in self.services]
        extension, identifier, text = labels[step % len(labels)]
        characters = ((code, 8) for code in label_bytes(text))
        label = _fig(1, extension, (identifier, 16), *characters, (0xFF00, 16))
        return np.frombuffer(b"".join(map(_fib, (layout, services, label))), np.uint8)


def crc16(data: bytes) -> bytes:
    """The check word of a fast information block.

    >>> crc16(b"123456789").hex()
    'd64e'
    """
    return (binascii.crc_hqx(data, 0xFFFF) ^ 0xFFFF).to_bytes(2)


def _subchannel_fields(service: Service) -> list[tuple[int, int]]:
    fields = [(service.subchannel_id, 6), (service.start_cu, 10)]
    if service.profile.uep_index is not None:
        return [*fields, (0, 2), (service.profile.uep_index, 6)]
    level, option = service.protection.removeprefix("EEP ").split("-")
    form = [(1, 1), ("AB".index(option), 3), (int(level) - 1, 2), (service.profile.size_cu, 10)]
    return fields + form


def _service_fields(service: Service) -> list[tuple[int, int]]:
    component = [(service.audio_type, 8), (service.subchannel_id, 6), (1, 1), (0, 1)]
    return [(service.service_id, 16), (1, 8), *component]


def _fig(kind: int, extension: int, *fields: tuple[int, int]) -> bytes:
    body = np.packbits(field_bits((extension, 8), *fields)).tobytes()
    return bytes([kind << 5 | len(body)]) + body


def _fib(figs: bytes) -> bytes:
    data = (figs + b"\xff").ljust(_FIB_DATA_BYTES, b"\0")[:_FIB_DATA_BYTES]
    return data + crc16(data)
