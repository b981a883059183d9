import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_bvp
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator
from scipy.spatial import Delaunay

import thalweg as tw
from support import run_python
from thalweg.terrain import TensionSurface

TENSIONS = [0.0, 0.03, 0.2, 5.0, 2000.0]


def scattered(count=150, seed=0):
    xy = np.random.default_rng(seed).uniform(0, 1, (count, 2))
    xy[:4] = [(0, 0), (1, 0), (1, 1), (0, 1)]
    return xy, np.sin(5 * xy[:, 0]) * np.cos(4 * xy[:, 1])


def probes(count=2000):
    return np.random.default_rng(9).uniform(0, 1, (count, 2))


def edges_of(surface):
    return np.unique(np.sort(surface.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)


def test_gradients_and_triangles_are_scipys_without_tension():
    xy, z = scattered(2000)
    theirs = CloughTocher2DInterpolator(xy, z, tol=1e-15, maxiter=10_000)
    for ours in (TensionSurface(xy, z), TensionSurface(xy, z, theirs.tri.simplices)):
        assert ours.gradients == pytest.approx(theirs.grad[:, 0], abs=1e-10)
        assert sorted(np.sort(ours.triangles).tolist()) == sorted(
            np.sort(theirs.tri.simplices).tolist()
        )


@pytest.mark.parametrize("tension", TENSIONS)
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32))
def test_interpolates_and_reproduces_planes(tension, seed):
    xy, z = scattered(seed=seed)
    assert TensionSurface(xy, z, tension=tension)(xy) == pytest.approx(z, abs=1e-10)
    plane = TensionSurface(xy, xy @ [2, -3] + 7, tension=tension)
    assert plane(probes()) == pytest.approx(probes() @ [2, -3] + 7, abs=1e-10)


@pytest.mark.parametrize("tension", [0.0, 5.0, np.random.default_rng(1).uniform(0, 3, 150) ** 3])
def test_is_c1_across_edges_and_at_points(tension):
    surface = TensionSurface(*scattered(), tension=tension)
    a, b = surface.xy[edges_of(surface)].transpose(1, 0, 2)
    normal = (b - a) @ [[0, 1], [-1, 0]] / np.hypot(*(b - a).T)[:, None]

    def kink(step):
        before, on, after = (surface(0.3 * a + 0.7 * b + k * step * normal) for k in (-1, 0, 1))
        return np.nanmax(np.abs(after - 2 * on + before)) / step

    # A crease would keep its angle at any step. Slivers on the hull are smooth but sharply curved.
    assert kink(1e-10) < 0.015 * kink(1e-8)
    assert kink(1e-10) < 0.02
    step = np.array([0.6e-8, 0.8e-8])
    slopes = (surface(surface.xy[4:] + step) - surface.z[4:]) / 1e-8
    assert slopes == pytest.approx(surface.gradients[4:] @ step / 1e-8, abs=1e-3)


def test_tends_to_the_flat_triangles():
    xy, z = scattered()
    flat = LinearNDInterpolator(xy, z)(probes())
    gaps = [
        np.abs(TensionSurface(xy, z, tension=t)(probes()) - flat).max()
        for t in (0, 10, 1e3, 1e6, 1e12)
    ]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[3] == pytest.approx(gaps[2] / 1000, rel=0.5)
    assert gaps[4] < 1e-10


def test_an_edge_solves_the_equation_with_its_tension():
    xy, z = scattered(20)
    i, j = edges_of(TensionSurface(xy, z))[-1]
    surface = TensionSurface(xy, z, edge_tension=[(j, i, 6.0)])
    slopes = surface.gradients[[i, j]] @ (xy[j] - xy[i])
    t = np.linspace(0, 1, 50)
    exact = solve_bvp(
        lambda _, y: np.vstack([y[1], y[2], y[3], 36 * y[2]]),
        lambda a, b: [a[0] - z[i], b[0] - z[j], a[1] - slopes[0], b[1] - slopes[1]],
        t,
        np.zeros((4, 50)),
        tol=1e-8,
        max_nodes=10_000,
    )
    assert surface(xy[i] + t[:, None] * (xy[j] - xy[i])) == pytest.approx(exact.sol(t)[0], abs=1e-8)


