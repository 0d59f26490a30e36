"""An independent receiver, welle-cli, decodes our DAB files."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

needs_welle = pytest.mark.skipif(
    not ((shutil.which("welle-cli") and Path("/proc/self/task").is_dir()) or os.environ.get("CI")),
    reason="needs welle-cli on Linux",
)
pytestmark = [needs_welle, pytest.mark.slow]
DUMP_BYTES = 30_000


def has_work(process):
    states = []
    for thread in Path(f"/proc/{process.pid}/task").iterdir():
        states.append((thread / "stat").read_text().rpartition(")")[2].split()[0])
    return "R" in states


def play(samples, folder, dump):
    """Return what welle-cli prints.

    Given a file, it drops each frame that comes before its decoder has finished the last. So it
    reads from a pipe here, which is fed only while none of its threads has work left.
    """
    os.mkfifo(folder / "pipe.u8.iq")
    command = ["welle-cli", "-f", "pipe.u8.iq", "-D", "-T"]
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log
        ) as welle,
        (folder / "pipe.u8.iq").open("wb", buffering=0) as pipe,
        samples.open("rb") as source,
    ):
        try:
            while not (dump.exists() and dump.stat().st_size > DUMP_BYTES):
                assert pipe.write(source.read(16384)), "the file ended before the dump was long"
                while has_work(welle):
                    time.sleep(0.001)
        finally:
            welle.kill()
    return (folder / "log").read_text(errors="replace")


@pytest.mark.validation
@pytest.mark.parametrize("victim", ["dab", "dabplus"])
def test_welle_cli_lists_the_ensemble_and_dumps_the_payload(cli, tmp_path, rng, victim):
    payload = rng.integers(0, 256, (1600, 288), "uint8")
    payload.tofile(tmp_path / "payload")
    samples, dump = tmp_path / "test.u8.iq", tmp_path / "coexsim 01.msc"
    line = f"iq --json --victim {victim} --frames 400 -o"
    result = cli(line, samples, "--payload", tmp_path / "payload").json
    assert (result["format"], result["clipped_share"] < 1e-6) == ("u8", True)
    printed = play(samples, tmp_path, dump)
    assert "Ensemble label: coexsim" in printed
    assert all(f"New Service: 0x{0x4001 + n:x}" in printed for n in range(12))
    assert len(dump.read_bytes()) > DUMP_BYTES
    assert dump.read_bytes() in payload.tobytes()
