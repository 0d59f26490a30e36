"""How kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable)


def kernel(function: Function) -> Function:
    """Compile on first use. Kernels release the GIL, so threads run them in parallel."""
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:
        # Neither the install nor the home folder is writable: compile in every process.
        return numba.njit(function, nogil=True, error_model="numpy")


def inlined(function: Function) -> Function:
    """Mark a small helper of a kernel, to be compiled into its callers."""
    return numba.njit(function, forceinline=True, error_model="numpy")


def on_first_compile(callback: Callable[[], None]) -> None:
    """Call back once, when a kernel is not in the cache and compiling begins."""

    class Listener(event.Listener):
        called = False

        def on_start(self, _: object) -> None:
            if not self.called:
                self.called = True
                callback()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())
