"""Checks a network's topology against slow, direct implementations of the definitions."""

import copy
import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw
from support import fork, random_forest, segments


def flow_path(net, node):
    path = [node]
    while net.receiver[path[-1]] >= 0:
        path.append(net.receiver[path[-1]])
    return path


def length_of(net, path):
    return np.hypot(*np.diff(net.xy[path], axis=0).T).sum()


def donors(net, node):
    return np.flatnonzero(net.receiver == node)


def order_of(net, node):
    orders = sorted(order_of(net, i) for i in donors(net, node))
    return orders[-1] + (orders.count(orders[-1]) > 1) if orders else 1


def paths(partition):
    return [partition.nodes[a:b].tolist() for a, b in itertools.pairwise(partition.offsets)]


def for_any_forest(test):
    """Run a test on random networks with two outlets."""
    forests = st.builds(random_forest, st.integers(0, 2**32), st.integers(3, 80))
    return settings(max_examples=15)(given(net=forests)(test))


@for_any_forest
def test_values_at_nodes(net):
    flow_paths = [flow_path(net, i) for i in range(len(net))]
    weights = np.random.default_rng(0).normal(size=len(net))
    position = np.argsort(net.upstream_first)
    for node, downstream in enumerate(flow_paths):
        above = [path for path in flow_paths if node in path]
        assert net.strahler[node] == order_of(net, node)
        assert net.shreve[node] == sum(len(donors(net, path[0])) == 0 for path in above)
        assert net.accumulate(weights)[node] == pytest.approx(
            sum(weights[path[0]] for path in above)
        )
        assert net.distance_to_outlet[node] == pytest.approx(length_of(net, downstream))
        longest = max(length_of(net, path[: path.index(node) + 1]) for path in above)
        assert net.distance_from_source[node] == pytest.approx(longest)
        assert (np.diff(position[downstream]) > 0).all()
    assert net.main_stem().length == pytest.approx(max(length_of(net, path) for path in flow_paths))


@for_any_forest
def test_horton_order_follows_one_branch_to_its_source(net):
    path_lengths = net.distance_from_source + net.segment_lengths
    for node in np.flatnonzero(net.inflows):
        *others, parent = sorted(
            donors(net, node), key=lambda i: (net.strahler[i], path_lengths[i])
        )
        assert net.horton[parent] == net.horton[node]
        assert (net.horton[others] == net.strahler[others]).all()
    assert (net.horton[net.outlets] == net.strahler[net.outlets]).all()


@for_any_forest
def test_links_and_streams_hold_each_segment_once(net):
    for partition in (net.links, net.streams):
        pairs = sorted(pair for path in paths(partition) for pair in itertools.pairwise(path))
        assert pairs == [(i, r) for i, r in enumerate(net.receiver) if r >= 0]
        assert all(
            (partition.label[path[:-1]] == k).all() for k, path in enumerate(paths(partition))
        )
    for first, *middle, last in paths(net.links):
        assert net.inflows[first] != 1
        assert (net.inflows[middle] == 1).all()
        assert net.inflows[last] > 1 or net.receiver[last] < 0
    for *stream, last in paths(net.streams):
        assert len(set(net.strahler[stream])) == 1
        assert net.strahler[last] > net.strahler[stream[0]] or net.receiver[last] < 0


@for_any_forest
def test_split_and_prune(net):
    basins = net.split()
    assert [len(basin.outlets) for basin in basins] == [1, 1]
    assert sorted(s for basin in basins for s in segments(basin)) == segments(net)
    assert segments(net.prune()) == segments(net)
    assert net.prune(min_order=2).strahler.tolist() == [o - 1 for o in net.strahler if o > 1]

    path_lengths = net.distance_from_source + net.segment_lengths
    is_main = path_lengths == net.distance_from_source[net.receiver]
    short = (path_lengths < 1500) & ~(is_main & (net.receiver >= 0))
    kept = [i for i in range(len(net)) if not short[flow_path(net, i)].any()]
    assert (net.prune(min_length=1500).xy == net.xy[kept]).all()


@pytest.mark.slow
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
    for original in (net, grid, tw.Network([], [])):
        original.save("net.npz")
        for again in (
            tw.load("net.npz"),
            pickle.loads(pickle.dumps(original)),
            copy.deepcopy(original),
        ):
            assert (segments(again), again.crs) == (segments(original), original.crs)
            for name in ("area", "elevation", "width", "cells"):
                np.testing.assert_array_equal(getattr(again, name), getattr(original, name))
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
