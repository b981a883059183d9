"""What the paper found, and what must hold in any run."""

import numpy as np
import pytest
import shapely

import thalweg as tw
from support import rotated, wavy
from thalweg.meander import simulate, straight_channel


@pytest.fixture(scope="module", params=["periodic", "perturbed"])
def mature(request):
    return simulate(straight_channel(60_000), 5000, ends=request.param, save_every=100)


@pytest.mark.slow
def test_sinuosity_settles_near_the_papers(mature):
    time, sinuosity, _ = mature.history
    for start in (1000, 3000):
        assert 2.8 < sinuosity[(time > start) & (time < start + 2000)].mean() < 3.8


def test_channel_never_crosses_itself(mature):
    assert all(shapely.LineString(line.xy).is_simple for line in mature.centerlines)


def test_cutoffs_are_loops_with_narrow_necks(mature):
    times = [cutoff.time for cutoff in mature.cutoffs]
    assert len(times) > 100
    assert times == sorted(times)
    necks = np.array([np.hypot(*(c.loop.xy[0] - c.loop.xy[-1])) for c in mature.cutoffs])
    assert necks.max() <= 200
    assert np.median(necks) > 180
    assert np.median([cutoff.loop.length for cutoff in mature.cutoffs]) > 3000


def test_loops_are_skewed_upstream(mature):
    """The sharpest point of a bend comes before its middle."""
    apex_fractions = []
    for line in mature.centerlines[10:]:
        curvature = line.curvature
        bends = np.split(abs(curvature), np.flatnonzero(np.diff(np.sign(curvature))) + 1)
        apex_fractions += [bend.argmax() / len(bend) for bend in bends if len(bend) > 40]
    assert np.mean(np.less(apex_fractions, 0.5)) > 0.8


def test_curvature_alone_breaks_into_three_point_bends():
    def nodes_per_bend(**options):
        final = simulate(tw.Centerline(wavy()), 2, **options).final
        return len(final) / np.count_nonzero(np.diff(np.sign(final.curvature)))

    assert nodes_per_bend() > 15
    assert nodes_per_bend(omega=1, gamma=0) < 3


@pytest.mark.parametrize(
    "move",
    [
        lambda xy: rotated(xy, 37),
        lambda xy: xy * [1, -1],
        lambda xy: np.add(xy, [612_345, 9_234_567]),
    ],
    ids=["rotation", "mirror", "utm"],
)
@pytest.mark.parametrize("options", [{}, {"ends": "free"}, {"valley_width": 2500}])
def test_result_does_not_depend_on_the_frame(move, options):
    plain = simulate(tw.Centerline(wavy()), 150, **options)
    moved = simulate(tw.Centerline(move(wavy())), 150, **options)
    assert len(plain.cutoffs) == len(moved.cutoffs)
    assert moved.final.distance_to(move(plain.final.xy)).max() < 0.01


def test_resampling_keeps_a_loop_that_does_not_move():
    line = simulate(straight_channel(10_000), 250).final
    again = line
    for spacing in np.tile([47, 53], 25):
        again = again.resample(spacing)
    assert again.length == pytest.approx(line.length, rel=0.002)


def test_walls_given_as_a_width():
    run = simulate(straight_channel(20_000), 800, valley_width=1500, ends="periodic", save_every=20)
    assert max(abs(line.xy[:, 1]).max() for line in run.centerlines) == pytest.approx(750, abs=3)


def test_walls_given_as_a_polygon():
    walls = [(-500, -400), (9000, -1500), (21_000, -300), (21_000, 900), (9000, 400), (-500, 1500)]
    run = simulate(straight_channel(20_000), 600, valley=walls, ends="perturbed", save_every=20)
    points = shapely.points(np.vstack([line.xy for line in run.centerlines]))
    assert shapely.distance(shapely.Polygon(walls), points).max() < 1e-6
    assert (shapely.distance(shapely.LinearRing(walls), points) < 1e-6).sum() > 100


def test_end_conditions():
    line = tw.Centerline(wavy())
    ends = {
        name: simulate(line, 30, ends=name).final.xy[[0, -1]] - line.xy[[0, -1]]
        for name in ("pinned", "free", "periodic")
    }
    assert not ends["pinned"].any()
    assert np.hypot(*ends["free"].T).min() > 1
    assert ends["periodic"][0] == pytest.approx(ends["periodic"][1])
    assert ends["periodic"].any()
