"""The required SIR by receiver and injection, as a table and as docs/images/receivers.png.

python -m benchmarks.receivers
"""

from pathlib import Path

import campaigns
from campaigns.report.plots.style import COLOURS, figure
from campaigns.report.wording import sir_text

RECEIVERS = ["blind", "clipped", "aware", "genie"]
INJECTIONS = {"waveform": "o", "carrier": "s"}
SNRS_DB = {"dab": 12.5, "dvbt2-v21": 22.3}


def studies():
    for victim, snr_db in SNRS_DB.items():
        study = {"victim": victim, "snr_db": snr_db, "interferer": "marlin-25", "mask": "none"}
        yield study | {"offset_khz": 0, "receiver": RECEIVERS, "injection": list(INJECTIONS)}


def draw(rows, path):
    with figure(path, size=(8, 3.4)) as drawn:
        for axes, (victim, snr_db) in zip(
            drawn.subplots(1, 2, sharey=True), SNRS_DB.items(), strict=True
        ):
            for n, (injection, marker) in enumerate(INJECTIONS.items()):
                for row in (
                    r for r in rows if (r["victim"], r["injection"]) == (victim, injection)
                ):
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
                title=f"{victim}, C/N {snr_db} dB",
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
