"""The link: payload, transmitter, air, receiver, and the errors that result."""

import functools
import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from phy.batch.outages import count_outages, count_runs
from phy.batch.signal_cache import Item, SignalCache, own_pages
from phy.batch.signals import Unwanted, Wanted, make_unwanted, make_wanted, slid
from phy.batch.soft_bits import SoftBits
from phy.batch.synchronised import SynchronisedBatch
from phy.channel.air import Air, Conditions
from phy.channel.fades import Fade, conditioned_echoes
from phy.modem import BlockErrors, Mode, Modem, Truth
from phy.numerics.randomness import CHUNK, Sources, Stream, noisy_sum
from phy.numerics.scratch import scratch
from phy.numerics.smoothing import mean_powers
from phy.receiver.front_end import digitise
from phy.receiver.receivers import Receiver

INJECTIONS = ("waveform", "carrier")
Errors = dict[str, BlockErrors]
_GENIE_CARRIERS = 9  # the interference power that a genie is told is the mean over this many


@functools.lru_cache(maxsize=6)
def modem_for(mode: Mode, timed: bool = False) -> Modem:
    return mode.modem(timed=timed)


class Realisation(NamedTuple):
    """All that is random in a batch."""

    wanted: Wanted
    unwanted: Unwanted
    noise_seeds: np.ndarray  # [pass, chunk]
    sources: Sources


