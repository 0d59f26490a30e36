"""The parameters of a DVB-T2 transmission, checked against the standard's tables."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from phy.dvbt2.tables import table
from phy.ofdm.grid import OfdmGrid

BB_HEADER_BITS = 80
P1_SAMPLES = 2048
_MAX_FRAME_SECONDS = 0.25
_MAX_TI_CELLS = 2**19 + 2**15  # a receiver's de-interleaving memory


@dataclass(frozen=True, kw_only=True)
class Dvbt2Parameters:
    """The parameters of a DVB-T2 transmission.

    The parameters of a transmission. The defaults are those of mode V21.
    """

    bandwidth_mhz: Annotated[float, "The width of the channel."] = 7.0
    fft: Annotated[str, "The FFT size, from 1K to 32K."] = "32K"
    extended_carriers: Annotated[bool, "Whether the extended carrier mode is on."] = False
    guard_interval: Annotated[str, "The guard interval, as a fraction of a symbol."] = "19/256"
    pilot_pattern: Annotated[str, "The pattern of the pilots, from PP1 to PP8."] = "PP4"
    frame_symbols: Annotated[int, "The symbols in a frame."] = 42
    tone_reservation: Annotated[bool, "Whether carriers are reserved to lower the peak power."] = (
        True
    )
    fec_frame: Annotated[str, "The length of a codeword: normal or short."] = "normal"
    code_rate: Annotated[str, "The rate of the LDPC code."] = "2/3"
    modulation: Annotated[str, "QPSK, 16QAM, 64QAM or 256QAM."] = "256QAM"
    rotation: Annotated[bool, "Whether the constellation is rotated."] = True
    high_efficiency: Annotated[bool, "Whether packets are carried in the high-efficiency mode."] = (
        True
    )
    ti_blocks: Annotated[int, "The time-interleaving blocks in a frame."] = 3
    fec_blocks: Annotated[
        int | None, "The codewords in a frame, which are otherwise as many as fit."
    ] = None
    l1_modulation: Annotated[str, "The modulation of the signalling."] = "64QAM"

    def __post_init__(self) -> None:
        ofdm = table("ofdm")
        _choose("bandwidth_mhz", f"{self.bandwidth_mhz:g}", ofdm["elementary_period_us"])
        _choose("fft", self.fft, ofdm["fft"])
        _choose("fec_frame", self.fec_frame, table("fec")["codes"])
        _choose("code_rate", self.code_rate, table("l1_p1")["field_codes"]["PLP_COD"])
        _choose("modulation", self.modulation, table("bicm")["constellations"])
        _choose("l1_modulation", self.l1_modulation, table("l1_p1")["l1_post_cells"])
        if self.carrier_mode not in self.fft_table["K_total"]:
            raise ValueError(f"extended_carriers needs an fft of 8K or more, got {self.fft}")
        patterns = ofdm["allowed_pilot_patterns_siso"][self.fft]
        _choose(f"guard_interval with fft {self.fft}", self.guard_interval, patterns)
        _choose(
            f"pilot_pattern with fft {self.fft} and guard_interval {self.guard_interval}",
            self.pilot_pattern,
            patterns[self.guard_interval],
        )
        self._check_frame()

    def _check_frame(self) -> None:
        if self.frame_symbols <= self.p2_symbols:
            raise ValueError(f"frame_symbols must exceed the {self.p2_symbols} P2 symbols")
        if self.fft == "32K" and self.frame_symbols % 2:
            raise ValueError(f"frame_symbols must be even with fft 32K, got {self.frame_symbols}")
        if self.grid.frame_seconds > _MAX_FRAME_SECONDS:
            raise ValueError(f"frame_symbols = {self.frame_symbols} makes a frame of over 250 ms")
        if not 1 <= self.blocks <= self.most_blocks:
            raise ValueError(
                f"fec_blocks must be at least 1, and this frame holds {self.most_blocks}: "
                "change it or frame_symbols"
            )
        if not 0 <= self.ti_blocks <= min(self.blocks, 255):
            raise ValueError(f"ti_blocks must be from 0 to {min(self.blocks, 255)}")
        if self.ti_blocks and max(self.ti_block_sizes) * self.block_cells > _MAX_TI_CELLS:
            raise ValueError(f"a TI block may hold {_MAX_TI_CELLS} cells: raise ti_blocks")

    @property
    def fft_table(self) -> dict[str, Any]:
        return table("ofdm")["fft"][self.fft]

    @property
    def code_table(self) -> dict[str, int]:
        return table("fec")["codes"][self.fec_frame][self.code_rate]

    @property
    def carrier_mode(self) -> str:
        return "extended" if self.extended_carriers else "normal"

    @property
    def carriers(self) -> int:
        return self.fft_table["K_total"][self.carrier_mode]

    @property
    def p2_symbols(self) -> int:
        return self.fft_table["N_P2"]

    @property
    def grid(self) -> OfdmGrid:
        numerator, denominator = table("ofdm")["elementary_period_us"][f"{self.bandwidth_mhz:g}"]
        return OfdmGrid(
            sample_rate_hz=1e6 * denominator / numerator,
            fft_size=self.fft_table["N_fft"],
            guard_samples=int(Fraction(self.guard_interval) * self.fft_table["N_fft"]),
            lead_samples=P1_SAMPLES,
            symbols=self.frame_symbols,
            carriers=self.carriers,
            gain=5 / math.sqrt(27 * self.carriers),
        )

    @property
    def _cell_counts(self) -> list[int]:
        """Cells in a data symbol, cells in a closing symbol, and how many of those are usable."""
        reserved = self.fft_table["N_TR"] * self.tone_reservation
        counts = self.fft_table["cells"][self.carrier_mode][self.pilot_pattern]
        return [count and count - reserved for count in counts]

    @property
    def has_closing_symbol(self) -> bool:
        pair = {"gi": self.guard_interval, "pp": self.pilot_pattern}
        return self._cell_counts[1] > 0 and pair not in table("ofdm")["no_frame_closing_symbol"]

    @property
    def symbol_cells(self) -> list[int]:
        data, closing, _ = self._cell_counts
        cells = [self.fft_table["C_P2"]] * self.p2_symbols
        cells += [data] * (self.frame_symbols - self.p2_symbols)
        return [*cells[:-1], closing] if self.has_closing_symbol else cells

    @property
    def empty_cells(self) -> int:
        _, closing, usable = self._cell_counts
        return closing - usable if self.has_closing_symbol else 0

    @property
    def l1_cells(self) -> tuple[int, int]:
        """The numbers of cells in L1-pre and in L1-post."""
        l1 = table("l1_p1")
        return l1["l1_pre_cells"], l1["l1_post_cells"][self.l1_modulation][self.fft]

    @property
    def block_cells(self) -> int:
        return table("bicm")["constellations"][self.modulation]["N_cells"][self.fec_frame]

    @property
    def most_blocks(self) -> int:
        return (sum(self.symbol_cells) - self.empty_cells - sum(self.l1_cells)) // self.block_cells

    @property
    def blocks(self) -> int:
        return self.most_blocks if self.fec_blocks is None else self.fec_blocks

    @property
    def ti_block_sizes(self) -> list[int]:
        size, larger = divmod(self.blocks, self.ti_blocks)
        return [size] * (self.ti_blocks - larger) + [size + 1] * larger

    @property
    def net_rate_bps(self) -> float:
        """The transport stream rate.

        >>> round(Dvbt2Parameters().net_rate_bps / 1e6, 2)
        30.81
        """
        payload_bits = self.blocks * (self.code_table["K_bch"] - BB_HEADER_BITS)
        return payload_bits / self.grid.frame_seconds * (188 / 187 if self.high_efficiency else 1)


def _choose(field: str, value: str, allowed: Collection[str]) -> None:
    if value not in allowed:
        raise ValueError(f"{field} must be one of {', '.join(allowed)}, got {value!r}")
