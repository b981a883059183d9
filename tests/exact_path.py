"""The path of one stream in the paper's box, from Loewner's equation."""

import functools

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline


@functools.cache
def exact_path(x0):
    """x as a function of y, up to y = 2. Each time T is one component, with t = T (1 - s^2)."""
    times = np.linspace(0.01, 2.4, 150) ** 2

    def driver(s):
        return np.sin(np.pi * x0 / 2) * np.exp(-times * (1 - s * s) / 2)

    start = driver(0) + 1e-6j * np.sqrt(2 * times * (1 - driver(0) ** 2))
    found = solve_ivp(
        lambda s, w: -2 * s * times * (1 - w * w) / (w - driver(s)),
        (1e-6, 1),
        start,
        "DOP853",
        rtol=1e-10,
        atol=1e-12,
    )
    tips = 2 / np.pi * np.arcsin(found.y[:, -1])
    return CubicSpline(tips.imag, tips.real)


def path_error(xy, x0):
    x, y = xy[(xy[:, 1] > 0.02) & (xy[:, 1] <= 1.5)].T
    return np.abs(x - exact_path(x0)(y)).max()
