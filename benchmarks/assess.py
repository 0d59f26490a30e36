"""The wait for an assessment that needs no simulation, over that for a plain `coexsim distance`.

    python -m benchmarks.assess [--own-mask RECEPTION ...]

Each command runs once to compile, and is then timed. `--own-mask` also times a 100 kHz mask that no
store has, against DAB+ in those kinds of reception.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PLAIN = (
    "distance --sir-db 9 --wanted-dbm -90 --power-w 20 --model p1546 --tx-height-m 15 "
    "--rx-height-m 2"
)
_ASKED = "assess --victim dabplus --tx-height-m 15"
_MASK = "offset_khz,level_dbsd\n0,0\n50,0\n80,-25\n200,-50\n600,-72\n"


def seconds(line: str, folder: str) -> float:
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "campaigns", *line.split()],
        cwd=folder,
        env=os.environ | {"COEXSIM_RATIOS": "ratios"},
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--own-mask", nargs="*", metavar="RECEPTION")
    receptions = parser.parse_args().own_mask or ()
    warm = {
        "distance": PLAIN,
        "one question": f"{_ASKED} --reception mobile --interferer saturn",
        "the example": "assess example",
    }
    with tempfile.TemporaryDirectory() as folder:
        taken = {name: min(seconds(line, folder) for _ in range(2)) for name, line in warm.items()}
        Path(folder, "own.csv").write_text(_MASK)
        for reception in receptions:
            own = f"--reception {reception} --mask own.csv --bandwidth-khz 100 --power-w 20"
            taken[f"own mask, {reception}"] = seconds(f"{_ASKED} {own}", folder)
    for name, wait_s in taken.items():
        print(f"{name:20} {wait_s:7.1f} s {wait_s / taken['distance']:7.1f} times")


if __name__ == "__main__":
    main()
