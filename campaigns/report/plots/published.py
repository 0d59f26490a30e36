"""Our distances against the published ones, and the losses of the study's air path."""

import math
from collections.abc import Sequence
from pathlib import Path

import propagation
from campaigns.report.plots.loss import plot_losses
from campaigns.report.plots.style import COLOURS, Plot, figure, plain_log_ticks
from campaigns.results.published import AGREEMENT_FACTOR
from campaigns.results.rows import Row


def plot_published(rows: Sequence[Row], folder: Path) -> list[Plot]:
    plots = [
        Plot(folder / "published-distances.png", "Our distances against those of FOI-R--4043--SE"),
        Plot(folder / "published-air-loss.png", "Loss on the study's air path"),
    ]
    _against_published(rows, plots[0])
    path = propagation.Path(freq_mhz=230, tx_height_m=8000, rx_height_m=3)
    plot_losses(plots[1].path, path, ["free-space", "two-ray", "spherical", "p528"], [10, 450])
    return plots


def _against_published(rows: Sequence[Row], plot: Plot) -> None:
    numeric = [row for row in rows if row["ratio"] is not None and math.isfinite(row["ratio"])]
    dab, dvbt2 = (
        [row for row in numeric if (row["victim"] == "dab") == wanted] for wanted in (True, False)
    )
    series = [
        ("DAB, calibration", [r for r in dab if r["role"] == "calibration"], "distance_km", "s", 6),
        ("DAB, validation", [r for r in dab if r["role"] == "validation"], "distance_km", "o", 0),
        ("DVB-T2, as printed", dvbt2, "distance_km", "^", 1),
        ("DVB-T2, the other reading", dvbt2, "other_reading_km", "x", 2),
    ]
    with figure(plot.path, size=(8, 4.6)) as drawn:
        for axes, scenario, ends in zip(
            drawn.subplots(1, 2), ("ground", "air"), ((1, 100), (2, 2e4)), strict=True
        ):
            band = [[km / AGREEMENT_FACTOR for km in ends], [km * AGREEMENT_FACTOR for km in ends]]
            axes.fill_between(
                ends,
                *band,
                color="#00000014",
                linewidth=0,
                label=f"within a factor of {AGREEMENT_FACTOR}",
            )
            for label, cells, key, marker, colour in series:
                points = [(float(r[key]), r["ours_km"]) for r in cells if r["scenario"] == scenario]
                axes.plot(
                    [x for x, _ in points],
                    [y for _, y in points],
                    marker,
                    color=COLOURS[colour],
                    markersize=4,
                    label=label,
                )
            axes.set(
                xscale="log",
                yscale="log",
                title=scenario,
                xlabel="Published (km)",
                ylabel="Ours, uncapped (km)",
            )
            plain_log_ticks(axes.xaxis)
            plain_log_ticks(axes.yaxis)
        drawn.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
        drawn.suptitle(plot.title, fontsize=10)
