"""The reference folder's files as people save them, judged by its own checker."""

import contextlib
import runpy
import tomllib
from types import SimpleNamespace

import pytest

from tests.support import SHARED, needs_shared

pytestmark = needs_shared
INPUTS = SHARED / "inputs"
CASES = [
    pytest.param(path.parent, case, id=case["kind"].split()[0])
    for path in sorted(INPUTS.glob("*/cases.toml"))
    for case in tomllib.loads(path.read_text("utf-8"))["case"]
]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_a_file_is_read_rightly(cli, tmp_path, monkeypatch, folder, case):
    """The command runs in this process, since starting it anew would take most of the time."""

    def run(words, cwd, **_):
        with contextlib.chdir(cwd):
            done = cli("", *words[1:])
        return SimpleNamespace(returncode=done.status, stdout=done.stdout, stderr=done.stderr)

    for name in "coverage", "track", "zone":  # The checker reads no map.
        monkeypatch.setattr(f"campaigns.report.maps.{name}.write_{name}", lambda *_, **__: [])
    fault = runpy.run_path(str(INPUTS / "check"))["fault"]
    monkeypatch.setitem(fault.__globals__, "subprocess", SimpleNamespace(run=run))
    assert fault(case, "coexsim", folder, tmp_path / "out") is None
