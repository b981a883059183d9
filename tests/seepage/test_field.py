import pickle
import re
import sys

import numpy as np
import pytest
import skfem
from skfem.models.poisson import laplace, unit_load

import thalweg as tw
from support import crossings, data, rotated, run_python
from thalweg.seepage import Domain, seeds, solve

BOX = Domain.box()
SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


def crooked():
    xy = [
        (2, 0),
        (2, 1),
        (1.5, 1.5),
        (1.5, 2.5),
        (1, 3),
        (3, 1),
        (3.5, 1.5),
        (3.5, 2.5),
        (2.5, 2.5),
        (2, 2.5),
    ]
    return tw.Network(xy, [-1, 0, 1, 2, 3, 1, 5, 6, 6, 8])


def slit(z, length):
    """Give the exact potential around a straight stream up the middle of the box."""
    return np.abs(
        (
            2
            / np.pi
            * np.arcsin(
                np.sqrt(np.sin(np.pi * z / 2) ** 2 + np.sinh(np.pi * length / 2) ** 2)
                / np.cosh(np.pi * length / 2)
            )
        ).imag
    )


@pytest.mark.parametrize("length", [0.01, 0.3, 1, 2.5])
@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_a_straight_stream(length, tolerance):
    field = solve(seeds(0, length), BOX, tolerance=tolerance)
    assert field.a1[0] == pytest.approx(
        2 * np.sqrt(np.tanh(np.pi * length / 2) / np.pi), rel=tolerance
    )
    assert abs(field.a2[0]) * length**0.5 < tolerance * field.a1[0]


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
def test_the_tolerance_bounds_the_potential_up_to_the_tip(tolerance):
    random = np.random.default_rng(0)
    z = 1j + 10 ** random.uniform(-7, 0, 3000) * np.exp(2j * np.pi * random.random(3000))
    field = solve(seeds(0, 1), BOX, tolerance=tolerance)
    assert field(np.column_stack([z.real, z.imag])) == pytest.approx(slit(z, 1), abs=tolerance)
    assert field((0, 1)) == 0
    assert field.flux((0, 1 + 1e-10)) == pytest.approx((0, -field.a1[0] / 2e-5), rel=1e-5, abs=1)


@pytest.mark.parametrize("degrees", [0, 30, 90])
def test_a_long_row_is_one_stream_between_divides(degrees):
    """The row is long enough to be meshed in strips and solved in subtrees."""
    row = seeds(np.arange(150) * 2 + 1, 1)
    corners = rotated([(0, 0), (300, 0), (300, 30), (0, 30)], degrees)
    domain = Domain(corners, recharge=0).with_head(0, *corners[:2]).with_flux(1, *corners[2:])
    field = solve(tw.Network(rotated(row.xy, degrees), row.receiver), domain)
    assert field.a1 == pytest.approx(2 * np.sqrt(np.tanh(np.pi / 2) / np.pi), rel=1e-5)
    points = np.random.default_rng(0).uniform(0, (300, 3), (3000, 2))
    exact = slit(points[:, 0] % 2 - 1 + 1j * points[:, 1], 1)
    assert field(rotated(points, degrees)) == pytest.approx(exact, abs=1e-4)
    xy, triangles = field.mesh
    edges = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], 2).reshape(-1, 2))
    assert len(xy) - len(np.unique(edges, axis=0)) + len(triangles) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(("tips", "work"), [(100_000, "100000 tips"), (4000, "the factorisation")])
@pytest.mark.slow
def test_a_problem_too_large_for_memory_is_refused_with_its_size(tips, work):
    code = f"""import re, resource, numpy as np, thalweg as tw
row, box = tw.seepage.seeds(np.arange({tips}) + 0.5, 0.01), tw.seepage.Domain.box((0, {tips}))
used = 1024 * int(re.search(r"VmData:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_DATA, (used + (400 << 20),) * 2)
try:
    tw.seepage.solve(row, box)
except tw.InputError as error:
    print(error)"""
    message = run_python(code, THALWEG_THREADS="2")
    assert re.search(rf"{work}.* needs about [\d.]+ [MG]B of memory, and \d+ MB is", message)


