"""A wide grid's counts and orders are found without sorting it, and must be those of any forest."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import thalweg as tw

STEPS = [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)]


def steepest_descent(shape, seed, noise, missing=0.0):
    """Give the codes of a rough cone, with pits, missing cells and flow off the edges."""
    random = np.random.default_rng(seed)
    rows, columns = np.indices(np.add(shape, 2))
    cone = np.hypot(rows - random.uniform(0, shape[0]), columns - random.uniform(0, shape[1]))
    heights = (-1) ** seed * cone + noise * random.random(cone.shape)
    drops = [(heights - np.roll(heights, np.negative(s), (0, 1))) / np.hypot(*s) for s in STEPS]
    codes = np.where(np.max(drops, axis=0) > 0, 2 ** np.argmax(drops, axis=0), 0)[1:-1, 1:-1]
    return np.where(random.random(shape) < missing, 255, codes).astype(np.uint8)


def network_of(codes):
    return tw.Network.from_d8(tw.Raster(codes, nodata=255))


def totals_by_definition(receiver):
    donors = [[] for _ in receiver]
    downstream_first = np.flatnonzero(receiver < 0).tolist()
    for node in np.flatnonzero(receiver >= 0).tolist():
        donors[receiver[node]].append(node)
    for node in downstream_first:
        downstream_first += donors[node]
    counts, orders = {}, {}
    for node in reversed(downstream_first):
        counts[node] = 1 + sum(counts[donor] for donor in donors[node])
        above = [orders[donor] for donor in donors[node]]
        orders[node] = max(above) + (above.count(max(above)) > 1) if above else 1
    return [[values[node] for node in range(len(receiver))] for values in (counts, orders)]


@pytest.mark.parametrize("shape", [(1, 200), (2, 64), (70, 63), (70, 65), (60, 127), (90, 128)])
@pytest.mark.parametrize("missing", [0, 0.02, 0.6])
@pytest.mark.slow
def test_counts_and_orders_follow_their_definitions(shape, missing):
    for seed, noise in enumerate([0, 0, 1, 1, 2, 30]):
        net = network_of(steepest_descent(shape, seed, noise, missing))
        counts, orders = totals_by_definition(net.receiver)
        np.testing.assert_array_equal(net.accumulate(), counts)
        np.testing.assert_array_equal(net.strahler, orders)


@pytest.mark.parametrize("arm", [30, 31, 32])
def test_eight_streams_that_meet(arm):
    """Around this length, their counts stop fitting in a hillslope's byte."""
    codes = np.zeros((70, 70), dtype=np.uint8)
    for k, (down, right) in enumerate(STEPS):
        away = np.arange(1, arm + 1)
        codes[35 - down * away, 35 - right * away] = 2**k
    net = network_of(codes)
    assert (net.accumulate()[35 * 71], net.strahler[35 * 71]) == (8 * arm + 1, 2)


def test_the_order_is_that_of_any_forest_whichever_thread_asks_first():
    net = network_of(steepest_descent((300, 300), 2, 1, 0.01))
    weights = np.random.default_rng(0).random(len(net))
    with ThreadPoolExecutor(4) as pool:
        sums = list(pool.map(net.accumulate, [weights] * 4))
    plain = tw.Network(net.xy, net.receiver)
    np.testing.assert_array_equal(net.upstream_first, plain.upstream_first)
    np.testing.assert_array_equal(sums, [plain.accumulate(weights)] * 4)


@pytest.mark.parametrize(("row", "column"), [(0, 0), (20, 63), (39, 98)])
def test_a_cycle_is_refused_at_once(row, column):
    codes = steepest_descent((40, 100), 0, 30)
    codes[row, column : column + 2] = 1, 16
    with pytest.raises(tw.InputError, match=f"cycle through row {row}, column {column}:"):
        network_of(codes)
