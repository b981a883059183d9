"""The centerline of a water mask, beside the connected skeleton of the same mask."""

import numpy as np
import pytest
import shapely

import thalweg as tw
from masks import burn, cluttered, meanders
from timing import best_times_in_turn


def scene(is_cluttered):
    """Burn 1,000 km of a river 300 m wide, which winds across 10,000 x 10,000 pixels of 30 m."""
    bends = meanders(278, width=300).xy
    turn = bends[:, 0] / bends[-1, 0] * 1.5 * np.pi
    reach = bends[-1, 0] / (1.5 * np.pi) + bends[:, 1]
    line = tw.Centerline(np.column_stack([reach * np.cos(turn), reach * np.sin(turn)]), 300)
    river = shapely.LineString(line.xy).buffer(150, cap_style="flat")
    bounds = (-150_000, -150_000, 150_000, 150_000)
    mask = cluttered(river, line, bounds=bounds)[0] if is_cluttered else burn([river], bounds)
    return line, mask


@pytest.mark.parametrize("kind", ["clean", "cluttered"])
def test_a_large_mask(bench, kind):
    line, mask = scene(kind == "cluttered")
    assert mask.shape == (10_000, 10_000)
    assert tw.skeleton.centerline(mask).length == pytest.approx(line.length, rel=0.015)
    bench.ours(lambda: tw.skeleton.centerline(mask), 1)
    ours, skeleton = best_times_in_turn(
        lambda: tw.skeleton.centerline(mask), lambda: tw.skeleton.medial_axis(mask)
    )
    bench.at_most(f"a {kind} mask, over its connected skeleton", ours / skeleton, 3)
