"""On the Juruá, beside one time step of meanderpy."""

import thalweg as tw
from peers import meanderpy_run
from support import data
from timing import best_time, timed_peak
from units import duration, figure


def test_the_jurua(bench):
    names = ("rivers/Jurua_19871012.csv", "rivers/Jurua_20170710.csv")
    before, after = (tw.read_centerline(data(name)) for name in names)
    step = meanderpy_run(before.resample(50), steps=2)[0] / 2
    fit = tw.meander.calibrate(before, after, 29.74)
    fitting = bench.ours(lambda: tw.meander.calibrate(before, after, 29.74), 3)
    mapping = best_time(lambda: tw.meander.forecast(after, 30, fit), 2)
    bench.row("a step of meanderpy", duration(step))
    bench.at_most(f"a calibration, {duration(fitting)}", fitting / step, 1, " steps")
    bench.at_most(
        f"200 members for 30 years on 30 m cells, {duration(mapping)}", mapping / step, 2, " steps"
    )

    fit.save("fit.npz")
    setup = (
        "import os, thalweg as tw; fit = tw.load('fit.npz'); os.environ['THALWEG_THREADS'] = '{}'"
    )
    work = "tw.meander.forecast(fit.after, 30, fit, {})"
    one, two = (timed_peak(setup.format(threads), work.format(200)) for threads in (1, 2))
    ratio = one[0] / min(two[0], mapping)
    bench.row("two threads over one", f"**{figure(ratio)}x**", "1.8x", met=ratio >= 1.8)
    few = timed_peak(setup.format(2), work.format(20))[1]
    bench.row("memory for 20 and 200 members", f"{few / 1e6:.0f} and {two[1] / 1e6:.0f} MB")
