"""Draws a mask with its skeleton and its channels, as in Sagar's Figure 4."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray

from thalweg._types._frame import frame_of
from thalweg._types._network import Network
from thalweg._types._raster import Raster, as_mask, grid_of
from thalweg.plot._canvas import ACCENT
from thalweg.plot._network import draw_network
from thalweg.plot._raster import show_cells


def report(mask: Raster, skeleton: NDArray[np.bool_], net: Network) -> Figure:
    figure = Figure(figsize=(13, 6.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_network(net, right).set_title("Channel network")
    for ax in (left, right):
        colours = ListedColormap(["white", "#e4dcc3"])
        show_cells(
            ax, as_mask(mask) != 0, grid_of(mask), frame_of(net), cmap=colours, vmin=0, vmax=1
        )
    # The skeleton is drawn as dots, since single pixels vanish when the image is shrunk.
    dots = grid_of(mask).centres(np.flatnonzero(skeleton), frame_of(net))
    left.plot(*dots.T, ".", color=ACCENT, markersize=1.5, markeredgewidth=0, rasterized=True)
    left.set_title("Morphological skeleton")
    return figure
