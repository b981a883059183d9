"""What a sweep adds to its runs, beside a plain loop."""

import functools
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import thalweg as tw
from support import run_python
from timing import best_time, peak_bytes
from units import duration, figure

RUNS = 200


def river(seed, years):
    line = tw.meander.straight_channel(15_000, seed=seed)
    return tw.meander.simulate(line, years, spacing=50).summary()


def loop(seeds, years):
    return [river(seed, years) for seed in seeds]


def test_short_runs(bench):
    years = 60.0
    for _ in range(4):
        years *= 5e-3 / (best_time(functools.partial(loop, range(20), years), 10) / 20)
    inside = []

    def timed(seed):
        start = time.perf_counter()
        row = river(seed, years)
        inside.append(time.perf_counter() - start)
        return row

    def sweep(workers, runs=RUNS):
        Path("t.csv.journal").unlink(missing_ok=True)
        inside.clear()
        tw.sweep(timed, {"seed": range(runs)}, out="t.csv", workers=workers)

    sweep(1)
    whole = best_time(lambda: sweep(1, 1000), 1)
    case = f"the time outside the runs, of {duration(whole / 1000)} each"
    bench.at_most(case, 100 * (1 - sum(inside) / whole), 5, "%")

    # In turns, so that a change in the machine's speed falls on all alike.
    halves = [range(RUNS // 2), range(RUNS // 2, RUNS)]
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        works = (
            lambda: sweep(1),
            lambda: sweep(2),
            lambda: list(pool.map(loop, halves, [years] * 2)),
        )
        rounds = np.array([[best_time(work, 1) for work in works] for _ in range(25)])
    threads, processes = np.median(rounds[:, :1] / rounds[:, 1:], axis=0)
    bench.row("two threads over one", f"**{figure(threads)}x**", "1.8x", met=threads >= 1.8)
    bench.row("two processes with plain loops, over that one thread", f"{figure(processes)}x")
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
    bench.ours(lambda: times.append(float(run_python(code, PYTHONDONTWRITEBYTECODE=""))), 15)
    bench.at_most("`import thalweg`, after NumPy", 1000 * min(times), 50, " ms")
