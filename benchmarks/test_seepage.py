"""The water table around rows of streams, beside NGSolve, and as the rows grow."""

import numpy as np
import pytest

import thalweg as tw
from ngsolve_peer import ngsolve_a1
from support import ROOT, data, row_of_streams
from thalweg.seepage import grow, solve
from timing import best_time, peak_bytes
from units import duration, figure

SIZES = (100, 1000, 10_000)
SEEDS = range(3)


def solving(count, seed=0, **options):
    net, domain = row_of_streams(count, seed)
    return lambda: solve(net, domain, **options)


def time_of(count, seed=0, **options):
    return best_time(solving(count, seed, **options), 30 if count <= 100 else 7)


@pytest.mark.parametrize("count", SIZES[:2])
def test_beside_ngsolve(bench, count):
    ngsolve_a1(*row_of_streams(10), 6, 5)
    bench.ours(solving(count))
    times, errors = [], []
    for seed in SEEDS:
        row = row_of_streams(count, seed)
        theirs = best_time(lambda row=row: ngsolve_a1(*row, 6, 5), 3)
        times.append((time_of(count, seed), theirs))
        exact = ngsolve_a1(*row, 8, 8)
        found = solve(*row).a1, ngsolve_a1(*row, 6, 5)
        errors.append([np.sqrt(np.mean((a1 / exact - 1) ** 2)) for a1 in found])
    ours, theirs = min(times, key=lambda pair: pair[1] / pair[0])
    bench.faster(f"{count:,} tips, the least ratio of three rows", ours, theirs, 10)
    worst = np.max(errors, axis=0)
    result = "{:.1e} and {:.1e}".format(*worst)
    bench.row("the largest error, ours and NGSolve's", result, "at most 1e-4", met=worst[0] <= 1e-4)


def test_scaling(bench):
    bench.ours(solving(SIZES[0]))
    times = [time_of(count) for count in SIZES]
    for k in (1, 2):
        case = f"{SIZES[k]:,} tips over {SIZES[k - 1]:,}"
        case += f", {duration(times[k])} and {duration(times[k - 1])}"
        bench.at_most(case, times[k] / times[k - 1], 13)
    gains = [own / time_of(count, tolerance=1e-3) for own, count in zip(times, SIZES, strict=True)]
    result = ", ".join(f"**{figure(gain)}x**" for gain in gains)
    bench.row("`tolerance=1e-3` over the default, at each size", result, "2x", met=min(gains) >= 2)
    bench.two_threads("1,000 tips", solving(1000), 25)

    setup = f"import sys; sys.path.append({str(ROOT / 'tests')!r}); import support, thalweg as tw"
    setup += "; row = support.row_of_streams(1000); s = tw.seepage"
    for name, work in (("solve", "s.solve(*row)"), ("grow", "s.grow(*row, steps=10, step=0.01)")):
        bench.at_most(f"memory a tip in `{name}`", peak_bytes(setup, work) / 1e6, 200, " kB")


def test_a_step_of_growth(bench):
    net, domain = row_of_streams(1000)
    run = grow(net, domain, steps=5, step=0.01)
    start = best_time(lambda: run.resume(steps=0), 5)
    step = (bench.ours(lambda: run.resume(steps=4), 4) - start) / 4
    later = run.resume(steps=2)
    fresh = best_time(lambda: solve(later, domain), 5)
    case = f"a step at 1,000 tips over `solve` on the same streams, {duration(step)} and "
    bench.at_most(case + duration(fresh), 100 * step / fresh, 60, "%")
    bench.row("that step over `solve` on the straight row", f"{figure(step / time_of(1000))}x")


def test_the_mattole(bench):
    net = tw.read_network(data("networks/mattole.geojson"))
    basin = tw.read_polygon(data("networks/mattole_basin.geojson"))
    seconds = bench.ours(lambda: solve(net, basin), 3)
    bench.row(
        f"the Mattole, with {len(net.sources)} tips and {len(net):,} nodes", duration(seconds)
    )
