"""How near each interleaving block of a DVB-T2 batch came to failing."""

import functools
from typing import NamedTuple

import numpy as np

from phy.batch.link import BroadcastLink, Realisation
from phy.dvbt2.modem import Dvbt2Modem
from phy.dvbt2.tables import table
from phy.forecast.information import information
from phy.numerics.randomness import Stream

# Information is in bits for each bit. The decoder's odds change by e in about this much of it.
_SOFTNESS = 0.001
# A slot's weakest codewords are decoded: at most so many, and within so much of the weakest.
_DECODED_WORDS, _DECODED_WITHIN = 4, 0.008
_BREAKING_STEP = 0.001


class Margins(NamedTuple):
    words: np.ndarray  # the information of each codeword [frame, word]
    sizes: np.ndarray  # how many of them each slot of a frame has
    # This is the least information in each slot, lowered a little where several are nearly as weak.
    least: np.ndarray
    failed: np.ndarray  # in the decoder
    missed: np.ndarray  # for want of lock
    # Each of the weakest codewords that were decoded gives its information, and that at which it
    # broke.
    broken: list[tuple[float, float]]
    lock_losses: int

    @property
    def nbytes(self) -> int:
        return 2 * self.words.nbytes


def margins(link: BroadcastLink, drawn: Realisation, *, decode: bool, strained: int) -> Margins:
    """Measure how near each slot of a batch came to failing.

    Bits of so many `strained` codewords, each of another slot, are erased until they fail.
    """
    modem, (received, reception) = link.modem, link.received(drawn)
    assert isinstance(modem, Dvbt2Modem)
    words, least, failed, missed, weakest = [], [], [], [], []
    for sent, (carriers, truth) in zip(drawn.wanted.sent, received, strict=True):
        soft = modem.soft_bits(carriers, link.receiver, truth)
        is_missed = truth.missed is not None and bool(truth.missed[0])
        held = np.zeros(len(soft)) if is_missed else information(soft, *modem.sent_cells(sent))
        words.append(held)
        for members in np.split(np.arange(len(held)), modem.slot_starts[1:]):
            order = members[np.argsort(held[members], kind="stable")]
            above = held[order] - held[order[0]]
            least.append(held[order[0]] - _SOFTNESS * np.log(np.exp(-above / _SOFTNESS).sum()))
            tried = order[above < _DECODED_WITHIN][:_DECODED_WORDS] if decode else ()
            failed.append(is_missed or any(modem.fails(soft[n], sent["inner"][n]) for n in tried))
            missed.append(is_missed)
            if strained and not failed[-1]:
                weakest.append(
                    (float(held[order[0]]), soft[order[0]].copy(), sent["inner"][order[0]])
                )
    rng = drawn.sources[Stream.FORECAST].generator
    weakest.sort(key=lambda each: each[0])
    broken = [(each[0], _breaking_information(modem, *each, rng)) for each in weakest[:strained]]
    losses = reception.lock_losses if reception else 0
    sizes = np.diff(modem.slot_starts, append=modem.blocks)
    by_slot = np.maximum(least, 0), np.array(failed), np.array(missed)
    return Margins(np.array(words), sizes, *by_slot, broken, losses)


def _breaking_information(
    modem: Dvbt2Modem, held: float, soft: np.ndarray, sent: np.ndarray, rng: np.random.Generator
) -> float:
    """Find the information at which a codeword fails, by erasing a share of its bits.

    An erased bit holds nothing, so erasing a share of them takes that share away.
    """
    ranks = rng.random(len(soft), np.float32)
    failing, passing = min(8 * len(sent) / len(soft), held) - 0.03, held
    while passing - failing > _BREAKING_STEP:
        middle = (failing + passing) / 2
        fails = modem.fails(soft * (ranks < middle / held), sent)
        failing, passing = (middle, passing) if fails else (failing, middle)
    return (failing + passing) / 2


@functools.lru_cache(maxsize=6)
def slot_spans_s(modem: Dvbt2Modem, frames: int) -> np.ndarray:
    """Return when an interferer can affect each slot, as [slot, 1, (start, end)].

    A span covers the slot's own symbols, and those whose pilots serve them.
    """
    grid = modem.grid
    reach = table("pilots")["scattered"][modem.mode.pilot_pattern]["Dy"] - 1
    slots = np.split(modem.payload_symbols, modem.slot_starts[1:])
    symbols = np.array([[int(each.min()) - reach, int(each.max()) + reach] for each in slots])
    opens_s = grid.window_starts_s(frames, 0.0)[:, np.clip(symbols, 0, grid.symbols - 1)]
    return (opens_s + np.array([0, 1 / grid.spacing_hz])).reshape(-1, 1, 2)
