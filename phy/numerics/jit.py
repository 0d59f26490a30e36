"""How kernels are compiled. `propagation.jit` has the same cache: neither may import the other."""

import contextlib
import functools
import hashlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import codegen, event

Function = TypeVar("Function", bound=Callable)
_KERNEL: Any = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
_INTERNAL: Any = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use. Kernels release the GIL, and divide by zero as numpy does.

    numba notices a change only in a kernel's own file, but it also compiles in the constants and
    helpers of others. So the name that a kernel is cached by holds a digest of all the sources.
    """
    digest = _sources_digest(function.__module__.partition(".")[0])
    function.__qualname__ += f"_{digest}"
    try:
        compiled = numba.njit(function, cache=True, **_KERNEL)
    except RuntimeError:
        # Neither the install nor the home folder is writable: compile in every process.
        return numba.njit(function, **_KERNEL)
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


@functools.cache
def _sources_digest(package: str) -> str:
    """Return a digest of the kernel's package and of `phy`, which is all that it can import."""
    digest = hashlib.sha256()
    for name in sorted({package, "phy"}):
        folder = Path(__file__).parents[2] / name
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.json")]):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:12]


@functools.cache
def _remove_stale(folder: str, digest: str) -> None:
    for path in Path(folder).glob("*.nb[ci]"):
        if digest not in path.name:
            with contextlib.suppress(OSError):
                path.unlink()


def vector_bits() -> int:
    """The width of the integer vectors that kernels are compiled for, which their cache knows."""
    features = numba.config.CPU_FEATURES
    if features is None:
        features = codegen.get_host_cpu_features()
    return 512 if "+avx512bw" in features else 256 if "+avx2" in features else 128


def part(function: Function) -> Function:
    """Mark a function that only kernels call. It needs no wrapper for Python, nor a cache."""
    return numba.njit(function, **_INTERNAL)


def inlined(function: Function) -> Function:
    """Mark a small helper of a kernel, to be compiled into its callers."""
    return numba.njit(function, forceinline=True, **_INTERNAL)


class Compiling(event.Listener):
    """A listener that tells whether a kernel is being compiled, and for how long in all."""

    def __init__(self, on_first: Callable[[], None] | None) -> None:
        self._on_first, self._depth, self._since, self._seconds = on_first, 0, 0.0, 0.0

    @property
    def now(self) -> bool:
        return self._depth > 0

    @property
    def seconds(self) -> float:
        return self._seconds + self.now * (time.monotonic() - self._since)

    def on_start(self, _: object) -> None:
        self._since = self._since if self.now else time.monotonic()
        self._depth += 1
        on_first, self._on_first = self._on_first, None
        if on_first:
            on_first()

    def on_end(self, _: object) -> None:
        self._seconds = self._seconds if self._depth > 1 else self.seconds
        self._depth = max(self._depth - 1, 0)


@contextlib.contextmanager
def on_first_compile(callback: Callable[[], None]) -> Iterator[Compiling]:
    """Call back once, when a kernel is not in the cache and compiling begins."""
    with event.install_listener("numba:compile", listener := Compiling(callback)):
        yield listener
