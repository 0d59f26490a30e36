"""Noise factors, in dB above k T0 B, and the range that is left under a power-law loss."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from propagation.settings import require_within
from protection import limits

BOLTZMANN_J_PER_K = 1.380649e-23
REFERENCE_K = 290.0
THERMAL_DBM_PER_HZ = 10 * math.log10(BOLTZMANN_J_PER_K * REFERENCE_K) + 30
LOWEST_DB, HIGHEST_DB = -400.0, 400.0


@dataclass(frozen=True, kw_only=True)
class RangeLoss:
    total_db: float  # receiver, environment and emissions
    background_db: float  # without the emissions
    range_fraction: float  # of the range in the background noise
    receiver_range_fraction: float  # of the range in the receiver's own noise


def power_sum_db(levels_db: Iterable[float]) -> float:
    return 10 * math.log10(sum(10 ** (level / 10) for level in levels_db))


def total_noise_db(
    *, receiver_db: float, environment_db: float = 0.0, emi_db: float | None = None
) -> float:
    """Return the total noise factor in dB, which is F_env + F_emi + F_r - 1.

    An environment of 0 dB is an antenna at 290 K.

    >>> round(total_noise_db(receiver_db=10, environment_db=20, emi_db=18.3), 1)
    22.5
    """
    limits.RECEIVER_DB.check("receiver_db", receiver_db)
    limits.ENVIRONMENT_DB.check("environment_db", environment_db)
    total = 10 ** (environment_db / 10) + math.expm1(receiver_db * math.log(10) / 10)
    if emi_db is not None:
        require_within("emi_db", emi_db, LOWEST_DB, HIGHEST_DB)
        total += 10 ** (emi_db / 10)
    return 10 * math.log10(total)


def range_loss(
    *,
    receiver_db: float,
    environment_db: float = 0.0,
    emi_db: float | None = None,
    exponent: float,
    snr_change_db: float = 0.0,
) -> RangeLoss:
    """Work out the share of its range that a radio keeps under the noise.

    The range fraction is (F_reference / F_total)^(1 / exponent).

    A positive `snr_change_db` is an improvement of the disturbed link, such as more power.

    >>> found = range_loss(receiver_db=10, environment_db=20, emi_db=18.3, exponent=4)
    >>> round(found.range_fraction, 3)
    0.886
    """
    _check_link(exponent, snr_change_db)
    background = total_noise_db(receiver_db=receiver_db, environment_db=environment_db)
    total = total_noise_db(receiver_db=receiver_db, environment_db=environment_db, emi_db=emi_db)

    def fraction(reference_db: float) -> float:
        return 10 ** ((reference_db - total + snr_change_db) / (10 * exponent))

    return RangeLoss(
        total_db=total,
        background_db=background,
        range_fraction=fraction(background),
        receiver_range_fraction=fraction(receiver_db),
    )


def allowed_emi_db(
    *,
    max_loss_pct: float,
    receiver_db: float,
    environment_db: float = 0.0,
    exponent: float,
    snr_change_db: float = 0.0,
    reference: Literal["background", "receiver"] = "background",
) -> float | None:
    """The emission that costs `max_loss_pct` of the range; None if so much is lost without any.

    >>> round(allowed_emi_db(max_loss_pct=11.4, receiver_db=10, environment_db=20, exponent=4), 1)
    18.3
    """
    limits.MAX_RANGE_LOSS_PCT.check("max_loss_pct", max_loss_pct)
    _check_link(exponent, snr_change_db)
    background = total_noise_db(receiver_db=receiver_db, environment_db=environment_db)
    references = {"background": background, "receiver": receiver_db}
    if reference not in references:
        raise ValueError(f"reference must be 'background' or 'receiver', got {reference!r}")
    rise_db = snr_change_db - 10 * exponent * math.log10(1 - max_loss_pct / 100)
    room = 10 ** ((references[reference] + rise_db) / 10) - 10 ** (background / 10)
    return 10 * math.log10(room) if room > 0 else None


def _check_link(exponent: float, snr_change_db: float) -> None:
    limits.EXPONENT.check("exponent", exponent)
    limits.SNR_CHANGE_DB.check("snr_change_db", snr_change_db)
