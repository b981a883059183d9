"""From an array of heights to drainage areas, beside three peers."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import thalweg as tw
from dems import enlarged_big_tujunga
from timing import best_time, best_times_in_turn, peak_bytes
from units import duration

PEERS = ("topotoolbox", "pyflwdir", "fastscapelib")


@pytest.fixture(scope="module")
def heights():
    return enlarged_big_tujunga(4096)


def run_peer(name):
    script = Path(__file__).with_name("routing_peers.py")
    printed = subprocess.check_output([sys.executable, script, name, "dem.npy"], text=True)
    return tuple(map(float, printed.split()[-2:]))


@pytest.mark.parametrize("case", ["smooth", "in whole metres"])
def test_beside_the_peers(bench, heights, case):
    for name in PEERS:
        pytest.importorskip(name)
    dem = heights if case == "smooth" else np.round(heights)
    np.save("dem.npy", dem)

    def work():
        return tw.flow.route(dem, cell_size=30).area

    ours, largest = bench.ours(work, 7), work().values.max() / 30**2
    times = {}
    for name in PEERS:
        times[name], cells = run_peer(name)
        assert cells == pytest.approx(largest, rel=0.03), name
    fastest = min(times, key=times.get)
    bench.faster(f"4096 x 4096, {case}, against {fastest}", ours, times.pop(fastest), 5)
    bench.row("the other peers", ", ".join(f"{name} {duration(t)}" for name, t in times.items()))
    bench.two_threads(case, work)
    size = peak_bytes(
        "import numpy, thalweg as tw; dem = numpy.load('dem.npy')", "flow = tw.flow.route(dem)"
    )
    bench.at_most("memory a cell, with the DEM's own", (size + dem.nbytes) / dem.size, 24, " bytes")


def test_scaling(bench, heights):
    whole = np.round(heights)
    tenth = np.round(enlarged_big_tujunga(1295))
    breaching = bench.ours(lambda: tw.flow.route(whole, "breach"), 3)
    large, small = best_times_in_turn(lambda: tw.flow.route(whole), lambda: tw.flow.route(tenth))
    bench.at_most("the time for ten times the cells", large / small, 13)
    bench.row("breaching instead of filling", duration(breaching))
    flow = tw.flow.route(whole)
    bench.row("the default threshold and its streams", duration(best_time(flow.network, 1)))
