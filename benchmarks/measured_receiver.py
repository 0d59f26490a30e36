"""The presets beside a measured DAB receiver, in the cases of docs/trust/dab-radio.csv.

python -m benchmarks.measured_receiver [PRESET ...] [--use development] [--command 'PROGRAM {iq} {out}']

With --command the program is measured first, and the table rewritten. With all presets and cases,
docs/images/measured.png is drawn too.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

import campaigns
from campaigns.bench.measuring import preset_ratio
from campaigns.definition.signal_settings import Signal
from campaigns.engine.pools import local_pool
from campaigns.options.bench import PRESETS
from campaigns.options.signal import SignalAtSir
from campaigns.report.plots.style import COLOURS, figure

DOCS = Path(__file__).parents[1] / "docs"
TYPES = {
    "snr_db": float,
    "interferer": str,
    "offset_khz": float,
    "waveform": str,
    "nets": int,
    "channel": str,
}
FRAMES, WITHIN_DB = 102, 3


def settings_of(row):
    return {"victim": "dab"} | {key: kind(row[key]) for key, kind in TYPES.items() if row[key]}


def label(row):
    place = f"{float(row['offset_khz']):+g} kHz" if row["offset_khz"] else f"x{row['nets']}"
    words = (row["interferer"], row["waveform"], place, row["channel"], f"at {row['snr_db']} dB")
    return " ".join(filter(None, words))


def measured_db(command, row):
    """Infinite if the program fails without the interferer."""
    try:
        return campaigns.measure(command, presets=[], **settings_of(row)).required_sir_db
    except ValueError as error:
        if "the control failed" not in str(error):
            raise
        return np.inf


def draw(rows, found):
    measured = np.array([float(row["sir_db"]) for row in rows])
    order = np.argsort(measured, kind="stable")
    places = np.arange(len(rows))
    with figure(DOCS / "images" / "measured.png", size=(8, 9)) as drawn:
        axes = drawn.subplots()
        met = np.isfinite(measured[order])
        left_db = measured[order][met] - WITHIN_DB
        axes.barh(places[met], 2 * WITHIN_DB, 0.8, left_db, color="#dddddd")
        for place in places[~met]:
            axes.text(-48, place, "DAB-Radio fails without an interferer", va="center", size=7.5)
        axes.plot(measured[order], places, "k|", ms=11, mew=2, label="DAB-Radio, measured (±3 dB)")
        for (name, sirs_db), colour, marker in zip(found.items(), COLOURS, "^svo+D", strict=False):
            face = colour if name == "sdr" else "none"
            axes.plot(
                np.array(sirs_db, float)[order],
                places,
                marker,
                color=colour,
                mfc=face,
                ms=5,
                label=name,
            )
        names = [label(rows[n]) + (" *" if rows[n]["use"] == "development" else "") for n in order]
        axes.set_yticks(places, names, fontsize=7.5)
        axes.set(
            ylim=(-1, len(rows)), xlabel="SIR at which 5 % of DAB's logical frames are lost (dB)"
        )
        axes.set_title("Interferer and C/N; * was seen while sdr was built")
        drawn.legend(loc="outside lower center", ncols=4)
    (DOCS / "images" / "measured.svg").unlink()


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("presets", nargs="*", default=PRESETS)
    parser.add_argument("--use")
    parser.add_argument("--command")
    given = parser.parse_args()
    with (DOCS / "trust" / "dab-radio.csv").open(newline="") as file:
        table = list(csv.DictReader(file))
    rows = [row for row in table if given.use in (None, row["use"])]
    if given.command:
        for row in rows:
            row["sir_db"] = f"{measured_db(given.command, row):g}"
        with (DOCS / "trust" / "dab-radio.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(
                [table[0], *(row.values() for row in table)]
            )
    found = {name: [] for name in given.presets}
    with local_pool(None) as pool:
        for row in rows:
            signal = Signal.resolve(SignalAtSir(sir_db=0, **settings_of(row)))
            for name, sirs_db in found.items():
                sirs_db.append(preset_ratio(name, signal, FRAMES, 0.05, pool).sir_db)
            print(
                f"{label(row):42} {row['sir_db']:>4}",
                *(f"{n} {s[-1]}" for n, s in found.items()),
                flush=True,
            )
    for use in dict.fromkeys(row["use"] for row in rows):
        for name, sirs_db in found.items():
            gaps = np.array(
                [
                    (np.inf if db is None else db) - float(r["sir_db"])
                    for r, db in zip(rows, sirs_db, strict=True)
                    if r["use"] == use
                ]
            )
            print(
                f"{use}, {name}: {np.sum(np.abs(gaps) <= WITHIN_DB)} of {len(gaps)} within {WITHIN_DB} dB; from {gaps.min():+g} to {gaps.max():+g}, median {np.median(gaps):+g}"
            )
    if tuple(found) == PRESETS and not given.use:
        draw(rows, found)


if __name__ == "__main__":
    main()
