import math

import pytest
from scipy.optimize import brentq

from interferers.placements import InBand, Outside
from tests.campaigns.synthetic import falling, search_with

HIT = (1.536 + 0.025) / 175  # a hop counts as soon as it overlaps the channel


def only_row(results, **changes):
    return results.distances(**changes)[0]


@pytest.mark.validation
@pytest.mark.parametrize(("slope", "width_db"), [(3.0, 0.5), (0.5, 1.0), (0.05, 8.0)])
def test_the_interval_holds_the_true_threshold(monkeypatch, slope, width_db):
    covered = 0
    for seed in range(12):
        true_db = -20 + 3.37 * seed
        curve = falling(true_db, slope)
        row = only_row(
            search_with(monkeypatch, lambda _, sir, c=curve: c(sir), seed=seed, offset_khz=0)
        )
        low, high = row["required_sir_low_db"], row["required_sir_high_db"]
        assert low <= row["required_sir_db"] <= high <= low + width_db
        assert row["distance_low_km"] <= row["distance_km"] <= row["distance_high_km"]
        covered += low <= true_db <= high
    assert covered >= 11


def test_the_curve_has_points_in_every_decade(monkeypatch):
    results = search_with(monkeypatch, lambda _, sir: falling(3, 0.3)(sir), offset_khz=0)
    decades = {math.floor(math.log10(row["bep"])) for row in results.curves() if row["bep"]}
    assert decades >= {-5, -4, -3, -2, -1}


def test_a_harmless_interferer_needs_no_distance(monkeypatch):
    row = only_row(search_with(monkeypatch, lambda *_: 0, lowest_sir_db=-45))
    assert (row["outcome"], row["required_sir_db"], row["distance_km"]) == ("none-needed", -45, 0)
    assert row["distance_high_km"] > 0


def test_a_link_that_fails_on_noise_is_never_met(monkeypatch):
    row = only_row(search_with(monkeypatch, lambda *_: 1e-3))
    assert (row["outcome"], row["required_sir_db"], row["distance_km"]) == ("never-met", None, None)


def test_noise_at_the_criterion_is_reported_not_hidden(monkeypatch):
    row = only_row(
        search_with(
            monkeypatch, lambda _, sir: 5e-5 + falling(0, 0.1)(sir), offset_khz=0, effort="quick"
        )
    )
    assert any("noise alone" in warning for warning in row["warnings"])


def test_fixed_points_are_the_only_ones_and_may_leave_it_unresolved(monkeypatch):
    results = search_with(monkeypatch, lambda _, sir: falling(20, 0.3)(sir), sir_db=[0, 10.0, -10])
    assert [row["sir_db"] for row in results.curves()] == [-10, 0, 10]
    row = only_row(results)
    assert (row["outcome"], row["required_sir_low_db"], row["distance_km"]) == (
        "unresolved",
        10,
        None,
    )


def test_the_scan_finds_the_worst_offset(monkeypatch):
    def true_bep(placement, sir_db):
        return falling(4 if placement and 400e3 < placement.offset_hz < 450e3 else 0, 0.2)(sir_db)

    row = only_row(search_with(monkeypatch, true_bep))
    assert 400 < row["offset_khz"] < 450
    assert row["required_sir_db"] == pytest.approx(4, abs=0.7)


def hopper(placement, sir_db):
    """Any hit gives one curve. Without one, the floors of all nets add up."""
    if isinstance(placement, InBand) and placement.stratum != "some":
        return falling(5, 0.15)(sir_db)
    nets = getattr(placement, "nets", 1)
    return falling(-30, 0.6)(sir_db - 10 * math.log10(nets)) if placement else 0


def study_mean(sir_db, nets, duty):
    """The study's formula, for nets that are all on or a single one that is not."""
    inside, outside = falling(5, 0.15)(sir_db), falling(-30, 0.6)(sir_db - 10 * math.log10(nets))
    return duty * (nets * HIT * inside + (1 - nets * HIT) * outside)


@pytest.mark.parametrize(
    ("bep", "nets", "duty"),
    [(5e-5, 1, 1), (5e-5, 3, 1), (5e-5, 1, 0.1), (1e-2, 1, 1), (1e-2, 3, 1)],
)
def test_mean_follows_the_weighting_of_the_study(monkeypatch, bep, nets, duty):
    expected = brentq(lambda sir_db: study_mean(sir_db, nets, duty) - bep, -60, 30)
    study = {"interferer": "saturn", "measure": "mean", "criterion": bep}
    searched = only_row(search_with(monkeypatch, hopper, **study, nets=nets, duty_cycle=duty))
    assert searched["required_sir_db"] == pytest.approx(expected, abs=0.3)
    converted = only_row(search_with(monkeypatch, hopper, **study), nets=nets, duty_cycle=duty)
    assert converted["required_sir_db"] == pytest.approx(expected, abs=0.7)
    assert converted["required_sir_low_db"] <= expected <= converted["required_sir_high_db"]


def test_worst_adds_the_powers_of_the_nets(monkeypatch):
    results = search_with(monkeypatch, lambda _, sir: falling(3, 1)(sir), offset_khz=0, nets=4)
    assert only_row(results)["required_sir_db"] == pytest.approx(3 + 6.02, abs=0.2)


