"""What a broadcast carries: the user's files, or random data."""

import unicodedata
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from campaigns.definition.schema import Each, Table
from campaigns.inputs.files.toml_files import read_toml, resolve_path
from campaigns.inputs.payloads.subchannels import SubchannelFile
from campaigns.inputs.payloads.transport_streams import TransportStreamFile
from campaigns.refusals import located, named
from phy import broadcast
from phy.broadcast import Broadcast, Payload
from phy.dab.ensemble import Ensemble, Service
from phy.dab.labels import label_bytes
from phy.dab.mode import DabMode
from phy.dvbt2.mode import Dvbt2Mode
from phy.modem import Mode
from phy.numerics.randomness import RandomSource, Stream
from propagation.cautions import Caution

_Identifier = Annotated[int, Field(ge=0, le=0xFFFF)]


def _sendable(label: str) -> str:
    if not label:
        raise ValueError("must have at least one letter")
    label_bytes(label := unicodedata.normalize("NFC", label))
    return label


_Label = Annotated[str, AfterValidator(_sendable)]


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

    def __init__(self, file: SubchannelFile | TransportStreamFile) -> None:
        super().__init__(file.chunks())
        self.file = file

    @property
    def warnings(self) -> list[Caution]:
        again = Caution(f"{self.file.path} was too short, and starts again", code="payload-repeats")
        return [*self.file.warnings, *([again] if self.bytes_read > self.file.size else [])]


def start_broadcast(
    mode: Mode, *, payload: Path | None, ensemble_file: Path | None, seed: int
) -> tuple[Broadcast, list[Payload]]:
    def source(number: int) -> RandomSource:
        return RandomSource(seed=seed, key=(Stream.PAYLOAD, number))

    if isinstance(mode, Dvbt2Mode):
        if ensemble_file:
            raise ValueError(f"{named('ensemble')} is for DAB only")
        stream = Payload(broadcast.random_packets(source(0)))
        if payload:
            stream = FilePayload(TransportStreamFile(payload, mode.net_rate_bps))
        return broadcast.dvbt2_broadcast(mode, stream), [stream]
    if not isinstance(mode, DabMode):
        raise ValueError(f"there is no broadcast for the standard {mode.standard!r}")
    ensemble, files = _read_ensemble(ensemble_file) if ensemble_file else (mode.ensemble, {})
    files |= {0: payload} if payload else {}
    payloads = [
        FilePayload(SubchannelFile(files[n], service))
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