def test_potential_flux_and_a3():
    field = solve(seeds(0, 1), BOX, tolerance=1e-6)
    points = np.random.default_rng(0).uniform((-1, 0), (1, 4), (200, 2))
    z = points @ [1, 1j]
    assert field(points) == pytest.approx(slit(z, 1), abs=2e-5)
    assert field.flux(points)[:, 1] == pytest.approx(
        (slit(z - 1e-6j, 1) - slit(z + 1e-6j, 1)) / 2e-6, abs=2e-3
    )
    assert field.height(points) == pytest.approx(np.sqrt(2 * field(points)))
    ahead = np.array([1e-4, 2e-4])
    assert field.a3[0] == pytest.approx(
        np.diff(slit(1j * (1 + ahead), 1) / ahead**0.5)[0] / 1e-4, abs=1e-3
    )
    assert np.isnan(field((2, 1)))
    assert field((1, 30)) == pytest.approx(slit(1 + 30j, 1), rel=1e-6)


@pytest.mark.parametrize("gap", [0.2, 0.01, 1e-4])
def test_a_tip_close_to_a_divide_is_one_close_to_its_mirror_image(gap):
    half = solve(seeds(gap / 2, 1), Domain.box(x=(0, 1), recharge=1), tolerance=1e-5)
    whole = solve(seeds([-gap / 2, gap / 2], 1), Domain.box(recharge=1), tolerance=1e-5)
    assert whole.a1 == pytest.approx([half.a1[0]] * 2, rel=1e-4)
    assert whole.a2 == pytest.approx([-half.a2[0], half.a2[0]], rel=1e-3)
    assert half.a2[0] < 0


def test_the_expansion_matches_the_field_with_recharge():
    field = solve(crooked(), SQUARE, tolerance=1e-7)
    for k, tip in enumerate(field.tips):
        heading = (field.network.xy[tip] - field.network.xy[field.network.receiver[tip]]) @ [1, 1j]
        z = 0.004 * np.exp(1j * np.linspace(-3, 3, 30))
        around = field.network.xy[tip] @ [1, 1j] + z * heading / abs(heading)
        series = field.a1[k] * (z**0.5).real + field.a2[k] * z.imag + field.a3[k] * (z**1.5).real
        assert field(np.column_stack([around.real, around.imag])) == pytest.approx(series, abs=5e-5)


@pytest.mark.slow
def test_against_scikit_fem():
    """The peer's mesh follows the streams. Its first-order error is removed by extrapolation."""
    net = crooked()
    points = np.array([(0.5, 0.5), (2.25, 2), (3, 3.5), (1, 3.5), (3.75, 0.25)])
    starts, ends = net.xy[1:], net.xy[net.receiver[1:]]
    found = []
    for cells in (32, 64):
        mesh = skfem.MeshQuad.init_tensor(*[np.linspace(0, 4, cells + 1)] * 2).to_meshtri(style="x")
        basis = skfem.Basis(mesh, skfem.ElementTriP2())
        offsets = basis.doflocs.T[:, None]
        detours = np.linalg.norm(offsets - starts, axis=2) + np.linalg.norm(offsets - ends, axis=2)
        dirichlet_dofs = np.flatnonzero((detours - net.segment_lengths[1:] < 1e-12).any(axis=1))
        potential = skfem.solve(
            *skfem.condense(laplace.assemble(basis), unit_load.assemble(basis), D=dirichlet_dofs)
        )
        found.append(basis.probes(points.T) @ potential)
    assert solve(net, SQUARE)(points) == pytest.approx(2 * found[1] - found[0], rel=1e-3)


@pytest.mark.parametrize("shift", [(0, 0), (654321.1, 4321987.6)])
def test_flux_equals_area_wherever_the_domain_lies(shift):
    hole = [(0.2, 1), (0.8, 1), (0.5, 2)]
    outline = [(0, 0), (4, 0), (4, 4), (2.5, 3), (0, 4)]
    plain = solve(crooked(), [outline, hole])
    net = tw.Network(rotated(crooked().xy, 33) + shift, crooked().receiver)
    moved = solve(net, [rotated(ring, 33) + shift for ring in (outline, hole)])
    assert moved.discharge[0] == pytest.approx(16 - 2 - 0.3, rel=1e-8)
    assert moved.a1 == pytest.approx(plain.a1, rel=3e-4)


