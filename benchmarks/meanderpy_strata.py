"""Builds the same deposits with thalweg and with meanderpy's build_3d_model."""

import contextlib
import io
import warnings
from typing import Any, NamedTuple

import numpy as np

import thalweg as tw
from peers import YEAR

DEPTH, FLOOD_HEIGHT, AGGRADATION_RATE = 6.0, 1.0, 0.005
LEVEE_WIDTH, LEVEE_RATE, OVERBANK_RATE = 400.0, 0.01, 0.001


class Case(NamedTuple):
    lines: tuple[tw.Centerline, ...]
    times: Any
    bounds: tuple[float, float, float, float]
    cell_size: float


def growing_bends(length: float, floods: int, cell_size: float) -> Case:
    """Bends that grow for two years between floods.

    The ends are straight, since meanderpy keeps only one stretch of a river that leaves its grid.
    """
    x = np.arange(-1000, length + 1001, 20.0)
    envelope = np.sin(np.pi * np.clip(x / (length - 1500), 0, 1))
    start = tw.Centerline(np.column_stack([x, 600 * envelope * np.sin(x / 400)]))
    run = tw.meander.simulate(start, 2 * floods, migration_rate=30, save_every=2)
    y = np.concatenate([line.xy[:, 1] for line in run.centerlines])
    south, north = 100 * np.floor(y.min() / 100) - 400, 100 * np.ceil(y.max() / 100) + 400
    return Case(run.centerlines, run.times, (0, south, length, north), cell_size)


def ours(case: Case) -> tw.meander.Stratigraphy:
    """Use meanderpy's cross-section, which is symmetric, and its oxbows, which have no own rate."""
    return tw.meander.stratigraphy(
        case.lines,
        case.times,
        cell_size=case.cell_size,
        bounds=case.bounds,
        depth=DEPTH,
        aggradation_rate=AGGRADATION_RATE,
        flood_height=FLOOD_HEIGHT,
        levee_width=LEVEE_WIDTH,
        levee_rate=LEVEE_RATE,
        overbank_rate=OVERBANK_RATE,
        asymmetry=0,
        scroll_height=0,
        oxbow_rate=0,
    )


def theirs(case: Case) -> Any:
    """Give meanderpy's surface after each flood, as it remains, by time, row and column."""
    west, south, east, north = case.bounds
    width, years = case.lines[0].width, case.times[1] - case.times[0]
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        import meanderpy

        channels = [
            meanderpy.Channel(*line.xy.T, np.full(len(line), AGGRADATION_RATE * time), width, DEPTH)
            for line, time in zip(case.lines, case.times, strict=True)
        ]
        model = meanderpy.build_3d_model(
            meanderpy.ChannelBelt(channels, [], list(case.times), []),
            "fluvial",
            h_mud=np.full(len(channels), FLOOD_HEIGHT),
            h=DEPTH,
            w=width,
            dx=case.cell_size,
            delta_s=width / 4,
            dt=years * YEAR,
            starttime=case.times[0],
            endtime=case.times[-1],
            diff_scale=LEVEE_WIDTH / case.cell_size,
            v_fine=OVERBANK_RATE,
            v_coarse=LEVEE_RATE,
            xmin=west,
            xmax=east,
            ymin=south,
            ymax=north,
        )[0]
    return model.strat[::-1, :, 2::2].transpose(2, 0, 1)
