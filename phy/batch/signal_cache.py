"""Signals that are kept for other SIRs, receivers and noise levels."""

import contextlib
import math
import mmap
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeVar

import numpy as np

_CURVE_SHARE = 0.42  # of the room, for the wanted or the interfering signals of one curve


class Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


Item = TypeVar("Item", bound=Sized)


def own_pages(shape: tuple[int, ...]) -> np.ndarray:
    """Allocate samples whose memory goes back to the system when they are freed.

    The heap would keep that memory, in holes.
    """
    private = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}
    pages = mmap.mmap(-1, 8 * math.prod(shape), **private)
    if hasattr(mmap, "MADV_HUGEPAGE"):
        with contextlib.suppress(OSError):
            pages.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(pages, np.complex64).reshape(shape)


class SignalCache:
    """A cache of signals that first drops what has lain unused for longest.

    A result never depends on what is in it.
    """

    def __init__(self, room_bytes: float) -> None:
        self.room_bytes = room_bytes
        self._items: OrderedDict[Hashable, Any] = OrderedDict()
        self._bytes, self._lock = 0, threading.Lock()

    def takes(self, size_bytes: int, number: int) -> bool:
        """Return whether a signal of this size, from the batch of this number, is worth keeping.

        A search runs through a curve's batches in turn, so late ones would push out the rest.
        """
        return (number + 1) * size_bytes <= _CURVE_SHARE * self.room_bytes

    def get(self, key: Hashable, make: Callable[[], Item]) -> Item:
        with self._lock:
            if (item := self._items.get(key)) is not None:
                self._items.move_to_end(key)
                return item
        item = make()
        with self._lock:
            if self._items.setdefault(key, item) is item:
                self._bytes += item.nbytes
            while self._bytes > self.room_bytes:
                self._bytes -= self._items.popitem(last=False)[1].nbytes
        return item

    def clear(self) -> None:
        with self._lock:
            self._items.clear()
            self._bytes = 0
