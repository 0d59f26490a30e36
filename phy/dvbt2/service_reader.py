"""Reading the signalling and the transport stream from a synchroniser's frames."""

import functools
from dataclasses import asdict
from typing import Any

from phy.dvbt2.baseband import BasebandReader
from phy.dvbt2.modem import Dvbt2Modem
from phy.dvbt2.synchroniser import Dvbt2Synchroniser
from phy.modem import Truth
from phy.receiver.receivers import Receiver
from phy.sync.lock import Frame

_PLP_KEYS = ("modulation", "code_rate", "fec_frame", "rotation", "fec_blocks", "ti_blocks")
_modem_for = functools.lru_cache(maxsize=4)(Dvbt2Modem)


class Dvbt2Reader:
    name, block_name = "DVB-T2", "FEC blocks"

    def __init__(self, receiver: Receiver, bandwidth_mhz: float) -> None:
        self.synchroniser = Dvbt2Synchroniser(receiver, bandwidth_mhz)
        self.blocks = self.failed_blocks = 0
        self.signal_power = self.error_power = 0.0
        self._receiver, self._baseband = receiver, BasebandReader()

    def read(self, frame: Frame) -> bytes:
        if frame.fresh:
            self._baseband.gap()
        if not self.synchroniser.l1.post["PLP_NUM_BLOCKS"]:
            return b""
        modem = _modem_for(self.synchroniser.mode, passes=1)
        decoded = modem.receive(frame.carriers, self._receiver, Truth())
        whole = modem.whole_blocks(decoded)
        self.blocks += len(whole)
        self.failed_blocks += int((~whole).sum())
        self.signal_power += int(whole.sum())
        self.error_power += float(modem.cell_errors(frame.carriers, decoded)[whole].sum())
        return self._baseband.packets(decoded["output"], whole).tobytes()

    def finish(self) -> bytes:
        return b""

    @property
    def services(self) -> list[dict[str, Any]]:
        """The signal's one physical layer pipe."""
        mode = self.synchroniser.mode
        return [
            {"plp_id": self.synchroniser.l1.post["PLP_ID"]}
            | {key: getattr(mode, key) for key in _PLP_KEYS}
        ]

    @property
    def signalling(self) -> dict[str, Any]:
        """The mode, under the keys of a victim's table, and then the network's identifiers."""
        pre = self.synchroniser.l1.pre
        return (
            asdict(self.synchroniser.mode)
            | {"high_efficiency": self._baseband.high_efficiency}
            | {key.lower(): pre[key] for key in ("NETWORK_ID", "T2_SYSTEM_ID", "CELL_ID")}
        )
