"""Valley migration, against quadrature, the paper's angles and a NumPy version of its steps."""

import collections
import hashlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.spatial import KDTree

import thalweg as tw
from numpy_relax import Migration
from support import crossings, data, random_drainage, random_forest, rotated, run_python
from thalweg.drainage import capture, grow, power, relax
from thalweg.morphometry import junction_angles


def captured(seed, z=-0.5, side=24, outlets="edges"):
    return capture(grow((side, side), seed=seed, outlets=outlets), z=z).network


def positions(net, nodes):
    return set(map(tuple, net.xy[nodes]))


@pytest.mark.parametrize("z", [-1, -0.7, -0.5, 0])
@pytest.mark.parametrize("alpha", [0, 1e-9, 1e-3, 1])
def test_power_and_its_gradient(z, alpha):
    net = random_forest(1, count=25)
    options = {"z": z, "alpha": alpha, "source_discharge": 2.0}
    lengths = net.segment_lengths
    entering = 2.0 * net.shreve + alpha * (net.accumulate(lengths) - lengths)
    integrals = [
        quad(lambda s, q=q: (q + alpha * s) ** (1 + z), 0, end, epsrel=1e-12)[0]
        for q, end in zip(entering, lengths, strict=True)
    ]
    total, gradient = power(net, **options)
    assert total == pytest.approx(sum(integrals), rel=1e-11)

    def at(shift):
        return power(tw.Network(net.xy + shift, net.receiver), **options).total

    shifts = 0.01 * np.eye(net.xy.size).reshape(-1, *net.xy.shape)
    differences = np.reshape([(at(s) - at(-s)) / 0.02 for s in shifts], net.xy.shape)
    assert np.abs(gradient - differences).max() < 1e-6 * np.abs(gradient).max()
    if alpha == 1 and z > -1:
        local = power(net, published=True, **options).gradient
        assert np.abs(local - differences).max() > 0.01 * np.abs(gradient).max()


@pytest.mark.parametrize("z", [-0.1, -0.25, -0.5, -1])
@pytest.mark.parametrize("ratio", [1, 2, 5, 10, 20, 50, 100])
def test_one_junction_has_the_angles_of_table_1(z, ratio):
    large, small = junction_angles(ratio, z=z)
    xy = [rotated((0, 9), large), rotated((0, 7), -small), (1.5, -3), (0, -11)]
    run = relax(tw.Network(xy, [2, 2, 3, -1]), z=z, alpha=0, source_discharge=[ratio, 1, 0, 0])
    observed = tw.measure(
        tw.Network(run.network.xy, run.network.receiver, area=run.discharge)
    ).junctions.observed
    assert run.reason == "converged"
    assert np.ravel(observed) == pytest.approx([large, small], abs=0.05)
    assert z > -1 or observed.total == pytest.approx(120, abs=0.05)


def test_junctions_swap_order_when_that_lowers_power():
    """The far tributary joins first, so it has to pass the near one."""
    xy = [(0, 10), (-3, 3), (3, 8), (0, 5.5), (0, 5), (0, 0)]
    net = tw.Network(xy, [3, 3, 4, 4, 5, -1])
    options = {"alpha": 0, "source_discharge": [20, 1, 1, 0, 0, 0]}
    assert relax(net, published=True, **options).reason == "junctions_met"
    run = relax(net, **options)
    swapped = relax(tw.Network(xy, [3, 4, 3, 4, 5, -1]), **options)
    assert (run.events["merged_junctions"], run.events["split_junctions"]) == (1, 1)
    assert run.power == pytest.approx(swapped.power, rel=1e-7)


@pytest.mark.parametrize("z", [-0.5, -0.3])
def test_published_steps_are_those_of_the_equations(z):
    net = captured(0, z, outlets=[(23, 12)])
    reference = Migration(net, z)
    for _ in range(5):
        reference.step()
    ours = relax(net, z=z, published=True, max_steps=5)
    assert ours.reason == "step_limit"
    assert (
        KDTree(ours.network.xy).query(np.column_stack([reference.x, reference.y]))[0].max() < 1e-9
    )


def test_the_published_events():
    bend = tw.Network([(0, 0), (5, 4), (10, 0)], [1, 2, -1])
    assert relax(bend, published=True).reason == "small_gradient"
    # This trunk straightens over the source of one of its tributaries.
    xy = [(0, 0), (10, 8), (20, 0), (12, 4.5), (17, -3), (30, -8)]
    run = relax(tw.Network(xy, [1, 2, 5, 4, 2, -1]), published=True, alpha=0)
    assert run.events["overrun_sources"] == 1
    assert (12, 4.5) not in positions(run.network, run.network.sources)
    assert relax(captured(0), published=True).events["short_sources"] > 0


