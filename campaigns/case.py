"""One question that a campaign answers, as plain data that is stored with the results."""

from dataclasses import dataclass, field

from protection.criteria import Criterion

MEASURES = ("worst", "mean")


@dataclass(frozen=True, kw_only=True)
class Case:
    victim: str
    interferer: str
    mask: str
    receiver: str
    injection: str
    snr_db: float
    criterion: str
    measure: str
    nets: int
    duty_cycle: float

    rule: Criterion
    hit_probability: float | None  # of one hop; None for a fixed emitter
    burst_bits: float
    power_w: float
    noise_dbm: float
    freq_mhz: float
    lowest_sir_db: float
    fixed_sir_db: tuple[float, ...] = ()

    # The keys of its curves by role: "noise" (no interferer), "parked" (on `offset_khz`),
    # "in-band" (anywhere in the channel) and "outside" (the floor alone).
    curves: dict[str, str] = field(default_factory=dict)
    offset_khz: float | None = None
    offset_choice: str = ""  # "given" or "scanned"
    scan_curves: tuple[str, ...] = ()
    finished: bool = False
