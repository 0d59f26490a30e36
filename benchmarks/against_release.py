"""This checkout against another one, in turn and on the same machine. Needs Linux.

    git archive 1fdf873 --prefix=release/ | tar -x -C ..
    python -m benchmarks.against_release ../release [--study | --rare]

Both run the other one's campaigns. `--study` adds foi-4043, which takes half an hour of CPU.
`--rare` runs DAB at one error event an hour without the report, and a car's receiver, instead.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import campaigns

HERE = Path(__file__).parents[1]
INTERFERER = "--interferer marlin-25 --offset-khz 0 --sir-db 25"
POINTS = {
    "V21": (f"ber --json --victim dvbt2-v21 --snr-db 20.5 {INTERFERER}", 1e8),
    "DAB": (f"ber --json --victim dab --snr-db 8.5 {INTERFERER}", 5e7),
}
CAR = f"ber --json --victim dabplus --snr-db 16 --channel tu6 --receiver planning {INTERFERER}"
RARE_CAMPAIGN = """effort = "standard"
[study]
victim = "dab"
snr_db = 12.5
criterion = "events-1"
"""
RARE = {
    "parked": 'interferer = "marlin-25"\noffset_khz = 0\n',
    "saturn": 'interferer = "saturn"\nmeasure = "hopping"\n',
    "hq2": 'interferer = "hq2"\nmeasure = "hopping"\n',
}


def measure(tree, line, **environment):
    """Return the output, the wall and the CPU seconds, and the peak memory in MB."""
    start, command = time.perf_counter(), [sys.executable, "-P", "-m", "campaigns", *line.split()]
    environment = os.environ | {"PYTHONPATH": str(tree)} | environment
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, line
    return (
        output,
        time.perf_counter() - start,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / 1e3,
    )


def real_times(runs, bits):
    """Signal seconds for a CPU second of each (tree, line): the best of three, taken in turn."""
    found = [
        [json.loads(measure(tree, f"{line} --workers 1 --bits {bits}")[0]) for tree, line in runs]
        for _ in range(3)
    ]
    return np.max(
        [[r["signal_seconds"] / r["cpu_seconds"] for r in each] for each in found], axis=0
    )


def point(other, name, line, bits):
    receivers = ("sdr", "aware", "robust")
    runs = [(other, line), (HERE, line), *((HERE, f"{line} --receiver {r}") for r in receivers)]
    theirs, ours, sdr, aware, robust = real_times(runs, bits)
    print(f"{name}: {ours:.1f} x real time against {theirs:.1f}, {ours / theirs:.2f} x as fast")
    print(f"  sdr costs {ours / sdr:.2f} x clipped, and robust {aware / robust:.2f} x aware")
    waits = []
    for tree in (other, HERE):
        with tempfile.TemporaryDirectory() as cache:
            waits.append(measure(tree, f"{line} --bits 1", NUMBA_CACHE_DIR=cache)[1])
    print(
        f"  cold: {waits[1]:.1f} s against {waits[0]:.1f}, {waits[1] / waits[0]:.2f} of it",
        flush=True,
    )


def campaign(other, name, results):
    file, seconds, ratios = other / "campaigns" / "studies" / f"{name}.toml", [], []
    for tree, label in (other, "theirs"), (HERE, "ours"):
        (folder := results / f"{name}-{label}").mkdir(parents=True)
        _, _, cpu_s, megabytes = measure(tree, f"run {file} -o {folder} --workers 1")
        seconds.append(cpu_s)
        ratios.append(intervals_db(folder))
    print(
        f"{name}: {seconds[1]:.0f} s of CPU against {seconds[0]:.0f}, {seconds[1] / seconds[0]:.2f} of it; {megabytes:.0f} MB"
    )
    for label, (sir, low, high) in zip(("theirs", "ours"), ratios, strict=True):
        close = np.sum(np.maximum(sir - low, high - sir) <= 0.5)
        print(
            f"  {label}: median interval {np.nanmedian(high - low):.2f} dB, {close} within 0.5 dB"
        )
    apart = (ratios[0][2] < ratios[1][1]) | (ratios[1][2] < ratios[0][1])
    print(f"  {apart.sum()} of {len(apart)} intervals do not overlap", flush=True)


def rare(other, name, results):
    (file := results / f"{name}.toml").write_text(RARE_CAMPAIGN + RARE[name])
    seconds = []
    for tree, label in (HERE, "ours"), (other, "theirs"):
        measure(tree, f"ber --victim dab --snr-db 12 {INTERFERER} --bits 1 --workers 1")
        measure(tree, f"run {file} -o {results / name}-{label} --workers 1")
        ledger = campaigns.read_results(f"{results / name}-{label}").ledger
        seconds.append(sum(batch.cpu_seconds for *_, point in ledger for batch in point.values()))
        sir, low, high = intervals_db(results / f"{name}-{label}")[:, 0]
        print(
            f"{name}, {label}: {sir:.1f} dB ({low:.1f} to {high:.1f}), {seconds[-1]:.0f} s of CPU",
            flush=True,
        )
    print(f"{name}: {seconds[0] / seconds[1]:.3f} of their CPU time", flush=True)


def intervals_db(folder):
    """[(estimate, low, high), case]."""
    with (folder / "protection-ratios.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    ends = ("", "_low", "_high")
    return np.array(
        [[float(row[f"required_sir{end}_db"] or "nan") for row in rows] for end in ends]
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=lambda text: Path(text).resolve())
    parser.add_argument("--study", action="store_true")
    parser.add_argument("--rare", action="store_true")
    parser.add_argument("--keep", type=Path, help="a new folder for the campaigns' results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (results := arguments.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        if arguments.rare:
            theirs, ours = real_times([(arguments.other, CAR), (HERE, CAR)], 2e7)
            print(f"in a car: {ours:.1f} x real time, {ours / theirs:.2f} x as fast", flush=True)
            for name in RARE:
                rare(arguments.other, name, results)
            sys.exit()
        for name, (line, bits) in POINTS.items():
            point(arguments.other, name, line, bits)
        for name in ("quickstart", *(["foi-4043"] if arguments.study else [])):
            campaign(arguments.other, name, results)
