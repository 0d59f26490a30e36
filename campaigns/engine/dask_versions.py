"""Whether a cluster's scheduler and workers run what the client runs."""

import contextlib
import functools
import logging
from collections.abc import Iterable
from importlib import metadata
from typing import Any

from campaigns.definition.curve_spec import MODEL_REVISION

# Dask may fail in any way when these differ, but often works.
_TRANSPORT = ("python", "dask", "distributed", "numpy")
_log = logging.getLogger(__name__)


@functools.cache
def own_version() -> str:
    return f"{metadata.version('coexsim')} (model revision {MODEL_REVISION})"


class VersionCheck:
    """A check of the versions that a cluster's scheduler and workers run.

    Another coexsim is refused, since its counts could differ. Other mismatches are named.
    """

    def __init__(self, client: Any) -> None:
        self._client = client
        self._seen: set[str] = set()
        self._mismatches: dict[str, str] = {}  # the first of each package

    def check(self, workers: Iterable[str]) -> None:
        """Check the versions of the scheduler and of any workers that have not been seen before."""
        new = {"the scheduler", *workers} - self._seen
        if not new:
            return
        self._seen |= new
        self._compare_transport()
        ours = metadata.version("coexsim")
        for place, theirs in self._coexsim_versions(new).items():
            if theirs != ours:
                self._mismatches["coexsim"] = _mismatch(place, "coexsim", theirs, ours)
                raise ValueError(f"{self._mismatches['coexsim']}: install the same on all")

    def suspects(self) -> list[str]:
        """Return the known mismatches after a failure, also of a worker that has just joined."""
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self.check(self._client.nthreads())
        return list(self._mismatches.values())

    def _coexsim_versions(self, places: set[str]) -> dict[str, str | None]:
        # They are asked with a function of the standard library, which needs no coexsim to answer.
        found = {}
        if "the scheduler" in places:
            try:
                found["the scheduler"] = self._client.run_on_scheduler(metadata.version, "coexsim")
            except ImportError:
                found["the scheduler"] = None
        if workers := sorted(places - {"the scheduler"}):
            replies = self._client.run(
                metadata.version, "coexsim", workers=workers, on_error="return"
            )
            for address, reply in replies.items():
                if isinstance(reply, str | ImportError):  # else it has just left
                    found[f"the worker at {address}"] = reply if isinstance(reply, str) else None
        return found

    def _compare_transport(self) -> None:
        found = self._client.get_versions()
        places = {"the scheduler": found["scheduler"]}
        places |= {f"the worker at {name}": each for name, each in found["workers"].items()}
        for package in _TRANSPORT:
            ours = found["client"]["packages"].get(package)
            for place, each in places.items():
                theirs = each.get("packages", {}).get(package, ours)
                if _release(theirs) != _release(ours) and package not in self._mismatches:
                    self._mismatches[package] = _mismatch(place, package, theirs, ours)
                    _log.warning("warning: %s", self._mismatches[package])


def _release(version: str | None) -> list[str]:
    return str(version).split(".")[:2]


def _mismatch(place: str, package: str, theirs: str | None, ours: str | None) -> str:
    has = f"{package} {theirs}" if theirs else f"no {package}"
    return f"version mismatch: {place} has {has}, and the client {ours}"
