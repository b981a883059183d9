"""A meander run as an animation."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, writing
from thalweg.meander._plot import AGE_COLOURS, Belt, belt_bounds, draw_walls
from thalweg.plot._canvas import LAND, STILL_WATER, WATER, Channels, frame_map

_MAX_FRAMES = 200


def _frames(belt: Belt) -> Iterator[Image.Image]:
    bounds = belt_bounds(belt)
    size = np.ptp(bounds, axis=0)
    figure = Figure(figsize=tuple(9 * size / size.max()), dpi=100, facecolor=LAND)
    canvas: Any = FigureCanvasAgg(figure)
    ax = figure.add_axes((0, 0, 1, 1))
    draw_walls(belt, ax)
    frame_map(ax, bounds)
    ax.set_axis_off()
    canvas.draw()
    label = ax.text(0.01, 0.97, "", transform=ax.transAxes, verticalalignment="top")

    def paint(lines: list[Floats], colour: object) -> None:
        channels = Channels(lines, belt.final.width, color=colour)
        ax.add_collection(channels, autolim=False)
        ax.draw_artist(channels)
        channels.remove()

    # The deposits are painted once and kept, so a frame's cost doesn't grow with the run.
    shown = np.unique(np.linspace(0, len(belt.times) - 1, _MAX_FRAMES).round().astype(int))
    previous = -1.0
    for index in shown:
        time, line = float(belt.times[index]), belt.centerlines[index].xy
        paint([xy for cut_at, xy in belt.oxbows if previous < cut_at <= time], STILL_WATER)
        paint([line], AGE_COLOURS(1 - time / belt.times[-1]))
        deposits, previous = canvas.copy_from_bbox(figure.bbox), time
        paint([line], WATER)
        label.set_text(f"year {time:.6g}")
        ax.draw_artist(label)
        pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        yield pixels.quantize(64, method=Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        canvas.restore_region(deposits)


def write_gif(belt: Belt, path: PathLike) -> None:
    if len(belt.times) < 3:
        raise InputError("an animation needs more saved centerlines: simulate with save_every")
    with writing(path, (".gif",)) as draft:
        first, *rest = _frames(belt)
        first.save(
            draft, save_all=True, append_images=rest, duration=[80] * len(rest) + [1500], loop=0
        )
