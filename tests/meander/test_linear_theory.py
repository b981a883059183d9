"""Small waves, against the dispersion relation of equation 1."""

import numpy as np
import pytest

import thalweg as tw

WIDTH, RATE, DECAY = 200.0, 60.0, 273.0


def measured(wavelength, years, spacing, **options):
    """Measure the growth rate minus i times the angular frequency of a periodic sine wave."""
    x = np.linspace(0, wavelength, round(wavelength / spacing) + 1)
    line = tw.Centerline(np.column_stack([x, 0.01 * np.cos(2 * np.pi * x / wavelength)]), WIDTH)
    run = tw.meander.simulate(line, years, spacing=spacing, ends="periodic", **options)
    first, last = (
        (c.xy[:-1, 1] * np.exp(-2j * np.pi * c.xy[:-1, 0] / wavelength)).mean()
        for c in run.centerlines
    )
    return np.log(last / first) / years


def exact(wavelength, omega=-1.0, gamma=2.5):
    k, alpha, m = 2 * np.pi / wavelength, 1 / DECAY, RATE * WIDTH
    growth = m * k**2 * (omega + gamma * alpha**2 / (alpha**2 + k**2))
    return growth - 1j * m * gamma * alpha * k**3 / (alpha**2 + k**2)


@pytest.mark.parametrize("wavelength", [2000, 2250, 3000, 5000, 10_000])
def test_growth_and_speed_at_default_settings(wavelength):
    found, expected = measured(wavelength, 10, 50), exact(wavelength)
    assert found.real == pytest.approx(expected.real, rel=0.01)
    assert found.imag == pytest.approx(expected.imag, rel=0.01)


@pytest.mark.parametrize(("omega", "gamma"), [(-0.5, 2.5), (-1, 1.2), (0, 1)])
def test_other_weights(omega, gamma):
    found = measured(3000, 10, 25, omega=omega, gamma=gamma)
    assert found.real == pytest.approx(exact(3000, omega, gamma).real, rel=0.01)
    assert found.imag == pytest.approx(exact(3000, omega, gamma).imag, rel=0.01)


def test_short_waves_decay():
    assert measured(1000, 2, 12.5) == pytest.approx(exact(1000), rel=0.01)
    assert exact(1000).real < 0


def test_convergence_is_of_second_order():
    errors = [abs(measured(2400, 10, spacing) - exact(2400)) for spacing in (50, 25, 12.5, 6.25)]
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("gamma", [2.0, 2.5, 3.0])
def test_fastest_wavelength_is_that_of_equation_9(gamma):
    expected = 2 * np.pi * DECAY / np.sqrt(np.sqrt(gamma) - 1)
    lengths = expected * np.linspace(0.94, 1.06, 9)
    growth = [measured(length, 5, length / 100, gamma=gamma).real for length in lengths]
    peak = np.roots(np.polyder(np.polyfit(lengths, growth, 3)))
    assert abs(peak / expected - 1).min() < 0.005


@pytest.mark.parametrize("phase", [0, 30])
def test_damped_cosine(phase):
    k, alpha, beta = 2 * np.pi / 3000, 1 / 1000, np.pi / (2 * 600)

    def transform(s):
        cos, sin = np.cos(np.radians(phase)), np.sin(np.radians(phase))
        return (s * cos + beta * sin) / (s**2 + beta**2)

    expected = RATE * WIDTH * k**2 * transform(alpha + 1j * k) / transform(alpha)
    options = {"decay_length": 1000, "quarter_wavelength": 600, "phase": phase}
    found = measured(3000, 5, 25, weighting="damped_cosine", **options)
    assert found == pytest.approx(expected, rel=0.005)
