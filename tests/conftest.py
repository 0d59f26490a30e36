import json
import os
import re
import shutil
from typing import NamedTuple

import numpy as np
import pytest

from campaigns.cli import main
from tests.support import chromium

PROGRESS = re.compile(r"Compiling|\d+ % done")


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.status == 0, self.stderr
        return json.loads(self.stdout, parse_constant=pytest.fail)

    @property
    def error(self):
        """The message of a refusal, which must be one line after any progress, with status 2."""
        assert (self.status, self.stdout) == (2, "")
        lines = [line for line in self.stderr.splitlines() if not PROGRESS.match(line)]
        assert len(lines) == 1, self.stderr
        return lines[0]


@pytest.fixture
def cli(capsys):
    """Run the command line in this process. The first argument is split at spaces."""

    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("campaigns.report.results.Results.write_report", lambda *_, **__: None)


@pytest.fixture
def rng():
    return np.random.default_rng(20)


@pytest.fixture
def browser():
    if not (shutil.which("chromedriver") or os.environ.get("CI")):
        pytest.skip("needs chromium and chromedriver")
    with chromium() as driver:
        yield driver
