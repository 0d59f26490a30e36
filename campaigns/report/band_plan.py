"""What `coexsim channels` writes: the table, the hop list and three plots."""

import itertools
from pathlib import Path

import numpy as np
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator

from campaigns.report.plots.style import COLOURS, figure, plain_log_ticks, wrapped
from campaigns.results.band_plan import BandPlan, RfChannel
from campaigns.storage.safe_writing import write_csv

_FIRST = ("rf_channel", "centre_mhz", "victim", "interferer", "emitter_mhz", "required_sir_db")
_BLUE, _RED, _GREEN = COLOURS[:3]
_SHOWN_MHZ = (172, 252)
_HOPS_SHOWN = 400


def write_plan(folder: Path, plan: BandPlan) -> list[Path]:
    files = [folder / name for name in ("channels.csv", "channels.png", "band-plan.png")]
    write_csv(files[0], plan.rows, (*_FIRST, "distance_km", "outcome"))
    _plot_distances(files[1], plan)
    _plot_band(files[2], plan)
    if plan.remedy:
        files.append(folder / "hop-list.csv")
        write_csv(files[-1], [{"freq_mhz": f"{mhz:.6f}"} for mhz in plan.remedy.allowed_mhz])
    if plan.emitter.hops:
        files.append(folder / "hops.png")
        _plot_hops(files[-1], plan)
    return files


def _plot_distances(path: Path, plan: BandPlan) -> None:
    channels, rows = plan.channels, plan.rows
    victims = list(dict.fromkeys(row["victim"] for row in rows))
    kinds = list(dict.fromkeys((row["interferer"], row["emitter_mhz"]) for row in rows))
    with figure(path, size=(9, 1.2 + 2.8 * len(victims))) as drawn:
        panels = drawn.subplots(len(victims), squeeze=False, sharey=True)[:, 0]
        for victim, axes in zip(victims, panels, strict=True):
            own = [each for each in channels if each.victim == victim]
            names = [each.name for each in own]
            for row in (row for row in rows if row["victim"] == victim):
                kind = kinds.index((row["interferer"], row["emitter_mhz"]))
                x = names.index(row["rf_channel"]) + 0.6 * ((kind + 0.5) / len(kinds) - 0.5)
                km, low, high = (row[f"distance{end}_km"] for end in ("", "_low", "_high"))
                if km:
                    axes.plot([x, x], [low or km, high or km], color=COLOURS[kind], lw=1)
                    axes.plot(x, km, "o", color=COLOURS[kind], ms=4)
                elif high:
                    axes.plot(x, high, "v", color=COLOURS[kind], ms=5, markerfacecolor="none")
                else:
                    axes.text(
                        x, 0.95, "?", color=COLOURS[kind], transform=axes.get_xaxis_transform()
                    )
            axes.set_xticks(range(len(names)), names, rotation=90 * (len(names) > 12))
            axes.set(yscale="log", ylabel="Distance (km)", xlim=(-0.7, len(names) - 0.3))
            axes.set_title(f"{victim} at a C/N of {own[0].snr_db:g} dB")
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            plain_log_ticks(axes.yaxis)
        labels = [f"{name} at {mhz:g} MHz" if mhz else name for name, mhz in kinds]
        handles = [Patch(color=c, label=text) for c, text in zip(COLOURS, labels, strict=False)]
        drawn.legend(
            handles=handles, loc="outside lower center", ncols=3,
            title="Bars: 95 % intervals. Triangles: at most. ?: no distance was found",
        )  # fmt: skip
        row = rows[0]
        title = (
            f"{row['power_w']:g} W, {row['receiver']} receiver; {row['model']} from "
            f"{row['tx_height_m']:g} m to {row['rx_height_m']:g} m"
        )
        drawn.suptitle(wrapped(f"{plan.name} by channel: {title}"), size=10)


