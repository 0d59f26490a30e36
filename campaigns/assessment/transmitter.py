"""What a radio emits, and on which frequencies, wherever it stands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from campaigns.assessment.vocabulary import Vocabulary
from campaigns.band_plan.guard_band import frequencies_mhz
from campaigns.options.case import EmissionOptions
from campaigns.refusals import look_up, named
from interferers.catalogue import Emitter


@dataclass(frozen=True, kw_only=True, eq=False)
class Transmitter:
    name: str  # of its emitter, in the vocabulary
    emitter: Emitter
    freqs_mhz: np.ndarray  # all that it hops over, or its one frequency
    duty_cycle: float

    def works_with(self, other: "Transmitter") -> bool:
        """Whether the two can be in one net."""
        same = (self.name, self.duty_cycle) == (other.name, other.duty_cycle)
        return same and np.array_equal(self.freqs_mhz, other.freqs_mhz)


def transmitter_of(
    vocabulary: Vocabulary,
    options: EmissionOptions,
    emitter: str | None,
    *,
    key: str,
    usual_mhz: Sequence[float] = (),
) -> Transmitter:
    """Build and check the transmitter that the options describe.

    `key` is the option that names the emitter. `usual_mhz` serves a radio that does not hop and is
    given no frequency.
    """
    own = {
        name: value
        for name in ("mask", "waveform", "bandwidth_khz")
        if (value := getattr(options, name)) is not None
    }
    if emitter is None:
        if not (options.mask or options.waveform):
            raise ValueError(f"give {named(key)}, or a {named('mask')} of your own")
        for name in "bandwidth_khz", "power_w":
            if getattr(options, name) is None:
                raise ValueError(f"a radio of your own needs {named(name)}")
        own["power_w"] = options.power_w
    else:
        look_up(key, emitter, vocabulary.definitions.emitters)
    name = vocabulary.varied_emitter(emitter, own) if own or not emitter else emitter
    found = vocabulary.definitions.emitters[name]
    if found.hops and options.freq_mhz is not None:
        raise ValueError(f"{emitter} hops, so it takes no {named('freq_mhz')}")
    fixed_mhz = usual_mhz if options.freq_mhz is None else [options.freq_mhz]
    if not (found.hops or fixed_mhz):
        raise ValueError(f"{named('freq_mhz')} is required for a radio that does not hop")
    freqs_mhz = frequencies_mhz(found, ()) if found.hops else np.array(fixed_mhz, float)
    return Transmitter(name=name, emitter=found, freqs_mhz=freqs_mhz, duty_cycle=options.duty_cycle)
