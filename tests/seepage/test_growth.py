import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

import thalweg as tw
from exact_path import exact_path, path_error
from support import crossings, rotated, run_python
from thalweg.seepage import Domain, grow, retract, seeds, solve

BOX = Domain.box()
POND = Domain.box(x=(-1, 1), y=(0, 1.2), top_flux=0, recharge=1)


def error(x0, **options):
    return path_error(grow(seeds(x0), BOX, length=1.52, **options).network.xy, x0)


def test_the_exact_path_is_the_published_one():
    assert exact_path(-0.5)([0.25, 0.5, 1, 1.5]) == pytest.approx(
        [-0.499329, -0.492054, -0.441047, -0.359011], abs=1e-6
    )


@pytest.mark.parametrize("x0", [-0.5, -0.8, 0.25])
def test_the_path_at_default_settings(x0):
    assert error(x0) < 1e-4
    assert error(x0, step=0.01) < 1e-4


def test_the_path_converges_with_the_square_of_the_step():
    errors = [error(-0.5, step=step, tolerance=1e-6) for step in (0.08, 0.04, 0.02)]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.2)
    assert errors[-1] < 5e-5


@pytest.mark.parametrize("eta", [0, 1, 2])
def test_speed_and_age(eta):
    def slowness(length):
        return (2 * np.sqrt(np.tanh(np.pi * length / 2) / np.pi)) ** -eta / 3

    years = quad(slowness, 0.2, 0.7)[0]
    run = grow(seeds(0, 0.2), BOX, years=years, step=0.01, eta=eta, rate=3)
    assert (run.reason, run.times[-1]) == ("years", pytest.approx(years))
    assert run.network.length == pytest.approx(0.7, abs=3e-4)
    assert run.network.age[1:] == pytest.approx(years - run.times, abs=1e-12)


def fork(opening, length=1e-3):
    tips = [np.add((0, 3), rotated((0, length), side * opening / 2)) for side in (1, -1)]
    return tw.Network([(0, 0), (0, 3), *tips], [-1, 0, 1, 1])


def test_daughters_open_at_72_degrees():
    assert brentq(
        lambda opening: solve(fork(opening), BOX).a2[0], 40, 110, xtol=0.01
    ) == pytest.approx(72, abs=0.5)
    for opening in (50, 100):
        run = grow(fork(opening, 1e-4), BOX, length=4e-4, step=1e-4)
        net = grow(run, BOX, length=1.2e-3, step=2e-4).network
        left, right = (net.xy[net.sources] - net.xy[net.receiver[net.sources]]) @ [1, 1j]
        assert abs(np.angle(left / right, deg=True)) == pytest.approx(72, abs=0.5)


@pytest.mark.parametrize(
    ("branching", "branch_at", "opening"), [("a1", 0.9, 55), ("a3", -0.1, 80), ("random", 0.2, 100)]
)
def test_tips_branch_by_the_rule_at_the_given_opening(branching, branch_at, opening):
    domain = BOX if branching == "a1" else POND
    run = grow(
        seeds(0, 0.1),
        domain,
        length=0.8,
        step=0.025,
        branching=branching,
        branch_at=branch_at,
        opening=opening,
        tolerance=3e-3,
        min_link=0.2,
    )
    junctions = tw.measure(run, angle_length=1e-4).junctions
    assert len(junctions.node) == run.summary()["branchings"] > 0
    assert junctions.observed.total == pytest.approx(opening)
    if branching == "a1":
        first = 2 / np.pi * np.arctanh(0.9**2 * np.pi / 4)
        assert run.network.xy[junctions.node, 1].min() == pytest.approx(first + 0.0125, abs=0.0126)


@pytest.mark.parametrize("radius", [2, -4])
def test_the_response_of_a2_to_a_bend_is_the_derived_one(radius):
    """Equation (1) of steering.hpp is checked on a short arc at the end of a straight stream."""
    arc, turns = 0.01, np.linspace(0, 0.01 / radius, 9)
    bend = radius * np.column_stack([np.cos(turns) - 1, np.sin(turns)]) + (0, 1)
    net = tw.Network([(0, 0), *bend], np.arange(10) - 1)
    field = solve(net, BOX, tolerance=1e-7)
    headings = np.angle(np.diff(net.xy @ [1, 1j]))
    behind = arc * np.arange(8, 0, -1) / 8
    kernel = behind**-0.5 + 9 * field.a3[0] / field.a1[0] * behind**0.5
    expected = -2 / (3 * np.pi) * np.diff(headings) @ kernel
    assert field.a2[0] / field.a1[0] == pytest.approx(expected, rel=1e-3)


