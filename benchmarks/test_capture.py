"""Growth and capture on a million cells, beside the release."""

import pytest

import thalweg as tw
from captures import captures_left, power_of
from release import run_release
from thalweg.drainage import capture, grow
from timing import best_times_in_turn, peak_bytes, timed_peak
from units import duration, figure

SMALL, LARGE = (316, 316), (1000, 1000)


def test_beside_the_release(bench):
    grown = grow(LARGE)
    grown.save("grown.npz")
    case = "import thalweg as tw; net = tw.load('grown.npz')", "run = tw.drainage.capture(net)"
    theirs, their_bytes = timed_peak(*case, "run.save('released.npz')", run_release)
    bench.faster("1000 x 1000, against 0.1.0", bench.ours(lambda: capture(grown), 2), theirs, 8)

    run, released = capture(grown), tw.load("released.npz")
    assert captures_left(run.network, -0.5) == 0
    assert run.power == pytest.approx(power_of(run.network, -0.5), rel=1e-10)
    excess = run.power / released.power - 1
    bench.row("the final power, against its", f"{excess:+.2%}", "+0.5%", met=excess <= 0.005)
    ours = peak_bytes(*case)
    result = f"**{figure(ours / 1e6)}** and {figure(their_bytes / 1e6)} bytes"
    bench.row("memory a cell, ours and its", result, "no more", met=ours <= their_bytes)
    bench.two_threads("1000 x 1000", lambda: capture(grown), 3)


def test_scaling(bench):
    small, large = grow(SMALL), grow(LARGE)
    bench.ours(lambda: capture(small), 5)
    times = best_times_in_turn(lambda: capture(large), lambda: capture(small), rounds=3)
    case = f"1000 x 1000 over 316 x 316, {duration(times[0])} and {duration(times[1])}"
    bench.at_most(case, times[0] / times[1], 15)
    counts = [capture(net).events["captures"] for net in (large, small)]
    bench.row("the captures that each takes", f"{counts[0]:,} and {counts[1]:,}")


@pytest.mark.parametrize("lattice", ["square", "random"])
def test_growth(bench, lattice):
    seconds = bench.ours(lambda: grow(LARGE, lattice=lattice), 2)
    size = peak_bytes("import thalweg as tw", f"tw.drainage.grow({LARGE}, lattice={lattice!r})")
    result = f"{duration(seconds)}, and {figure(size / 1e6)} bytes a cell"
    bench.row(f"growth of a million nodes on the {lattice} lattice", result)
