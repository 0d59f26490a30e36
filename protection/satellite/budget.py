"""The budget of a link: its Eb/N0, error rate and margin."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

from propagation.cautions import Caution
from protection.noise_range.factors import power_sum_db
from protection.satellite.amplifier import operating_point_db
from protection.satellite.legs import Leg, downlink_leg, uplink_leg
from protection.satellite.link import Carrier, Link

_DEFAULT_BER = 1e-5


@dataclass(frozen=True, kw_only=True)
class Budget:
    """The terms of a link's budget. A term that the link does not have is None."""

    uplink: Leg | None
    downlink: Leg
    channel_khz: float
    output_backoff_db: float  # of the whole transponder
    share_db: float  # the carrier's part of its bandwidth, and so of its power
    passed_fade_db: float  # the uplink's fade, where it lowers the downlink
    uplink_ebn0_db: float | None
    downlink_ebn0_db: float
    intermod_ebn0_db: float | None
    interference_ebn0_db: float | None
    ebn0_db: float  # the four together
    implementation_loss_db: float
    required_ebn0_db: float
    margin_db: float
    ber: float  # before any decoding
    warnings: tuple[Caution, ...]


def link_budget(link: Link) -> Budget:
    """Add up a link through a transponder. Gains, losses, Eb/N0 and the margin are in dB.

    >>> from protection.satellite import Carrier, Downlink, Link, Transponder
    >>> dish = Downlink(lat_deg=60, lon_deg=10, freq_ghz=12, dish_m=1.2, noise_figure_db=1)
    >>> link = Link(sat_lon_deg=-1, transponder=Transponder(eirp_dbw=50, bandwidth_mhz=36),
    ...             carrier=Carrier(rate_kbps=2048), downlink=dish, atmosphere="none")
    >>> round(link_budget(link).required_ebn0_db, 1)  # of uncoded QPSK at 1e-5
    9.6
    """
    transponder, carrier = link.transponder, link.carrier
    up = None
    if link.uplink and transponder.gt_db_k is not None:
        up = _named("uplink", uplink_leg, link, link.uplink, transponder.gt_db_k)
    passed_db = up.fade_db if up and transponder.gain == "fixed" else 0.0
    backoff_db, intermod_db = operating_point_db(transponder)
    share_db = 10 * math.log10(carrier.channel_khz / (1e3 * transponder.bandwidth_mhz))
    eirp_dbw = transponder.eirp_dbw - backoff_db + share_db - passed_db
    down = _named("downlink", downlink_leg, link, link.downlink, eirp_dbw)

    rate_db_hz = 10 * math.log10(1e3 * carrier.rate_kbps)
    spreading_db = 10 * math.log10(carrier.channel_khz / carrier.rate_kbps)
    interference_db = carrier.carrier_to_interference_db
    uplink = up.cn0_db_hz - rate_db_hz if up else None
    downlink = down.cn0_db_hz - rate_db_hz
    intermod = None if intermod_db is None else intermod_db - passed_db + spreading_db
    interference = None if interference_db is None else interference_db + spreading_db
    terms = (uplink, downlink, intermod, interference)
    worst_db = min(term for term in terms if term is not None)  # keeps the powers in range
    ebn0_db = worst_db - power_sum_db(worst_db - term for term in terms if term is not None)
    detected_db, required_db = ebn0_db - carrier.implementation_loss_db, _required_db(carrier)
    return Budget(
        uplink=up,
        downlink=down,
        channel_khz=carrier.channel_khz,
        output_backoff_db=backoff_db,
        share_db=share_db,
        passed_fade_db=passed_db,
        uplink_ebn0_db=uplink,
        downlink_ebn0_db=downlink,
        intermod_ebn0_db=intermod,
        interference_ebn0_db=interference,
        ebn0_db=ebn0_db,
        implementation_loss_db=carrier.implementation_loss_db,
        required_ebn0_db=required_db,
        margin_db=detected_db - required_db,
        ber=0.5 * math.erfc(math.sqrt(carrier.code_rate * 10 ** (detected_db / 10))),
        warnings=tuple(dict.fromkeys((*(up.warnings if up else ()), *down.warnings))),
    )


def _named(name: str, work_out: Callable[..., Leg], *arguments: object) -> Leg:
    try:
        return work_out(*arguments)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _required_db(carrier: Carrier) -> float:
    if carrier.required_ebn0_db is not None:
        return carrier.required_ebn0_db
    return 10 * math.log10(NormalDist().inv_cdf(carrier.target_ber or _DEFAULT_BER) ** 2 / 2)
