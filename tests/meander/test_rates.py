"""Equation 1 on a fixed line, and the parameters that feed it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw
from support import wavy


def rates(line, **options):
    options.setdefault("reference_sinuosity", line.sinuosity)
    return tw.meander.simulate(tw.Centerline(wavy(), line.width), 0, **options).rates(line)


def direct_sum(line, nominal, weight, normaliser):
    """Integrate at each node by Gauss-Legendre quadrature on every segment upstream."""
    along = np.append(0, np.hypot(*np.diff(line.xy, axis=0).T).cumsum())
    nodes, weights = np.polynomial.legendre.leggauss(8)
    positions = along[:-1, None] + np.diff(along)[:, None] * (nodes + 1) / 2
    masses = np.interp(positions, along, nominal) * np.diff(along)[:, None] * weights / 2
    sums = [(masses[:i] * weight(s - positions[:i])).sum() for i, s in enumerate(along)]
    return np.array(sums) / normaliser


def uneven_line(seed):
    random = np.random.default_rng(seed)
    heading = random.normal(0, 0.25, 600).cumsum() * 0.3
    steps = random.uniform(2, 250, (600, 1)) * np.column_stack([np.cos(heading), np.sin(heading)])
    return tw.Centerline(steps.cumsum(axis=0))


@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_recurrence_equals_a_direct_sum(seed):
    line = uneven_line(seed)
    found = rates(line, decay_length=400, omega=-0.8, gamma=2.2)
    nominal = 60 * 200 * line.curvature
    upstream = direct_sum(line, nominal, lambda u: np.exp(-u / 400), 400)
    assert found.nominal == pytest.approx(nominal, abs=1e-6)
    assert found.adjusted == pytest.approx(-0.8 * nominal + 2.2 * upstream, abs=1e-6)


@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_damped_cosine_equals_a_direct_sum(seed):
    line = uneven_line(seed)
    found = rates(line, weighting="damped_cosine", decay_length=900, quarter_wavelength=600)
    alpha, beta = 1 / 900, np.pi / 1200
    expected = direct_sum(
        line,
        found.nominal,
        lambda u: np.exp(-alpha * u) * np.cos(beta * u),
        alpha / (alpha**2 + beta**2),
    )
    assert found.adjusted == pytest.approx(expected, abs=1e-6)


def rate_on_an_arc(radius_in_widths, **options):
    angle = np.linspace(0, 5, 2001)
    arc = 200 * radius_in_widths * np.column_stack([np.sin(angle), np.cos(angle)])
    return rates(tw.Centerline(arc), **options).nominal[1000]


@pytest.mark.parametrize("radius", [1, 3, 10])
def test_linear_law(radius):
    assert rate_on_an_arc(radius, migration_rate=19) == pytest.approx(19 / radius, rel=1e-5)


def test_peaked_law_peaks_at_three_widths():
    radii = [1.2, 2, 2.5, 3, 3.5, 5, 10]
    assert radii[np.argmax([rate_on_an_arc(r, rate_law="peaked") for r in radii])] == 3


@pytest.mark.parametrize("bend", [0.05, 0.15, 0.3, 0.7])
def test_table_is_interpolated(bend):
    table = np.array([(0, 0), (0.1, 0.3), (0.2, 0.35), (0.5, 0.1)])
    expected = 60 * np.interp(bend, *table.T)
    assert rate_on_an_arc(1 / bend, rate_law=table) == pytest.approx(expected, rel=1e-4)


def test_flow_gives_decay_length_and_gamma():
    run = tw.meander.simulate(tw.Centerline(wavy()), 0, friction=0.011, depth=6, froude=0.3)
    assert run.parameters["decay_length"] == pytest.approx(6 / 0.022)
    assert run.parameters["gamma"] == pytest.approx(2.495)


def test_sinuosity_corrections():
    line = tw.Centerline(wavy())
    mu = line.sinuosity
    by_hand = rates(line, migration_rate=60 * mu ** (-2 / 3), decay_length=273 * mu ** (1 / 3))
    assert rates(line, reference_sinuosity=1).adjusted == pytest.approx(by_hand.adjusted)


def test_a_surveyed_river_starts_at_the_rate_given():
    run = tw.meander.simulate(tw.Centerline(wavy()), 0, migration_rate=19)
    assert run.rates().nominal == pytest.approx(19 * 200 * run.final.curvature, abs=1e-7)