@pytest.mark.slow
def test_the_network_is_valid_after_every_step_and_event():
    seen = collections.Counter()

    @settings(max_examples=16)
    @given(
        seed=st.integers(0, 2**32 - 1),
        z=st.sampled_from([-1, -0.75, -0.5, -0.15]),
        is_captured=st.booleans(),
        anchor=st.booleans(),
        new_streams=st.booleans(),
    )
    def check(seed, z, is_captured, anchor, new_streams):
        net = captured(seed, z) if is_captured else grow((18, 18), seed=seed, outlets=[(0, 9)])
        options = {"z": z, "anchor": anchor, "new_streams": new_streams}
        whole = relax(net, **options)
        assert whole.reason == "converged"
        assert options["new_streams"] or (np.diff(whole.history) <= 1e-12 * whole.power).all()
        seen.update(whole.events)
        for run in (whole, *(relax(net, max_steps=k, **options) for k in (1, 2, 3, 4, 5, 7))):
            after = run.network
            assert crossings(after) == 0
            assert positions(after, after.outlets) == positions(net, net.outlets)
            assert after.segment_lengths[after.receiver >= 0].min() > 0
            assert after.area[after.outlets].sum() == pytest.approx(len(net))
            assert run.power == pytest.approx(power(after, z=z).total, rel=1e-10)
            assert (after.elevation > after.elevation[after.receiver])[after.receiver >= 0].all()

    check()
    assert min(seen.values()) > 10, "the examples must cover every kind of event"


def test_only_fixed_nodes_feel_a_force_at_the_end():
    net = captured(3)
    for anchor in (True, False):
        after = relax(net, anchor=anchor).network
        forced = np.hypot(*power(after).gradient.T) > 0.01
        fixed = positions(after, after.sources) | positions(after, after.outlets)
        bends = positions(after, forced) - fixed
        assert bool(bends) == anchor
        assert len(bends - positions(net, net.sources)) <= 0.05 * len(bends)


@pytest.mark.slow
@pytest.mark.parametrize(("z", "seed"), [(-0.15, 0), (-0.5, 1), (-1, 2)])
def test_a_basin_of_several_tiles_shows_no_seams(z, seed):
    points = random_drainage(14_000, seed)
    net = tw.Network(points.xy, points.receiver, area=points.accumulate())
    for steps in (1, 3, 10_000):
        run = relax(net, z=z, max_steps=steps)
        after = run.network
        assert crossings(after) == 0
        assert positions(after, after.outlets) == positions(net, net.outlets)
        assert after.segment_lengths[after.receiver >= 0].min() > 0
        assert after.area[after.outlets] == pytest.approx([len(net)])
        assert run.power == pytest.approx(power(after, z=z).total, rel=1e-10)
    assert run.reason == "converged"
    assert (np.diff(run.history) <= 1e-12 * run.power).all()
    heading = np.degrees(np.arctan2(*(after.xy - after.xy[after.receiver]).T))
    assert np.mean(np.abs((heading + 45) % 90 - 45) < 5) < 0.14


def test_the_free_junctions_of_a_tiled_basin_have_the_angles_of_equation_5():
    before = random_drainage(20_000)
    run = relax(before, z=-0.7, alpha=0)
    net = run.network
    assert run.reason == "converged"
    assert len(net) > 8000, "a smaller network is not cut into tiles"
    # `measure` takes the angles between whole links, which may bend at anchors.
    is_free = (net.inflows == 2) & (KDTree(before.xy[before.sources]).query(net.xy)[0] > 0)
    donors = np.flatnonzero((is_free & (net.receiver >= 0))[net.receiver] & (net.receiver >= 0))
    small, large = (
        donors[np.lexsort((run.discharge[donors], net.receiver[donors]))].reshape(-1, 2).T
    )
    along = (net.xy[net.receiver] - net.xy) @ [1, 1j]
    observed = np.abs(np.angle(along[[large, small]] / along[net.receiver[large]], deg=True))
    predicted = junction_angles(run.discharge[large] / run.discharge[small], z=-0.7)
    assert len(large) > 3000
    # The exceptions are anchors at sources that had been cut back.
    assert np.mean(np.abs(observed - predicted).max(axis=0) > 0.05) < 0.005


