"""Beside pyflwdir, with its compiled code warmed up."""

import numpy as np
import pytest

import thalweg as tw
from timing import best_time, peak_bytes
from units import duration


@pytest.fixture(scope="module")
def codes():
    """The flow directions of a rough landscape whose pits are filled."""
    pyflwdir = pytest.importorskip("pyflwdir")
    frequency = np.hypot(np.fft.fftfreq(2048)[:, None], np.fft.rfftfreq(2048)) + 1 / 2048
    noise = np.fft.rfft2(np.random.default_rng(0).normal(size=(2048, 2048)))
    return pyflwdir.from_dem(np.fft.irfft2(noise / frequency**1.7), outlets="edge").to_array("d8")


def test_accumulation_and_order(bench, codes):
    import pyflwdir

    def ours():
        net = tw.Network.from_d8(codes)
        return net.accumulate(), net.strahler

    def theirs():
        flow = pyflwdir.from_array(codes, ftype="d8", check_ftype=False)
        return flow.upstream_area("cell"), flow.stream_order()

    for own, other in zip(ours(), theirs(), strict=True):
        np.testing.assert_array_equal(own, other.ravel())
    bench.faster(
        "2048 x 2048 codes to accumulation and order", bench.ours(ours), best_time(theirs), 6
    )
    np.save("codes.npy", codes)
    setup = "import numpy, thalweg as tw; codes = numpy.load('codes.npy')"
    size = peak_bytes(
        setup, "net = tw.Network.from_d8(codes); kept = net.accumulate(), net.strahler"
    )
    bench.at_most("memory a cell", size / codes.size, 64, " bytes")


def test_reading_and_measuring(bench, codes):
    """Lines of the same density over ten times the area, without the columns that we write."""
    import pyogrio

    times, counts = [], []
    for side in (320, 1024):
        net = tw.Network.from_d8(
            tw.Raster(codes[:side, :side], (30, 0, 4e5, 0, -30, 4e6), 32619), 30
        )
        net.write("own.gpkg")
        wkb = pyogrio.raw.read("own.gpkg")[2]
        pyogrio.raw.write(f"{side}.gpkg", wkb, [], [], geometry_type="LineString", crs=net.crs)
        basin = np.add((4e5, 4e6), 30 * side * np.array([(0, 0), (1, 0), (1, -1), (0, -1)]))

        def work(path=f"{side}.gpkg", basin=basin):
            tw.measure(tw.read_network(path, direction="downstream"), basin)

        times.append(bench.ours(work, 3) if times else best_time(work))
        counts.append(len(wkb))
    bench.row(
        f"reading and measuring {counts[0]:,} and {counts[1]:,} lines",
        " and ".join(map(duration, times)),
    )
    bench.at_most(
        "the time for ten times the lines", 10 * times[1] / times[0] * counts[0] / counts[1], 13
    )
