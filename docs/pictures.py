"""The pictures of the tutorial, the guides and the ideas.

    python -m docs.pictures

Most are what coexsim itself writes. The other two are drawn from the built-in figures.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from scipy.stats import norm

import campaigns
from campaigns.assessment.band import band_of
from campaigns.assessment.case_file import read_case
from campaigns.report.names import plain_name
from campaigns.report.plots.band import plot_band
from campaigns.report.plots.style import COLOURS, figure
from campaigns.results.assessment import FIGURES_FILE, read_figures
from docs.examples import follow
from interferers.catalogue import EMITTERS
from phy.victims import VICTIMS
from protection.coverage.reception import RECEPTIONS

DOCS = Path(__file__).parent
IMAGES = DOCS / "images"
# By page: each picture, and the pattern of the file that the page's examples write for it.
WRITTEN = {
    "tutorial.md": {"conditions.png": "assessment/map.png"},
    "guides/transmitter.md": {"mask.png": "radio.png"},
    "guides/campaign-script.md": {"compare.png": "changes/**/*.png"},
}
_SHOWN_S = 40


def copy_written(folder: Path) -> None:
    for page, pictures in WRITTEN.items():
        follow(DOCS / page, folder).check_returncode()
        for name, pattern in pictures.items():
            shutil.copy(min(folder.glob(pattern)), IMAGES / name)
    conditions = read_figures(folder / "assessment" / FIGURES_FILE).conditions
    plot_band(band_of(read_case(folder / "case.toml", {}), conditions), IMAGES / "left-out.png")


def copy_curves(folder: Path) -> None:
    asked = {"interferer": "marlin-500", "victim": "dabplus", "reception": "portable"}
    campaigns.assess(**asked, tx_height_m=15, output=folder)
    shutil.copy(min(folder.glob("curves/*planning-under-marlin*.png")), IMAGES / "ratio.png")


def draw_hits() -> None:
    """Draw the share of each of DAB's interleaver spans in which a hopper is in the channel."""
    victim, rng = VICTIMS["dab"], np.random.default_rng(3)
    span_s, width_hz = victim.mode.interleaving_seconds, victim.mode.channel_hz
    edges_s = np.arange(0, _SHOWN_S, span_s)
    with figure(IMAGES / "hits.png", size=(8, 3.4), with_svg=False) as drawn:
        panels = drawn.subplots(2, sharex=True, sharey=True)
        for axes, name, colour in zip(panels, ("saturn", "hq2"), COLOURS, strict=False):
            emitter, times_s = EMITTERS[name], np.arange(0, edges_s[-1], 1e-4)
            hops = emitter.hop_set(centre_hz=victim.centre_mhz * 1e6, width_hz=width_hz)
            hop = (times_s / (emitter.dwell_ms / 1e3)).astype(int)
            hits = rng.random(hop[-1] + 1) < hops.between(-width_hz / 2, width_hz / 2).probability
            shares = np.histogram(times_s[hits[hop]], edges_s)[0] * 1e-4 / span_s
            axes.stairs(100 * shares, edges_s, fill=True, color=colour)
            title = f"{plain_name('interferer', name)}: {hits.sum()} hits"
            axes.set_title(f"{title} of {emitter.dwell_ms:.3g} ms", loc="left")
        drawn.supylabel(f"Share of each {1e3 * span_s:.0f} ms that is hit (%)", size=9)
        axes.set_xlabel("Time (s)")


def draw_locations() -> None:
    reception = RECEPTIONS["portable"]
    sigma_db, promised_pct = reception.location_sigma_db, reception.location_pct
    spread = norm(sigma_db * norm.ppf(promised_pct / 100), sigma_db)
    lost_db = spread.isf((promised_pct - 1) / 100)
    parts = {
        f"No service anyway: {100 - promised_pct:g} %": (-9, 0, "#b0b0b0"),
        "The most that the radios may take: 1 %": (0, lost_db, COLOURS[1]),
        f"Still served: {promised_pct - 1:g} %": (lost_db, 27, COLOURS[5]),
    }
    with figure(IMAGES / "locations.png", size=(8, 3), with_svg=False) as drawn:
        axes = drawn.subplots()
        for label, (low_db, high_db, colour) in parts.items():
            margins_db = np.linspace(low_db, high_db, 200)
            axes.fill_between(margins_db, spread.pdf(margins_db), color=colour, label=label)
        axes.set(xlabel="The broadcast's margin at a location (dB)", ylabel="Locations", yticks=[])
        axes.set_ylim(bottom=0)
        axes.legend(loc="upper left")


if __name__ == "__main__":
    draw_hits()
    draw_locations()
    with tempfile.TemporaryDirectory() as scratch:
        copy_curves(Path(scratch, "curves"))
        copy_written(Path(scratch))
