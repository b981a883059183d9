"""A picture of each model, and all five on one page."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from thalweg._base._files import writing
from thalweg.meander._plot import draw_belt
from thalweg.meander._run import belt_of
from thalweg.plot._canvas import LAND
from thalweg.plot._network import draw_network

_PAGE = (1500, 920)
_TILES = {
    "meander": ("Meandering", (0, 0), (900, 420)),
    "terrain": ("Terrain", (900, 0), (600, 420)),
    "drainage": ("Optimal drainage", (0, 420), (500, 500)),
    "seepage": ("Seepage", (500, 420), (500, 500)),
    "skeleton": ("Fractal skeleton", (1000, 420), (500, 500)),
}
"""The title, corner and size in pixels of each."""

_TITLE = 36


def _tile(name: str, draw: Callable[[Axes], object]) -> Image.Image:
    title, _, (width, height) = _TILES[name]
    figure = Figure(figsize=(width / 100, height / 100), dpi=100, facecolor=LAND)
    canvas: Any = FigureCanvasAgg(figure)
    ax = figure.add_axes((0, 0, 1, 1 - _TITLE / height))
    draw(ax)
    ax.set_title("")
    ax.set_axis_off()
    figure.text(0.5, 1 - _TITLE / 2 / height, title, ha="center", va="center", fontsize=14)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def pictures_of(results: Mapping[str, Any]) -> dict[str, Image.Image]:
    width, height = _TILES["terrain"][2]
    view = results["terrain"].view((2 * width, 2 * (height - _TITLE)), zoom=1.0, exaggeration=1.4)
    drawings: dict[str, Callable[[Axes], object]] = {
        "meander": lambda ax: draw_belt(belt_of(results["meander"]), ax, colour_bar=False),
        "terrain": lambda ax: ax.imshow(Image.fromarray(view).reduce(2), interpolation="none"),
        "drainage": results["drainage"].network.prune(min_order=2).plot,
        "seepage": lambda ax: draw_network(results["seepage"].network, ax),
        "skeleton": results["skeleton"].plot,
    }
    tiles = {name: _tile(name, draw) for name, draw in drawings.items()}
    page = Image.new("RGB", _PAGE)
    for name, tile in tiles.items():
        page.paste(tile, _TILES[name][1])
    return {"gallery": page} | tiles


def save(picture: Image.Image, path: Path) -> None:
    with writing(path, [".png"]) as draft:
        picture.save(draft, compress_level=3)