def test_rare_transmissions_do_not_excuse_an_extrapolated_criterion(monkeypatch):
    study = {"victim": "dvbt2-v21", "interferer": "hq2", "duty_cycle": 1e-4, "effort": "quick"}
    results = search_with(
        monkeypatch,
        lambda at, sir: falling(-30 if isinstance(at, Outside) else 10, 3)(sir),
        **study,
    )
    worst, _, mean, _ = results.distances()
    assert (mean["measure"], mean["extrapolated"]) == ("mean", True)
    assert mean["required_sir_db"] == worst["required_sir_db"] == pytest.approx(9.9, abs=0.4)


@pytest.mark.parametrize("study", [{"offset_khz": 0}, {"interferer": "saturn", "measure": "mean"}])
def test_fixed_points_hold_for_several_nets(monkeypatch, study):
    def true_bep(placement, sir_db):
        return falling(-3 if isinstance(placement, Outside) or "offset_khz" in study else -40, 0.4)(
            sir_db
        )

    row = only_row(search_with(monkeypatch, true_bep, nets=10, sir_db=[0, 5, 10], **study))
    assert row["outcome"] == "distance"
    assert row["required_sir_low_db"] <= 7 <= row["required_sir_high_db"]


def test_more_nets_than_the_curve_reaches_are_unresolved_not_harmless(monkeypatch):
    results = search_with(
        monkeypatch, lambda _, sir: falling(-8, 1)(sir), offset_khz=0, lowest_sir_db=-5
    )
    assert "nearer was not tested" in only_row(results)["warnings"][0]
    assert only_row(results, nets=20)["outcome"] == "unresolved"


def test_the_scan_still_works_where_noise_alone_gives_errors(monkeypatch):
    def true_bep(placement, sir_db):
        return 2e-3 + falling(10 if placement and 400e3 < placement.offset_hz < 450e3 else 0, 0.2)(
            sir_db
        )

    assert 400 < only_row(search_with(monkeypatch, true_bep, criterion=1e-2))["offset_khz"] < 450


def test_another_noise_cannot_move_an_absolute_wanted_level(monkeypatch):
    results = search_with(monkeypatch, lambda *_: 0, offset_khz=0, snr_db=None, wanted_dbm=-95)
    scenario = {
        "name": "s",
        "model": "plane-earth",
        "tx_height_m": 9,
        "rx_height_m": 3,
        "noise_dbm": -96,
    }
    with pytest.raises(ValueError, match="absolute wanted level"):
        results.distances([scenario])


def test_a_plateau_just_above_the_criterion_gives_no_estimate_far_below_its_edge(monkeypatch):
    def true_bep(_, sir_db):
        return min(5.5e-5, falling(5, 0.2)(sir_db))

    settings = {"effort": "quick", "offset_khz": 0}
    rows = [only_row(search_with(monkeypatch, true_bep, seed=n, **settings)) for n in range(16)]
    assert sum(row["required_sir_high_db"] > 4.5 for row in rows) >= 15  # a 95 % interval
    for row in rows:
        assert row["required_sir_high_db"] > 3
        assert row["outcome"] == "unresolved" or row["required_sir_db"] > -10 or row["warnings"]


def test_a_plateau_too_near_the_criterion_to_tell_is_never_called_harmless(monkeypatch):
    def true_bep(_, sir_db):
        return min(4e-5, falling(5, 0.2)(sir_db))

    settings = {"effort": "quick", "offset_khz": 0}
    rows = [only_row(search_with(monkeypatch, true_bep, seed=n, **settings)) for n in range(8)]
    assert {row["outcome"] for row in rows} - {"distance"} == {"unresolved"}


@pytest.mark.parametrize("peak_db", [-37, -5, 2, 22])
@pytest.mark.parametrize("plateau", [0, 3e-5])
def test_a_hump_above_a_passing_sir_is_found(monkeypatch, peak_db, plateau):
    def true_bep(placement, sir_db):
        hump = 1.5e-4 * 3 ** -(((sir_db - peak_db) / 3) ** 2)  # 5e-5 at 3 dB from its peak
        return max(hump, plateau * (sir_db < peak_db)) if placement else 0

    row = only_row(search_with(monkeypatch, true_bep, offset_khz=0))
    assert row["required_sir_db"] == pytest.approx(peak_db + 3, abs=0.5)


def test_stored_results_do_not_stack_nets_that_were_never_placed(monkeypatch):
    def true_bep(placement, sir_db):
        apart = len({placement.offset_hz, *placement.others_hz}) if placement else 0
        return falling(8 * apart, 1)(sir_db) if placement else 0

    results = search_with(monkeypatch, true_bep, interferer="marlin-500", nets=2, effort="quick")
    assert only_row(results)["required_sir_db"] == pytest.approx(16, abs=0.5)
    assert only_row(results, nets=1)["required_sir_db"] == pytest.approx(8, abs=0.7)
    more = only_row(results, nets=4)
    assert (more["outcome"], more["distance_km"]) == ("unresolved", None)
    assert more["required_sir_low_db"] > 17
