"""What infer_eta does to surveyed lines before it retracts them."""

import numpy as np
import pytest
import shapely

import thalweg as tw
from surveys import on_a_grid, with_noise
from thalweg.seepage import Domain, infer_eta
from thalweg.seepage._crossings import find_crossings, separate_lines

BOX = Domain.box((-2, 2), (0, 3), top_flux=0, recharge=1)
T = np.linspace(0, 1, 101)


def network(*lines, **values):
    """Each line runs upstream, from an outlet or from a node of an earlier line."""
    number, receiver = {}, []
    for line in lines:
        last = -1
        for point in zip(*np.broadcast_arrays(*line), strict=True):
            if point not in number:
                number[point] = len(receiver)
                receiver.append(last)
            last = number[point]
    return tw.Network(list(number), receiver, **values)


def smoothed(net, domain=BOX, **options):
    return infer_eta(net, domain, etas=[0, 1, 2], tolerance=0.03, **options)


def is_simple(net):
    paths = np.split(net.links.nodes, net.links.offsets[1:-1])
    return shapely.MultiLineString([net.xy[path] for path in paths]).is_simple


@pytest.mark.parametrize("count", [30, 3000])
@pytest.mark.slow
def test_an_arc_and_its_noise_are_recovered_at_any_spacing(count):
    angle = np.linspace(0, 1, count)
    arcs = network(*((x + np.cos(angle), np.sin(angle)) for x in (-2, -1.5, -1, -0.5, 0, 0.5)))
    found = smoothed(with_noise(arcs, 0.01, seed=0))
    assert found.noise == pytest.approx(0.01, rel=0.15)
    assert found.network.length == pytest.approx(6, rel=0.02)
    xy = found.network.xy
    distances = np.abs([np.hypot(xy[:, 0] - x, xy[:, 1]) - 1 for x in np.arange(-2, 1, 0.5)])
    assert distances.min(axis=0).mean() < 0.02 / np.sqrt(count) + 1e-3


def test_a_grid_has_the_noise_of_rounding():
    lines = network(*((x + 0.37 * T**2, T) for x in (-1.5, -0.71, 0.13, 0.9)))
    cell = 0.02 * lines.length / 4
    assert smoothed(on_a_grid(lines, 0.02)).noise == pytest.approx(cell / np.sqrt(12), rel=0.25)


def crossed(kind, depth):
    if kind == "head":
        return network((0, 2 * T), (0.5 - (0.5 + depth) * T**2, T))
    if kind == "sides":
        return network((0, 2 * T), (2 * (T - 0.5) ** 2 - depth, 1.5 * T))
    # One sister sets out on the wrong side of the other.
    sister = 4 * depth * T * (T - 0.4) / 0.16
    return network((0, T), (0, 1 + 1.5 * T), (sister * min(1, 0.1 / depth), 1 + T))


def test_a_line_that_crosses_itself_loses_a_loop_within_the_noise():
    line = np.array([0, 1j, 1.02j, 0.01 + 1.01j, -0.01 + 1.01j, 2j])
    assert len(find_crossings([line])) == 1
    assert len(find_crossings(separate_lines([line], [True], margin=0.04))) == 0
    assert separate_lines([line], [True], margin=0.004)[0] is line


@pytest.mark.parametrize("kind", ["head", "sides", "sisters"])
def test_a_crossing_is_repaired_only_within_the_noise(kind):
    net = crossed(kind, 0.02)
    found = smoothed(net, noise=0.01)
    assert not is_simple(net)
    assert is_simple(found.network)
    assert found.notes[0].startswith("repaired")
    assert found.network.length == pytest.approx(net.length, rel=0.03)
    with pytest.raises(tw.InputError, match="two streams cross"):
        smoothed(net, noise=0.002)


@pytest.mark.parametrize("periodic", [False, True])
def test_outlets_that_miss_the_outline_within_the_noise_are_joined_to_it(periodic):
    outlets = {-1.5: -0.02, -0.5: 0.02, 0.5: 0.3, 1.5: -0.3}
    net = network(*((x, y + T) for x, y in outlets.items()))
    found = smoothed(net, Domain.box((-2, 2), (0, 3), periodic=periodic), noise=0.01)
    xy = found.network.xy[found.network.outlets]
    assert xy[xy[:, 0].argsort(), 1] == pytest.approx([0, 0, 0.3, 0], abs=1e-6)
    assert [note[:9] for note in found.notes] == ["joined 2 ", "clipped 1"]


def test_links_within_the_noise_are_dropped_and_heights_are_kept():
    net = network((0, T), (0.5 * T, 1 + T), (-0.5 * T, 1 + T), ([0, 0.005], 0.5))
    net = tw.Network(net.xy, net.receiver, elevation=0.1 * net.xy[:, 1])
    found = smoothed(net, noise=0.01, use_elevation=True)
    assert len(found.network.sources) == 2
    assert found.notes == ("dropped 1 link(s) too short to tell from the noise",)
    assert found.network.elevation == pytest.approx(0.1 * found.network.xy[:, 1], abs=1e-3)
