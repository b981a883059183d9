"""Draws titled pictures, and puts them together on one page."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from thalweg._base._files import writing
from thalweg.plot._canvas import LAND

TITLE_HEIGHT = 36
"""The title takes this many pixels at the top of each tile."""


class Tile(NamedTuple):
    """One picture of the gallery. Its top left corner and its size are in pixels."""

    title: str
    corner: tuple[int, int]
    size: tuple[int, int]
    draw: Callable[[Axes], object]


def show_halved(pixels: NDArray[np.uint8], ax: Axes) -> None:
    """Show an image that was rendered at twice the size, which smooths its edges."""
    ax.imshow(Image.fromarray(pixels).reduce(2), interpolation="none")


def _render(tile: Tile) -> Image.Image:
    width, height = tile.size
    figure = Figure(figsize=(width / 100, height / 100), dpi=100, facecolor=LAND)
    canvas: Any = FigureCanvasAgg(figure)
    ax = figure.add_axes((0, 0, 1, 1 - TITLE_HEIGHT / height))
    tile.draw(ax)
    # A tile shows the map alone. Colour bars are inset axes.
    for colour_bar in list(ax.child_axes):
        colour_bar.remove()
    ax.set_title("")
    ax.set_axis_off()
    middle = 1 - TITLE_HEIGHT / 2 / height
    figure.text(0.5, middle, tile.title, ha="center", va="center", fontsize=14)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def pictures_of(tiles: Mapping[str, Tile]) -> dict[str, Image.Image]:
    """Render each tile under its name, and the page of all of them as "gallery"."""
    pictures = {name: _render(tile) for name, tile in tiles.items()}
    width, height = np.max([np.add(tile.corner, tile.size) for tile in tiles.values()], axis=0)
    page = Image.new("RGB", (int(width), int(height)))
    for name, picture in pictures.items():
        page.paste(picture, tiles[name].corner)
    return {"gallery": page} | pictures


def save(picture: Image.Image, path: Path) -> None:
    with writing(path, [".png"]) as draft:
        picture.save(draft, compress_level=3)
