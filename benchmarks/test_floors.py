"""Each kernel beside the least that memory allows: copying its result once."""

import numpy as np

import thalweg as tw
from timing import best_time
from units import duration, figure


def kernels():
    """The name, the seconds for one pass, and the arrays that a pass must write."""
    line = tw.meander.simulate(tw.meander.straight_channel(1e6), 30).final
    steps = tw.meander.simulate(line, 30).summary()["steps"]
    yield (
        "a meander step, 20,000 nodes",
        best_time(lambda: tw.meander.simulate(line, 30)) / steps,
        [line.xy],
    )

    codes = tw.drainage.grow((2048, 2048)).to_d8()

    def from_codes():
        net = tw.Network.from_d8(codes)
        return [net.receiver, net.accumulate(), net.strahler]

    yield "D8 codes to accumulation and order", best_time(from_codes), from_codes()

    grown = tw.drainage.grow((200, 200), outlets=[(199, 100)])
    seconds = best_time(lambda: tw.drainage.anneal(grown, sweeps=200), 3)
    yield "a sweep of annealing, 200 x 200", seconds / 200, [grown.receiver, grown.shreve]
    captured = tw.drainage.capture(grown)
    seconds = best_time(lambda: tw.drainage.capture(grown), 3)
    yield (
        "a round of capture",
        seconds / captured.steps,
        [grown.receiver, captured.network.elevation],
    )
    for name, published in (
        ("a published step", True),
        ("a step of the default relaxation", False),
    ):
        run = tw.drainage.relax(captured, published=published)
        seconds = best_time(lambda p=published: tw.drainage.relax(captured, published=p), 3)
        yield name, seconds / run.steps, [captured.network.xy]

    streams = tw.seepage.seeds(0.25 + np.arange(100) / 2, 0.3)
    box = tw.seepage.Domain.box((0, 50), (0, 8), top_flux=0, recharge=1)
    field = tw.seepage.solve(streams, box)
    seconds = best_time(lambda: tw.seepage.solve(streams, box))
    yield "a water table around 100 tips", seconds, [*field.mesh, field._fields["values"]]

    mask = tw.skeleton.rasterize(tw.skeleton.fractal_basin(), pixels=4096)
    for function in (tw.skeleton.skeletonize, tw.skeleton.medial_axis):
        yield f"`{function.__name__}` at 4096", best_time(lambda f=function: f(mask)), [mask.values]

    def basin():
        return tw.terrain.generate(shape=(16, 16), maintenance=90).surface

    surface = basin()
    yield (
        "a basin of 10,000 links and its surface",
        best_time(basin, 3),
        [surface.xy, surface.z, surface.gradients, surface.triangles],
    )
    points = np.random.default_rng(0).random((50_000, 2))
    surface = tw.terrain.TensionSurface(points, np.sin(9 * points).sum(axis=1))
    seconds = best_time(lambda: surface.rasterize((4096, 4096)))
    yield "a surface on 4096 x 4096 cells", seconds, [surface.rasterize((4096, 4096)).values]


def test_distance_from_the_floor(bench):
    block = np.ones(1 << 27, np.uint8)
    room = block.copy()
    seconds = bench.ours(lambda: np.copyto(room, block))
    bench.row("copying 134 MB", f"{figure(block.nbytes / seconds / 1e9)} GB/s")
    for name, ours, arrays in kernels():
        size = sum(array.nbytes for array in arrays)
        floor = best_time(lambda n=size: np.copyto(room[:n], block[:n]), 20)
        bench.row(name, f"{duration(ours)} over {duration(floor)}: {figure(ours / floor)}x")
