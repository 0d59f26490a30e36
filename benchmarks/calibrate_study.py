"""Fit the DAB `study` receiver and the `study` mask to FOI-R--4043--SE.

    python -m benchmarks.calibrate_study

It reads only the study's noise-only figures and the worst-case rows of its table 4. Each step
prints a grid of RMS errors in dB; the smallest gives the values in the product.
"""

import csv
import itertools

import numpy as np

import campaigns
from campaigns import studies

NOISE_ONLY_DB = {5e-5: 8.0, 1e-4: 7.4, 1e-2: 6.0}
LOWEST_DB = -20  # stands for "none needed", on either side


def crossing_db(target, low_db, high_db, steps, settings_at):
    for step in range(steps):
        middle_db = (low_db + high_db) / 2
        bits = min(100 / target, 2e6) * (1 if step < 3 else 4)
        bep = campaigns.ber(victim="dab", bits=bits, **settings_at(middle_db)).bep
        low_db, high_db = (middle_db, high_db) if bep > target else (low_db, middle_db)
    return (low_db + high_db) / 2


def table_4_errors_db(sidebands, **settings):
    with (studies.FOLDER / "foi-4043-published.csv").open() as file:
        rows = [
            r
            for r in csv.DictReader(file)
            if (r["table"], r["measure"], r["sidebands"]) == ("4", "worst", sidebands)
        ]
    settings |= {"interferer": "marlin-25", "injection": "carrier", "selectivity_db": np.inf}
    return [
        crossing_db(
            5e-5,
            LOWEST_DB,
            28,
            7,
            lambda db, r=row: settings | {"snr_db": float(r["snr_db"]), "sir_db": db},
        )
        - float(row["implied_sir_db"] or LOWEST_DB)
        for row in rows
    ]


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def fit_receiver():
    """The margin comes from the noise-only figures, and the clip level from the rows without sidebands."""
    fits = []
    for clip_level in (0.4, 0.5, 0.6, 0.7, 0.85, 1.0):
        ours_db = [
            crossing_db(bep, 4, 10, 8, lambda db, c=clip_level: {"snr_db": db, "clip_level": c})
            for bep in NOISE_ONLY_DB
        ]
        gaps_db = np.subtract(list(NOISE_ONLY_DB.values()), ours_db)
        receiver = {"clip_level": clip_level, "margin_db": round(max(float(gaps_db.mean()), 0), 1)}
        errors = table_4_errors_db("no", mask="none", **receiver)
        fits.append((rms([*errors, *(gaps_db - receiver["margin_db"])]), receiver))
        print(receiver, f"RMS {fits[-1][0]:.2f}", np.round(errors, 1), flush=True)
    return min(fits, key=lambda fit: fit[0])[1]


def fit_shoulder(receiver):
    """A step down at the channel's edge, then a straight line to the floor."""
    for step_db, reach_khz in itertools.product((-10, -15, -20, -25), (200, 300, 400, 600, 900)):
        mask = {"offset_khz": [12.5, 12.5, reach_khz], "level_dbsd": [0, step_db, -70]}
        errors = table_4_errors_db(
            "yes", mask="trial", campaign={"masks": {"trial": mask}}, **receiver
        )
        print(
            f"step {step_db} dB, floor at {reach_khz} kHz: RMS {rms(errors):.2f}",
            np.round(errors, 1),
            flush=True,
        )


if __name__ == "__main__":
    fit_shoulder(fit_receiver())