def test_a_spiral_unwinds_without_blocking_itself():
    turn = 2 * np.sqrt(np.arange(9, 1000))
    xy = np.column_stack([turn * np.cos(turn), turn * np.sin(turn)])
    run = relax(tw.Network(xy, np.arange(len(xy)) - 1))
    assert (run.reason, len(run.network)) == ("converged", 2)


def test_a_crossing_is_found_in_any_tile():
    net = random_drainage(9000)
    for x in (3, 47, 90):
        xy = np.vstack([net.xy, [(x, 20), (x + 1, 80)]])
        with pytest.raises(tw.InputError, match="two streams cross"):
            relax(tw.Network(xy, [*net.receiver, len(net) + 1, -1]))


def test_the_published_procedure_gives_the_bits_of_the_first_release():
    """The input is a comb with uneven teeth, in whole numbers so that it is the same everywhere."""
    k = np.arange(40)
    trunk = np.column_stack([4 * k, k * k % 3])
    bends = trunk + np.column_stack([k % 2, (3 + k % 4) * (-1) ** k])
    heads = bends + np.column_stack([k * 7 % 3 - 1, (2 + k % 5) * (-1) ** k])
    net = tw.Network(np.vstack([trunk, bends, heads]), np.concatenate([k - 1, k, k + 40]))
    run = relax(net, z=-0.3, published=True)
    arrays = (run.network.xy, run.network.elevation, run.discharge, run.history)
    digest = hashlib.sha256(b"".join(np.ascontiguousarray(a).tobytes() for a in arrays))
    assert (run.steps, digest.hexdigest()[:16]) == (63, "3facece268d9108d")


def test_new_streams_fill_the_gaps():
    starts = [captured(seed, side=40) for seed in range(4)]

    def widest_gap(net, **options):
        after = relax(net, **options).network
        along = np.linspace(0, 1, 30)[:, None, None]
        ends = after.xy[np.where(after.receiver < 0, np.arange(len(after)), after.receiver)]
        return KDTree((after.xy + along * (ends - after.xy)).reshape(-1, 2)).query(net.xy)[0].max()

    for net in starts:
        assert widest_gap(net, new_streams=True) < 1.3 < widest_gap(net)
    assert np.mean([widest_gap(net, anchor=False) for net in starts]) > 2


def test_howards_figures_4_and_5():
    for options, least in (({"published": True}, 5), ({"alpha": 0}, 5), ({}, 0)):
        runs = [relax(captured(0, z, 50), z=z, **options) for z in (-0.1, -0.25, -0.5, -0.75)]
        assert (np.diff([tw.measure(run).junction_angle for run in runs]) > least).all()

    def bias(net):
        junctions = tw.measure(net).junctions
        return np.abs(junctions.observed.total - junctions.predicted().total).mean()

    grown = grow((60, 60))
    after = capture(grown)
    assert bias(grown) > bias(after) > bias(relax(after, published=True)) > bias(relax(after))


def test_the_mattole():
    net = tw.read_network(data("networks/mattole.geojson"))
    run = relax(net)
    assert (run.reason, run.network.crs, crossings(run.network)) == ("converged", net.crs, 0)
    assert run.power < relax(net, published=True).power < run.history[0]
    run.save("run.npz")
    assert tw.load("run.npz").summary() == run.summary()


@pytest.mark.slow
def test_the_same_bits_on_any_threads_and_instructions():
    code = """import thalweg as tw
net = tw.drainage.capture(tw.drainage.grow((110, 110)), z=-0.3)
runs = [tw.drainage.relax(net, z=-0.3, published=p) for p in (True, False)]
print([(run.power.hex(), hash(tuple(run.network.xy.flat))) for run in runs])"""
    assert run_python(code, THALWEG_THREADS="1", THALWEG_SIMD="baseline") == run_python(
        code, THALWEG_THREADS="3"
    )


@pytest.mark.parametrize("published", [True, False])
def test_odd_networks(published):
    for xy, receiver in (
        ([], []),
        ([(0, 0)], [-1]),
        ([(0, 0), (0, 0), (3, 4), (3, 4)], [1, 2, 3, -1]),
    ):
        net = tw.Network(xy, receiver)
        assert relax(net, published=published).network.length == pytest.approx(net.length)


def test_refusals():
    with pytest.raises(tw.InputError, match=r"cross at \(1, 1\)"):
        relax(tw.Network([(0, 0), (2, 2), (0, 2), (2, 0)], [1, -1, 3, -1]))
    with pytest.raises(tw.InputError, match="z must be between"):
        relax(captured(0), z=-1.5)
    with pytest.raises(tw.InputError, match="no new streams"):
        relax(captured(0), published=True, new_streams=True)
