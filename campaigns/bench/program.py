"""Running someone else's receiver on a file, without a shell and with a time limit."""

import contextlib
import os
import shlex
import shutil
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

_LAST_BYTES = 300  # of what it printed, for a message


class Problem(NamedTuple):
    what: str  # it follows "the program"
    printed: str = ""

    def __str__(self) -> str:
        return f"{self.what}, after printing {self.printed!r}" if self.printed else self.what


class Program:
    def __init__(self, command: str | Sequence[str | os.PathLike], time_limit_s: float) -> None:
        try:
            words = (
                shlex.split(command, posix=os.name == "posix")
                if isinstance(command, str)
                else command
            )
        except ValueError as error:
            raise ValueError(f"the command cannot be split into words: {error}") from None
        self.words, self._time_limit_s = [os.fspath(word) for word in words], time_limit_s
        for mark, meaning in ("{iq}", "the samples"), ("{out}", "what it decodes"):
            if not any(mark in word for word in self.words[1:]):
                raise ValueError(
                    f"the command needs {mark}, which stands for the file of {meaning}"
                )
        if shell := [
            word for word in self.words if word in ("|", "<", ">", ">>", "&&", "||", "2>&1")
        ]:
            raise ValueError(
                f"the command runs without a shell, so {shell[0]} cannot work: use a script"
            )
        if not shutil.which(self.words[0]):
            raise ValueError(f"there is no program {self.words[0]!r} that can be run")

    @property
    def name(self) -> str:
        return Path(self.words[0]).name

    def run(self, samples: Path, output: Path) -> Problem | None:
        """Run the program on a file of samples, and return what went wrong, if anything did."""
        output.unlink(missing_ok=True)
        words = [
            str(output).join(part.replace("{iq}", str(samples)) for part in word.split("{out}"))
            for word in self.words
        ]
        with samples.with_name("printed").open("w+b") as log:
            process = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
            )
            try:
                status = process.wait(self._time_limit_s)
            except subprocess.TimeoutExpired:
                return Problem(f"was stopped at its time limit of {self._time_limit_s:g} s")
            finally:
                _stop(process)
            log.seek(max(log.seek(0, os.SEEK_END) - _LAST_BYTES, 0))
            printed = log.read().decode(errors="replace").strip()
        if status:
            return Problem(f"ended with status {status}", printed)
        return None if output.is_file() else Problem("wrote no {out} file")


def _stop(process: subprocess.Popen) -> None:
    """Kill a process, along with whatever it has started."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
    process.wait()
