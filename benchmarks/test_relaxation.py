"""The default relaxation, beside that of the release on the same networks."""

import numpy as np
import pytest

import thalweg as tw
from release import run_release
from support import crossings, random_drainage, run_python
from timing import timed_peak
from units import duration

LOAD = """import numpy as np, thalweg as tw
saved = np.load({path!r})
net = tw.Network(saved["xy"], saved["receiver"], area=saved["area"])"""
SAVE = "np.savez('relaxed.npz', xy=run.network.xy, receiver=run.network.receiver)"


def captured(side, z=-0.5, outlets="edges"):
    return tw.drainage.capture(tw.drainage.grow((side, side), outlets=outlets), z=z).network


def stream_power(net, z):
    """Equation 15 at the default discharges, without the code under test."""
    lengths = net.segment_lengths
    outflow = 0.3 * net.shreve + net.accumulate(lengths)
    return np.sum(outflow ** (2 + z) - (outflow - lengths) ** (2 + z)) / (2 + z)


def relax_elsewhere(net, z=-0.5, run=run_python, rounds=1):
    """The best time in seconds, the memory in bytes and the relaxed network."""
    np.savez("input.npz", xy=net.xy, receiver=net.receiver, area=net.accumulate())
    work = f"run = tw.drainage.relax(net, z={z})"
    seconds, size = min(
        timed_peak(LOAD.format(path="input.npz"), work, SAVE, run) for _ in range(rounds)
    )
    with np.load("relaxed.npz") as saved:
        return seconds, size, tw.Network(saved["xy"], saved["receiver"])


def beside_the_release(bench, case, net, z=-0.5, target=None):
    """Records the time and the power. Returns our time, and the memory of both."""
    theirs, their_size, their_net = relax_elsewhere(net, z, run_release)
    ours, our_size, our_net = relax_elsewhere(net, z, rounds=2)
    assert crossings(our_net) == 0
    bench.faster(case, ours, theirs, target)
    excess = 100 * (stream_power(our_net, z) / stream_power(their_net, z) - 1)
    bench.row(
        "its final power, over the release's",
        f"**{excess:+.2f}%**",
        "at most +0.5%",
        met=excess <= 0.5,
    )
    return ours, our_size, their_size


def test_a_million_cells(bench):
    small, large = captured(316), captured(1000)
    bench.once(lambda: tw.drainage.relax(small))
    case = "1000 x 1000, outlets on all edges"
    seconds, ours, theirs = beside_the_release(bench, case, large, target=8)
    memory = f"**{ours / len(large):.0f}** against {theirs / len(large):.0f} bytes"
    bench.row("its memory a cell", memory, "at most the release's", met=ours <= theirs)
    tenth = relax_elsewhere(small, rounds=2)[0]
    bench.at_most(f"its time over that of 316 x 316, {duration(tenth)}", seconds / tenth, 15)
    bench.two_threads("316 x 316", lambda: tw.drainage.relax(small), rounds=3)


@pytest.mark.parametrize("z", [-0.1, -0.5, -0.9])
def test_one_basin(bench, z):
    net = captured(316, z, outlets=[(315, 158)])
    bench.once(lambda: tw.drainage.relax(net, z=z))
    beside_the_release(bench, f"316 x 316, one outlet, z = {z}", net, z)
    if z == -0.5:
        bench.two_threads("that basin", lambda: tw.drainage.relax(net), rounds=3)


def test_random_points(bench):
    net = random_drainage(100_000)
    bench.once(lambda: tw.drainage.relax(net))
    beside_the_release(bench, "100,000 random points, one outlet", net)
