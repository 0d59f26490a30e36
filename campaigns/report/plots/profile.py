"""A terrain profile with its ray and first Fresnel zone."""

from pathlib import Path

import numpy as np

import propagation
from campaigns.report.plots.style import COLOURS, figure
from propagation.cuts import curvature_per_km, cuts_to
from propagation.diffraction import fresnel_radius_m
from propagation.profile import SEA


def plot_profile(file: Path, path: propagation.Path, distance_km: float) -> None:
    """Plot a path's terrain, its direct ray and its first Fresnel zone.

    The earth's bulge is added to the ground, so that the ray is straight.
    """
    assert path.profile
    length_km = min(distance_km, path.profile.length_km)
    km, ground_m, clutter_m, zone = cuts_to(path, np.array([length_km])).points.T
    clutter_m[[0, -1]] = 0
    ground_m = ground_m + 500 * curvature_per_km(path) * km * (length_km - km)
    ends_m = ground_m[[0, -1]] + (path.tx_height_m, path.rx_height_m)
    along_km = length_km * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    ray_m = np.interp(along_km, [0, length_km], ends_m)
    radius_m = fresnel_radius_m(path.wavelength_m, along_km, length_km - along_km)
    with figure(file, size=(8, 4.2)) as drawn:
        axes = drawn.subplots()
        axes.set_axisbelow(True)
        axes.plot(km, ground_m, color="#555555", linewidth=0.8)
        axes.plot(along_km, ray_m, color=COLOURS[1], label="direct ray")
        axes.fill_between(
            along_km, ray_m - radius_m, ray_m + radius_m,
            color=COLOURS[4], alpha=0.3, linewidth=0, zorder=1.5, label="first Fresnel zone",
        )  # fmt: skip
        axes.vlines([0, length_km], ground_m[[0, -1]], ends_m, color="k", linewidth=2)
        floor_m = axes.get_ylim()[0]
        axes.fill_between(km, floor_m, ground_m, color="#c8c8c8", linewidth=0, label="ground")
        if (zone == SEA).any():
            axes.fill_between(km, floor_m, ground_m, zone == SEA, color=COLOURS[5], label="sea")
        if clutter_m.any():
            tops_m = ground_m + clutter_m
            axes.fill_between(km, ground_m, tops_m, color=COLOURS[2], linewidth=0, label="clutter")
        axes.set_ylim(bottom=floor_m)
        axes.set(
            xlabel="Distance from the transmitter (km)",
            ylabel="Height plus the earth's bulge (m)",
            title=f"{path.profile}: {path.freq_mhz:g} MHz, "
            f"{path.tx_height_m:g} m to {path.rx_height_m:g} m",
        )
        drawn.legend(loc="outside lower center", ncols=5)