@dataclass(frozen=True, kw_only=True)
class BroadcastLink:
    """A broadcast and its receiver under given conditions, simulated a batch at a time.

    A `timed` link also counts errored seconds. With a `fade`, the channel is in its stratum.
    """

    mode: Mode
    receiver: Receiver
    conditions: Conditions
    injection: str = "waveform"
    timed: bool = False
    fade: Fade | None = None
    slide: int = 0  # carriers by which the interferer is moved after the FFT, to rank offsets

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
        self,
        *,
        seed: int,
        key: tuple[int, ...],
        draw: float = 0.5,
        cache: SignalCache | None = None,
    ) -> Errors:
        """Simulate one batch, whose number ends the key. The same key gives the same errors."""
        return self.errors(self.draw_batch(seed=seed, key=key, draw=draw, cache=cache))

    def draw_batch(
        self,
        *,
        seed: int,
        key: tuple[int, ...],
        draw: float = 0.5,
        cache: SignalCache | None = None,
    ) -> Realisation:
        """Draw all that is random in a batch, for `errors` or `soft_bits` to use at any SIR.

        The result is valid as long as its `wanted` is.
        """
        sources = Sources(seed=seed, key=key)
        wanted, unwanted = self.wanted(sources, cache), self.unwanted(sources, draw, cache)
        return self.realisation(wanted, unwanted, sources)

    def realisation(self, wanted: Wanted, unwanted: Unwanted, sources: Sources) -> Realisation:
        chunks = -(-math.prod(self._shape[1:]) // CHUNK)
        seeds = sources[Stream.NOISE].words(self.passes * chunks).reshape(self.passes, -1)
        return Realisation(wanted, unwanted, seeds, sources)

    def wanted(self, sources: Sources, cache: SignalCache | None = None) -> Wanted:
        """Return the batch's wanted signal, after the channel.

        Unless the cache takes it, it is valid until this thread makes another.
        """
        channel, receiver = self.conditions.channel, self.receiver
        told = receiver.channel_knowledge == "ideal" and channel.name != "awgn"

        def make(out: np.ndarray) -> Wanted:
            air = self.air(sources)
            if self.fade:
                air.echoes = conditioned_echoes(
                    channel,
                    self.fade,
                    grid=self.mode.grid,
                    seconds=self.batch_seconds,
                    interleaving_s=self.mode.interleaving_seconds,
                    seed=sources.seed,
                    number=sources.key[-1],
                )
            payload = sources.anew(Stream.PAYLOAD)
            return make_wanted(self.modem, air, payload, out, lead=receiver.synchronises, told=told)

        key = channel, self.fade, receiver.synchronises, told
        return self._cached("wanted", key, self._shape, make, sources, cache)

    def unwanted(
        self, sources: Sources, draw: float | None, cache: SignalCache | None = None
    ) -> Unwanted:
        """Return the batch's interfering signal, at an SIR of 0 dB.

        Unless the cache takes it, it is valid until this thread makes another.
        """
        if not self.conditions.interference:
            return Unwanted(None, 0.0, None)
        air, known = self.air(sources, draw, sir_db=0.0), self.receiver.weighting == "known"

        def make(out: np.ndarray) -> Unwanted:
            white = sources[Stream.INTERFERENCE] if known else None
            return make_unwanted(grid, air, out, injection=self.injection, white=white)

        grid, shape = self.modem.grid, self._shape
        if self.slide:
            grid = replace(grid, carriers=grid.fft_size - 1)
            shape = (*shape[:-1], grid.carriers)
        key = self.conditions.interference, air.front_end, self.injection, known, draw
        found = self._cached("unwanted", key, shape, make, sources, cache)
        return slid(found, self.modem.grid, self.slide) if self.slide else found

    def errors(self, drawn: Realisation, *, cold_start: bool = True) -> Errors:
        modem, (received, reception) = self.modem, self.received(drawn)
        found = self._counted(
            modem.errors(sent, modem.receive(carriers, self.receiver, truth._replace(sent=sent)))
            for sent, (carriers, truth) in zip(drawn.wanted.sent, received, strict=True)
        )
        if reception:
            slots = round(self.batch_seconds / self.mode.slot_seconds)
            found["lock"] = BlockErrors(np.array([reception.lock_losses]), slots)
            if cold_start:
                failed = np.array([1 - reception.acquires(self.mode.lock_frames)])
                found["acquisition"] = BlockErrors(failed, 1)
        return found

    def soft_bits(self, drawn: Realisation) -> Iterator[SoftBits]:
        """Yield the soft bits of each pass, without decoding them.

        Take them all before this thread draws another batch. They are the caller's to keep.
        """
        modem, (received, _) = self.modem, self.received(drawn)
        for sent, (carriers, truth) in zip(drawn.wanted.sent, received, strict=True):
            soft = modem.soft_bits(carriers, self.receiver, truth)
            yield SoftBits.of(modem, soft, sent, truth.missed)

    def decode(self, passes: Iterable[SoftBits]) -> Errors:
        """Decode soft bits and count as `errors` does, but without the stages of lock.

        Those stages are not the decoder's.
        """
        return self._counted(each.errors(self.modem) for each in passes)

    def _counted(self, by_pass: Iterable[Errors]) -> Errors:
        modem, passes = self.modem, list(by_pass)
        found = {
            stage: BlockErrors(
                np.concatenate([each[stage].errors for each in passes]), first.block_bits
            )
            for stage, first in passes[0].items()
        }
        if self.timed:
            failed = modem.timeline(found["output"].errors > 0)
            found |= count_outages(failed, self.mode.slot_seconds)
        elif self.mode.frames_stand_alone:
            found["events"] = count_runs(modem.timeline(found["output"].errors > 0))
        return found

    def received(
        self, drawn: Realisation
    ) -> tuple[Iterator[tuple[np.ndarray, Truth]], SynchronisedBatch | None]:
        """What each pass gives the demodulator, and the tuner if the receiver has one."""
        if not self.receiver.synchronises:
            return self.told(drawn), None
        reception = self._reception(drawn)
        return self._synchronised(reception), reception

    def told(self, drawn: Realisation) -> Iterator[tuple[np.ndarray, Truth]]:
        """Yield each pass's carriers at ideal timing, and what this receiver may be told."""
        grid, receiver, responses = self.modem.grid, self.receiver, drawn.wanted.responses
        noise_power = self.air(drawn.sources).noise_power * grid.bin_share
        for n in range(self.passes):
            carriers, known = self._carriers(), None
            if receiver.adc_bits:
                samples = scratch("samples", self._shape[1:], np.complex64)
                self._sum(drawn, n, samples)
                digitise(samples, receiver.adc_bits)
                grid.demodulate(samples, out=carriers)
                if receiver.weighting == "known":  # the converter's noise is known too
                    self._sum(drawn._replace(unwanted=Unwanted(None, 0.0, None)), n, samples)
                    known = mean_powers(carriers - grid.demodulate(samples), _GENIE_CARRIERS)
            else:
                self._sum(drawn, n, carriers)
                if receiver.weighting == "known" and drawn.unwanted.signal is None:
                    known = np.zeros(carriers.shape, np.float32)
                elif receiver.weighting == "known" and drawn.unwanted.signal is not None:
                    known = mean_powers(drawn.unwanted.signal[n], _GENIE_CARRIERS)
                    known *= np.float32(self._amplitude**2)
            if known is not None:
                known += np.float32(noise_power)
            yield carriers, Truth(responses[n] if responses else None, known)

    def _reception(self, drawn: Realisation) -> SynchronisedBatch:
        samples = scratch("samples", self._shape, np.complex64)
        for n, part in enumerate(samples):
            self._sum(drawn, n, part)
        air = self.air(drawn.sources)
        air.interferer, air.time_s = drawn.unwanted.stream, self.batch_seconds
        tuner = drawn.sources.anew(Stream.TUNER)
        return SynchronisedBatch(self.modem, self.receiver, samples.reshape(-1), air, tuner)

    def _synchronised(self, reception: SynchronisedBatch) -> Iterator[tuple[np.ndarray, Truth]]:
        for _ in range(self.passes):
            carriers = self._carriers()
            yield carriers, Truth(missed=reception.next_frames(carriers))

    def _sum(self, drawn: Realisation, n: int, out: np.ndarray) -> None:
        signal, white_power, _ = drawn.unwanted
        power = self.air(drawn.sources).noise_power + white_power * self._amplitude**2
        noisy_sum(
            drawn.wanted.signal[n],
            None if signal is None else signal[n],
            self._amplitude,
            power * (self.modem.grid.bin_share if out.ndim == 3 else 1),
            drawn.noise_seeds[n],
            out,
        )

    @property
    def _amplitude(self) -> float:
        return 10 ** (-self.conditions.sir_db / 20)

    @property
    def _shape(self) -> tuple[int, ...]:
        grid, sampled = self.modem.grid, self.receiver.synchronises or self.receiver.adc_bits
        frame = (grid.frame_samples,) if sampled else (grid.symbols, grid.carriers)
        return self.passes, self.modem.frames, *frame

    def _carriers(self) -> np.ndarray:
        grid = self.modem.grid
        return scratch("carriers", (self.modem.frames, grid.symbols, grid.carriers), np.complex64)

    def _cached(
        self,
        name: str,
        key: Hashable,
        shape: tuple[int, ...],
        make: Callable[[np.ndarray], Item],
        sources: Sources,
        cache: SignalCache | None,
    ) -> Item:
        if cache and cache.takes(8 * math.prod(shape), sources.key[-1]):
            key = name, key, self.mode, self.timed, shape, sources.seed, sources.key
            return cache.get(key, lambda: make(own_pages(shape)))
        return make(scratch(name, shape, np.complex64))

    def air(
        self,
        sources: Sources,
        draw: float | None = None,
        *,
        seconds: float | None = None,
        **changes: float,
    ) -> Air:
        """Return the air for a batch, or else for so many `seconds`.

        `changes` replace fields of the conditions.
        """
        snr_db = self.conditions.snr_db - self.receiver.margin_db
        return Air(
            replace(self.conditions, snr_db=snr_db, **changes),  # type: ignore[arg-type]
            self.modem.grid,
            sources,
            carrier_power=self.modem.carrier_power,
            receiver=self.receiver,
            seconds=seconds or self.batch_seconds,
            draw=draw,
        )
