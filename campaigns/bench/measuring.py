"""The protection ratio of someone else's software receiver, beside those of the presets."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from campaigns.bench.program import Program
from campaigns.bench.series import case_labels
from campaigns.bench.trial import Trial
from campaigns.definition.schema import check_name
from campaigns.definition.signal_settings import Signal
from campaigns.engine.batch_job import Job
from campaigns.engine.pools import Pool, local_pool
from campaigns.options.bench import MeasureOptions
from campaigns.options.signal import SignalAtSir, SignalOptions
from campaigns.refusals import located, named, require_known
from campaigns.statistics.counts import Counts
from campaigns.statistics.staircase import HIGHEST_SIR_DB, Bracket, find_ratio
from campaigns.storage.signals import unwinding_on_signals
from interferers.hopping import Hopping
from phy.dab.plus import DabPlusMode
from phy.receiver.receivers import RECEIVERS
from propagation.cautions import Caution

_OF_THE_METHOD = ("lost_pct", "repeats", "time_limit_s")


@dataclass(frozen=True, kw_only=True)
class Measurement:
    name: str
    signal: Signal
    ratio: Bracket
    presets: dict[str, Bracket]
    control_lost: float
    settings: dict[str, Any]
    warnings: list[Caution]

    @property
    def labels(self) -> dict[str, Any]:
        criterion = f"{self.settings['lost_pct']:g} % lost"
        return case_labels(self.signal, receiver=self.name, criterion=criterion)

    @property
    def required(self) -> dict[str, Any]:
        ends = {"db": self.ratio.sir_db, "low_db": self.ratio.low_db, "high_db": self.ratio.high_db}
        return {f"required_sir_{end}": db if db is None else float(db) for end, db in ends.items()}

    @property
    def points(self) -> list[dict[str, Any]]:
        return [
            {"receiver": label, "sir_db": float(sir_db), "lost_pct": 100 * share}
            for label, ratio in [(self.name, self.ratio), *self.presets.items()]
            for sir_db, shares in ratio.lost.items()
            for share in shares
        ]

    @property
    def nearest(self) -> str | None:
        """The preset whose ratio is nearest. Of two as near, it is the one that needs more."""
        if self.ratio.sir_db is None:
            return None
        known = [
            (abs(ratio.sir_db - self.ratio.sir_db), -ratio.sir_db, name)
            for name, ratio in self.presets.items()
            if ratio.sir_db is not None
        ]
        return min(known)[2] if known else None


def measure_program(options: MeasureOptions, progress: Callable[[str], None] | None) -> Measurement:
    presets = [options.presets] if isinstance(options.presets, str) else options.presets
    for preset in presets:
        require_known("preset", preset, RECEIVERS)
    if options.name is not None:
        with located(named("name")):
            check_name(options.name)
    program = Program(options.command, options.time_limit_s)
    signal = Signal.resolve(SignalAtSir(**options.given(SignalOptions), sir_db=0))
    limit, start_db = options.lost_pct / 100, _start_db(signal)
    with (
        unwinding_on_signals(),
        local_pool(options.workers) as pool,
        tempfile.TemporaryDirectory(prefix="coexsim-") as folder,
    ):
        trial = Trial(program, signal, options, Path(folder), progress)
        control_lost = trial.control()
        found = find_ratio(trial.run, limit=limit, start_db=start_db, repeats=options.repeats)
        ours = {}
        for preset in presets:
            ours[preset] = preset_ratio(preset, signal, trial.frames, limit, pool)
            if progress:
                progress(f"{preset}: {ours[preset].sir_db} dB")
    name = options.name or program.name
    return Measurement(
        name=name,
        signal=signal,
        ratio=found,
        presets=ours,
        control_lost=control_lost,
        settings={key: value for key, value in signal.settings.items() if key != "sir_db"}
        | {key: getattr(options, key) for key in _OF_THE_METHOD}
        | {"frames": trial.frames, "lead_in_frames": trial.lead_in_frames, "name": name},
        warnings=[*signal.warnings, *trial.warnings(found)],
    )


def _start_db(signal: Signal) -> int:
    return min(max(round(signal.setup.noise.snr_db) + 8, 0), HIGHEST_SIR_DB - 16)


def preset_ratio(preset: str, signal: Signal, frames: int, limit: float, pool: Pool) -> Bracket:
    """Find a preset receiver's ratio on the simulated link, over as many frames as the program.

    Its blocks count as the program's units do.
    """
    setup, placement = signal.setup, signal.placement
    setup = replace(setup, noise=replace(setup.noise, receiver=RECEIVERS[preset]))
    mode, timed = setup.victim.mode, isinstance(placement, Hopping)
    if isinstance(placement, Hopping) and setup.interferer:
        interferer = replace(
            setup.interferer, far_hops_matter=setup.noise.receiver.minds_far_offsets
        )
        placement = interferer.hopping(placement.nets)
    spec, stage = (
        setup.spec(placement, timed=timed),
        "inner" if isinstance(mode, DabPlusMode) else "output",
    )

    def run(sir_db: int, _: int) -> float:
        counts: list[Counts] = []
        seconds = 0.0
        while seconds < frames * mode.grid.frame_seconds:
            numbers = range(len(counts), len(counts) + 2)
            for future in [pool.submit([Job(spec, float(sir_db), n)]) for n in numbers]:
                (batch,) = future.result()
                counts.append(batch.counts[stage])
                seconds += batch.signal_seconds
            if all(batch.block_errors == batch.blocks for batch in counts):
                break
        total = Counts.total(counts)
        return total.block_errors / total.blocks

    return find_ratio(run, limit=limit, start_db=_start_db(signal), repeats=1)
