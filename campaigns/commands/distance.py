"""The `distance` command as a Python function."""

from dataclasses import dataclass, fields
from typing import Annotated

import protection
from campaigns.commands.typed import command
from campaigns.options.path import Model, ProfiledPath, time_pct_of
from campaigns.options.transmitter import PowerW, RxGainDbi, TxGainDbi
from campaigns.results.basis import Explained, basis_of
from propagation import auto
from propagation.path import FreqMhz, RxHeightM, TxHeightM
from protection import limits

_BUDGET = ("sir_db", "wanted_dbm", "power_w", "model", "tx_height_m", "rx_height_m")


class DistanceRequest(ProfiledPath):
    sir_db: Annotated[float, limits.SIR_DB]
    wanted_dbm: Annotated[float, limits.WANTED_DBM]
    power_w: PowerW
    model: Model
    freq_mhz: FreqMhz = 225.0
    tx_height_m: TxHeightM
    rx_height_m: RxHeightM
    tx_gain_dbi: TxGainDbi = 0.0
    rx_gain_dbi: RxGainDbi = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class DistanceResult(Explained, protection.Distance):
    """A `protection.Distance` with its basis. It equals any that has the same figures."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, protection.Distance) and _figures(self) == _figures(other)

    def __hash__(self) -> int:
        return hash(_figures(self))


def _figures(found: protection.Distance) -> tuple:
    return tuple(getattr(found, field.name) for field in fields(protection.Distance))


@command("distance", DistanceRequest, late=_BUDGET)
def distance(request: DistanceRequest) -> DistanceResult:
    """Turn a protection ratio into the distance beyond which it is met.

    >>> distance(sir_db=9, wanted_dbm=-97.7, power_w=20, model="free-space",
    ...          tx_height_m=10_000, rx_height_m=3).outcome
    'los-limited'
    """
    names = (*_BUDGET, "freq_mhz", "tx_gain_dbi", "rx_gain_dbi")
    budget = {name: getattr(request, name) for name in names}
    settings = request.path_settings()
    found = protection.distance(**budget, **settings)
    model = auto.resolved(
        request.model,
        max(request.tx_height_m, request.rx_height_m),
        over_terrain=bool(settings["profile"]),
    )
    basis = basis_of(
        sir_db=request.sir_db,
        model=model,
        freq_mhz=request.freq_mhz,
        rx_height_m=request.rx_height_m,
        time_pct=time_pct_of([model], request.time_pct),
    )
    return DistanceResult(**vars(found), basis=basis)
