"""Decoding L1-pre and L1-post from the P2 symbols, and the mode that they announce."""

import functools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from phy.dvbt2 import signalling
from phy.dvbt2.coding import bch_code, ldpc_code
from phy.dvbt2.equaliser import Equaliser
from phy.dvbt2.frame import FrameBuilder
from phy.dvbt2.parameters import Dvbt2Parameters
from phy.dvbt2.tables import table
from phy.fec.ldpc_decoder import STEPS_PER_LLR, LdpcDecoder
from phy.receiver.receivers import NOMINAL_CLIP_LLR

Fields = dict[str, int]
_CERTAIN_STEPS = 1000.0
# A payload that fits in any frame, for a mode whose own is not known yet.
_ANY_PAYLOAD: dict[str, Any] = {"fec_frame": "short", "fec_blocks": 1, "ti_blocks": 0}
_SUPPORTED = {
    "TYPE": (0, "streams other than transport streams"),
    "L1_REPETITION_FLAG": (0, "repeated L1 signalling"),
    "L1_POST_EXTENSION": (0, "an extended L1-post"),
    "L1_POST_SCRAMBLED": (0, "a scrambled L1-post"),
    "L1_POST_INFO_SIZE": (318, "several PLPs, auxiliary streams or extension frames"),
    "PLP_PAYLOAD_TYPE": (3, "streams other than transport streams"),
    "FRAME_INTERVAL": (1, "a PLP that skips frames"),
    "TIME_IL_TYPE": (0, "interleaving over several frames"),
    "SUB_SLICES_PER_FRAME": (1, "sub-slices"),
    "PLP_START": (0, "a PLP that does not start the frame"),
}


class L1(NamedTuple):
    """The fields of L1-pre and L1-post, by the standard's names.

    Either is empty if it could not be decoded.
    """

    pre: Fields
    post: Fields

    def __bool__(self) -> bool:
        return bool(self.post)

    @property
    def unsupported(self) -> str | None:
        fields = self.pre | self.post
        found = (
            text for key, (value, text) in _SUPPORTED.items() if fields.get(key, value) != value
        )
        return next(found, None)

    def mode(self, guess: Dvbt2Parameters) -> Dvbt2Parameters:
        """Return the mode that the fields announce.

        `guess` has the bandwidth and FFT size. Without L1-post, the payload is a stand-in.
        """
        pre, post, payload = self.pre, self.post, _ANY_PAYLOAD
        if post and post["PLP_NUM_BLOCKS"]:
            payload = {
                "fec_frame": _named("PLP_FEC_TYPE", post),
                "code_rate": _named("PLP_COD", post),
                "modulation": _named("PLP_MOD", post),
                "rotation": bool(post["PLP_ROTATION"]),
                "fec_blocks": post["PLP_NUM_BLOCKS"],
                "ti_blocks": min(post["TIME_IL_LENGTH"], post["PLP_NUM_BLOCKS"]),
            }
        return Dvbt2Parameters(
            bandwidth_mhz=guess.bandwidth_mhz,
            fft=guess.fft,
            extended_carriers=bool(pre["BWT_EXT"]),
            guard_interval=_named("GUARD_INTERVAL", pre),
            pilot_pattern=_named("PILOT_PATTERN", pre),
            frame_symbols=pre["NUM_DATA_SYMBOLS"] + guess.p2_symbols,
            tone_reservation=bool(pre["PAPR"] & 2),
            l1_modulation=_named("L1_MOD", pre),
            **payload,
        )


def _named(field: str, fields: Fields) -> str:
    for name, code in table("l1_p1")["field_codes"][field].items():
        if code == fields[field]:
            return name
    raise ValueError(f"the signal's {field} has the reserved value {fields[field]}")


