"""What a sweep adds to its runs, beside a plain loop."""

import functools
from pathlib import Path

import thalweg as tw
from support import run_python
from timing import best_time, peak_bytes
from units import duration, figure

RUNS = 400


def river(seed, years):
    return tw.meander.simulate(tw.meander.straight_channel(15_000, seed=seed), years, spacing=50)


def test_short_runs(bench):
    years = 60.0
    for _ in range(3):
        years *= 5e-3 / best_time(functools.partial(river, 0, years), 20)
    grid = {"seed": range(RUNS), "years": years}

    def sweep(workers):
        Path("t.csv.journal").unlink(missing_ok=True)
        tw.sweep(river, grid, out="t.csv", workers=workers)

    def loop():
        return [river(seed, years).summary() for seed in range(RUNS)]

    # In turns, so that a change in the machine's speed falls on all three.
    works = (loop, lambda: sweep(1), lambda: sweep(2))
    rounds = [[best_time(work, 1) for work in works] for _ in range(7)]
    plain, one, two = map(min, zip(*rounds, strict=True))
    bench.at_most(
        f"a sweep's cost over a loop, on runs of {duration(plain / RUNS)}",
        100 * (one / plain - 1),
        5,
        "%",
    )
    bench.row("two threads over one", f"**{figure(one / two)}x**", "1.8x", met=one / two >= 1.8)
    empty = bench.ours(lambda: tw.sweep(lambda seed: seed, {"seed": range(100_000)}), 3)
    bench.row("a run that does nothing", duration(empty / 100_000))


def test_memory(bench):
    setup = (
        "import functools, thalweg as tw; grow = functools.partial(tw.drainage.grow, (8, 8)); "
        "tw.sweep(grow, {'seed': range(9)}, out='warm.csv')"
    )
    table = tw.sweep(tw.drainage.grow, {"shape": [(8, 8)], "seed": range(1000)})
    row = sum(column.itemsize for name, column in table.items() if name != "shape")
    few, many = (
        peak_bytes(setup, f"tw.sweep(grow, {{'seed': range({runs})}}, out='{runs}.csv')")
        - row * runs
        for runs in (10_000, 100_000)
    )
    bench.ours(lambda: tw.sweep(tw.drainage.grow, {"shape": [(8, 8)], "seed": range(1000)}), 3)
    bench.row(
        "memory beside the table, for 10,000 and 100,000 runs",
        f"{few / 1e6:.1f} and {many / 1e6:.1f} MB",
    )


def test_import(bench):
    code = (
        "import time, numpy; start = time.perf_counter(); import thalweg; "
        "print(time.perf_counter() - start)"
    )
    times = []
    bench.ours(lambda: times.append(float(run_python(code))), 15)
    bench.at_most("`import thalweg`, after NumPy", 1000 * min(times), 50, " ms")
