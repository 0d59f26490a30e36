"""The interferer's spectrum over the victim's band."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from campaigns.report.names import plain_name
from campaigns.report.plots.style import Plot, figure, line_style, slug
from campaigns.statistics.case import Case
from interferers import Mask

_DEPTH_DB = 100


def plot_spectra(cases: Sequence[Case], campaign: Mapping[str, Any], folder: Path) -> list[Plot]:
    """Return one plot of spectra for each victim and interferer.

    It shows each mask and waveform at its first offset.
    """
    groups: dict[tuple[str, str], dict[tuple[str, str], float | None]] = {}
    for case in cases:
        offsets = groups.setdefault((case.victim, case.interferer), {})
        if offsets.get((case.mask, case.waveform)) is None:
            offsets[case.mask, case.waveform] = case.offset_khz
    plots = []
    for number, ((victim, interferer), offsets) in enumerate(groups.items(), start=1):
        name = f"spectrum-{number:02d}-{slug(f'{victim} {interferer}')}.png"
        title = (
            f"{plain_name('interferer', interferer)} over the band of "
            f"{plain_name('victim', victim)}"
        )
        plot = Plot(folder / name, title, victim, interferer)
        plots.append(plot._replace(draw=functools.partial(_draw, plot, offsets, campaign)))
    return plots


def _draw(
    plot: Plot, offsets: Mapping[tuple[str, str], float | None], campaign: Mapping[str, Any]
) -> None:
    half_khz = campaign["victims"][plot.victim]["occupied_khz"] / 2
    reach_khz = max(1.4 * half_khz, *(abs(khz or 0) + 0.4 * half_khz for khz in offsets.values()))
    grid_khz = np.linspace(-reach_khz, reach_khz, 8001)
    with figure(plot.path, size=(8, 3.4)) as drawn:
        axes = drawn.subplots()
        handles, labels = (
            [axes.axvspan(-half_khz, half_khz, color="#00000012", linewidth=0)],
            ["the victim's carriers"],
        )
        for n, ((mask, waveform), khz) in enumerate(offsets.items()):
            recorded = campaign["waveforms"][plot.interferer][waveform]
            shape = Mask(
                **(recorded["spectrum"] if recorded else campaign["masks"][plot.interferer][mask])
            )
            levels_db = shape.level_dbsd(1e3 * (grid_khz - (khz or 0)))
            style = line_style(n, len(offsets))
            style["marker"] = ""
            handles += axes.plot(grid_khz, levels_db, **style)  # type: ignore[arg-type]
            place = "one hop" if khz is None else f"at {khz:+g} kHz"
            labels.append(
                f"{waveform} without its floor, {place}" if recorded else f"mask {mask}, {place}"
            )
        axes.set(xlim=(-reach_khz, reach_khz), ylim=(-_DEPTH_DB, 5), title=plot.title)
        axes.set(
            xlabel="Offset from the victim's centre (kHz)", ylabel="Density below its peak (dBsd)"
        )
        drawn.legend(
            handles,
            labels,
            loc="outside lower center",
            ncols=3 if max(map(len, labels)) < 36 else 2,
        )
