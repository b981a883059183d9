"""Chooses the picture of a data type."""

from matplotlib.axes import Axes

from thalweg._types._network import Network
from thalweg._types._raster import Raster
from thalweg.plot._network import draw_network
from thalweg.plot._raster import draw_raster


def draw(data: object, ax: Axes | None) -> Axes:
    match data:
        case Network():
            return draw_network(data, ax)
        case Raster():
            return draw_raster(data, ax)
        case _:
            raise TypeError(f"a {type(data).__name__} has no picture")
