"""Streaming frames, with their noise and interference, to a file."""

import json
import math
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np

from campaigns.bench.payloads import FilePayload, start_broadcast
from campaigns.bench.series import Series, ratio_warnings, sheet_path
from campaigns.definition.signal_settings import Signal
from campaigns.inputs.recordings import SUFFIXES
from campaigns.options.bench import FORMATS, IqOptions
from campaigns.options.signal import SignalOptions
from campaigns.refusals import named
from campaigns.storage.long_files import Write
from campaigns.storage.strict_json import plain
from campaigns.version import VERSION
from phy.channel.air import Air, Conditions
from phy.numerics.randomness import Sources
from propagation.cautions import Caution

_U8_RMS_STEPS = 32


class IqFile:
    """A file of samples that is ready to be made. The caller decides where its bytes go."""

    def __init__(self, given: IqOptions, output: Path) -> None:
        require_steady_nets(given)
        self._given = given
        self.format, self.path, self.metadata_path = _files(output, given.format)
        self.sheet_path = None if given.down_to_sir_db is None else sheet_path(self.path)
        self.signal = Signal.resolve(given)
        self.series = Series.of(self.signal, given)
        mode, noise = self.signal.setup.victim.mode, self.signal.setup.noise
        self.broadcast, self._payloads = start_broadcast(
            mode,
            payload=Path(given.payload) if given.payload else None,
            ensemble_file=Path(given.ensemble) if given.ensemble else None,
            seed=given.seed,
        )
        self.grid = mode.grid
        self.samples = self.series.total_frames * self.grid.frame_samples
        self.seconds = self.series.total_frames * self.grid.frame_seconds
        self.size_bytes = self.samples * (2 if self.format == "u8" else 8)
        self.clipped_values = 0
        self._require_room()
        self._air = Air(
            Conditions(
                snr_db=noise.snr_db,
                channel=noise.channel,
                interference=self.signal.placement,
                sir_db=min(self.series.sirs_db),
            ),
            self.grid,
            Sources(seed=given.seed, key=()),
            carrier_power=self.broadcast.carrier_power,
            receiver=None,
            seconds=self.seconds,
        )
        self.scale = _u8_scale(self._air, self.signal) if self.format == "u8" else 1.0

    def _require_room(self) -> None:
        folder = next(each for each in self.path.absolute().parents if each.exists())
        if self.size_bytes > shutil.disk_usage(folder).free:
            raise ValueError(
                f"{self.path} would need {self.size_bytes / 1e9:.1f} GB, more than is free: "
                f"lower {named('frames')}"
            )

    def send(self, write: Write, progress: Callable[[int, int], None] | None = None) -> None:
        """Make the samples and pass them to `write`, frame by frame.

        Call it only once, since the broadcast and the noise run on.
        """
        air, frames = self._air, self.series.total_frames
        samples = np.empty((1, self.grid.frame_samples), np.complex64)
        for done in range(1, frames + 1):
            air.send(next(self.broadcast.frames), samples, self.broadcast.lead)
            sir_db = self.series.sir_db(done - 1)
            air.interference_power = air.wanted_power * 10 ** (-sir_db / 10)
            air.disturb(samples, interference=math.isfinite(sir_db))
            if self.format == "u8":
                steps = np.rint(128 + np.float32(self.scale) * samples.view(np.float32))
                self.clipped_values += int(np.sum((steps < 0) | (steps > 255)))
                write(np.clip(steps, 0, 255).astype(np.uint8).tobytes())
            else:
                write(samples.astype("<c8", copy=False).tobytes())
            if progress:
                progress(done, frames)

    @property
    def warnings(self) -> list[Caution]:
        """The warnings about the file.

        Whether a payload was too short is known only after `send`.
        """
        found, offset_khz = self.signal.warnings, self._given.offset_khz
        for payload in self._payloads:
            found += payload.warnings if isinstance(payload, FilePayload) else []
        if abs(offset_khz or 0) * 2e3 > self.grid.sample_rate_hz:
            found.append(
                Caution(
                    "the offset is beyond half the sample rate: the file holds only the mask's "
                    "skirt",
                    code="skirt-only",
                    understates=True,
                )
            )
        if self.format == "u8" and self.scale < _U8_RMS_STEPS / 10:
            found.append(
                Caution(
                    "eight bits leave the wanted signal few steps beside the rest: prefer cf32",
                    code="coarse-samples",
                )
            )
        if self.sheet_path:
            found += ratio_warnings(
                self.signal, self.series.step_frames, offset_given=offset_khz is not None
            )
        return found

    def metadata(self) -> bytes:
        """The content of the .sigmf-meta file."""
        version, settings = VERSION, self.signal.settings
        meta = {
            "global": {
                "core:datatype": "cf32_le",
                "core:sample_rate": self.grid.sample_rate_hz,
                "core:version": "1.2.0",
                "core:recorder": f"coexsim {version}",
                "core:description": f"Simulated {settings['victim']}, for cabled measurements only",
                "core:extensions": [{"name": "coexsim", "version": version, "optional": True}],
                "coexsim:settings": plain(settings),
            },
            "captures": [
                {"core:sample_start": 0, "core:frequency": round(settings["centre_mhz"] * 1e6)}
            ],
            "annotations": [],
        }
        return json.dumps(meta, indent=2).encode()


def require_steady_nets(given: SignalOptions) -> None:
    if (given.duty_cycle or 1) < 1:
        raise ValueError(
            f"{named('duty_cycle')} does not apply to a file of samples: "
            "the nets transmit throughout"
        )


def _files(output: Path, format: str | None) -> tuple[str, Path, Path | None]:
    """Return the format, which the name may imply, and the paths of the samples and metadata."""
    format = format or next((name for name in FORMATS if f".{name}" in output.suffixes), "sigmf")
    if format != "sigmf":
        return format, output, None
    stem = output.with_suffix("") if output.suffix in (*SUFFIXES, ".sigmf") else output
    meta, data = (Path(f"{stem}{suffix}") for suffix in SUFFIXES)
    return format, data, meta


def _u8_scale(air: Air, signal: Signal) -> float:
    """Return the scale to eight bits that always gives the whole signal's RMS the same steps.

    A hopper is counted as it is while it hits.
    """
    interference = air.interference_power if signal.placement else 0.0
    offset_khz, interferer = signal.settings["offset_khz"], signal.setup.interferer
    if interferer and offset_khz is not None:
        rate_hz = signal.setup.victim.mode.grid.sample_rate_hz
        interference *= interferer.emission.shares_above(
            0, np.array([-1e3 * offset_khz]), rate_hz
        ).item()
    return _U8_RMS_STEPS / math.sqrt(air.wanted_power + air.noise_power + interference)
