"""Growth and capture."""

from thalweg.drainage import grow
from timing import timed_peak
from units import duration


def test_scaling(bench):
    bench.ours(lambda: grow((316, 316)))
    stages = {"growth": "grow(shape)", "capture": "capture(net)"}
    for name, work in stages.items():
        times = []
        for side in (316, 1000):
            setup = f"import thalweg as tw; shape = {side}, {side}"
            if name != "growth":
                setup += f"; net = tw.load('{side}.npz')"
            seconds, size = timed_peak(
                setup, f"found = tw.drainage.{work}", f"found.save('{side}.npz')"
            )
            times.append(seconds)
        bench.at_most(
            f"{name} of 1000 x 1000 over 316 x 316, {duration(times[1])} and {duration(times[0])}",
            times[1] / times[0],
            20,
        )
        bench.at_most(f"memory a cell in {name}", size / 1e6, 300, " bytes")
