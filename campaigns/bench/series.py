"""How a file's SIR changes in time, and the sheet on which to note what a receiver made of it."""

import math
from pathlib import Path
from typing import Any, NamedTuple, Self

from campaigns.definition.signal_settings import Signal
from campaigns.options.bench import IqOptions
from campaigns.refusals import named
from campaigns.statistics.sir_limits import SIR_LIMIT_DB
from interferers.hopping import Hopping
from propagation.cautions import Caution
from propagation.settings import require_within

_MAX_STEPS = 200
_ENOUGH_HITS = 20
_SETTLING_S = 5.0  # for a receiver on a bench, before the first step


class Series(NamedTuple):
    lead_in_frames: int
    step_frames: int
    sirs_db: list[float]

    @classmethod
    def of(cls, signal: Signal, given: IqOptions) -> Self:
        frames, lead_in_frames = given.frames, given.lead_in_frames
        first_db, down_to_sir_db = signal.settings["sir_db"], given.down_to_sir_db
        if first_db is None and (lead_in_frames or down_to_sir_db is not None):
            raise ValueError(
                f"{named('lead_in_frames')} and {named('down_to_sir_db')} need an interferer"
            )
        if down_to_sir_db is None:
            if given.step_db is not None:
                raise ValueError(f"{named('step_db')} needs {named('down_to_sir_db')}")
            return cls(lead_in_frames or 0, frames, [first_db or 0.0])
        step_db = given.step_db or 1.0
        require_within(named("down_to_sir_db"), down_to_sir_db, -SIR_LIMIT_DB, first_db - step_db)
        steps = int((first_db - down_to_sir_db) / step_db + 1e-9) + 1
        if steps > _MAX_STEPS:
            raise ValueError(f"a series may have {_MAX_STEPS} steps, and this has {steps}")
        if lead_in_frames is None:
            lead_in_frames = math.ceil(_SETTLING_S / signal.setup.victim.mode.grid.frame_seconds)
        return cls(lead_in_frames, frames, [round(first_db - n * step_db, 6) for n in range(steps)])

    @property
    def total_frames(self) -> int:
        return self.lead_in_frames + self.step_frames * len(self.sirs_db)

    def sir_db(self, frame: int) -> float:
        step = (frame - self.lead_in_frames) // self.step_frames
        return self.sirs_db[step] if step >= 0 else math.inf

    def sheet(self, signal: Signal, warnings: list[Caution]) -> list[dict[str, Any]]:
        step_s = signal.setup.victim.mode.grid.frame_seconds
        return [
            {
                "start_s": round((first := self.lead_in_frames + n * self.step_frames) * step_s, 3),
                "end_s": round((first + self.step_frames) * step_s, 3),
                "sir_db": sir_db,
                "passed": None,
            }
            | case_labels(signal, receiver=None, criterion=None)
            | {"warnings": warnings}
            for n, sir_db in enumerate(self.sirs_db)
        ]


def sheet_path(samples: Path) -> Path:
    return samples.with_name(f"{samples.stem}-sheet.csv")


def ratio_warnings(signal: Signal, frames: int, *, offset_given: bool) -> list[Caution]:
    """Warn where a ratio that is found on so many frames of this signal may be too low."""
    hopping, interferer = signal.placement, signal.setup.interferer
    if not (isinstance(hopping, Hopping) and interferer):
        warning = Caution(
            "the interferer is at the centre, and other offsets may need 10 dB more: give "
            "offset_khz, such as the worst that a campaign finds",
            code="centre-only",
            understates=True,
        )
        return [] if offset_given else [warning]
    seconds = frames * signal.setup.victim.mode.grid.frame_seconds
    hits = hopping.nets * interferer.strong_probability * seconds / hopping.dwell_s
    warning = Caution(
        f"each SIR gets only about {hits:.2g} hops in the channel, so the ratio may be far too "
        "low: raise frames, or park the interferer with offset_khz",
        code="few-hits",
        understates=True,
    )
    return [warning] if hits < _ENOUGH_HITS else []


def case_labels(signal: Signal, *, receiver: str | None, criterion: str | None) -> dict[str, Any]:
    """The columns of protection-ratios.csv that say what was measured, and its levels."""
    used, setup = signal.settings, signal.setup
    assert setup.interferer
    first = ("victim", "interferer", "snr_db", "mask", "waveform")
    return (
        {name: used[name] for name in first}
        | {"receiver": receiver, "criterion": criterion}
        | {name: used[name] for name in ("channel", "doppler_hz", "echo_guard_pct", "centre_mhz")}
        | {
            "measure": "hopping" if isinstance(signal.placement, Hopping) else "worst",
            "nets": used["nets"] or 1,
            "offset_khz": used["offset_khz"],
            "noise_dbm": setup.victim.noise_dbm,
            "power_w": setup.interferer.emitter.power_w,
        }
    )
