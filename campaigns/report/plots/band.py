"""The band of a case: its broadcast channels, and what each radio uses or leaves out."""

import textwrap
from pathlib import Path

from matplotlib.patches import Patch

from campaigns.report.plots.style import COLOURS, figure
from campaigns.results.assessment import Band

_USED, _LEFT_OUT, _CHANNEL = COLOURS[0], COLOURS[1], "#c9e8dc"
_BESIDE_MHZ = 8  # the channels, in the closer view


def plot_band(band: Band, path: Path) -> None:
    edges_mhz = [mhz for _, *edges in band.channels for mhz in edges]
    with figure(path, size=(8, 2.6 + 0.8 * len(band.rows)), with_svg=False) as drawn:
        whole, close = drawn.subplots(2)
        for axes in whole, close:
            for _, low_mhz, high_mhz in band.channels:
                axes.axvspan(low_mhz, high_mhz, color=_CHANNEL)
            for number, row in enumerate(band.rows):
                for runs, colour in (row.used_mhz, _USED), (row.left_out_mhz, _LEFT_OUT):
                    spans = [(low, high - low) for low, high in runs]
                    axes.broken_barh(spans, (number - 0.25, 0.5), color=colour, linewidth=0.8)
            names = [textwrap.shorten(row.name, 40, placeholder="…") for row in band.rows]
            axes.set_yticks(range(len(names)), names)
            axes.set_ylim(len(names) - 0.4, -0.9)
            axes.grid(False)
        for name, low_mhz, high_mhz in band.channels:
            close.text((low_mhz + high_mhz) / 2, -0.85, name, ha="center", va="top")
        close.set_xlim(min(edges_mhz) - _BESIDE_MHZ, max(edges_mhz) + _BESIDE_MHZ)
        whole.set_title("The whole band")
        close.set(title="Around the broadcasts", xlabel="Frequency (MHz)")
        labels = {_CHANNEL: "Broadcast channel", _USED: "Used", _LEFT_OUT: "Left out"}
        handles = [Patch(color=colour, label=label) for colour, label in labels.items()]
        drawn.legend(handles=handles, loc="outside lower center", ncols=3)
