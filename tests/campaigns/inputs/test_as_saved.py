import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import SHARED, needs_shared


@needs_shared
@pytest.mark.slow
def test_files_as_real_tools_save_them():
    command = [sys.executable, SHARED / "inputs/check", Path(sys.executable).with_name("coexsim")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
