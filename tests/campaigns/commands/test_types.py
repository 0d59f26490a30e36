"""A type checker knows every option and every result."""

import ast
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.test_public_surface import PACKAGES

SCRIPT = Path(__file__).with_name("typed_script.py").read_text("utf-8")
FUNCTIONS = {
    f"{package.rpartition('.')[2]}.{name}"
    for package in PACKAGES
    for name in importlib.import_module(package).__all__
    if inspect.isfunction(getattr(importlib.import_module(package), name))
}


def public_calls(tree):
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
    return [call for call in calls if ast.unparse(call.func) in FUNCTIONS]


def test_the_script_calls_every_public_function():
    assert {ast.unparse(call.func) for call in public_calls(ast.parse(SCRIPT))} == FUNCTIONS


@pytest.mark.validation
def test_the_script_passes_and_a_misspelt_option_in_any_call_does_not(tmp_path):
    pytest.importorskip("mypy")
    tree = ast.parse(SCRIPT)
    calls = public_calls(tree)
    for number, call in enumerate(calls):
        call.keywords.append(ast.keyword(f"time_pc_{number}", ast.Constant(1)))
    (tmp_path / "right.py").write_text(SCRIPT)
    (tmp_path / "wrong.py").write_text(ast.unparse(tree))
    files = [tmp_path / "right.py", tmp_path / "wrong.py"]
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", *files]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    assert "right.py" not in printed
    refused = re.findall(r'error: Unexpected keyword argument "time_pc_(\d+)"', printed)
    assert set(map(int, refused)) == set(range(len(calls)))
