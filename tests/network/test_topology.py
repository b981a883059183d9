"""Against definitions written the slow way."""

import copy
import itertools
import pickle

import numpy as np
import pytest

import thalweg as tw
from support import fork, random_forest, segments


def way_down(net, node):
    way = [node]
    while net.receiver[way[-1]] >= 0:
        way.append(net.receiver[way[-1]])
    return way


def length_of(net, way):
    return np.hypot(*np.diff(net.xy[way], axis=0).T).sum()


def inflows(net, node):
    return np.flatnonzero(net.receiver == node)


def order_of(net, node):
    orders = sorted(order_of(net, i) for i in inflows(net, node))
    return orders[-1] + (orders.count(orders[-1]) > 1) if orders else 1


def paths(cut):
    return [cut.nodes[a:b].tolist() for a, b in itertools.pairwise(cut.offsets)]


@pytest.fixture(params=range(12))
def net(request):
    return random_forest(request.param)


def test_values_at_nodes(net):
    ways = [way_down(net, i) for i in range(len(net))]
    weights = np.random.default_rng(0).normal(size=len(net))
    position = np.argsort(net.upstream_first)
    for node, own in enumerate(ways):
        above = [way for way in ways if node in way]
        assert net.strahler[node] == order_of(net, node)
        assert net.shreve[node] == sum(len(inflows(net, way[0])) == 0 for way in above)
        assert net.accumulate(weights)[node] == pytest.approx(sum(weights[w[0]] for w in above))
        assert net.distance_to_outlet[node] == pytest.approx(length_of(net, own))
        longest = max(length_of(net, way[: way.index(node) + 1]) for way in above)
        assert net.distance_from_source[node] == pytest.approx(longest)
        assert (np.diff(position[own]) > 0).all()
    assert net.main_stem().length == pytest.approx(max(length_of(net, way) for way in ways))


def test_horton_order_follows_one_branch_to_its_source(net):
    course = net.distance_from_source + net.segment_lengths
    for node in np.flatnonzero(net.inflows):
        *others, parent = sorted(inflows(net, node), key=lambda i: (net.strahler[i], course[i]))
        assert net.horton[parent] == net.horton[node]
        assert (net.horton[others] == net.strahler[others]).all()
    assert (net.horton[net.outlets] == net.strahler[net.outlets]).all()


def test_links_and_streams_hold_each_segment_once(net):
    for cut in (net.links, net.streams):
        pairs = sorted(pair for path in paths(cut) for pair in itertools.pairwise(path))
        assert pairs == [(i, r) for i, r in enumerate(net.receiver) if r >= 0]
        assert all((cut.label[path[:-1]] == k).all() for k, path in enumerate(paths(cut)))
    for first, *middle, last in paths(net.links):
        assert net.inflows[first] != 1
        assert (net.inflows[middle] == 1).all()
        assert net.inflows[last] > 1 or net.receiver[last] < 0
    for *own, last in paths(net.streams):
        assert len(set(net.strahler[own])) == 1
        assert net.strahler[last] > net.strahler[own[0]] or net.receiver[last] < 0


def test_split_and_prune(net):
    basins = net.split()
    assert [len(basin.outlets) for basin in basins] == [1, 1]
    assert sorted(s for basin in basins for s in segments(basin)) == segments(net)
    assert segments(net.prune()) == segments(net)
    assert net.prune(min_order=2).strahler.tolist() == [o - 1 for o in net.strahler if o > 1]

    course = net.distance_from_source + net.segment_lengths
    is_main = course == net.distance_from_source[net.receiver]
    short = (course < 1500) & ~(is_main & (net.receiver >= 0))
    kept = [i for i in range(len(net)) if not short[way_down(net, i)].any()]
    assert (net.prune(min_length=1500).xy == net.xy[kept]).all()


def test_a_million_nodes_in_one_stream():
    count = 1_000_000
    net = tw.Network(np.column_stack([np.arange(count), np.zeros(count)]), np.arange(count) - 1)
    assert net.accumulate()[0] == count
    assert len(net.main_stem()) == count
    assert tw.measure(net).stream_counts == [1]


@pytest.mark.parametrize(
    ("receiver", "cause"),
    [
        ([1, 2, 1, -1], "cycle: node 1 -> 2 -> 1"),
        ([0, -1, -1, -1], "cycle: node 0 -> 0"),
        ([1, 4, -1, -1], "node 1 has the receiver 4"),
        ([1, -2, -1, -1], "node 1 has the receiver -2"),
        ([1, 2**32 + 2, -1, -1], "node 1 has the receiver 4294967298"),
        ([1.5, -1, -1, -1], "node 0 has the receiver 1.5"),
        ([np.nan, -1, -1, -1], "node 0 has the receiver nan"),
        ([1, -1], "each of the 4 nodes"),
    ],
)
def test_bad_receivers_are_named(receiver, cause):
    with pytest.raises(tw.InputError, match=cause):
        tw.Network(fork().xy, receiver)


def test_it_saves_pickles_and_copies():
    net = tw.Network(
        fork().xy + 5e5, fork().receiver, "EPSG:32619", elevation=[9, 8, 2, 1], width=4
    )
    grid = tw.Network.from_d8(tw.Raster([[2, 4], [1, 0]], (30, 0, 5e5, 0, -30, 4e6), "EPSG:32619"))
    for given in (net, grid, tw.Network([], [])):
        given.save("net.npz")
        for again in (tw.load("net.npz"), pickle.loads(pickle.dumps(given)), copy.deepcopy(given)):
            assert (segments(again), again.crs) == (segments(given), given.crs)
            for name in ("area", "elevation", "width", "cells"):
                np.testing.assert_array_equal(getattr(again, name), getattr(given, name))
    assert net.main_stem().width == 4


def test_it_never_changes():
    xy = fork().xy.copy()
    net = tw.Network(xy, fork().receiver)
    xy[0] = 0
    assert net.length == 1200
    for array in (net.xy, net.receiver, net.strahler, net.links.nodes):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_area_goes_to_the_nearest_stream():
    net = tw.Network([(0, 10), (0, 0), (4, 10), (4, 0)], [1, -1, 3, -1])
    area = net.drained_area([(-1, 0), (9, 0), (9, 10), (-1, 10)])
    assert area == pytest.approx([30, 30, 70, 70], rel=0.01)
    with pytest.raises(tw.InputError, match="outside the basin"):
        net.drained_area([(50, 0), (60, 0), (60, 10)])


def test_rasterize():
    raster = tw.Network([(0, 4), (4, 0), (8, 0)], [1, 2, -1]).rasterize([1, 2, 3], cell_size=1)
    assert np.diag(raster.values).tolist() == [1, 1, 1, 1, 2]
    assert raster.valid.sum() == 9
    assert raster.transform == (1, 0, -0.5, 0, -1, 4.5)
