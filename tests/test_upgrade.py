"""An upgrade must not run the kernels that the release before it compiled."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.slow
PACKAGES = ("campaigns", "interferers", "phy", "propagation", "protection")
LOSS = "loss --json --model p1812 --time-pct 1 --tx-height-m 15 --rx-height-m 3 --distance-km 30"
# A kernel of each package that takes a constant from another file, as the real ones do.
PROBE = """
from {jit} import kernel
from {package}.probe_constant import VALUE

@kernel
def value():
    return VALUE
"""


@pytest.fixture
def install(tmp_path):
    for name in PACKAGES:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


def output(folder, *command, **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment = inherited | {"PYTHONDONTWRITEBYTECODE": "1"} | environment
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


@pytest.mark.validation
def test_loss_follows_a_pip_upgrade_that_changed_a_constant(install, tmp_path_factory):
    home = tmp_path_factory.mktemp("user")
    venv.create(home)
    own_python = home / "bin" / "python"
    (next(home.glob("lib/*/site-packages")) / "dependencies.pth").write_text(
        site.getsitepackages()[0]
    )

    def release(version):
        (install / "campaigns" / "version.py").write_text(f'VERSION = "{version}"\n')
        subprocess.check_call(
            [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=install
        )
        (wheel,) = install.glob(f"dist/coexsim-{version}-*.whl")
        pip = [sys.executable, "-m", "pip", "--python", own_python, "install", "--no-index"]
        subprocess.check_call([*pip, "--quiet", "--no-deps", "--upgrade", wheel])

    def loss_db(**environment):
        return output(home, own_python, "-m", "campaigns", *LOSS.split(), **environment)["loss_db"][
            0
        ]

    for name in ("README.md", "LICENSE", "pyproject.toml"):
        shutil.copy(ROOT / name, install)
    release("90.0")
    old_db, path = loss_db(), install / "propagation" / "cuts.py"
    assert list(home.rglob("geometry*.nbi"))
    path.write_text(path.read_text().replace("1 / (3 * EARTH", "1 / (9 * EARTH"))
    release("91.0")
    upgraded_db = loss_db()
    assert upgraded_db == loss_db(NUMBA_CACHE_DIR=str(tmp_path_factory.mktemp("empty")))
    assert upgraded_db != pytest.approx(old_db, abs=0.01)


@pytest.mark.validation
@pytest.mark.parametrize(
    ("package", "jit"),
    [
        ("phy", "phy.numerics.jit"),
        ("propagation", "propagation.jit"),
        ("protection", "propagation.jit"),
    ],
)
def test_each_package_reuses_its_kernels_until_a_source_changes(install, package, jit):
    (install / package / "probe.py").write_text(PROBE.format(package=package, jit=jit))
    script = f"from {package}.probe import value; print([value(), len(value.stats.cache_hits)])"
    for constant in (1, 2):
        (install / package / "probe_constant.py").write_text(f"VALUE = {constant}")
        assert output(install, sys.executable, "-c", script) == [constant, 0]
        assert output(install, sys.executable, "-c", script) == [constant, 1]
    assert len(list(install.rglob("probe*.nbi"))) == 1
