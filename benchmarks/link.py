"""The whole link through the command line: speed, scaling, memory and start-up. Needs Linux.

python -m benchmarks.link
"""

import json
import os
import subprocess
import sys
import tempfile
import time

INTERFERER = "--interferer marlin-25 --offset-khz 0 --sir-db 25"
LINKS = {
    "V21": (f"ber --json --victim dvbt2-v21 --snr-db 20.5 {INTERFERER}", 4e8),
    "DAB": (f"ber --json --victim dab --snr-db 8.5 {INTERFERER}", 2e8),
}
DISTANCE = "distance --sir-db 9 --wanted-dbm -97 --power-w 20 --model plane-earth --tx-height-m 15 --rx-height-m 3"


def measure(line, **environment):
    """Return the output, the wall seconds and the peak memory in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "campaigns", *line.split()]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ | environment
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, line
    return output, time.perf_counter() - start, usage.ru_maxrss / 1e3


def link(name, line, bits):
    measure(f"{line} --bits 1")
    start_s = min(measure(f"{line} --bits 1")[1] for _ in range(3))
    small, _, small_mb = measure(f"{line} --workers 1 --bits {bits / 10}")
    large, one_s, large_mb = measure(f"{line} --workers 1 --bits {bits}")
    _, two_s, two_mb = measure(f"{line} --workers 2 --bits {bits}")
    small, large = json.loads(small), json.loads(large)
    per_bit = [result["cpu_seconds"] / result["bits"] for result in (small, large)]
    print(f"{name}: {large['signal_seconds'] / large['cpu_seconds']:.1f} x real time on one core")
    print(
        f"  two workers: {(one_s - start_s) / (two_s - start_s):.2f} x one, after a start of {start_s:.1f} s"
    )
    print(
        f"  ten times the bits: {10 * per_bit[1] / per_bit[0]:.1f} x the time, {small_mb:.0f} and {large_mb:.0f} MB"
    )
    print(f"  two workers: {two_mb:.0f} MB")
    with tempfile.TemporaryDirectory() as cache:
        print(f"  cold start: {measure(f'{line} --bits 1', NUMBA_CACHE_DIR=cache)[1]:.0f} s")


if __name__ == "__main__":
    for quick in ("--help", DISTANCE):
        print(f"{quick.split()[0]}: {min(measure(quick)[1] for _ in range(3)):.2f} s")
    for name, (line, bits) in LINKS.items():
        link(name, line, bits)
