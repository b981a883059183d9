"""The strength a1 of the tips of straight streams under unit recharge, found with NGSolve.

It is set up for speed: geometric refinement toward each tip, static condensation, its own sparse
Cholesky factorisation, and all cores.
"""

import numpy as np
import pytest
from numpy.typing import NDArray

import thalweg as tw

_RING_RADIUS = 0.08


def _geometry(net: tw.Network, domain: tw.seepage.Domain) -> object:
    geometry = pytest.importorskip("netgen.geom2d").SplineGeometry()
    width, height = domain.outline.xy.max(axis=0)
    feet = net.xy[net.receiver[net.sources]]
    corners = [(0, 0), *feet, (width, 0), (width, height), (0, height)]
    points = [geometry.AppendPoint(*corner) for corner in corners]
    for k, start in enumerate(points):
        condition = "dirichlet" if k <= len(feet) else "neumann"
        geometry.Append(["line", start, points[(k + 1) % len(points)]], bc=condition)
    for foot, tip in zip(points[1:], net.xy[net.sources], strict=False):
        stream = ["line", foot, geometry.AppendPoint(*tip, hpref=1)]
        geometry.Append(stream, leftdomain=1, rightdomain=1, bc="dirichlet")
    return geometry


def ngsolve_a1(
    net: tw.Network, domain: tw.seepage.Domain, order: int, levels: int
) -> NDArray[np.float64]:
    ng = pytest.importorskip("ngsolve")
    with ng.TaskManager():
        mesh = ng.Mesh(_geometry(net, domain).GenerateMesh(maxh=4, grading=0.7))
        mesh.RefineHP(levels, 0.2)
        space = ng.H1(mesh, order=order, dirichlet="dirichlet")
        trial, test = space.TnT()
        laplacian = ng.grad(trial) * ng.grad(test) * ng.dx
        form = ng.BilinearForm(laplacian, symmetric=True, condense=True).Assemble()
        recharge = ng.LinearForm(test * ng.dx).Assemble().vec
        recharge.data += form.harmonic_extension_trans * recharge
        inverse = form.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
        phi = ng.GridFunction(space)
        phi.vec.data = inverse * recharge
        phi.vec.data += form.harmonic_extension * phi.vec
        phi.vec.data += form.inner_solve * recharge

    # Less the particular solution -y^2 / 2, a1 is a Fourier coefficient on a circle around the tip.
    nodes, weights = np.polynomial.legendre.leggauss(48)
    tips, feet = (net.xy[index] @ [1, 1j] for index in (net.sources, net.receiver[net.sources]))
    local = _RING_RADIUS * np.exp(1j * np.pi * nodes)
    circles = tips[:, None] + np.outer((tips - feet) / np.abs(tips - feet), local)
    values = phi(mesh(circles.real.ravel(), circles.imag.ravel())).reshape(circles.shape)
    return (values + local.imag**2 / 2) @ (weights * np.cos(np.pi * nodes / 2)) / _RING_RADIUS**0.5
