"""The positions that stand for a radio's area."""

import numpy as np
import pytest

from protection.coverage.sites import Site
from protection.roaming.regions import Region
from protection.roaming.stations import Stations


@pytest.mark.parametrize("nudge_deg", [1e-13, -3e-13, 1e-12])
def test_rounding_does_not_move_the_positions_in_an_area(nudge_deg):
    """Processors round differently, and an audit on another must give the same conditions."""

    def positions_deg(by_deg):
        like = Site(name="Radio", lat_deg=0, lon_deg=0, height_m=3, power_w=1)
        found = Stations.in_area(like, Region.disc(59.11 + by_deg, 15.24 - by_deg, 5), None, 100)
        return np.array([(site.lat_deg, site.lon_deg) for (site,) in found.sites])

    assert positions_deg(nudge_deg) == pytest.approx(positions_deg(0), rel=0, abs=1e-9)
