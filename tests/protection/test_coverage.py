"""The engine of maps, against plane geometry and a plain Monte Carlo."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from propagation import Path
from protection.coverage import elementary, locations
from protection.coverage.coverage import broadcast_coverage
from protection.coverage.echoes import Guard, useful_shares
from protection.coverage.elevation import sample_elevation
from protection.coverage.grid import WGS84
from protection.coverage.levels import Places, Source, Terrain, arrival
from protection.coverage.location_block import Needs
from protection.coverage.location_draws import draws
from protection.coverage.patterns import Pattern
from protection.coverage.ratios import COUNTS, Ratio, Tables, margins_db
from protection.coverage.reception import RECEPTIONS, Reception
from protection.coverage.scene import judge
from protection.coverage.sites import Site
from tests.support import decibels

# 1 W from 100 m to 10 m over a plane earth gives -70 dBm at exactly 10 km.
TOWER = Site(name="tower", lat_deg=59, lon_deg=15, height_m=100, power_w=1)
STEADY = Reception(rx_height_m=10, location_sigma_db=0)
USUAL = {
    "reception": STEADY,
    "noise_dbm": -85,
    "min_wanted_dbm": -70,
    "min_snr_db": 15,
    "guard": Guard(246, 0),
    "freq_mhz": 225,
    "model": "plane-earth",
    "cells": 40_000,
}


def moved(site, km, azimuth_deg=90, **changes):
    lon_deg, lat_deg, _ = WGS84.fwd(site.lon_deg, site.lat_deg, azimuth_deg, 1e3 * km)
    return replace(site, lat_deg=lat_deg, lon_deg=lon_deg, **changes)


def mapped(sent, heard=(), sir_db=10, **changes):
    return broadcast_coverage(sent, heard, [Ratio.by_power(sir_db)] * len(heard), **USUAL | changes)


def at(found, km, azimuth_deg=90):
    place = moved(TOWER, km, azimuth_deg)
    verdicts = judge(found.scene, [np.array([place.lat_deg]), np.array([place.lon_deg])])
    return verdicts._make(each.item() for each in verdicts)


@pytest.mark.parametrize(("apart_km", "power_w"), [(5, 0.08), (3, 0.5), (7, 0.01)])
def test_the_covered_disc_and_the_lost_circle_of_apollonius(apart_km, power_w):
    found = mapped([TOWER], [moved(TOWER, apart_km, 40, height_m=10, power_w=power_w)], cells=3e5)
    ratio = (10 * power_w * (10 / 100) ** 2) ** 0.25  # of the distances, on the circle
    radius_km = apart_km * ratio / (1 - ratio**2)
    assert found.grid.area_km2(found.fates.covered) == pytest.approx(100 * math.pi, rel=2e-3)
    assert found.grid.area_km2(found.fates.lost) == pytest.approx(math.pi * radius_km**2, rel=0.01)
    assert not found.truncated


def test_variability_shrinks_the_disc_by_the_normal_quantile():
    reception = Reception(rx_height_m=10, building_loss_db=9, building_sigma_db=3, location_pct=95)
    found = mapped([TOWER], reception=reception)
    radius_km = 10 * 10 ** (-(9 + 1.645 * math.hypot(5.5, 3)) / 40)
    area_km2 = found.grid.area_km2(found.fates.covered)
    assert area_km2 == pytest.approx(math.pi * radius_km**2, rel=0.01)


# The ratio falls from 20 to 8 dB as the C/N rises, and the errors fall tenfold in 2 dB.
SNRS_DB, ALONE_DB = np.array([10.0, 14, 30]), np.array([20.0, 12, 8])
STEEP = Ratio(SNRS_DB, COUNTS, ALONE_DB[:, np.newaxis] + 2 * np.log10(COUNTS))
TABLES = Tables.of([Ratio.by_power(9), STEEP])


def plain_load(snr_db, sirs_db, kinds):
    """[location, interferer] to [location]."""
    steep = 10 ** np.clip((np.interp(snr_db, SNRS_DB, ALONE_DB)[:, None] - sirs_db) / 2, -30, 30)
    return np.where(kinds, steep, 10 ** ((9 - sirs_db) / 10)).sum(axis=1)


def plain_shares(rng, useful, echo, own_groups, levels_dbm, kinds, groups, needs):
    count = 200_000
    building_db = needs.building_sigma_db * rng.standard_normal((count, 1))
    ours_db, theirs_db = (
        building_db + needs.sigma_db * rng.standard_normal((count, 12))[:, each]
        for each in (own_groups, groups)
    )
    wanted, echoes = (10 ** (ours_db / 10) @ powers for powers in (useful, echo))
    served = wanted >= needs.least_mw + needs.echo_ratio * echoes
    sirs_db = decibels(wanted)[:, None] - levels_dbm - theirs_db
    kept = plain_load(decibels(wanted / (needs.noise_mw + echoes)), sirs_db, kinds) <= 1
    asked = wanted * plain_load(0 * wanted, sirs_db, kinds) if needs.adds_noise else 0
    by_sum = kept & (wanted >= needs.least_mw + needs.echo_ratio * echoes + asked)
    return served.mean(), (served & kept).mean(), by_sum.mean()


@pytest.mark.validation
@pytest.mark.parametrize("seed", [*range(40), 249, 323])
def test_location_probabilities_match_a_plain_monte_carlo(seed):
    rng = np.random.default_rng(seed)
    sent, heard = rng.integers(1, 5), rng.choice([1, 2, 3, 10])
    powers = 10 ** (rng.uniform(5, 32) / 10 - rng.uniform(0, 1.2, sent))
    echo = powers * (rng.random(sent) < 0.3) * (np.arange(sent) > 0) * 10 ** -rng.uniform(0, 2)
    levels_dbm = decibels(powers.sum()) - rng.uniform(10, 40, heard) - heard / 2
    own_groups, groups = rng.integers(0, 6, sent), rng.integers(0, 12, heard)
    kinds = rng.integers(0, 2, heard)
    tables = TABLES if kinds.any() else Tables.of([Ratio.by_power(9)])
    needs = Needs(1.0, 10.0, 10.0, rng.choice([3, 5.5, 8]), rng.choice([0.0, 3.0]))
    needs = needs._replace(adds_noise=not kinds.any())
    found = locations.probabilities(
        (powers - echo)[None], echo[None], own_groups, levels_dbm[None], kinds, groups,
        tables, needs, draws(*needs[3:5]),
    )  # fmt: skip
    plain = plain_shares(rng, powers - echo, echo, own_groups, levels_dbm, kinds, groups, needs)
    assert found[:, 0] == pytest.approx(plain, abs=0.01)


@pytest.mark.parametrize("sigma_db", [0.0, 0.5, 2.0])
@pytest.mark.parametrize(("kind", "snr_db", "sir_db"), [(0, 17, 14), (0, 14, 16), (1, 21, 12.5)])
def test_a_building_is_sampled_well_where_little_else_varies(sigma_db, kind, snr_db, sir_db, rng):
    powers, levels_dbm, one = (
        np.array([10 ** (snr_db / 10)]),
        np.array([snr_db - sir_db * 1.0]),
        np.zeros(1, int),
    )
    needs = Needs(1.0, 10.0, 10.0, sigma_db, 3.0, adds_noise=not kind)
    found = locations.probabilities(
        powers[None], 0 * powers[None], one, levels_dbm[None], one + kind, one,
        TABLES if kind else Tables.of([Ratio.by_power(9)]), needs, draws(sigma_db, 3.0),
    )  # fmt: skip
    plain = plain_shares(rng, powers, 0 * powers, one, levels_dbm, one + kind, one, needs)
    assert found[:, 0] == pytest.approx(plain, abs=0.005)


def plain_loss(rng, powers, levels_dbm, kind, needs):
    """Apart and added. Every level is drawn more widely, so that the tails are well sampled."""
    count, wider = 1_000_000, 1.5
    drawn = wider * rng.standard_normal((count, len(powers) + len(levels_dbm)))
    weights = np.prod(wider * np.exp(-(drawn**2) * (1 - wider**-2) / 2), axis=1)
    wanted = 10 ** (needs.sigma_db * drawn[:, : len(powers)] / 10) @ powers
    sirs_db = decibels(wanted)[:, None] - levels_dbm - needs.sigma_db * drawn[:, len(powers) :]
    taken, served = plain_load(decibels(wanted), sirs_db, kind), wanted >= needs.least_mw
    by_sum = taken + (needs.least_mw / wanted if needs.adds_noise else 0)
    return [np.mean(weights * served * (each > 1)) for each in (taken, by_sum)]


@pytest.mark.validation
@pytest.mark.parametrize("seed", range(24))
def test_a_loss_of_one_in_ten_thousand_is_within_a_tenth(seed):
    rng = np.random.default_rng(seed)
    sent, heard, kind = (1, 1, 2)[seed % 3], (1, 2, 1, 3)[seed % 4], int(seed >= 16)
    powers = 10 ** (rng.uniform(20, 50) / 10 - rng.uniform(0, 1, sent))
    tables = TABLES if kind else Tables.of([Ratio.by_power(9)])
    needs = Needs(1.0, 10.0, 10.0, 5.5, 0.0, adds_noise=not kind)
    apart_db = rng.uniform(-6, 0, heard)

    def losses(level_dbm):
        served, *kept = locations.probabilities(
            powers[None], 0 * powers[None], np.arange(sent), (level_dbm + apart_db)[None],
            np.full(heard, kind), np.arange(heard), tables, needs, draws(5.5, 0.0),
        )[:, 0]  # fmt: skip
        return served - kept

    for n in (0, 1):
        level_dbm = optimize.brentq(lambda dbm, n=n: losses(dbm)[n] - 1e-4, -80, 40, xtol=0.01)
        plain = plain_loss(rng, powers, level_dbm + apart_db, kind, needs)
        assert losses(level_dbm)[n] == pytest.approx(plain[n], rel=0.1)


def test_the_vector_logarithm_and_exponential_match_numpy(rng):
    exponents = np.r_[0, rng.uniform(-2, 2, 500), rng.uniform(-700, 700, 500)]
    assert [elementary.exp(x) for x in exponents] == pytest.approx(np.exp(exponents), 1e-6, 0)
    assert [elementary.log(x) for x in np.exp(exponents)] == pytest.approx(exponents, abs=1e-7)


def test_a_map_has_the_probability_of_two_lognormal_signals():
    radio = moved(TOWER, 3, height_m=10, power_w=0.1)
    found = mapped([TOWER], [radio], reception=Reception(rx_height_m=10), min_wanted_dbm=-150)
    sir_db = 30 + 40 * math.log10(1 / 2)
    assert at(found, 2).sir_margin_db == pytest.approx(sir_db - 10, abs=0.01)
    expected = stats.norm.cdf((sir_db - 10) / (5.5 * math.sqrt(2)))
    assert at(found, 2).still_served == pytest.approx(expected, abs=0.005)


def test_the_margin_brings_the_load_to_one(rng):
    snr_db, levels_dbm = rng.uniform(8, 35, 200), rng.uniform(-40, 0, (200, 3))
    kinds = np.array([0, 1, 1])
    found_db = margins_db(TABLES, snr_db, np.zeros(200), levels_dbm, kinds)
    assert plain_load(snr_db, -levels_dbm - found_db[:, None], kinds) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("late_us", "fading_us", "share"),
    [(240, 0, 1), (250, 0, 0), (746, 1000, 0.25), (1300, 1000, 0)],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_an_echo_helps_within_the_guard_interval(late_us, fading_us, share, sign):
    arrivals_us = np.array([[0.0], [sign * late_us]])
    shares = useful_shares(np.array([[1.0], [0.01]]), arrivals_us, Guard(246, fading_us))
    assert shares[:, 0] == pytest.approx([1, share])


def test_a_network_gains_within_the_guard_interval_and_jams_itself_beyond():
    near, late = moved(TOWER, 22), moved(TOWER, 22, delay_us=400)
    together, jammed = (at(mapped([TOWER, other], cells=100), 11) for other in (near, late))
    alone_dbm = -70 - 40 * math.log10(1.1)
    assert together.wanted_dbm == pytest.approx(alone_dbm + 3.01, abs=0.01)
    assert (together.served, jammed.served) == (1, 0)
    assert jammed.snr_db == pytest.approx(
        alone_dbm - decibels(10**-8.5 + 10 ** (alone_dbm / 10)), abs=0.01
    )


def test_a_pattern_shapes_the_coverage():
    pattern = Pattern(name="half", azimuths_deg=(0, 1, 179, 180), horizontal_db=(20, 0, 0, 20))
    found = mapped([replace(TOWER, pattern=pattern)])
    assert (at(found, 9, 90).served, at(found, 9, 270).served) == (1, 0)
    assert found.grid.area_km2(found.fates.covered) == pytest.approx(55 * math.pi, rel=0.01)
    tilted = Pattern(name="tilt", elevations_deg=(-10, 0), vertical_db=(10, 0))
    lower = mapped([replace(TOWER, pattern=tilted)], cells=100)
    down_deg = math.degrees(math.atan(90 / 1000))
    assert at(lower, 1).wanted_dbm == pytest.approx(-30 - down_deg, abs=0.02)


@pytest.mark.parametrize(
    ("radio_km", "pols", "gained_db"),
    [(8, "VV", 12), (2, "VV", 0), (2, "HV", 16), (8, "HV", 16), (2, ("H", None), 0)],
)
def test_a_fixed_antenna_discriminates_by_direction_and_polarisation(radio_km, pols, gained_db):
    sent = [replace(TOWER, pol=pols[0])]
    heard = [moved(TOWER, radio_km, height_m=10, pol=pols[1])]
    fixed = replace(RECEPTIONS["fixed"], location_sigma_db=0)
    plain, aimed = (
        at(mapped(sent, heard, reception=each, cells=100), 5) for each in (STEADY, fixed)
    )
    assert aimed.sir_margin_db - plain.sir_margin_db == pytest.approx(gained_db, abs=0.01)
    assert aimed.wanted_dbm - plain.wanted_dbm == pytest.approx(7 + 2.15 - 2, abs=0.01)


def test_the_broadcast_is_at_its_median_and_the_interferer_at_one_percent():
    radio = moved(TOWER, 5, height_m=15)
    scene = mapped([TOWER], [radio], model="p1546", cells=100).scene
    assert [each.path.time_pct for each in (*scene.broadcasts, *scene.interferers)] == [50, 1]


@pytest.mark.parametrize("sea_level_m", [None, 350])
@pytest.mark.parametrize("model", ["p1812", "p1546"])
def test_shared_radials_stay_near_each_places_own_profile(model, sea_level_m, rng):
    hills = sample_elevation()
    degrees = hills.grid.lat_lon_deg(
        *(rng.uniform(1, count - 1, 3000) for count in hills.grid.shape)
    )
    site = Site(lat_deg=36.7, lon_deg=-84.38, height_m=30, power_w=1)
    source = Source(site, model, Path(freq_mhz=225, tx_height_m=30, rx_height_m=1.5))
    exact, shared = (
        arrival(source, Places(*degrees, Terrain(hills, sea_level_m, each))).level_dbm
        for each in (False, True)
    )
    assert abs(np.mean(shared - exact)) < 0.15
    assert 0 < np.percentile(abs(shared - exact), 95) < 1


@pytest.mark.parametrize("model", ["p1812", "p1546"])
@pytest.mark.parametrize("islands", [1, 3, 8, 30])
def test_shared_radials_keep_the_sea_between_islands(model, islands, rng):
    sea = sample_elevation()
    heights_m = np.zeros(sea.grid.shape, np.float32)
    heights_m[:, np.linspace(0, heights_m.shape[1] - 1, islands + 2).astype(int)] = 4
    sea = replace(sea, grid=replace(sea.grid, step=(0.003, -0.001)), heights_m=heights_m)
    lat_deg, lon_deg = sea.grid.lat_lon_deg(rng.uniform(1, 340, 500), rng.uniform(1, 402, 500))
    site = Site(
        lat_deg=36.6, lon_deg=float(sea.grid.lat_lon_deg(1, 0.5)[1]), height_m=15, power_w=1
    )
    source = Source(site, model, Path(freq_mhz=225, tx_height_m=15, rx_height_m=3, time_pct=1))
    exact, shared = (
        arrival(source, Places(lat_deg, lon_deg, Terrain(sea, 0, each))).level_dbm
        for each in (False, True)
    )
    assert np.percentile(abs(shared - exact), 95) < 1


@pytest.mark.parametrize("seed", range(4))
def test_shared_radials_give_p1546_the_same_base_as_each_places_own_profile(seed):
    hills, rng = sample_elevation(), np.random.default_rng(seed)
    lat_deg, lon_deg = hills.grid.lat_lon_deg(
        *(rng.uniform(1, count - 1, 10_000) for count in hills.grid.shape)
    )
    site = Site(lat_deg=lat_deg[0], lon_deg=lon_deg[0], height_m=15, power_w=1)
    source = Source(site, "p1546", Path(freq_mhz=225, tx_height_m=15, rx_height_m=1.5))
    exact, shared = (
        arrival(source, Places(lat_deg, lon_deg, Terrain(hills, None, each))).level_dbm
        for each in (False, True)
    )
    assert np.abs(shared - exact).max() < 10  # the other base would be up to 60 dB away
