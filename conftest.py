"""Lets the tests and the docstrings' examples read and write files."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True, scope="session")
def _the_users_own_ratios_are_left_alone(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COEXSIM_RATIOS", str(tmp_path_factory.mktemp("ratios")))
        yield


@pytest.fixture(autouse=True)
def _examples_run_in_a_scratch_folder(request):
    """It holds the results of one small campaign, as "example"."""
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        (folder / "example").mkdir()
        stored = Path(__file__).parent / "tests" / "data" / "results-v1.h5"
        shutil.copy(stored, folder / "example" / "results.h5")
        request.getfixturevalue("monkeypatch").chdir(folder)
