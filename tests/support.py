"""Helpers for the tests and the benchmarks."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import thalweg as tw

ROOT = Path(__file__).parent.parent
DATA = ROOT / os.environ.get("THALWEG_DATA", "../shared/data")


def data(name):
    """Give the path of a file of real data, or skip the test: such files aren't in the project."""
    if not (DATA / name).exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"{name} isn't in {DATA}: set THALWEG_DATA")
    return DATA / name


def run_python(code, **environment):
    """Run code in a new interpreter, and give its standard output."""
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def importing_from_tests():
    """Give an environment in which another process can import the modules of tests/."""
    folders = [str(ROOT / "tests"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders)}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def rotated(xy, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(xy) @ [[cos, sin], [-sin, cos]]


def wavy(count=200, spacing=50.0):
    """Make the points of a gently winding line."""
    along = spacing * np.arange(count)
    return np.column_stack([along, 300 * np.sin(along / 400) + 150 * np.sin(along / 950)])


def random_forest(seed, count=60, outlets=2):
    """Make a network with shuffled nodes and any number of donors. Its streams may cross."""
    random = np.random.default_rng(seed)
    parent = np.array(
        [random.integers(max(0, i - 6), i) if i >= outlets else -1 for i in range(count)]
    )
    number = random.permutation(count)
    receiver = np.empty(count, int)
    receiver[number] = np.where(parent < 0, -1, number[parent])
    return tw.Network(random.uniform(0, 1000, (count, 2)), receiver)


def random_drainage(count, seed=0):
    """Make one basin along the Delaunay edges of random points, one to a square metre."""
    from scipy.sparse import coo_matrix, csgraph
    from scipy.spatial import Delaunay

    random = np.random.default_rng(seed)
    xy = np.sqrt(count) * random.random((count, 2))
    corners = np.sort(Delaunay(xy).simplices)
    ends = np.unique(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=0).T
    costs = np.sum((xy[ends[0]] - xy[ends[1]]) ** 2, axis=1) * random.exponential(
        size=ends.shape[1]
    )
    graph = coo_matrix((costs, ends), (count, count))
    receiver = csgraph.dijkstra(graph, False, xy[:, 1].argmin(), return_predecessors=True)[1]
    return tw.Network(xy, np.maximum(receiver, -1))


def fork(scale=100.0):
    """Make two streams of length 5 that join one of length 2, all multiplied by ``scale``."""
    return tw.Network(scale * np.array([(-3, 4), (3, 4), (0, 0), (0, -2)]), [2, 2, 3, -1])


def small_basin():
    """Make a network of 7 by 7 cells with one outlet."""
    return tw.drainage.grow((7, 7), outlets=[(6, 3)], cell_size=100)


def small_terrain():
    return tw.terrain.generate(shape=(24, 24), maintenance=2500)


def segments(net, digits=4):
    """List a network's segments in an order that doesn't depend on how its nodes are numbered."""
    xy = net.xy.round(digits) + 0.0
    return sorted((*xy[i], *xy[r]) for i, r in enumerate(net.receiver) if r >= 0)


def crossings(net):
    """Count the pairs of segments that cross, with Shapely."""
    import shapely

    flowing = np.flatnonzero(net.receiver >= 0)
    lines = shapely.linestrings(np.stack([net.xy[flowing], net.xy[net.receiver[flowing]]], axis=1))
    return shapely.STRtree(lines).query(lines, predicate="crosses").shape[1] // 2


def row_of_streams(count, seed=0):
    """Make straight streams of random length and tilt, 0.5 apart, in a box with unit recharge."""
    random = np.random.default_rng(seed)
    outlets = np.column_stack([0.25 + np.arange(count) / 2, np.zeros(count)])
    tips = outlets + np.column_stack(
        [random.uniform(-0.1, 0.1, count), random.uniform(0.2, 1, count)]
    )
    net = tw.Network(np.vstack([outlets, tips]), [*[-1] * count, *range(count)])
    return net, tw.seepage.Domain.box((0, count / 2), (0, 8), top_flux=0, recharge=1)
