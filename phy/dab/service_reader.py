"""Reading the ensemble's services and one sub-channel's bytes from a synchroniser's frames."""

from collections import deque
from typing import Any

import numpy as np

from phy.dab.fic import FIBS_PER_FRAME, Catalogue, cif_count
from phy.dab.modem import synchroniser
from phy.dab.soft_bits import soft_bits_as_sent
from phy.dab.subchannel import SubchannelDecoder
from phy.dab.tables import CIFS_PER_FRAME
from phy.dab.weights import error_powers
from phy.receiver.receivers import Receiver
from phy.sync.lock import Frame

_LISTING_FRAMES = 10  # an ensemble lists all its sub-channels within a second
_WAITING_FRAMES = 50


class DabReader:
    name, block_name = "DAB", "FIC blocks"

    def __init__(self, receiver: Receiver, subchannel_id: int | None) -> None:
        self.synchroniser = synchroniser(receiver)
        self.blocks = self.failed_blocks = self.skips = 0
        self._next_count: int | None = None
        self.signal_power = self.error_power = 0.0
        self._receiver, self._wanted_id = receiver, subchannel_id
        self._catalogue, self._listed_frames = Catalogue(), 0
        self._decoder: SubchannelDecoder | None = None
        # Frames wait here until the FIC has said where the sub-channel lies.
        self._waiting: deque[tuple[np.ndarray, bool]] = deque(maxlen=_WAITING_FRAMES)

    def read(self, frame: Frame) -> bytes:
        self._catalogue.read(frame.signalling)
        self.blocks += FIBS_PER_FRAME
        self.failed_blocks += FIBS_PER_FRAME - len(frame.signalling)
        if frame.signalling:
            self._listed_frames += 1
            some = frame.carriers[..., ::4]
            error = float(error_powers(some).mean())
            self.signal_power += float(np.mean(np.abs(some) ** 2)) - error
            self.error_power += error
        self._waiting.append(
            (soft_bits_as_sent(frame.carriers, self._receiver), self._follows(frame))
        )
        return self._decode(choose=self._listed_frames >= _LISTING_FRAMES)

    def _follows(self, frame: Frame) -> bool:
        """Return whether this frame follows the last one without a gap.

        Whole frames may be missing from a recording, which only the count shows.
        """
        expected, count = None if frame.fresh else self._next_count, cif_count(frame.signalling)
        # A multiplexer may send the count in any of a frame's logical frames.
        skipped = expected is not None and count is not None and (count - expected + 3) % 250 > 6
        known = expected if count is None else count
        self._next_count = None if known is None else (known + CIFS_PER_FRAME) % 250
        self.skips += skipped
        return not (frame.fresh or skipped)

    def finish(self) -> bytes:
        rest, known = self._decode(choose=True), sorted(self._catalogue.subchannels)
        if self._listed_frames and self._wanted_id is not None and self._wanted_id not in known:
            raise ValueError(
                f"the ensemble has no sub-channel {self._wanted_id}; "
                f"it lists {', '.join(map(str, known)) or 'none'}"
            )
        return rest

    def _decode(self, *, choose: bool) -> bytes:
        known = self._catalogue.subchannels
        if self._wanted_id is None and choose:
            self._wanted_id = min(known, default=None)
        if self._wanted_id is None or self._wanted_id not in known:
            return b""
        if not self._decoder or self._decoder.subchannel != known[self._wanted_id]:
            self._decoder = SubchannelDecoder(known[self._wanted_id])
        frames = [self._decoder.logical_frames(soft, follows=on) for soft, on in self._waiting]
        self._waiting.clear()
        return b"".join(map(bytes, frames))

    @property
    def services(self) -> list[dict[str, Any]]:
        return self._catalogue.services()

    @property
    def signalling(self) -> dict[str, Any]:
        catalogue = self._catalogue
        return {
            "ensemble_id": catalogue.ensemble_id,
            "label": catalogue.label,
            "subchannels": len(catalogue.subchannels),
            "decoded_subchannel_id": self._wanted_id,
        }
