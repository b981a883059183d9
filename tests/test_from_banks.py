"""Centerline.from_banks, against exact lines and a published one."""

import numpy as np
import pytest
import shapely

import thalweg as tw
from masks import banks, meanders
from support import data

LINE = meanders()
LEFT, RIGHT = (np.array(shapely.LineString(LINE.xy).offset_curve(d).coords) for d in (100, -100))


@pytest.mark.parametrize("date", ["19870701", "20170804"])
def test_the_published_purus(date):
    published = tw.read_centerline(data(f"rivers/Purus_{date}_cl.shp"), 1)
    found = tw.Centerline.from_banks(*banks(f"Purus_{date}_lb", f"Purus_{date}_rb"))
    assert published.distance_to(found.xy).mean() < 10
    assert found.length == pytest.approx(published.length, rel=0.015)
    assert found.crs == "EPSG:32619"


@pytest.mark.parametrize(("left", "right"), [(1, 1), (1, 3), (1, -2), (-3, 1)])
def test_any_point_counts_and_directions(left, right):
    found = tw.Centerline.from_banks(LEFT[::left], RIGHT[::right])
    assert LINE.distance_to(found.xy).max() < 1
    assert found.widths == pytest.approx(200, abs=2)
    assert found.xy[[0, -1]] == pytest.approx(LINE.xy[[0, -1]], abs=50)
    assert bool(found.notes) == (left * right < 0)


def test_banks_that_agree_keep_their_direction():
    found = tw.Centerline.from_banks(RIGHT, LEFT)
    assert found.xy[0] == pytest.approx(LINE.xy[0], abs=1)
    assert "left bank is on the right" in found.notes[0]


def test_only_the_common_reach_is_kept():
    found = tw.Centerline.from_banks(LEFT[300:], RIGHT[:-500])
    assert LINE.distance_to(found.xy).max() < 1
    assert found.widths == pytest.approx(200, abs=1)
    assert "no bank opposite" in found.notes[0]


def test_degrees():
    left, right = [(10, 0.001), (10.1, 0.001)], [(10, -0.001), (10.1, -0.001)]
    assert tw.Centerline.from_banks(left, right, 4326).width == pytest.approx(221.1, abs=0.2)
    with pytest.raises(tw.InputError, match="look like degrees"):
        tw.Centerline.from_banks(left, right)


@pytest.mark.parametrize(
    ("right", "message"),
    [
        (LEFT, "face each other|cross"),
        (LEFT + np.array([300, 0]), "cross each other"),
        (RIGHT + 1e6, "face each other|side by side"),
        (RIGHT[:1], "too few points"),
    ],
)
def test_lines_that_are_not_two_banks(right, message):
    with pytest.raises(tw.InputError, match=message):
        tw.Centerline.from_banks(LEFT, right)
