"""Beside meanderpy 0.2. Both start from the same line, and both use one thread."""

import numpy as np
import pytest

import thalweg as tw
from peers import MEANDERPY_SINUOSITY, meanderpy_line, meanderpy_run, meanderpy_weights
from thalweg import _core
from timing import best_time, best_time_elsewhere, peak_bytes
from units import duration

README_CASE = {"friction": 0.011, "depth": 6, "spacing": 50, "cutoff_distance": 400}


def mature(nodes):
    """A meandering river: copies of one periodic reach, end to end."""
    reach = tw.meander.simulate(tw.meander.straight_channel(16_000), 1000, ends="periodic").final.xy
    copies = np.arange(nodes // (len(reach) - 1) + 1)[:, None, None] * (reach[-1] - reach[0])
    return tw.Centerline((reach[:-1] + copies).reshape(-1, 2)[:nodes])


def test_a_developed_river(bench):
    """The headline: both programs do the same work, which the final lengths check."""
    line = tw.meander.simulate(meanderpy_line(bends=30), 300, **README_CASE).final
    theirs, their_line = meanderpy_run(line, steps=300)

    def work():
        return tw.meander.simulate(line, 30, save_every=2, **README_CASE, **MEANDERPY_SINUOSITY)

    bench.faster(
        f"a developed river of {len(line):,} nodes, 30 years", bench.ours(work, 100), theirs
    )
    length = work().final.length
    bench.row(
        "its final length, ours and meanderpy's",
        f"{length / 1000:.1f} and {their_line.length / 1000:.1f} km",
        "within 10%",
        met=abs(length / their_line.length - 1) <= 0.1,
    )


def test_readme_case(bench):
    line = meanderpy_line(bends=30)
    theirs, their_line = meanderpy_run(line, steps=1500)
    ours = bench.ours(lambda: tw.meander.simulate(line, 150, save_every=2, **README_CASE), 200)
    bench.faster("meanderpy's README case, 150 years from a straight line", ours, theirs, 2500)
    final = tw.meander.simulate(line, 150, **README_CASE).final
    bench.row(
        "nodes at the end of it, ours and meanderpy's", f"{len(final):,} and {len(their_line):,}"
    )
    mimic = README_CASE | MEANDERPY_SINUOSITY | meanderpy_weights(50, decay_length=6 / 0.022)
    nodes = len(tw.meander.simulate(line, 150, **mimic).final)
    bench.row(
        "ours, with the weights that meanderpy's sum amounts to",
        f"{nodes:,}",
        "within 10%",
        met=abs(nodes / len(their_line) - 1) <= 0.1,
    )


def test_twenty_thousand_nodes(bench):
    line = mature(20_000)
    theirs = meanderpy_run(line, steps=2)[0] / 2
    ours = bench.ours(lambda: tw.meander.simulate(line, 30, **README_CASE))
    bench.faster("20,000 nodes, a year (ten steps of meanderpy)", ours / 30, 10 * theirs, 20_000)
    same = best_time(lambda: tw.meander.simulate(line, 10, time_step=0.1, **README_CASE), 15)
    bench.faster("20,000 nodes, a step, with ours cut to 0.1 years too", same / 100, theirs)


def test_scaling(bench):
    costs = []
    for nodes in (1000, 10_000, 100_000, 1_000_000):
        line = mature(nodes)
        run = tw.meander.simulate(line, 20)

        def work(line=line):
            tw.meander.simulate(line, 20)

        seconds = bench.ours(work, 2) if nodes == 1_000_000 else best_time(work, 10)
        costs.append(seconds / run.summary()["steps"] / len(run.final))
    bench.row("a node and step, at 1,000 to 1,000,000 nodes", ", ".join(map(duration, costs)))
    bench.at_most("the slowest of those over the fastest", max(costs) / min(costs), 2)

    np.save("line.npy", line.xy)
    setup = "import numpy, thalweg as tw; line = tw.Centerline(numpy.load('line.npy'))"
    size = peak_bytes(setup, "tw.meander.simulate(line, 5)") / len(line)
    bench.at_most("memory a node, with the first and last line kept", size, 200, " bytes")


def test_vector_instructions(bench):
    if _core.instruction_set() in ("baseline", "neon"):
        pytest.skip("there is only one path on this processor")
    line = mature(5000)
    np.save("line.npy", line.xy)
    setup = "import numpy, thalweg as tw; line = tw.Centerline(numpy.load('line.npy'))"
    baseline = best_time_elsewhere(setup, "tw.meander.simulate(line, 50)", THALWEG_SIMD="baseline")
    ours = bench.ours(lambda: tw.meander.simulate(line, 50))
    bench.faster(f"{_core.instruction_set()} against our baseline path", ours, baseline)
