"""The worked values are from Mikkonen (2015), appendices 2 and 3, with its slips put right:

- Bullington, profile 3: printed 94.4, 94.9 dB, here 94.0 dB. v does not follow from its own edge.
- JRC, profile 1: printed 162.7 dB, here 162.2 dB. The third edge has v = 0.104, not 0.154.
- JRC, profile 2: printed 134.9 dB, here 137.9 dB. The third edge has v = -0.294, not -0.689.
- Picquenard, profile 1: printed 96.0 dB, here 97.6 dB. The main edge is 11.4 dB, not 9.5 dB.
- Fresnel, profile 1: printed 123.6 dB, here 123.2 dB. The same v, and the zone's radius is 95 m,
  not 74 m.
- Fresnel, profile 2: printed 116.9 dB, here 119.7 dB. The same v, and the ray is 13 m up, not 11
  m.
- Cylinder term: printed 2.32 dB, here 2.77 dB. Its own m and n give 2.91 dB in its own formula;
  P.526's are 3 to 4 % smaller.
"""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from propagation import Path, Profile, loss_db, validity_warnings
from propagation.diffraction import fresnel_radius_m, knife_edge_db, rounding_db

FLAT = 157


def worked(freq_mhz, tx_m, rx_m, length_km, edges, step_km=None):
    """The edges alone, or as spikes on level ground that is sampled every `step_km`."""
    ground = np.arange(0, length_km, step_km or length_km).round(6)
    points = dict(sorted((dict.fromkeys([*ground, length_km], 0) | edges).items()))
    profile = Profile(distance_km=list(points), height_m=list(points.values()))
    return Path(
        freq_mhz=freq_mhz, tx_height_m=tx_m, rx_height_m=rx_m, delta_n=FLAT, profile=profile
    )


EXAMPLES = (
    (50, 2, 2, 6, {0.9: 20, 2.6: 45, 4.2: 30}),
    (60, 2, 24, 6, {1.8: 30, 3.4: 45, 5.1: 20}),
    (45, 24, 3, 9, {1.6: 35, 4.1: 45}),
)
WORKED_DB = {
    "free-space": [82.0, 83.6, 84.6],
    "egli": [132.4, 119.0, 115.2],
    "bullington": [94.5, 94.5, 94.0],
    "jrc": [162.2, 137.9],
    "picquenard": [97.6, 98.6],
    # Free space and the report's edges; then its ground term with radii of 95 m and 86.6 m.
    "epstein-peterson": [82.0 + 6.7 + 9.5 + 6.9, 83.6 + 7.0 + 9.8 + 3.6],
    "deygout": [82.0 + 6.7 + 11.4 + 6.9, 83.6 + 7.0 + 10.3 + 3.6],
    "fresnel": [107.0 + 16.2, 104.5 + 15.2],
}


@pytest.mark.parametrize("step_km", [None, 0.1])
@pytest.mark.parametrize("model", WORKED_DB)
def test_the_worked_examples(model, step_km):
    for example, expected_db in zip(EXAMPLES, WORKED_DB[model], strict=False):
        found_db = loss_db(model, worked(*example, step_km), example[3])
        assert found_db == pytest.approx(expected_db, abs=0.2)


def test_the_worked_spreadsheet():
    path = worked(80, 2, 2, 5, {1.5: 49})
    free_db = loss_db("free-space", path, 5)
    assert fresnel_radius_m(path.wavelength_m, 1.5, 3.5) == pytest.approx(62.8, abs=0.1)
    assert loss_db("knife-edge", path, 5) - free_db == pytest.approx(14.30, abs=0.01)
    assert loss_db("plane-earth", path, 5) == pytest.approx(135.9, abs=0.05)
    assert loss_db("egli", path, 5) == pytest.approx(133.3, abs=0.05)
    # P.526's T(m, n) by hand: m = 0.01371 and n = 11.34 give 0.843 + 1.916 + 0.006 dB.
    # The spreadsheet prints 2.32 dB, though its own m and n give 2.91 dB in its own formula.
    rounded_db = loss_db("rounded-obstacle", replace(path, obstacle_radius_m=50), 5)
    assert rounded_db - free_db == pytest.approx(14.30 + 2.765, abs=0.02)


