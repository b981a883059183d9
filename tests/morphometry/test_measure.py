"""These networks have measures that can be worked out by hand."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import thalweg as tw
from support import fork, random_forest, rotated


def comb(sides):
    """Make a trunk down the y axis from a fork, with a tributary 1 m long every 2 m."""
    top = 2 * len(sides) + 2
    xy = [(0, y) for y in range(0, top + 1, 2)] + [(-0.6, top + 0.8), (0.6, top + 0.8)]
    xy += [(side, 2 * k + 2) for k, side in enumerate(sides)]
    trunk = len(sides) + 1
    return tw.Network(xy, [*range(-1, trunk), trunk, trunk, *range(1, trunk)])


def test_a_fork_in_a_box():
    m = tw.measure(fork(1), [(-4, -2), (4, -2), (4, 4), (-4, 4)])
    assert (m.order, m.links, m.main_length, m.mean_lengths) == (2, 3, 7, [5, 2])
    assert (m.density, m.frequency, m.melton) == pytest.approx((12 / 48, 3 / 48, 1))
    assert (m.kappa, m.shape_factor, m.link_length_ratio) == pytest.approx((1, 48 / 52, 2.5))
    assert m.circularity == pytest.approx(4 * np.pi * 48 / 28**2)
    assert m.indirectness == pytest.approx((2 * 7 / 45**0.5 + 1) / 3)
    assert m.junction_angle == pytest.approx(2 * np.degrees(np.arctan(3 / 4)))
    assert m.junction_angle_bias == pytest.approx(m.junction_angle - 90)
    assert m.mean_areas[1] == pytest.approx(48)
    assert m.width_function.y[[0, -1]] == pytest.approx([1, 2])
    assert m.width_function.y.mean() * 7 == pytest.approx(12)


def test_orders_are_of_whole_streams():
    m = tw.measure(comb([1, 1, 1]))
    assert (m.stream_counts, m.mean_lengths) == ([5, 1], pytest.approx([1, 8]))


@pytest.mark.parametrize(
    ("sides", "fraction"), [([1, 1, 1], 0), ([1, -1, 1], 1), ([1, 1, -1, -1, -1], 0.25)]
)
def test_trans_share(sides, fraction):
    assert tw.measure(comb(sides)).trans_share == fraction


def test_angles_are_taken_over_the_stated_length():
    net = tw.Network([(0, 9), (4, 4), (4, 0), (0, 0), (0, -9)], [3, 2, 3, 4, -1])
    for length, angle in ((4, 90), (8, 45), (99, 45)):
        junctions = tw.measure(net, angle_length=length).junctions
        assert np.ravel(junctions.observed) == pytest.approx([0, angle])
        assert (junctions.node, junctions.ratio) == (3, 9 / 8)
    assert junctions.predicted("momentum").total == pytest.approx(45)


def broken_power_law():
    """Length grows as area to the power 0.5 below an area of 1e-12, and 0.7 above it."""
    plain = comb([1] * 3000)
    length = (plain.distance_from_source + plain.segment_lengths) / 100
    area = 1e-12 * length ** (1 / np.where(length < 1, 0.5, 0.7))
    return tw.Network(plain.xy, plain.receiver, area=area)


def test_hacks_law_is_fitted_over_the_given_areas():
    net = broken_power_law()
    whole = tw.measure(net)
    small = tw.measure(net, hack_range=(0, 1e-12))
    large = tw.measure(net, hack_range=(1e-12, np.inf))
    assert (small.hack_exponent, large.hack_exponent) == pytest.approx((0.5, 0.7))
    assert 0.5 < whole.hack_exponent < 0.7
    areas = whole.hack.x
    assert whole.hack_range == (areas.min(), areas.max())
    assert large.hack_range == (areas[areas >= 1e-12].min(), areas.max())
    assert tw.measure(net, hack_range=large.hack_range).hack_exponent == large.hack_exponent
    assert large.plot_hack().lines[1].get_xdata().tolist() == list(large.hack_range)
    for m in (whole, large):
        m.save("m.npz")
        assert tw.load("m.npz").to_dict()["hack_range"] == list(m.hack_range)


def test_a_range_without_links_has_no_exponent():
    m = tw.measure(broken_power_law(), hack_range=(1, 2))
    assert (m.hack_exponent, m.hack_range) == (None, None)
    assert "within hack_range" in m.reasons["hack_exponent"]


@pytest.mark.parametrize("limits", [5, (1, 2, 3), (2, 1), (-1, 1), (np.nan, 1), (1, None), "ab"])
def test_a_bad_range_is_refused(limits):
    with pytest.raises(tw.InputError, match="hack_range must be"):
        tw.measure(fork(), hack_range=limits)


def test_power_laws_are_recovered():
    plain = comb([1] * 3000)
    flow_length = plain.distance_from_source + plain.segment_lengths
    m = tw.measure(tw.Network(plain.xy, plain.receiver, area=1e-16 * flow_length ** (1 / 0.6)))
    assert m.hack_exponent == pytest.approx(0.6)
    assert tw.measure(
        tw.Network(plain.xy, plain.receiver, area=plain.accumulate(plain.segment_lengths))
    ).beta == pytest.approx(1)

    # The fraction of this stream that drains more than an area a is a^-0.43.
    fractions = np.linspace(1, 1e-4, 20_000)
    line = np.column_stack([np.arange(20_001), np.zeros(20_001)])
    net = tw.Network(
        [*line, (0, 1)], [*range(1, 20_001), -1, 1], area=[*fractions ** (-1 / 0.43), 1e10, 1]
    )
    assert tw.measure(net).exceedance_exponent == pytest.approx(0.43, abs=0.01)


@given(seed=st.integers(0, 2**32), degrees=st.floats(0, 360), mirror=st.sampled_from([-1, 1]))
def test_moving_a_network_changes_nothing(seed, degrees, mirror):
    net = random_forest(seed, outlets=1)
    moved = tw.Network(rotated(net.xy, degrees) * [mirror, 1] + 4e6, net.receiver)
    before, after = tw.measure(net), tw.measure(moved)
    for name in ("length_ratio", "indirectness", "junction_angle", "trans_share", "d5"):
        assert getattr(after, name) == pytest.approx(getattr(before, name))


@pytest.mark.parametrize("basin", [None, [(-9, -9), (9, -9), (0, 9)]])
@pytest.mark.parametrize(
    "net",
    [
        tw.Network([], []),
        tw.Network([(0, 0)], [-1]),
        tw.Network([(0, 0), (0, 0), (0, 0)], [2, 2, -1]),
        tw.Network([(0, 1), (0, 0)], [1, -1]),
        tw.Network([(0, 1), (1, 0), (0, 0)], [2, 2, -1], area=0),
    ],
    ids=["empty", "point", "no length", "one stream", "no area"],
)
@pytest.mark.slow
def test_what_is_undefined_has_a_reason(net, basin):
    m = tw.measure(net, basin)
    values = json.loads(json.dumps(m.to_dict(), allow_nan=False))
    assert {name for name, value in values.items() if value is None} == set(m.reasons)
    assert m.reasons["bifurcation_ratio"] in str(m)
    for ax in (m.plot(), m.plot_hack(), m.plot_angles(), net.plot()):
        ax.figure.canvas.draw()
