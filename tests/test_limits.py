"""Input past a limit of docs/limits.md is refused, within caps on memory and processor time."""

import sys

import pytest

import thalweg as tw
from support import ROOT, run_python

SETUP = """
import resource, numpy as np, thalweg as tw
line, net = tw.meander.straight_channel(5000), tw.drainage.grow((4, 4), cell_size=100)
square, box = [(0, 0), (1, 0), (1, 1), (0, 1)], tw.seepage.Domain.box()
vast = np.broadcast_to(np.uint8(1), (40_000, 40_000))
with open("vast.npy", "wb") as file:
    header = {"descr": "<f8", "fortran_order": False, "shape": vast.shape}
    np.lib.format.write_array_header_1_0(file, header)
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
try:
    CALL
except tw.InputError as error:
    print(error)
"""
PAST = {
    "tw.Centerline([(0, 0), (2e12, 0)])": 1e12,
    "line.resample(1e-4)": 2e7,
    "tw.meander.straight_channel(2e9)": 2e7,
    "tw.skeleton.fractal_basin(iterations=8)": 2e7,
    "tw.meander.simulate(line, 1e10)": 1e9,
    "tw.meander.simulate(line, 100, save_every=1e-5)": 2.5e8,
    "tw.meander.forecast(line, 1, {}, members=2_000_000)": 1e6,
    "tw.meander.forecast(line, 1, {}, cell_size=0.01)": 5e8,
    "tw.drainage.grow((10_001, 10_000))": 1e8,
    "tw.drainage.grow(vast)": 1e9,
    "tw.drainage.anneal(net, sweeps=10**9)": 1e8,
    "tw.seepage.grow(tw.seepage.seeds(0), box, steps=10**8)": 1e7,
    "tw.Raster(vast)": 1e9,
    "tw.read_raster('vast.npy')": 1e9,
    "tw.Network.from_d8(vast)": 1e9,
    "net.rasterize(cell_size=1e-3)": 1e9,
    "tw.skeleton.skeletonize(vast)": 1e9,
    "tw.skeleton.rasterize(square, pixels=40_000)": 1e9,
    "tw.skeleton.erosion([[1]], np.ones((65, 65)))": 63,
    "tw.skeleton.medial_axis(np.tile(np.eye(2, dtype=bool), (1500, 1500)))": 1e7,
    "tw.terrain.generate(shape=(40_000, 40_000))": 1e9,
    "tw.terrain.generate(maintenance=1)": 3e5,
    "tw.sweep(dict, {'a': range(4000), 'b': range(4000)})": 1e7,
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize("call", PAST)
@pytest.mark.slow
def test_past_a_limit(call):
    limit = int(PAST[call])
    message = run_python(SETUP.replace("CALL", call)).replace("e+0", "e").replace("e+", "e")
    short = f"{limit:.2g}".replace("e+0", "e").replace("e+", "e")
    assert any(number in message for number in (f"{limit:,}", str(limit), short)), message
    assert f"| {limit:,} " in (ROOT / "docs/limits.md").read_text()


def test_a_message_shows_the_value_as_given():
    line = tw.meander.straight_channel(5000)
    with pytest.raises(tw.InputError, match="1000000, not 1000001"):
        tw.meander.forecast(line, 1, {}, members=1_000_001)
    with pytest.raises(tw.InputError, match=r"not -1\.0000001"):
        tw.drainage.capture(tw.drainage.grow((4, 4)), z=-1.0000001)


@pytest.mark.parametrize(
    ("words", "work", "message"),
    [
        ("terrain --shape 5001 5000 -o a.obj", "terrain._command.compute", "not 5001 x 5000"),
        ("terrain --view a.png --zoom 101", "terrain._command.compute", "not 101"),
        (
            "drainage --shape 9 9 --stages capture anneal --sweeps 100000001",
            "drainage._command._results",
            "100000001",
        ),
        (
            "forecast a.csv a.csv --between 5 --years 5 --members 1000001",
            "meander.calibrate",
            "1000001",
        ),
    ],
)
def test_a_command_checks_its_limits_before_the_work(words, work, message, command, monkeypatch):
    tw.meander.straight_channel(5000).write("a.csv")
    monkeypatch.setattr(f"thalweg.{work}", lambda *_, **__: pytest.fail("the work was started"))
    assert message in command.error(*words.split())
