"""The keys of a campaign's scenario, which `distances` and `channels` also take as options."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from campaigns.options.common import Columns
from campaigns.options.path import PROFILE, Model, PathOptions
from campaigns.options.shapes import File
from campaigns.options.transmitter import PowerW, RxGainDbi, TxGainDbi
from campaigns.refusals import named
from propagation.path import SETTINGS, FreqMhz, RxHeightM, TxHeightM
from propagation.settings import Setting

_NoiseDbm = Annotated[
    float,
    Setting("The receiver's noise.", -200, -50, usual="the victim's", phrase="noise {:g} dBm"),
]
_StrongerDb = Annotated[
    float,
    Setting("Raise the wanted level, at the simulated ratio.", 0, 60, phrase="signal {:+g} dB"),
]
_Profile = File | Mapping[str, Any]


class ScenarioOptions(PathOptions, title="Scenario"):
    """The keys of a scenario.

    In Python and in a campaign each may be a list, which gives a scenario for each value.
    """

    swept = tuple(SETTINGS.keys() - {"profile"})

    model: Model | Sequence[str] | None = None
    tx_height_m: TxHeightM | Sequence[float] | None = None
    rx_height_m: RxHeightM | Sequence[float] | None = None
    freq_mhz: FreqMhz | Sequence[float] | None = None
    power_w: PowerW | Sequence[float] | None = None
    tx_gain_dbi: TxGainDbi | Sequence[float] | None = None
    rx_gain_dbi: RxGainDbi | Sequence[float] | None = None
    noise_dbm: _NoiseDbm | Sequence[float] | None = None
    stronger_db: _StrongerDb | Sequence[float] | None = None
    profile: Annotated[_Profile | Sequence[_Profile] | None, PROFILE] = None
    columns: Columns = None

    def scenario_keys(self) -> dict[str, Any]:
        """Return the keys that were given, as a `[[scenario]]` table holds them."""
        keys = self.given(ScenarioOptions)
        if isinstance(self.profile, File):
            keys["profile"] = str(self.profile)
        if by_hand := keys.pop("columns", None):
            if not isinstance(self.profile, File):
                raise ValueError(f"{named('columns')} needs a file as {named('profile')}")
            keys["profile"] = {"file": keys["profile"], "columns": by_hand}
        return keys
