"""Boxes whose side walls are joined."""

import pickle

import numpy as np
import pytest

import thalweg as tw
from support import row_of_streams
from thalweg.seepage import Domain, grow, seeds, solve

RING = Domain.box(periodic=True)


def shifted(net, shift):
    return tw.Network(np.add(net.xy, (shift, 0)), net.receiver, elevation=net.elevation)


def leaning():
    """The first stream crosses the right wall as it grows."""
    xy = [(0.9, 0), (0.95, 0.1), (0.6, 0), (0.6, 0.3), (-0.3, 0), (-0.3, 0.1)]
    return tw.Network(xy, [-1, 0, -1, 2, -1, 4])


@pytest.mark.parametrize("x", [0, 0.7, 1, -1, 5.3])
def test_one_stream_anywhere_is_the_middle_one_between_divides(x):
    field = solve(seeds(x, 1), RING)
    assert field.a1[0] == pytest.approx(2 * np.sqrt(np.tanh(np.pi / 2) / np.pi), rel=1e-5)
    assert abs(field.a2[0]) < 1e-4
    assert field.discharge[0] + field.outflow == pytest.approx(2)
    assert field.notes == ()


def test_a_period_is_the_middle_of_many_copies():
    """A stream slopes, and lies across a wall."""
    xy = np.array([(0.8, 0), (1.2, 0.5), (1.1, 0.9), (0, 0), (0.1, 0.4)])
    net = tw.Network(xy, [-1, 0, 1, -1, 3], elevation=[0, 0.5, 0.6, 0, 0])
    copies = tw.Network(
        np.vstack([np.add(xy, (2 * k, 0)) for k in range(-10, 11)]),
        np.concatenate([np.where(net.receiver < 0, -1, net.receiver + 5 * k) for k in range(21)]),
        elevation=np.tile(net.elevation, 21),
    )
    ring = solve(net, Domain.box(y=(0, 2), recharge=1, periodic=True), use_elevation=True)
    wide = solve(copies, Domain.box((-20.5, 21.5), (0, 2), recharge=1), use_elevation=True)
    assert (*ring.a1, *ring.a2) == pytest.approx((*wide.a1[20:22], *wide.a2[20:22]), abs=3e-4)
    points = np.random.default_rng(0).uniform((-3, 0), (3, 2), (200, 2))
    assert ring(points) == pytest.approx(wide(points), abs=3e-4)
    assert ring.rasterize().valid.mean() > 0.95


@pytest.mark.parametrize("shift", [0.37, -0.8, 2])
def test_a_shifted_start_gives_the_shifted_result(shift):
    def grown(net):
        return grow(net, RING, length=1, eta=0.5, step=0.025)

    run = grown(leaning())
    assert run.network.xy[:, 0].max() > 1.1
    assert len(run.stopped) == 0
    moved = grown(shifted(leaning(), shift)).network
    assert moved.xy - (shift, 0) == pytest.approx(run.network.xy, abs=5e-5)


def test_a_long_shifted_row():
    net, _ = row_of_streams(200)
    ring = Domain.box((0, 100), (0, 8), 0, 1, periodic=True)
    assert solve(shifted(net, 31.7), ring).a1 == pytest.approx(solve(net, ring).a1, rel=1e-5)


def test_streams_meet_across_the_wall():
    net = tw.Network([(-0.98, 0), (-0.98, 0.6), (0.5, 0), (0.999, 0.3)], [-1, 0, -1, 2])
    assert grow(net, RING, steps=1, step=0.05, eta=0).stopped.tolist() == [3]
    with pytest.raises(tw.InputError, match="two streams cross"):
        solve(tw.Network([*net.xy[:3], (1.2, 0.3)], net.receiver), RING)


def test_it_is_saved_and_drawn_within_its_box(command):
    run = grow(leaning(), RING, length=0.6, step=0.05, eta=0.5)
    run.save("a.npz")
    assert tw.load("a.npz").resume(steps=1).domain.periodic
    assert pickle.loads(pickle.dumps(RING)).periodic
    drawn = np.concatenate(run.plot().collections[0].get_segments())
    beyond = run.network.xy[run.network.xy[:, 0].argmax()]
    assert np.abs(drawn - (beyond - (2, 0))).sum(axis=1).min() < 1e-12
    command("seepage", "--periodic", "--steps", 2, "-o", "b.npz")
    assert tw.load("b.npz").domain.periodic


def test_the_sides_take_no_boundary_condition():
    with pytest.raises(tw.InputError, match="sides of a periodic domain"):
        solve(seeds(0), RING.with_head(1, (1, 0), (1, 30)))
