"""What a broadcast carries: the user's files, or random data."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from campaigns.definition.schema import Each, Table
from campaigns.inputs.toml_files import read_toml, resolve_path
from campaigns.inputs.validation import located
from phy import broadcast
from phy.broadcast import Broadcast, Payload
from phy.dab.ensemble import Ensemble, Service
from phy.dab.mode import DabMode
from phy.dvbt2.baseband import PACKET_BYTES, SYNC_BYTE
from phy.dvbt2.mode import Dvbt2Mode
from phy.modem import Mode
from phy.randomness import RandomSource, Stream

_Identifier = Annotated[int, Field(ge=0, le=0xFFFF)]
_Label = Annotated[str, Field(pattern=r"^[A-Za-z0-9 .,+-]{1,16}$")]


class _ServiceTable(Table):
    subchannel_id: Annotated[int, Field(ge=0, le=63)]
    start_cu: int
    protection: str
    bitrate_kbps: int
    service_id: _Identifier
    audio_type: Annotated[int, Field(ge=0, le=63)] = 0
    label: _Label
    payload: str | None = None


class _EnsembleFile(Table):
    ensemble_id: _Identifier
    label: _Label
    service: Each[dict[str, Any]]


class FilePayload(Payload):
    """A file, which starts again at its end."""

    def __init__(
        self, path: Path, unit_bytes: int, unit_name: str, *, sync: int | None = None
    ) -> None:
        self.path, self.size = path, path.stat().st_size
        if not self.size or self.size % unit_bytes:
            raise ValueError(
                f"{path} must hold whole {unit_name} of {unit_bytes} bytes, not {self.size}"
            )
        super().__init__(self._chunks_of(unit_bytes, sync))

    def _chunks_of(self, unit_bytes: int, sync: int | None) -> Iterator[np.ndarray]:
        for offset in itertools.cycle(range(0, self.size, 1024 * unit_bytes)):
            chunk = np.fromfile(self.path, np.uint8, 1024 * unit_bytes, offset=offset)
            if sync is not None and (wrong := np.flatnonzero(chunk[::unit_bytes] != sync)).size:
                place = offset + wrong[0] * unit_bytes
                raise ValueError(f"{self.path} is not a transport stream: byte {place} is not 0x47")
            yield chunk


def start_broadcast(
    mode: Mode, *, payload: Path | None, ensemble_file: Path | None, seed: int
) -> tuple[Broadcast, list[Payload]]:
    def source(number: int) -> RandomSource:
        return RandomSource(seed=seed, key=(Stream.PAYLOAD, number))

    if isinstance(mode, Dvbt2Mode):
        if ensemble_file:
            raise ValueError("ensemble is for DAB only")
        stream = Payload(broadcast.random_packets(source(0)))
        if payload:
            stream = FilePayload(payload, PACKET_BYTES, "transport stream packets", sync=SYNC_BYTE)
        return broadcast.dvbt2_broadcast(mode, stream), [stream]
    if not isinstance(mode, DabMode):
        raise ValueError(f"there is no broadcast for the standard {mode.standard!r}")
    ensemble, files = _read_ensemble(ensemble_file) if ensemble_file else (mode.ensemble, {})
    files |= {0: payload} if payload else {}
    payloads = [
        FilePayload(files[n], service.frame_bytes, "logical frames")
        if n in files
        else Payload(broadcast.random_audio(service, source(n), getattr(mode, "access_units", 3)))
        for n, service in enumerate(ensemble.services)
    ]
    return broadcast.dab_broadcast(ensemble, payloads), payloads


def _read_ensemble(path: Path) -> tuple[Ensemble, dict[int, Path]]:
    with located(str(path)):
        file, services, files = _EnsembleFile.model_validate(read_toml(path)), [], {}
        for n, table in enumerate(file.service):
            with located(f"service {n + 1}"):
                entry = _ServiceTable.model_validate(table)
                services.append(Service(**entry.model_dump(exclude={"payload"})))
                if entry.payload:
                    files[n] = resolve_path(path.parent, entry.payload)
        for key in ("subchannel_id", "service_id"):
            if len({getattr(service, key) for service in services}) < len(services):
                raise ValueError(f"each service needs its own {key}")
        return Ensemble(
            ensemble_id=file.ensemble_id, label=file.label, services=tuple(services)
        ), files