def _plot_band(path: Path, plan: BandPlan) -> None:
    channels, all_mhz, remedy, emitter = plan.channels, plan.all_mhz, plan.remedy, plan.emitter
    victims = list(dict.fromkeys(each.victim for each in channels))
    with figure(path, size=(10, 1.8 + 0.6 * len(victims))) as drawn:
        axes = drawn.subplots()
        axes.grid(False)
        for channel in channels:
            name, victim, _, centre_mhz, width_mhz = channel
            face = "#ffffff" if remedy and channel not in remedy.protected else "#cfe3f1"
            y = victims.index(victim) + 1
            if not name.endswith("N"):  # those overlap their A blocks
                left_mhz = centre_mhz - width_mhz / 2
                axes.barh(y, width_mhz, 0.7, left_mhz, color=face, ec=_BLUE, lw=0.5)
                axes.text(centre_mhz, y, name, ha="center", va="center", size=7,
                          rotation=90 * (width_mhz < 3))  # fmt: skip
        used_mhz = remedy.allowed_mhz if remedy else all_mhz if emitter.hops else []
        parts = [
            ("may use", used_mhz, _GREEN),
            ("left out", remedy.left_out_mhz if remedy else [], _RED),
        ]
        for label, mhz, colour in parts:
            if shown := [each for each in mhz if _SHOWN_MHZ[0] <= each <= _SHOWN_MHZ[1]]:
                axes.vlines(shown, -0.35, 0.35, color=colour, lw=0.8, label=label, rasterized=True)
        if plan.parked_mhz:
            axes.plot(
                plan.parked_mhz, np.zeros(len(plan.parked_mhz)), "k^", label="on a given frequency"
            )
        axes.set_yticks(range(len(victims) + 1), [plan.name[:30], *victims])
        axes.set(xlim=_SHOWN_MHZ, ylim=(-0.6, len(victims) + 0.6), xlabel="Frequency (MHz)")
        title = f"Band III, and {plan.name} from {all_mhz[0]:g} to {all_mhz[-1]:g} MHz"
        if remedy:
            title += "; only the shaded channels are protected"
        axes.set_title(wrapped(title))
        if axes.get_legend_handles_labels()[0]:
            drawn.legend(loc="outside lower center", ncols=3)


def _plot_hops(path: Path, plan: BandPlan) -> None:
    """Plot random hops beside the channel of each victim that most of them fall in."""
    channels, all_mhz = plan.channels, plan.all_mhz

    def hits(channel: RfChannel) -> tuple[int, float]:
        apart_mhz = abs(all_mhz - channel.centre_mhz)
        return round(np.sum(apart_mhz < channel.width_mhz / 2) / 4), -apart_mhz.min() // 1

    shown = [max(own, key=hits) for _, own in itertools.groupby(channels, lambda c: c.victim)]
    dwell_ms, rng = plan.emitter.dwell_ms or 0, np.random.default_rng(plan.seed)
    hops_mhz, starts_ms = rng.choice(all_mhz, _HOPS_SHOWN), dwell_ms * np.arange(_HOPS_SHOWN)
    with figure(path, size=(9, 1 + 2.6 * len(shown))) as drawn:
        for axes, channel in zip(
            drawn.subplots(len(shown), squeeze=False)[:, 0], shown, strict=True
        ):
            mode, half_mhz = (
                plan.victims[channel.victim].mode,
                channel.width_mhz / 2,
            )
            low, high = channel.centre_mhz - half_mhz, channel.centre_mhz + half_mhz
            axes.grid(False)
            axes.axhspan(low, high, color="#cfe3f1")
            inside = (hops_mhz >= low) & (hops_mhz <= high)
            for own, colour in (inside, _RED), (~inside, "#555555"):
                axes.hlines(hops_mhz[own], starts_ms[own], starts_ms[own] + dwell_ms, color=colour,
                            lw=3, capstyle="projecting")  # fmt: skip
            span_ms = 1e3 * mode.interleaving_seconds
            axes.set(xlim=(0, dwell_ms * _HOPS_SHOWN), ylim=(low - 8, high + 8))
            axes.set(xlabel="Time (ms)", ylabel="Frequency (MHz)")
            axes.set_title(
                f"{channel.victim} in {channel.name}, whose symbols last "
                f"{1e3 * mode.grid.symbol_seconds:.3g} ms and are interleaved over {span_ms:.0f} ms"
            )
        title = f"{_HOPS_SHOWN} random hops of {plan.name}, {dwell_ms:.3g} ms each; hits are red"
        drawn.suptitle(wrapped(title), size=10)
