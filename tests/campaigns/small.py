"""A campaign of a few seconds, with a scan, a search and both victims."""

import subprocess
import sys

import h5py

from tests.support import SMALL_T2

CAMPAIGN = f"""
effort = "quick"

[victims.small]
base = "dvbt2-v21"
{chr(10).join(f"{key} = {value!r}" for key, value in SMALL_T2.items())}

[[study]]
victim = "dab"
snr_db = 12
interferer = "saturn"
criterion = 1e-2
measure = "mean"

[[study]]
victim = "small"
snr_db = 10
interferer = "marlin-500"
criterion = 1e-3
"""

# The command line, saving all the time so that a kill is likely to land in the middle of it.
_EAGER = """
import signal, sys
from campaigns import cli, running
# As at a terminal: a shell starts its background jobs with SIGINT ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
running.CHECKPOINT_SECONDS = 0.02
cli.main(sys.argv[1:])
"""


def write_campaign(folder, text=CAMPAIGN):
    (folder / "campaign.toml").write_text(text)
    return folder / "campaign.toml"


def start_run(campaign, folder, *options):
    command = [sys.executable, "-c", _EAGER, "run", campaign, "-o", folder, *options]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def stored_batches(folder):
    with h5py.File(folder / "results.h5") as file:
        return file["batches"][()]


def stored_counts(folder):
    """Every column of every batch but the CPU time."""
    return [row[:-1] for row in stored_batches(folder).tolist()]
