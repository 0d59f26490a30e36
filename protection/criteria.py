"""What counts as good enough reception."""

from dataclasses import dataclass, replace
from typing import Annotated

from propagation.settings import require_within


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """The highest error probability allowed at a stage of the receiver.

    An `extrapolated` criterion stands in for one too strict to count: it is met at `bep`, with
    `extra_noise_db` more noise, in every state that the interferer can be in. `events_per_hour`
    limits what one service's audience notices, and `bep` becomes that limit for each time slot.
    With `added_share` only the events that the interferer adds count. They may also be that share
    of those that come anyway, if this is more.
    """

    bep: Annotated[float, "The highest error probability that is allowed."] = 0.0
    events_per_hour: Annotated[
        float | None, "The most dropouts an hour, from 1 to 1000. It takes the place of bep."
    ] = None
    stage: Annotated[str, "Where errors are counted: output, inner, access-units or seconds."] = (
        "output"
    )
    extra_noise_db: Annotated[float, "How much more noise the criterion must bear."] = 0.0
    extrapolated: Annotated[
        bool, "Whether it stands in for a criterion that is too strict to count."
    ] = False
    description: str = ""
    added_share: Annotated[
        float | None, "Count only added dropouts, and allow this share of those that come anyway."
    ] = None

    def __post_init__(self) -> None:
        if self.events_per_hour is not None:
            require_within("events_per_hour", self.events_per_hour, 1, 1000)
            if self.extrapolated or (
                self.stage != "events" and (self.bep or self.stage != "output")
            ):
                raise ValueError("events_per_hour takes the place of bep, stage and extrapolated")
            object.__setattr__(self, "stage", "events")
        elif not self.bep:
            raise ValueError("bep or events_per_hour is required, or a base to take it from")
        elif not 1e-8 <= self.bep <= 0.2:
            raise ValueError(
                f"bep must be from 1e-8 to 0.2, got {self.bep:g}; for DVB-T2's 1e-11 use 'qef'"
            )
        if self.added_share is not None:
            require_within("added_share", self.added_share, 0.05, 1)
            if self.events_per_hour is None:
                raise ValueError("added_share needs events_per_hour")
        require_within("extra_noise_db", self.extra_noise_db, 0, 10)

    def for_slots(self, slot_seconds: float, baseline: float = 0.0) -> "Criterion":
        """Return the criterion with its events an hour turned into a `bep` for each time slot.

        `baseline` is the rate of events in a slot without the interferer.
        """
        if self.events_per_hour is None:
            return self
        allowed = self.events_per_hour * slot_seconds / 3600
        return replace(self, bep=max(allowed, (self.added_share or 0) * baseline))


_EVENT_RATES = ((1, "one error event"), (10, "10 error events"), (100, "100 error events"))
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
    **{
        f"events-{count}": Criterion(
            events_per_hour=count, description=f"At most {words} an hour in one service"
        )
        for count, words in _EVENT_RATES
    },
    **{
        f"added-{count}": Criterion(
            events_per_hour=count,
            added_share=0.1,
            description=f"The interferer adds at most {words} an hour, or a tenth more",
        )
        for count, words in _EVENT_RATES
    },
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
