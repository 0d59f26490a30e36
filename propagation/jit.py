"""How kernels are compiled. Importing this loads numba, so quick commands must not."""

from collections.abc import Callable
from typing import TypeVar

import numba

Function = TypeVar("Function", bound=Callable)


def kernel(function: Function) -> Function:
    """Compile on first use. Division by zero gives inf or NaN, as in numpy."""
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:
        # Neither the install nor the home folder is writable: compile in every process.
        return numba.njit(function, nogil=True, error_model="numpy")
