"""Beside OpenCV, DIPlib and scikit-image."""

import numpy as np
import pytest

from thalweg.skeleton import fractal_basin, medial_axis, rasterize, skeletonize
from timing import best_time, peak_bytes


def basin(pixels):
    mask = rasterize(fractal_basin(), pixels=pixels).values
    return np.pad(mask, [(0, pixels - size) for size in mask.shape])


def test_the_papers_skeleton(bench):
    cv2 = pytest.importorskip("cv2")
    mask = basin(4096)

    def theirs():
        distance = cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_C, 3)
        return (distance >= cv2.dilate(distance, None)) & mask

    # OpenCV doesn't take the outside for background, so the two can differ beside the image's edge.
    assert (theirs() != skeletonize(mask)).mean() < 1e-4
    ours = bench.ours(lambda: skeletonize(mask))
    bench.faster("the paper's skeleton at 4096 x 4096, against OpenCV", ours, best_time(theirs), 10)
    bench.two_threads("the same", lambda: skeletonize(mask), 41)


def test_the_connected_skeleton(bench):
    diplib, morphology = pytest.importorskip("diplib"), pytest.importorskip("skimage.morphology")
    mask = basin(4096)
    ours = bench.ours(lambda: medial_axis(mask))
    bench.faster(
        "the connected skeleton, against DIPlib",
        ours,
        best_time(lambda: diplib.EuclideanSkeleton(mask)),
        6,
    )
    bench.two_threads("the same", lambda: medial_axis(mask), 15)
    for name in ("medial_axis", "skeletonize"):
        theirs = best_time(lambda name=name: getattr(morphology, name)(mask), 1)
        bench.faster(f"against scikit-image's `{name}`", ours, theirs)


@pytest.mark.parametrize("function", [skeletonize, medial_axis])
def test_scaling(bench, function):
    small, large = basin(4096), basin(16384)
    ratio = bench.ours(lambda: function(large), 3) / 16 / best_time(lambda: function(small))
    bench.at_most(f"`{function.__name__}` a pixel, at 16384 over 4096", ratio, 1.5)
    setup = "import thalweg.skeleton as s; mask = s.rasterize(s.fractal_basin(), pixels=16384)"
    bench.at_most(
        "its memory a pixel",
        peak_bytes(setup, f"s.{function.__name__}(mask)") / large.size,
        8,
        " bytes",
    )