def test_the_two_branches_of_the_rounded_obstacle_meet():
    losses_db = rounding_db(1.0, 5, 5, np.linspace(0, 1000, 2001), 1000.0)
    assert losses_db[-1] > 60  # past mn = 4, at 50 dB
    assert np.abs(np.diff(losses_db)).max() < 0.1


def test_the_knife_edge_follows_the_fresnel_integral():
    nu = np.linspace(-0.7, 10, 200)
    s, c = special.fresnel(nu)
    exact_db = -20 * np.log10(np.hypot(1 - c - s, c - s) / 2)
    assert knife_edge_db(nu) == pytest.approx(exact_db, abs=0.15)


@pytest.mark.parametrize("model", ["bullington", "deygout", "epstein-peterson"])
@pytest.mark.parametrize("points", [21, 2001])
def test_one_hill_is_one_edge_however_finely_it_is_sampled(model, points):
    km = np.linspace(0, 10, points)
    hill = Profile(distance_km=km, height_m=np.maximum(0, 200 - 2000 * (km - 5) ** 2))
    path = Path(freq_mhz=300, tx_height_m=100, rx_height_m=100, delta_n=FLAT, profile=hill)
    # nu = 100 sqrt(2 / 2500) = 2.83, where the Fresnel integral gives 22.0 dB.
    excess_db = loss_db(model, path, 10) - loss_db("free-space", path, 10)
    assert excess_db == pytest.approx(22.0, abs=0.15)


def test_the_constructions_match_their_plain_twins(rng):
    def nu(a, top, b):
        above_m = top[1] - np.interp(top[0], [a[0], b[0]], [a[1], b[1]])
        return above_m * np.sqrt(
            2e-3 / path.wavelength_m * (1 / (top[0] - a[0]) + 1 / (b[0] - top[0]))
        )

    for count in [3, 4, 5, 6] * 5:
        km = np.cumsum(rng.uniform(0.6, 3, count + 1))
        # Concave, so that every top touches the string.
        tops = list(zip(km[:-1], 300 * np.sin(np.pi * km[:-1] / km[-1]) + 50, strict=True))
        path, ends = worked(100, 10, 10, km[-1], dict(tops)), [(0, 10), (km[-1], 10)]
        free_db = loss_db("free-space", path, km[-1])
        chain = [ends[0], *tops, ends[1]]
        nus = [nu(*chain[n : n + 3]) for n in range(count)]
        expected_db = free_db + knife_edge_db(nus).sum()
        assert loss_db("epstein-peterson", path, km[-1]) == pytest.approx(expected_db)
        assert any("edges" in w for w in validity_warnings("epstein-peterson", path, km[-1])) == (
            count > 4
        )

        main = max(tops, key=lambda top: nu(ends[0], top, ends[1]))
        nus = [
            max((nu(a, top, b) for top in tops if a < top < b), default=-9)
            for a, b in [ends, *itertools.pairwise([ends[0], main, ends[1]])]
        ]
        assert loss_db("deygout", path, km[-1]) == pytest.approx(free_db + knife_edge_db(nus).sum())

        # The JRC joins the inner edges where the lines from the two horizons meet.
        lines = [np.polyfit(*np.transpose(pair), 1) for pair in (tops[:2], tops[-2:])]
        meeting_km = np.roots(lines[0] - lines[1])[0]
        chain = [*chain[:2], (meeting_km, np.polyval(lines[0], meeting_km)), *chain[-2:]]
        edges_db = knife_edge_db([nu(*chain[n : n + 3]) for n in range(3)]).sum()
        expected_db = loss_db("plane-earth", path, km[-1]) + edges_db
        assert loss_db("jrc", path, km[-1]) == pytest.approx(expected_db)
