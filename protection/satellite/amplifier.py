"""Back-off and intermodulation in a transponder that carries many signals."""

import math

from scipy import special

from protection.satellite.link import Transponder


def operating_point_db(transponder: Transponder) -> tuple[float, float | None]:
    """The output back-off, and the carrier-to-intermodulation ratio if there is one."""
    if transponder.input_backoff_db is None:
        return transponder.output_backoff_db or 0.0, transponder.carrier_to_intermod_db
    return limiter_db(transponder.input_backoff_db)


def limiter_db(input_backoff_db: float) -> tuple[float, float]:
    """Return the output back-off and the carrier-to-intermodulation ratio of an ideal limiter.

    The input is Gaussian, and the amplifier is linear up to saturation.

    The output is a scaled copy of the input plus uncorrelated distortion (Bussgang's theorem),
    all of which is counted as falling on the carriers.
    """
    limit = 10 ** (input_backoff_db / 20)  # over the rms input
    clipped, tail = math.exp(-(limit**2)), math.sqrt(math.pi) * limit * special.erfcx(limit)
    gain = 1 - clipped * (1 - tail / 2)
    # This is the output power less gain^2. The factor `clipped` is kept apart: it underflows early.
    distortion = 1 - tail - clipped * (1 - tail / 2) ** 2
    gain_db = 20 * math.log10(gain)
    return input_backoff_db - gain_db, gain_db + 10 * (
        limit**2 / math.log(10) - math.log10(distortion)
    )
