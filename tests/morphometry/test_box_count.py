import numpy as np
import pytest

import thalweg as tw
from support import rotated
from thalweg.morphometry import box_count


def koch(depth):
    points = np.array([0, 1], complex)
    for _ in range(depth):
        kink = np.array([0, 1 / 3, 0.5 + 1j / 12**0.5, 2 / 3])
        points = np.append(points[:-1, None] + np.diff(points)[:, None] * kink, 1)
    return 1000 * np.column_stack([points.real, points.imag])


def carpet(depth):
    mask = np.ones((1, 1), bool)
    for _ in range(depth):
        mask = np.kron(mask, np.arange(9).reshape(3, 3) != 4)
    return mask


@pytest.mark.parametrize("depth", [5, 6, 7])
@pytest.mark.parametrize("degrees", [0, 20, 45])
def test_koch_curve(depth, degrees):
    count = box_count(rotated(koch(depth), degrees))
    assert count.dimension == pytest.approx(np.log(4) / np.log(3), abs=0.03)
    assert 0 < count.error < 0.03


@pytest.mark.parametrize("depth", [5, 6, 7])
def test_sierpinski_carpet(depth):
    count = box_count(np.pad(carpet(depth), ((3, 40), (17, 0))))
    assert count.dimension == pytest.approx(np.log(8) / np.log(3), abs=0.03)


def test_plain_shapes():
    assert box_count(np.ones((200, 200))).dimension == pytest.approx(2)
    assert box_count(np.eye(200)).dimension == pytest.approx(1)
    ring = np.exp(2j * np.pi * np.arange(500) / 500)
    circle = tw.Polygon(np.column_stack([ring.real, ring.imag]))
    assert box_count(circle, largest=0.1).dimension == pytest.approx(1, abs=0.03)


def test_the_range_can_be_set():
    assert box_count(koch(4), smallest=10, largest=250).fit_range == pytest.approx((10, 250))
    with pytest.raises(tw.InputError, match="three sizes"):
        box_count(koch(4), smallest=250, largest=300)
    with pytest.raises(tw.InputError, match="empty mask"):
        box_count(np.zeros((9, 9)))
