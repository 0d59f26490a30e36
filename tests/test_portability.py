import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT, SMALL_T2

pytestmark = pytest.mark.slow

# No folder is writable, as in a read-only install with an unwritable home. Being root, a test
# could write anywhere, so the check that numba makes is what fails here.
LOCKED = """
from numba.core import caching
def refuse(self):
    raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
"""
SCRIPT = f"""
import json, campaigns
names = {{"victims": {{"small": {{"base": "dvbt2-v21", **{SMALL_T2}}}}}}}
case = dict(campaign=names, interferer="marlin-100", bits=1)
points = [dict(victim="dab", snr_db=8, sir_db=0), dict(victim="small", snr_db=7, sir_db=6)]
print(json.dumps([campaigns.ber(**case, **point).bit_errors for point in points]))
"""


def errors(script, **environment):
    command = [sys.executable, "-c", script]
    return json.loads(subprocess.check_output(command, env=os.environ | environment, cwd=ROOT))


@pytest.mark.validation
def test_a_generic_cpu_without_a_cache_counts_the_same_errors():
    native = errors(SCRIPT)
    assert min(native) > 100
    assert errors(LOCKED + SCRIPT, NUMBA_CPU_NAME="generic") == native
