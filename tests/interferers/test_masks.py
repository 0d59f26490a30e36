import numpy as np
import pytest

from interferers import Mask
from interferers.masks import MASKS


def test_levels_interpolate_in_db_mirror_and_hold():
    levels = MASKS["shoulder"](25e3).level_dbsd([0, 12.5e3, 18.75e3, -75e3, 250e3, -9e9])
    assert levels.tolist() == [0, 0, -10, -37.5, -70, -70]


def test_two_sided_masks_are_not_mirrored():
    assert Mask.from_points([-10, 0, 10], [-20, 0, -40]).level_dbsd([-99, 99]).tolist() == [
        -20,
        -40,
    ]


@pytest.mark.parametrize("seed", range(10))
def test_power_shares_equal_numerical_integration(seed):
    rng = np.random.default_rng(seed)
    offsets, levels = np.sort(rng.uniform(-1e5, 1e5, 7)), rng.uniform(-60, 0, 7)
    mask = Mask.from_points(offsets, levels - levels.max())
    fine = np.arange(-150e3, 150e3) + 0.5
    density = 10 ** (np.interp(fine, offsets, levels) / 10)
    expected = (
        density.reshape(30, -1).sum(axis=1)
        / density[(fine > offsets[0]) & (fine < offsets[-1])].sum()
    )
    np.testing.assert_allclose(
        mask.power_shares(np.arange(-145e3, 150e3, 10e3), 10e3), expected, rtol=1e-3
    )


def test_a_step_puts_all_power_in_the_channel():
    shares = MASKS["none"](25e3).power_shares(np.array([-20e3, -10e3, 0, 10e3, 20e3]), 10e3)
    np.testing.assert_allclose(shares, [0, 0.3, 0.4, 0.3, 0], atol=1e-12)
    assert MASKS["none"](25e3).floor_share_per_hz == 0


@pytest.mark.parametrize(
    ("offsets", "levels", "message"),
    [
        ([0, 1], [0], "one level"),
        ([0, 1], [0, np.nan], "finite"),
        ([2, 1], [0, -1], "rising"),
        ([], [], "two different"),
        ([0, 1], [-3, -9], "peak at 0"),
    ],
)
def test_bad_masks_are_refused(offsets, levels, message):
    with pytest.raises(ValueError, match=message):
        Mask.from_points(offsets, levels)
