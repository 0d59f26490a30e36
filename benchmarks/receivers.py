"""The required SIR by receiver and injection, as a table and as docs/images/receivers.png.

python -m benchmarks.receivers
"""

from pathlib import Path

import campaigns
from campaigns.report.plots.style import COLOURS, figure
from campaigns.report.wording import sir_text

RECEIVERS = ["blind", "clipped", "aware", "genie"]
INJECTIONS = {"waveform": "o", "carrier": "s"}
SNRS_DB = {"dab": [8.5, 12.5], "dvbt2-v21": [20.5, 22.3]}


def studies():
    for victim, snrs_db in SNRS_DB.items():
        study = {"victim": victim, "snr_db": snrs_db, "mask": "none", "offset_khz": 0}
        yield study | {
            "interferer": "marlin-25",
            "receiver": RECEIVERS,
            "injection": list(INJECTIONS),
        }
        receivers = ["blind", "genie"] if victim == "dab" else "blind"
        yield study | {"interferer": "marlin-500", "receiver": receivers, "injection": "carrier"}


def draw(rows, path):
    with figure(path, size=(8, 3.4)) as drawn:
        for axes, (victim, snrs_db) in zip(
            drawn.subplots(1, 2, sharey=True), SNRS_DB.items(), strict=True
        ):
            for n, (injection, marker) in enumerate(INJECTIONS.items()):
                shown = (victim, "marlin-25", snrs_db[1], injection)
                for row in [
                    r
                    for r in rows
                    if (r["victim"], r["interferer"], r["snr_db"], r["injection"]) == shown
                ]:
                    place, harmless = (
                        RECEIVERS.index(row["receiver"]) + 0.3 * (n - 0.5),
                        row["outcome"] == "none-needed",
                    )
                    style = {"marker": "<", "mfc": "none"} if harmless else {"marker": marker}
                    axes.plot(row["required_sir_db"], place, color=COLOURS[n], **style)
                    if not harmless and None not in (
                        ends := (row["required_sir_low_db"], row["required_sir_high_db"])
                    ):
                        axes.plot(ends, [place] * 2, color=COLOURS[n])
                axes.plot([], [], marker, color=COLOURS[n], label=f"{injection} injection")
            axes.plot(
                [], [], "<", color="#555555", mfc="none", label="met at the lowest SIR searched"
            )
            axes.set(
                title=f"{victim}, C/N {snrs_db[1]} dB",
                xlabel="Required SIR (dB)",
                ylim=(3.6, -0.6),
                xlim=(-65, 35),
            )
            axes.set_yticks(range(4), RECEIVERS)
        drawn.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    path.with_suffix(".svg").unlink()


if __name__ == "__main__":
    results = campaigns.run({"study": list(studies())}, "results/receivers", effort="quick")
    rows = [row for row in results.distances() if row["scenario"] == "ground"]
    for row in rows:
        print(
            *(row[key] for key in ("victim", "snr_db", "interferer", "receiver", "injection")),
            sir_text(row),
        )
    draw(rows, Path(__file__).parents[1] / "docs" / "images" / "receivers.png")