def test_screened_tips_sleep_and_weak_ones_wait():
    net = seeds([0, 0.05], [1, 0.3])
    assert grow(net, BOX, steps=3, step=0.01, eta=3).network.length == pytest.approx(1.33)
    run = grow(net, BOX, steps=3, threshold=2)
    assert (run.reason, run.network.length) == ("no_tip_moves", pytest.approx(1.3))


@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_tips_stop_at_the_outline_and_never_cross(seed):
    options = {"branching": "random", "branch_at": 0.3, "min_link": 0.25, "tolerance": 0.01}
    run = grow(seeds([-0.4, 0.5], 0.1), POND, length=1.8, step=0.08, eta=0, seed=seed, **options)
    assert crossings(run.network) == 0
    assert run.summary()["stopped_tips"] > 0
    assert (np.abs(run.network.xy - (0, 0.6)) <= (1 + 1e-9, 0.6 + 1e-9)).all()
    assert solve(run, POND, tolerance=0.01).notes == ()


def test_a_run_continues():
    grow(seeds([-0.5, 0.3]), BOX, length=0.3, step=0.02).save("a.npz")
    parts, whole = (
        tw.load("a.npz").resume(length=0.3),
        grow(seeds([-0.5, 0.3]), BOX, length=0.6, step=0.02),
    )
    nodes = [np.column_stack([run.network.xy, run.network.age]) for run in (parts, whole)]
    ours, expected = (table[np.lexsort((table[:, 1], table[:, 0] > 0))] for table in nodes)
    assert ours == pytest.approx(expected, abs=2e-4)
    assert parts.times == pytest.approx(whole.times, abs=2e-4)


def test_a_saved_run_keeps_its_stopped_tips():
    """One tip runs into the side of another stream, which goes on."""
    net = tw.Network([(0, 0), (0, 0.6), (0.5, 0), (0.02, 0.3)], [-1, 0, -1, 2])
    whole = grow(net, BOX, steps=5, step=0.05, eta=0)
    grow(net, BOX, steps=2, step=0.05, eta=0).save("a.npz")
    first = tw.load("a.npz")
    assert first.network.xy[first.stopped].tolist() == [[0.02, 0.3]]
    parts = first.resume(steps=2).resume(steps=1)
    assert parts.summary()["stopped_tips"] == whole.summary()["stopped_tips"] == 1
    assert parts.network.xy[parts.stopped].tolist() == [[0.02, 0.3]]
    assert parts.network.length == pytest.approx(whole.network.length)


def test_retraction_replays_the_past_through_junctions():
    options = {"branching": "random", "branch_at": 0.25, "min_link": 0.2, "tolerance": 1e-3}
    run = grow(seeds(0.2, 0.1), POND, length=0.7, step=0.025, **options)
    past = retract(run, POND, step=0.02)
    assert run.summary()["branchings"] > 1
    assert (past.reason, len(past.network)) == ("no_stream_left", 0)
    assert past.dated.age[1:] == pytest.approx(run.network.age[1:], abs=0.05 * run.times[-1])


@pytest.mark.slow
def test_the_same_bits_on_any_instructions_and_threads():
    code = """import hashlib, numpy as np
from thalweg.seepage import *
row = seeds(np.arange(100) + 0.5, 0.3 + np.arange(100) % 7 / 10)
run = grow(row, Domain.box((0, 100), (0, 4)), steps=2, step=0.05)
field = solve(run, run.domain)
arrays = run.network.xy, field.a3, field.discharge, field(run.network.xy + 0.01)
print(hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest())"""
    settings = [("baseline", "1"), ("avx2", "2"), ("avx512", "5")]
    assert len({run_python(code, THALWEG_SIMD=s, THALWEG_THREADS=t) for s, t in settings}) == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "give a length, years or steps"),
        ({"steps": 1, "branching": "a1"}, "go together"),
        ({"steps": 1, "step": 1e-9}, "too small"),
        ({"length": np.inf}, "length must be between"),
        ({"steps": 1, "use_elevation": True}, "has elevations"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(tw.InputError, match=cause):
        grow(seeds(0), BOX, **options)


def test_dormant_tips_leave_the_others_their_paths():
    """Tips that merely sleep are still resolved in full, so they give the reference."""
    net = tw.Network(
        [(-0.6, 0), (-0.6, 0.3), (0, 0), (0, 0.9), (0.5, 0), (0.5, 0.2)], [-1, 0, -1, 2, -1, 4]
    )
    a1 = np.sort(solve(net, BOX).a1)
    options = {"step": 0.02, "threshold": (a1[1] + a1[2]) / 2}
    whole = grow(net, BOX, steps=20, **options).network
    free = grow(net, BOX, steps=20, step=0.02, sleep=0.9).network
    assert len(whole) == len(free) == len(net) + 20
    assert np.abs(whole.xy - free.xy).max() < 1e-4
