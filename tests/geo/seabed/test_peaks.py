import math

import numpy as np
import pytest

from geo.errors import GeoError
from geo.seabed.peaks import PeaksSeabed

SEABED = PeaksSeabed((1000, 2000, 7000, 5000), mean_m=120, relief_m=5)


def test_depths_span_the_relief():
    xy = np.mgrid[1000:7001:20, 2000:5001:10].reshape(2, -1).T
    depths_m = SEABED.depths_m(xy)
    assert (depths_m.min(), depths_m.max()) == pytest.approx((115, 125), abs=0.01)


def test_the_surface_is_the_papers():
    # It is 3 at the centre, 8 / e one unit to the east and 13 / e one to the north, and 0 far off.
    xy = np.array([(4000, 3500), (5000, 3500), (4000, 4000), (1e5, 1e5)])
    *heights_m, level_m = -SEABED.depths_m(xy)
    heights_m = np.array(heights_m) - level_m
    assert 3 * heights_m / heights_m[0] == pytest.approx([3, 8 / math.e, 13 / math.e])


def test_draped_length_follows_the_slopes():
    steep = PeaksSeabed((0, 0, 1000, 1000), mean_m=500, relief_m=200)
    corners = np.array([(500, 0), (500, 1000), (0, 400)])
    xy = np.concatenate([np.linspace(*corners[leg : leg + 2], 5000) for leg in (0, 1)])
    fine_m = np.linalg.norm(np.diff(np.c_[xy, steep.depths_m(xy)], axis=0), axis=1).sum()
    assert fine_m > 2100
    far_off = np.array([(9000, 0), (9300, 400)])
    assert steep.draped_m([corners, far_off]) == pytest.approx([fine_m, 500], rel=0.001)


def test_a_single_row_of_turbines_gets_gentle_slopes():
    row = PeaksSeabed((0, 0, 4000, 0), mean_m=120, relief_m=5)
    assert row.draped_m([np.array([(2000, -500), (2000, 500)])]) == pytest.approx([1000], abs=1)


def test_the_relief_must_stay_under_water():
    with pytest.raises(GeoError, match="relief of 30 m"):
        PeaksSeabed((0, 0, 1, 1), mean_m=20, relief_m=30)