def test_gradients_minimise_equation_8():
    xy, z = scattered(12)
    tension = np.linspace(0, 9, 12)
    best = TensionSurface(xy, z, tension=tension)
    t = np.linspace(0, 1, 2001)

    def norm(gradients):
        surface, total = TensionSurface(xy, z, tension=tension, gradients=gradients), 0
        for i, j in edges_of(best):
            length = np.hypot(*(xy[j] - xy[i]))
            slope = np.gradient(
                surface(xy[i] + t[:, None] * (xy[j] - xy[i])), t * length, edge_order=2
            )
            bend = np.gradient(slope, t * length, edge_order=2)
            density = bend**2 + (tension[[i, j]].mean() / length * slope) ** 2
            total += length * (density[1:] + density[:-1]).mean() / 2
        return total

    perturbation = np.random.default_rng(2).normal(0, 0.01, (12, 2))
    less, least, more = (norm(best.gradients + k * perturbation) for k in (-1, 0, 1))
    assert abs(more - less) < 0.02 * (more + less - 2 * least)
    partly = np.where(np.arange(12)[:, None] % 2, best.gradients, np.nan)
    again = TensionSurface(xy, z, tension=tension, gradients=partly)
    assert again.gradients == pytest.approx(best.gradients, abs=1e-12)


@pytest.mark.parametrize("tension", [0.0, 5.0])
@pytest.mark.parametrize(
    ("shape", "bounds"), [((1, 1), None), ((301, 2077), None), ((90, 70), (-0.4, 0.31, 0.72, 1.3))]
)
def test_a_raster_has_the_heights_of_its_centres(tension, shape, bounds):
    surface = TensionSurface(*scattered(), tension=tension)
    grid = surface.rasterize(shape, bounds=bounds)
    a, _, c, _, e, f = grid.transform
    rows, columns = np.indices(shape) + 0.5
    expected = surface(np.stack([a * columns + c, e * rows + f], axis=-1))
    np.testing.assert_allclose(grid.values, expected, atol=1e-11)


def test_centres_on_edges_and_corners_are_filled():
    xy = np.indices((9, 9)).reshape(2, -1).T + np.array([5e5, 4e6])
    z = np.random.default_rng(0).normal(size=81)
    for triangles in (None, Delaunay(xy - xy[0]).simplices):
        grid = TensionSurface(xy, z, triangles).rasterize(
            (17, 17), bounds=(*xy[0] - 0.25, *xy[-1] + 0.25)
        )
        assert grid.valid.all()
        assert grid.values[::-2, ::2].T.ravel() == pytest.approx(z, abs=1e-9)


@pytest.mark.slow
def test_the_same_bits_on_any_threads_and_instructions():
    code = (
        "import hashlib, thalweg as tw; t = tw.terrain.generate(shape=(600, 500), maintenance=600);"
        "print(hashlib.md5(t.dem.values.tobytes() + t.view((90, 60)).tobytes()).hexdigest())"
    )
    assert run_python(code, THALWEG_THREADS="3") == run_python(
        code, THALWEG_THREADS="1", THALWEG_SIMD="baseline"
    )


def test_repeated_points_and_pickles():
    xy, z = scattered(30)
    surface = TensionSurface([*xy, xy[7]], [*z, z[7]], tension=2, edge_tension=[(0, 1, 9)])
    assert surface.gradients[30].tolist() == surface.gradients[7].tolist()
    assert (pickle.loads(pickle.dumps(surface))(probes()) == surface(probes())).all()
    assert np.isnan(surface((2, 2)))


SQUARE = {"xy": [(0, 0), (1, 0), (1, 1), (0, 1)], "z": [0, 1, 2, 3]}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"z": [1, 2]}, "one value for each of the 4"),
        ({"z": [0, 1, 2, np.nan]}, "z must be"),
        ({"xy": [(0, 0), (1, 1), (2, 2), (3, 3)]}, "one line"),
        ({"xy": [(0, 0), (1, 0), (1, 1), (1, 0)]}, "points 1 and 3 are both at"),
        ({"xy": [(0, 0), (1, 0)], "z": [0, 1]}, "number of points"),
        ({"tension": -1}, "tension must be"),
        ({"triangles": [(0, 1, 4)]}, "names point 4"),
        ({"triangles": [(0, 1, 1)]}, "two corners at"),
        ({"triangles": [(0, 1, 2)], "edge_tension": [(0, 3, 1)]}, "aren't joined"),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(tw.InputError, match=cause):
        TensionSurface(**SQUARE | change)


def test_gradients_of_many_points_are_scipys_for_triangles_of_either_orientation():
    """There are several blocks of unknowns, and half the triangles are clockwise."""
    random = np.random.default_rng(5)
    xy = random.uniform(0, 1, (20_000, 2))
    z = np.sin(9 * xy[:, 0]) * np.cos(7 * xy[:, 1])
    peer = CloughTocher2DInterpolator(xy, z, tol=1e-13)
    triangles = peer.tri.simplices.copy()
    triangles[::2] = triangles[::2, ::-1]
    for surface in (TensionSurface(xy, z), TensionSurface(xy, z, triangles)):
        np.testing.assert_allclose(surface.gradients, peer.grad[:, 0], rtol=0, atol=1e-9)
