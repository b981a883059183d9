"""Beside meanderpy's build_3d_model, on the same centerlines and cells."""

import os

import numpy as np

import thalweg as tw
from meanderpy_strata import growing_bends, ours
from support import ROOT, importing_from_tests, run_python
from timing import best_time, on_threads, timed_peak
from units import duration, figure

CASE = (8000, 40, 10)
ENVIRONMENT = {
    "PYTHONPATH": os.pathsep.join([str(ROOT / "benchmarks"), importing_from_tests()["PYTHONPATH"]])
}


def test_beside_meanderpy(bench):
    setup = (
        "import meanderpy, numpy; from meanderpy_strata import *\n"
        "small = growing_bends(2000, 1, 20); theirs(small); ours(small)\n"
        f"case = growing_bends{CASE}"
    )

    def measured(work, afterward=""):
        return timed_peak(setup, work, afterward, lambda code: run_python(code, **ENVIRONMENT))

    seconds, size = measured("stack = theirs(case)", "numpy.save('theirs.npy', stack[-1])")
    case = growing_bends(*CASE)
    strata = ours(case)
    name = "{} channels on {} x {} cells".format(len(case.lines), *strata.surface.shape)
    bench.faster(name, bench.ours(lambda: ours(case), 5), seconds, 100)

    def whole():
        return ours(case).time_surfaces()

    bench.faster(
        "the same, and then every time surface as an array", best_time(whole), seconds, 100
    )
    bench.faster("all that on one thread", best_time(on_threads(1, whole), 3), seconds)
    bench.at_most("peak memory over meanderpy's", measured("ours(case)")[1] / size, 0.2)
    with_surfaces = measured("ours(case).time_surfaces()")[1]
    bench.at_most("the same, with every time surface", with_surfaces / size, 0.2)
    difference = np.median(abs(strata.surface.values - np.load("theirs.npy")))
    bench.row("median difference of the two surfaces", f"{figure(1000 * difference)} mm")


def test_a_long_run(bench):
    line = tw.meander.straight_channel(16_000)
    run = tw.meander.simulate(line, 700, ends="periodic", depth=6, aggradation_rate=0.001)
    strata = run.stratigraphy(20)
    name = "700 years, {} floods on {} x {} cells".format(
        len(strata.times) - 1, *strata.surface.shape
    )
    bench.row(name, duration(bench.ours(lambda: run.stratigraphy(20), 3)))
    bench.two_threads("the same", lambda: run.stratigraphy(20), rounds=3)
    borehole = best_time(lambda: strata.borehole(8000, 0))
    section = best_time(lambda: strata.section([(0, 0), (16_000, 0)]))
    bench.row("a borehole, and a section of 16 km", f"{duration(borehole)} and {duration(section)}")
