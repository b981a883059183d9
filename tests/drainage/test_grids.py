"""Growth and capture, and the rules that every stage on a grid keeps."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw
from support import crossings, data, fork
from thalweg.drainage import anneal, capture, grow

SEEDS = st.integers(0, 2**32 - 1)
EXPONENTS = st.sampled_from([-1, -0.9, -0.75, -0.5, -0.2, -0.1, 0])


def blob(seed, side=24):
    rows, columns = np.mgrid[:side, :side] - side / 2 + 0.5
    wobble = 1 + 0.2 * np.sin(3 * np.arctan2(rows, columns) + seed)
    return np.hypot(rows, columns) < 0.4 * side * wobble


def check_grid(net, mask, max_donors=2):
    np.testing.assert_array_equal(net.rasterize().valid, mask)
    assert set(net.segment_lengths.round(6)) <= {0, 1, 1.414214}
    assert net.inflows.max() <= max_donors
    assert crossings(net) == 0


def power_of(net, z):
    return (net.accumulate() ** (1 + z) * net.segment_lengths).sum()


def reroutings(net):
    """Yield every network that differs in one cell's receiver, and has no crossing."""
    for node, other in np.argwhere(np.abs(net.cells[:, None] - net.cells).max(axis=2) == 1):
        if net.receiver[node] in (-1, other):
            continue
        receiver = net.receiver.copy()
        receiver[node] = other
        try:
            changed = tw.Network(net.xy, receiver)
        except tw.InputError:
            continue
        middles = (changed.xy + changed.xy[receiver])[receiver >= 0]
        if len(np.unique(middles, axis=0)) == len(middles):
            yield node, other, changed


@pytest.mark.slow
@given(seed=SEEDS, z=EXPONENTS, is_rectangle=st.booleans(), drains_at_edges=st.booleans())
def test_every_stage_keeps_the_rules(seed, z, is_rectangle, drains_at_edges):
    mask = np.ones((17, 30), bool) if is_rectangle else blob(seed)
    outlets = "edges" if drains_at_edges else [np.argwhere(mask)[0], np.argwhere(mask)[-1]]
    grown = grow(mask, outlets=outlets, seed=seed)
    check_grid(grown, mask)
    run = capture(grown, z=z)
    check_grid(run.network, mask)
    assert (np.diff(run.history) <= 1e-9).all()
    assert run.history[[0, -1]] == pytest.approx(
        [power_of(grown, z), power_of(run.network, z)], rel=1e-10
    )
    assert run.power < run.history[0]

    annealed = anneal(grown, gamma=1 + z, sweeps=30, seed=seed)
    check_grid(annealed.network, mask, max_donors=8)
    assert annealed.energy == pytest.approx(
        (annealed.network.accumulate() ** (1 + z)).sum(), rel=1e-10
    )
    for net in (run.network, annealed.network):
        assert (net.outlets == grown.outlets).all()


@settings(max_examples=40)
@given(seed=SEEDS)
def test_growth_never_needs_a_third_donor_on_a_rectangle(seed):
    assert grow((150, 150), seed=seed).inflows.max() == 2


def test_thin_arms_are_drained_all_the_same():
    cross = np.eye(5) + np.eye(5)[::-1]
    assert grow(cross, outlets=[(0, 0)]).area.max() == 9


@pytest.mark.slow
@settings(max_examples=5)
@given(seed=SEEDS, z=EXPONENTS)
def test_no_capture_remains(seed, z):
    net = capture(grow((11, 13), outlets=[(0, 0), (10, 7)], seed=seed), z=z, gradient=1).network
    slope = net.accumulate() ** z
    flowing = net.receiver >= 0
    assert (net.elevation - net.elevation[net.receiver])[flowing] == pytest.approx(
        (slope * net.segment_lengths)[flowing]
    )
    tried = 0
    for node, other, changed in reroutings(net):
        steepness = (net.elevation[node] - net.elevation[other]) / changed.segment_lengths[node]
        if net.inflows[other] < 2 and steepness > slope[node] + 1e-9:
            assert power_of(changed, z) >= power_of(net, z) - 1e-9
        tried += 1
    assert tried > 300


def test_divides_move():
    grown = grow((40, 40), outlets=[(0, 20), (39, 20)])
    assert capture(grown).network.area.max() != grown.area.max()


def test_periodic_edges_are_unwrapped():
    grown = grow((20, 25), outlets=[(0, 0)], periodic=True)
    for net in (grown, capture(grown).network, anneal(grown, sweeps=40).network):
        check_grid(net, np.ones((20, 25), bool), max_donors=8)
        assert net.xy[:, 0].min() < -5
    with pytest.raises(tw.InputError, match="stay periodic"):
        capture(grown, periodic=False)


def test_a_real_basin():
    basin = tw.read_polygon(data("networks/mattole_basin.geojson"))
    net = grow(basin, outlet=basin.xy[basin.xy[:, 0].argmin()], cell_size=500)
    assert (len(net.outlets), net.crs) == (1, basin.crs)
    assert net.area.max() == pytest.approx(768e6, rel=0.01)
    assert basin.contains(net.xy).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: capture(grow((5, 5)), z=0.1), "z must be between -1 and 0"),
        (lambda: capture(grow((9, 9)).prune(min_order=2)), "leaves out cells"),
        (lambda: capture(fork()), "isn't on a grid"),
        (lambda: grow((5, 5), outlets=[(5, 0)]), "row 5, column 0 is outside the grid"),
        (lambda: grow(blob(0), outlets=[(0, 1)]), "row 0, column 1 is outside the mask"),
        (lambda: grow([[1, 0, 1]], outlets=[(0, 0)]), "row 0, column 2 has no outlet"),
        (lambda: grow((10**6, 10**6)), "100,000,000 cells"),
        (lambda: grow(np.zeros((3, 3))), "mask is empty"),
        (lambda: grow((5, 5), periodic=True), "choose its outlets"),
        (lambda: anneal(grow((5, 5)), gamma=np.nan), "gamma"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(tw.InputError, match=cause):
        call()