def test_discharge_along_a_stream():
    heights = np.linspace(0, 1, 21)
    net = tw.Network(np.column_stack([0 * heights, heights]), np.arange(21) - 1)
    field = solve(net, BOX, tolerance=1e-6)
    exact = (
        4
        / np.pi
        * np.arcsin(
            np.sqrt(np.sinh(np.pi / 2) ** 2 - np.sinh(np.pi * heights / 2) ** 2)
            / np.cosh(np.pi / 2)
        )
    )
    assert field.discharge[1:] == pytest.approx(exact[:-1], abs=0.01)
    assert (field.discharge[0], field.outflow) == pytest.approx((exact[0], 2 - exact[0]), abs=1e-3)


def test_heads_fluxes_and_raised_streams():
    """Dupuit's parabola holds between a lake and a stream that runs along the far edge."""
    for outline in (SQUARE, SQUARE[::-1]):
        domain = Domain(outline, recharge=0.5, conductivity=3).with_head(2, (0, 0), (4, 0))
        stream = tw.Network([(0, 4), (4, 4)], [-1, 0], elevation=5)
        y = np.linspace(0, 4, 9)
        expected = np.sqrt(4 + 21 * y / 4 + 0.5 / 3 * y * (4 - y))
        assert solve(stream, domain, use_elevation=True).height(
            np.column_stack([y, y])
        ) == pytest.approx(expected)
        assert solve(
            tw.Network([], []), domain.with_flux(7, (4, 4), (0, 4))
        ).outflow == pytest.approx(8 + 28)


def test_a_sloping_stream_in_a_field_that_slopes_with_it_has_no_singularity():
    net = tw.Network([(0, 0), (0, 0.5), (0, 1)], [-1, 0, 1], elevation=np.sqrt([0, 1, 2]))
    field = solve(net, BOX, use_elevation=True)
    assert (field.a1[0], field.a2[0], field.a3[0]) == pytest.approx((0, 0, 0), abs=1e-8)


def test_awkward_streams():
    """These have a repeated point, a tiny segment, a sharp fork, and a tip on the outline."""
    xy = [(2, -0.5), (2, 1), (2, 1), (2, 1 + 1e-13), (2, 3), (2.001, 3.2), (4, 2)]
    field = solve(tw.Network(xy, [-1, 0, 1, 2, 3, 3, 1]), SQUARE)
    assert field.discharge.max() == pytest.approx(16)
    assert (field.a1 > 0).tolist() == [True, True, False]
    assert field.notes == ("clipped 1 end(s) to the outline, by up to 0.5 m",)


@pytest.mark.slow
def test_the_mattole():
    basin = tw.read_polygon(data("networks/mattole_basin.geojson"))
    field = solve(tw.read_network(data("networks/mattole.geojson")), basin, tolerance=0.01)
    assert field.discharge.max() == pytest.approx(768.0e6, rel=1e-3)
    assert (len(field.tips), (field.a1 > 0).sum()) in ((174, 173), (174, 174))
    assert "22.1 m" in field.notes[0]
    run = tw.seepage.grow(field, basin, steps=2, step=20, tolerance=0.01)
    assert crossings(run.network) == 0
    assert 0 < run.network.length - field.network.length < 174 * 40


def test_it_saves_and_pickles():
    field = solve(crooked(), Domain(SQUARE).with_head(1, (0, 0), (4, 0)), tolerance=0.01)
    value = field((1, 1))
    field.save("a.npz")
    for again in (tw.load("a.npz"), pickle.loads(pickle.dumps(field))):
        assert (again((1, 1)), again.summary(), repr(again.domain)) == (
            value,
            field.summary(),
            repr(field.domain),
        )


@pytest.mark.parametrize(
    ("net", "domain", "cause"),
    [
        (
            tw.Network([(1, 1), (3, 3), (1, 3), (3, 1)], [-1, 0, -1, 2]),
            SQUARE,
            r"streams cross at \(2, 2\)",
        ),
        (seeds([1, 7], 1), SQUARE, r"from \(7, 1\) lies wholly outside"),
        (tw.Network([], []), SQUARE, "no stream and no fixed head"),
        (
            seeds(1, 1),
            [SQUARE, np.add(SQUARE, 9)],
            r"no fixed head in the part of the domain at \(1?\d",
        ),
        (seeds(1, 1), [(0, 0), (9, 0), (0, 3), (3, 3)], "outline crosses itself"),
        (seeds(1, 1), Domain(SQUARE, recharge=np.nan), "recharge"),
    ],
)
def test_refusals(net, domain, cause):
    with pytest.raises(tw.InputError, match=cause):
        solve(net, domain)
