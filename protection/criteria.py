"""What counts as good enough reception."""

from dataclasses import dataclass

from propagation.path import require_within


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """The highest error probability allowed at a stage of the receiver.

    An `extrapolated` criterion stands in for one too strict to count: it is met at `bep`, with
    `extra_noise_db` more noise, in every state that the interferer can be in.
    """

    bep: float
    stage: str = "output"
    extra_noise_db: float = 0.0
    extrapolated: bool = False
    description: str = ""

    def __post_init__(self) -> None:
        if not 1e-8 <= self.bep <= 0.2:
            raise ValueError(
                f"bep must be from 1e-8 to 0.2, got {self.bep:g}; for DVB-T2's 1e-11 use 'qef'"
            )
        require_within("extra_noise_db", self.extra_noise_db, 0, 10)


CRITERIA = {
    "5e-5": Criterion(bep=5e-5, description="DAB: good audio"),
    "1e-4": Criterion(bep=1e-4, description="DAB: the usual planning value"),
    "1e-2": Criterion(bep=1e-2, description="DAB: audio fails"),
    "au-1e-3": Criterion(
        bep=1e-3,
        stage="access-units",
        description="DAB+: one access unit in 1000 lost (our choice)",
    ),
    "esr5": Criterion(
        bep=0.05, stage="seconds", description="One errored second in 20; needs the hopping measure"
    ),
    "acquire": Criterion(
        bep=0.1,
        stage="acquisition",
        description="9 cold starts in 10 lock (our choice); needs a receiver that synchronises",
    ),
    "qef": Criterion(
        bep=1e-4,
        stage="inner",
        extra_noise_db=0.2,
        extrapolated=True,
        description="DVB-T2: 1e-11 after BCH, taken as 1e-4 after LDPC with 0.2 dB more noise",
    ),
}
