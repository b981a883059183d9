import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw


@settings(max_examples=6)
@given(seed=st.integers(0, 2**32), count=st.integers(1, 90))
def test_agrees_with_shapely(seed, count):
    random = np.random.default_rng(seed)
    discs = shapely.union_all(shapely.buffer(shapely.points(random.uniform(0, 90, (count, 2))), 7))
    rings = shapely.get_rings(shapely.get_parts(discs))
    polygon = tw.Polygon([shapely.get_coordinates(ring) for ring in rings])
    points = random.uniform(-10, 100, (3000, 2))
    assert polygon.area == pytest.approx(discs.area)
    assert polygon.perimeter == pytest.approx(discs.length)
    assert np.array_equal(polygon.contains(points), shapely.contains_xy(discs, *points.T))


@pytest.mark.parametrize(
    ("xy", "message"), [([(0, 0), (1, 1)], "at least 3"), ([(0, 0), (1, 1), (2, 2)], "no area")]
)
def test_bad_outlines_are_named(xy, message):
    with pytest.raises(tw.InputError, match=message):
        tw.Polygon(xy)