class Preamble:
    """The P2 symbols, which look alike in all modes of one FFT size and guard interval."""

    def __init__(self, bandwidth_mhz: float, fft: str, guard_interval: str) -> None:
        ofdm = table("ofdm")
        self.mode = Dvbt2Parameters(
            bandwidth_mhz=bandwidth_mhz,
            fft=fft,
            guard_interval=guard_interval,
            pilot_pattern=ofdm["allowed_pilot_patterns_siso"][fft][guard_interval][0],
            frame_symbols=ofdm["fft"][fft]["N_P2"] + 1,
            rotation=False,
            **_ANY_PAYLOAD,
        )
        builder = FrameBuilder(self.mode)
        self.grid = replace(builder.grid, symbols=self.mode.p2_symbols)
        self.pilot_spacing: int = table("pilots")["p2"][fft]["spacing"]
        self._pilots = builder.pilots[: self.grid.symbols, :: self.pilot_spacing]
        self._places, self._equaliser = builder.p2_places, Equaliser(builder, p2_only=True)

    def responses(self, carriers: np.ndarray) -> np.ndarray:
        return carriers[:, :: self.pilot_spacing] / self._pilots

    def decode(self, carriers: np.ndarray, *, weighted: bool) -> L1:
        """Decode L1 from the P2 carriers [symbol, carrier], which are equalised in place."""
        equaliser, l1 = self._equaliser, table("l1_p1")
        response = equaliser.equalise(carriers)
        noise = (equaliser.local_noise if weighted else equaliser.common_noise)(carriers, response)
        cells = carriers.ravel()[self._places]
        weights = (response.gains / noise).ravel()[self._places]
        count = l1["l1_pre_cells"]
        llrs = _llrs(cells[:count], weights[:count], "BPSK")
        pre = _decoded(llrs, signalling.pre_bit_places(), l1["l1_pre_fields"], "1/4")
        if not pre or L1(pre, {}).unsupported:
            return L1(pre, {})
        modulation = _named("L1_MOD", pre)
        post = np.s_[count : count + l1["l1_post_cells"][modulation][self.mode.fft]]
        llrs = _llrs(cells[post], weights[post], modulation)
        places = signalling.post_bit_places(modulation, len(llrs))
        return L1(pre, _decoded(llrs, places, l1["l1_post_fields"], "1/2"))


preamble_for = functools.lru_cache(maxsize=8)(Preamble)


def _llrs(cells: np.ndarray, weights: np.ndarray, modulation: str) -> np.ndarray:
    """Return max-log LLRs, as [cell, bit]."""
    points = signalling.l1_points(modulation)
    distances = np.abs(cells[:, np.newaxis] - points) ** 2 * weights[:, np.newaxis]
    ones = np.arange(len(points)) >> np.arange(len(points).bit_length() - 1)[::-1, None] & 1 == 1
    llrs = [distances[:, one].min(axis=1) - distances[:, ~one].min(axis=1) for one in ones]
    return np.clip(np.transpose(llrs), -NOMINAL_CLIP_LLR, NOMINAL_CLIP_LLR)


@functools.cache
def _decoder(code_rate: str) -> LdpcDecoder:
    code = ldpc_code("short", code_rate)
    return LdpcDecoder(code, np.argsort(code.natural_order(np.arange(code.length)[np.newaxis])[0]))


def _decoded(llrs: np.ndarray, places: np.ndarray, fields: list, code_rate: str) -> Fields:
    count, sizes = signalling.message_bits(fields), table("fec")["codes"]["short"][code_rate]
    word = np.zeros((1, ldpc_code("short", code_rate).length), np.float32)
    word[0, count : sizes["K_bch"]] = _CERTAIN_STEPS  # the padding
    word[0, places.ravel()] = np.nan_to_num(STEPS_PER_LLR * llrs.ravel())
    bits = np.unpackbits(bch_code("short", code_rate).decode(_decoder(code_rate).decode(word)))
    if signalling.check_word(bits[:count]):
        return {}
    text, ends = "".join(map(str, bits[:count])), np.cumsum([width for _, width, _ in fields])
    return {
        name: int(text[end - width : end], 2)
        for (name, width, _), end in zip(fields, ends, strict=True)
    }
