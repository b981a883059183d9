"""The operations are compared with SciPy's, as if the background went on for ever."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import thalweg as tw
from thalweg import skeleton

CROSS = ndimage.generate_binary_structure(2, 1)
ELEMENTS = {
    "square": np.ones((3, 3), bool),
    "cross": CROSS,
    "octagon": ndimage.binary_dilation(np.pad(np.ones((3, 3)), 1), CROSS),
    "corner": np.array([[0, 0, 0], [0, 1, 1], [0, 1, 0]]),
    "even": np.array([[1, 0, 0, 1], [0, 1, 1, 0]]),
    "wide": np.array([[1, *[0] * 30, 1, *[0] * 30, 1]]),
    "tall": np.array([[1, *[0] * 30, 1, *[0] * 30, 1]]).T,
}
SHAPES = [(70, 131), (33, 63), (97, 65), (32, 64), (1, 200), (50, 1)]


def blobs(seed, shape, smoothing):
    noise = np.random.default_rng(seed).normal(size=shape)
    return ndimage.gaussian_filter(noise, smoothing) > -0.02


def named(name):
    return name if name in ("square", "cross", "octagon") else ELEMENTS[name]


def equation_17(mask, element):
    n = np.full(mask.shape, -1)
    for k in range(1000):
        eroded = ndimage.binary_erosion(mask, element)
        n[mask & ~ndimage.binary_dilation(eroded, element)] = k
        mask = eroded
        if not mask.any():
            return n
    raise AssertionError


def assert_skeleton_is_exact(mask, name):
    n = skeleton.subsets(mask, named(name))
    np.testing.assert_array_equal(n, equation_17(mask, ELEMENTS[name]))
    np.testing.assert_array_equal(skeleton.skeletonize(mask, named(name)), n >= 0)
    np.testing.assert_array_equal(skeleton.reconstruct(n, named(name)), mask)


@pytest.mark.parametrize("name", ELEMENTS)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32), smoothing=st.floats(0, 6))
def test_the_skeleton_is_equation_17_and_rebuilds_the_mask(name, seed, smoothing):
    for shape in SHAPES:
        assert_skeleton_is_exact(blobs(seed, shape, smoothing), name)


@pytest.mark.parametrize("name", ELEMENTS)
def test_full_and_empty_masks(name):
    for shape in SHAPES:
        assert_skeleton_is_exact(np.ones(shape, bool), name)
        assert_skeleton_is_exact(np.zeros(shape, bool), name)


@pytest.mark.parametrize(
    "element", [*ELEMENTS.values(), np.array([[1, 0, 0], [0, 0, 1], [0, 0, 1]])]
)
@settings(max_examples=2)
@given(seed=st.integers(0, 2**32), smoothing=st.floats(0, 6))
def test_operations(element, seed, smoothing):
    for shape in SHAPES:
        mask = blobs(seed, shape, smoothing)
        for operation in ("erosion", "dilation", "opening", "closing"):
            expected = getattr(ndimage, f"binary_{operation}")(np.pad(mask, 64), element)
            found = getattr(skeleton, operation)(mask, element)
            np.testing.assert_array_equal(found, expected[64:-64, 64:-64])


@pytest.mark.parametrize("function", [skeleton.skeletonize, skeleton.medial_axis])
def test_masks_in_any_form(function):
    mask = blobs(1, (40, 70), 2)
    wide = np.zeros((80, 210), bool)
    wide[::2, ::3] = mask
    tw.Raster(mask).write("mask.png")
    tw.Raster(np.where(mask, 1, -9999.0), nodata=-9999).write("mask.tif")
    forms = [
        np.asfortranarray(mask),
        wide[::2, ::3],
        mask * 1,
        mask * np.uint8(255),
        mask * np.uint8(2),
    ]
    forms += [
        np.where(mask, 0.5, np.nan),
        np.ma.array(np.ones(mask.shape), mask=~mask),
        mask.tolist(),
    ]
    for form in (*forms, tw.read_raster("mask.png"), tw.read_raster("mask.tif")):
        np.testing.assert_array_equal(function(form), function(mask))


@pytest.mark.parametrize(
    ("element", "cause"),
    [
        ("disc", "square, cross, octagon"),
        ([[1]], "its centre and another"),
        ([[1, 0, 1]], "its centre"),
        ([[0]], "empty"),
        (np.ones((64, 3)), "at most 63"),
    ],
)
def test_bad_elements(element, cause):
    with pytest.raises(tw.InputError, match=cause):
        skeleton.skeletonize(np.ones((5, 5)), element)
