"""The link: payload, transmitter, air, receiver, and the errors that result."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from phy.air import Air, Conditions
from phy.front_end import digitise
from phy.modem import BlockErrors, Mode, Modem, Truth
from phy.outages import count_outages
from phy.randomness import RandomSource, Stream, sources_for
from phy.receivers import Receiver
from phy.reception import Reception
from phy.scratch import scratch
from phy.smoothing import moving_mean

INJECTIONS = ("waveform", "carrier")
Errors = dict[str, BlockErrors]
_GENIE_CARRIERS = 9  # the interference power that a genie is told is the mean over this many


@functools.lru_cache(maxsize=8)
def modem_for(mode: Mode, timed: bool = False) -> Modem:
    return mode.modem(timed=timed)


@dataclass(frozen=True, kw_only=True)
class Link:
    """A `timed` link also counts errored seconds and error events."""

    mode: Mode
    receiver: Receiver
    conditions: Conditions
    injection: str = "waveform"
    timed: bool = False

    @property
    def modem(self) -> Modem:
        return modem_for(self.mode, self.timed)

    @property
    def passes(self) -> int:
        least = self.mode.lock_frames * self.receiver.synchronises
        return max(self.modem.passes, -(-least // self.modem.frames))

    @property
    def batch_seconds(self) -> float:
        return self.passes * self.modem.frames * self.modem.grid.frame_seconds

    def run_batch(
        self, *, seed: int, key: tuple[int, ...], draw: float = 0.5
    ) -> dict[str, BlockErrors]:
        """Simulate one batch. The same arguments always give the same errors."""
        modem, sources = self.modem, sources_for(seed=seed, key=key)
        run = self._synchronised if self.receiver.synchronises else self._told
        passes, lock = run(self.air(sources, draw), sources)
        found = {
            stage: BlockErrors(
                np.concatenate([each[stage].errors for each in passes]), first.block_bits
            )
            for stage, first in passes[0].items()
        }
        if self.timed:
            found |= count_outages(
                modem.timeline(found["output"].errors > 0), self.mode.slot_seconds
            )
        return found | lock

    def _carriers(self) -> np.ndarray:
        grid = self.modem.grid
        return scratch("carriers", (self.modem.frames, grid.symbols, grid.carriers), np.complex64)

    def _told(self, air: Air, sources: dict[Stream, RandomSource]) -> tuple[list[Errors], Errors]:
        modem, carriers, passes = self.modem, self._carriers(), []
        for _ in range(self.passes):
            sent = modem.transmit(sources[Stream.PAYLOAD], carriers)
            truth = self.disturb(carriers, air)
            passes.append(modem.errors(sent, modem.receive(carriers, self.receiver, truth)))
        return passes, {}

    def _synchronised(
        self, air: Air, sources: dict[Stream, RandomSource]
    ) -> tuple[list[Errors], Errors]:
        """One receiver holds its lock through the batch, and another is switched on during it."""
        modem, grid, carriers, sent = self.modem, self.modem.grid, self._carriers(), []
        samples = scratch("samples", (self.passes, modem.frames, grid.frame_samples), np.complex64)
        for part in samples:
            sent.append(modem.transmit(sources[Stream.PAYLOAD], carriers))
            air.send(carriers, part, modem.lead)
            air.disturb(part)
        reception = Reception(modem, self.receiver, samples.reshape(-1), air, sources[Stream.TUNER])
        passes = []
        for blocks in sent:
            truth = Truth(missed=reception.next_frames(carriers))
            passes.append(modem.errors(blocks, modem.receive(carriers, self.receiver, truth)))
        slots = round(self.batch_seconds / self.mode.slot_seconds)
        return passes, {
            "lock": BlockErrors(np.array([reception.lock_losses]), slots),
            "acquisition": BlockErrors(
                np.array([1 - reception.acquires(self.mode.lock_frames)]), 1
            ),
        }

    def air(self, sources: dict[Stream, RandomSource], draw: float = 0.5) -> Air:
        return Air(
            replace(self.conditions, snr_db=self.conditions.snr_db - self.receiver.margin_db),
            self.modem.grid,
            sources,
            carrier_power=self.modem.carrier_power,
            receiver=self.receiver,
            seconds=self.batch_seconds,
            draw=draw,
        )

    def disturb(self, carriers: np.ndarray, air: Air) -> Truth:
        """Replace sent carriers with received ones; return what this receiver may be told."""
        grid, receiver = self.modem.grid, self.receiver
        starts_s = grid.window_starts_s(len(carriers), air.time_s)
        samples = scratch("samples", (len(carriers), grid.frame_samples), np.complex64)
        air.send(carriers, samples)
        undisturbed = None
        if receiver.weighting == "known":
            air.disturb(samples, interference=False)
            undisturbed = grid.demodulate(samples)
        air.disturb(samples, noise=undisturbed is None, interference=self.injection == "waveform")
        if receiver.adc_bits:
            digitise(samples, receiver.adc_bits)
        grid.demodulate(samples, out=carriers)
        if self.injection == "carrier":
            air.add_to_carriers(carriers, starts_s)

        response = noise_power = None
        if air.echoes and receiver.channel_knowledge == "ideal":
            response = air.echoes.response(starts_s + 0.5 / grid.spacing_hz)
        if undisturbed is not None:
            added = moving_mean(np.abs(carriers - undisturbed) ** 2, _GENIE_CARRIERS)
            noise_power = np.maximum(added, 0) + air.noise_power / (grid.fft_size * grid.gain**2)
        return Truth(response, noise_power)
