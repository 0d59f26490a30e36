"""The wheel that .ci/try-wheel has installed in a folder serves the workbench from there."""

import sys
from pathlib import Path

from tests.campaigns.assessment.cases import radio, write_case
from tests.campaigns.workbench.serving import Server, User
from tests.support import chromium

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    (folder / "cases").mkdir()
    write_case(folder / "cases", radio())
    server = Server(folder / "cases", folder / "ratios", python=folder / "lowest/bin/python")
    try:
        with chromium() as browser:
            user = User(browser)
            user.open(server.address("/case/case.toml"))
            assert user.figures()["People"][0] == "8,790"
            user.types("Radio 1", "power_w", "0.000001")
            user.reads(".figures .verdict", "affect nobody")
            user.assert_quiet_and_local(server.host)
    finally:
        errors = server.kill()
    assert errors == []
