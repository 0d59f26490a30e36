"""An audience: the listeners who receive one service in one way, and how they are judged."""

from dataclasses import dataclass
from typing import Any

from campaigns.definition.levels import channel_name, tuned
from campaigns.definition.names import Definitions
from campaigns.maps.listening import Listening, listening
from campaigns.options.case import ListenerOverrides, listed
from campaigns.refusals import look_up, named
from phy.channel.channels import Channel
from phy.victims import Victim

RECEIVERS = ("planning", "sdr")
CRITERION = "added-1"
# A place is affected once its share of served locations is so far below what the plan asks.
ALLOWED_FALL_POINTS = 1.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Audience:
    service: str
    victim_name: str
    victim: Victim  # on the service's frequency
    reception_name: str
    listening: Listening
    channel: str
    doppler_hz: float | None
    receivers: tuple[str, ...]
    criterion: str

    @property
    def edge_snr_db(self) -> float:
        """The C/N from which the plan calls a location served."""
        return self.listening.min_snr_db

    @property
    def least_share(self) -> float:
        """The share of a place's locations that must stay served."""
        return (self.listening.reception.location_pct - ALLOWED_FALL_POINTS) / 100

    @property
    def fades(self) -> bool:
        return Channel(self.channel, self.doppler_hz).fades

    def study(self, receiver: str, snr_db: float) -> dict[str, Any]:
        """The keys of a campaign's study that describe the listener."""
        keys = {"victim": self.victim_name, "receiver": receiver, "snr_db": snr_db}
        keys |= {"channel": self.channel, "criterion": self.criterion}
        return keys | ({} if self.doppler_hz is None else {"doppler_hz": self.doppler_hz})


def audience_of(
    definitions: Definitions,
    *,
    service: str,
    victim: str,
    reception: str,
    rf_channel: str | int | None = None,
    centre_mhz: float | None = None,
    overrides: ListenerOverrides = ListenerOverrides(),  # noqa: B008
) -> Audience:
    """Build and check an audience, taking whatever is not given from the reception."""
    usual = look_up("victim", victim, definitions.victims)
    own = tuned(usual, {"rf_channel": rf_channel, "centre_mhz": centre_mhz})
    if rf_channel is not None:
        _require_fitting(rf_channel, victim, own)
    given, doppler_hz = overrides.given(), overrides.doppler_hz
    heard = listening(
        definitions,
        victim,
        own,
        reception=reception,
        min_wanted_dbm=None,
        freq_mhz=own.centre_mhz,
        figures={key: given[key] for key in ("rx_height_m", "min_snr_db") if key in given},
    )
    criterion = overrides.criterion or CRITERION
    if not definitions.criterion(criterion)[1].added_share:
        raise ValueError(
            f"criterion {criterion} does not judge what a radio adds; choose added-1, added-10, "
            "added-100, or one of your own with added_share"
        )
    receivers = tuple(dict.fromkeys(listed(given.get("receivers", RECEIVERS))))
    if not receivers:
        raise ValueError("name at least one receiver")
    for name in receivers:
        if definitions.receiver(name, own).blocking_mhz_db:
            raise ValueError(
                f"receiver {name} has a blocking curve, so a radio beside the channel is more to "
                "it than noise, which an assessment cannot judge: use `coexsim channels`"
            )
    channel = overrides.fading or heard.reception.channel
    Channel(channel, doppler_hz).check(own.mode.grid.symbol_seconds)
    if heard.reception.location_pct <= ALLOWED_FALL_POINTS:
        raise ValueError(f"location_pct must be above {ALLOWED_FALL_POINTS:g}")
    return Audience(
        service=service,
        victim_name=victim,
        victim=own,
        reception_name=reception,
        listening=heard,
        channel=channel,
        doppler_hz=doppler_hz,
        receivers=receivers,
        criterion=criterion,
    )


def _require_fitting(rf_channel: str | int, name: str, victim: Victim) -> None:
    """Refuse a DAB block for a television victim, or a television channel for a DAB one.

    A slip between 12 and 12B would move the broadcast, and nothing else would show it.
    """
    is_television = victim.mode.standard == "dvbt2"
    if channel_name(rf_channel).isdigit() != is_television:
        kind = "a television channel such as E9" if is_television else "a DAB block such as 12B"
        raise ValueError(f"{named('rf_channel')} must be {kind} for {name}, got {rf_channel!r}")
