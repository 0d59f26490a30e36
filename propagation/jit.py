"""How kernels are compiled. Importing this loads numba, so quick commands must not."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable)


def kernel(function: Function, **options: Any) -> Function:
    """Compile on first use. Kernels release the GIL, and divide by zero as numpy does.

    numba notices a change only in a kernel's own file, but it also compiles in the constants and
    helpers of others. So the name that a kernel is cached by holds a digest of all the sources.
    """
    digest = _sources_digest(function.__module__.partition(".")[0])
    function.__qualname__ += f"_{digest}"
    try:
        compiled = numba.njit(function, nogil=True, cache=True, error_model="numpy", **options)
    except RuntimeError:
        # Neither the install nor the home folder is writable: compile in every process.
        return numba.njit(function, nogil=True, error_model="numpy", **options)
    if hasattr(compiled, "stats"):  # it is plain Python under NUMBA_DISABLE_JIT
        _remove_stale(compiled.stats.cache_path, digest)
        _save_in_turn(compiled)
    return compiled


def _save_in_turn(compiled: Any) -> None:
    """Make a kernel save to its cache under a file lock.

    Two processes that save variants of one kernel at once could give both the same file.
    """
    save, path = compiled._cache.save_overload, Path(compiled.stats.cache_path, "kernels.lock")

    def save_alone(*arguments: Any) -> None:
        import filelock

        with contextlib.suppress(OSError, NotImplementedError), filelock.FileLock(path, timeout=20):
            save(*arguments)

    compiled._cache.save_overload = save_alone


def borrowing(function: Function) -> Function:
    """Compile a kernel that makes no array.

    It counts no references, which would slow every call.
    """
    return kernel(function, _nrt=False, forceinline=True)


@functools.cache
def _sources_digest(package: str) -> str:
    """Return a digest of the kernel's package and of this one, which is all that it can import."""
    digest = hashlib.sha256()
    for name in sorted({package, __package__}):
        folder = Path(__file__).parents[1] / name
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.json")]):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:12]


@functools.cache
def _remove_stale(folder: str, digest: str) -> None:
    for path in Path(folder).glob("*.nb[ci]"):
        if digest not in path.name:
            with contextlib.suppress(OSError):
                path.unlink()
