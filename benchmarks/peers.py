"""Runs other libraries on our cases."""

import time

import numpy as np
import pytest

import thalweg as tw

YEAR = 365 * 86_400

# meanderpy slows a river by its whole sinuosity, and leaves the decay length as it is.
MEANDERPY_SINUOSITY = {"reference_sinuosity": 1, "decay_exponent": 0}


def meanderpy_weights(spacing: float, decay_length: float) -> dict[str, float]:
    """The omega and gamma at which our exact upstream integral matches meanderpy's sum.

    That sum is the trapezoidal rule, plus half of the node's own term.
    """
    own_weight = 1 - np.exp(-spacing / decay_length)
    return {"omega": -1 + 2.5 * own_weight / 2, "gamma": 2.5 * own_weight * decay_length / spacing}


def meanderpy_line(bends: int) -> tw.Centerline:
    """The starting line of meanderpy's README."""
    np.random.seed(0)  # noqa: NPY002 - meanderpy draws from the global generator.
    channel = pytest.importorskip("meanderpy").generate_initial_channel(
        200.0, 6.0, 0.0, 50.0, 100, bends
    )
    return tw.Centerline(np.column_stack([channel.x, channel.y]), 200)


def meanderpy_run(line: tw.Centerline, steps: int) -> tuple[float, tw.Centerline]:
    """The seconds and the result of steps of 0.1 years with the README's settings, warmed up."""
    meanderpy = pytest.importorskip("meanderpy")

    def run(start: tw.Centerline, count: int) -> tuple[float, tw.Centerline]:
        x, y = start.xy.T.copy()
        channel = meanderpy.Channel(x, y, np.zeros(len(x)), start.width, 6.0)
        belt = meanderpy.ChannelBelt([channel], [], [0.0], [])
        flow = (np.full(count, 6.0), np.full(count, 0.011))
        began = time.perf_counter()
        belt.migrate(count, 20, 50.0, 100, 400.0, *flow, 60 / YEAR, 1e-12, 0.1 * YEAR, 1000)
        seconds = time.perf_counter() - began
        last = belt.channels[-1]
        return seconds, tw.Centerline(np.column_stack([last.x, last.y]), start.width)

    run(meanderpy_line(10), 3)
    return run(line, steps)
