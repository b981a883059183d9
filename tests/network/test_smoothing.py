"""Smoothing takes streams off a grid's eight directions, and changes nothing else."""

import numpy as np
import pytest

import thalweg as tw

shapely = pytest.importorskip("shapely")


def ray_of_cells(bearing, count):
    """Give the cells nearest to a ray from the origin, which is left out."""
    direction = np.array([np.cos(np.radians(bearing)), np.sin(np.radians(bearing))])
    return np.round(np.arange(1, count + 1)[:, None] * direction / np.abs(direction).max())


def segments(net):
    flows = net.receiver >= 0
    return shapely.linestrings(np.stack([net.xy[flows], net.xy[net.receiver[flows]]], axis=1))


@pytest.mark.parametrize("bearing", [*range(0, 360, 17), 22.5, 2, 44])
def test_a_straight_stream_comes_back_straight_with_its_length(bearing):
    xy = np.vstack([[0, 0], ray_of_cells(bearing, 200)])
    net = tw.Network(xy, np.arange(201) - 1).smooth(tolerance=0.5**0.5)
    along = np.array([np.cos(np.radians(bearing)), np.sin(np.radians(bearing))])
    assert net.length == pytest.approx(200 / np.abs(along).max(), rel=1e-3)
    # The cells are up to 0.5 off the ray, and the head has cells on one side only to correct it.
    offsets = np.abs(net.xy @ [-along[1], along[0]])
    assert offsets[:-5].max() < 0.25
    assert offsets.max() < 0.35


@pytest.mark.parametrize("angle", [40, 60, 72, 90, 120])
def test_junction_angles_come_back(angle):
    errors = []
    for bearing in range(0, 90, 7):
        arms = [ray_of_cells(bearing + turn, 30) for turn in (180, angle / 2, -angle / 2)]
        if (arms[1][0] == arms[2][0]).all():
            continue
        receiver = np.r_[1, 2:31, -1, 0, 31:60, 0, 61:90]
        net = tw.Network(np.vstack([[0, 0], *arms]), receiver).smooth(tolerance=0.5**0.5)
        # The grid's own steps into the junction are a multiple of 45 degrees apart.
        first, second = (complex(*(net.xy[node] - net.xy[0])) for node in (31, 61))
        errors.append(np.degrees(np.angle(first / second)) - angle)
    assert abs(np.mean(errors)) < 1.5
    assert np.abs(errors).max() < 4


@pytest.mark.parametrize("radius", [6, 15, 60])
def test_a_bend_keeps_its_length(radius):
    turn = np.linspace(0, 1.5 * np.pi, 12 * radius)
    cells = np.round(radius * np.column_stack([np.cos(turn), np.sin(turn)]))
    cells = cells[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
    net = tw.Network(cells, np.arange(len(cells)) - 1).smooth(tolerance=0.5**0.5)
    assert net.length == pytest.approx(1.5 * np.pi * radius, abs=3)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("tolerance", [0.7, 3])
def test_streams_stay_near_apart_and_inside(seed, tolerance):
    outline = np.array([(0, 0), (30, 0), (30, 12), (14, 14), (12, 30), (0, 30)], float)
    net = tw.drainage.grow(tw.Polygon(outline), outlet=(0, 0), cell_size=1, seed=seed)
    net = net.prune(min_order=1 + seed % 3)
    smooth = net.smooth(tolerance=tolerance, basin=outline)
    assert smooth.length < 0.97 * net.length
    assert np.hypot(*(smooth.xy - net.xy).T).max() <= tolerance * (1 + 1e-9)
    for name in ("receiver", "area", "cells"):
        np.testing.assert_array_equal(getattr(smooth, name), getattr(net, name))
    np.testing.assert_array_equal(smooth.xy[net.outlets], net.xy[net.outlets])
    assert shapely.multilinestrings(segments(smooth)).is_simple
    inside = shapely.Polygon(outline).contains
    assert inside(segments(smooth))[inside(segments(net))].all()


def test_values_notes_and_positions_survive_saving(tmp_path):
    net = tw.Network([(0, 0), (1, 0), (2, 1), (3, 1)], [-1, 0, 1, 2], elevation=[1, 2, 3, 4])
    assert net.smooth(tolerance=1).elevation.tolist() == [1, 2, 3, 4]
    smooth = tw.drainage.grow((9, 9)).smooth()
    smooth.save(tmp_path / "net.npz")
    np.testing.assert_array_equal(tw.load(tmp_path / "net.npz").xy, smooth.xy)


def test_repeated_points_and_empty_networks():
    net = tw.Network([(0, 0), (1, 1), (1, 1), (1, 1), (2, 0), (5, 5)], [-1, 0, 1, 2, 3, -1])
    assert np.hypot(*(net.smooth(tolerance=0.5).xy - net.xy).T).max() <= 0.5 + 1e-9
    assert len(tw.Network(np.empty((0, 2)), []).smooth(tolerance=1)) == 0


def test_a_network_off_a_grid_needs_a_tolerance():
    with pytest.raises(tw.InputError, match="give a tolerance"):
        tw.Network([(0, 0), (1, 1)], [-1, 0]).smooth()
