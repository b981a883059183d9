"""From a mask to a connected skeleton, and to a river."""

from typing import Annotated, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import as_point
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._core import skeleton as core
from thalweg._types._frame import Frame, transform
from thalweg._types._network import Network, wrap_network
from thalweg._types._raster import as_mask, as_raster
from thalweg.skeleton._morphology import AnyMask, Bools, marked, pixels_of

_Prune: TypeAlias = Annotated[
    float | None,
    Option("How far a branch must reach past the disc at its foot. Default 2, or more.", "pixels"),
]
_FillHoles: TypeAlias = Annotated[bool, Option("Take holes and islands as part of the mask.")]


@with_options
def medial_axis(mask: AnyMask, *, prune: _Prune = None, fill_holes: _FillHoles = False) -> Bools:
    """A skeleton one pixel wide along the medial axis, with the mask's pieces and holes.

    >>> medial_axis(np.ones((1, 9))).astype(int).tolist()[0][2:7]
    [1, 1, 1, 1, 1]
    """
    pixels = pixels_of(mask)
    return marked(core.medial_axis(pixels, prune, fill_holes), pixels.shape)


@with_options
def channel_network(
    mask: AnyMask,
    outlet: Annotated[
        Literal["centre"] | ArrayLike | None,
        Option("A place (x, y) in the mask's coordinates. Default the centre of its largest disc."),
    ] = None,
    *,
    outlet_cell: Annotated[ArrayLike | None, Option("In place of outlet: a (row, column).")] = None,
    prune: _Prune = None,
    fill_holes: _FillHoles = False,
) -> Network:
    """The medial axis as a network, with the ``width`` of the mask and the ``area`` at each node.

    Each piece gives one tree, and each loop is cut where it is furthest from the outlet.

    >>> channel_network(np.ones((41, 41))).summary()["sources"]
    4
    """
    raster = as_raster(mask)
    grid, place = raster._grid, np.empty((0, 2))
    if outlet is not None and outlet_cell is not None:
        raise InputError("give outlet or outlet_cell, not both")
    if outlet_cell is not None:
        place = np.add(as_point("outlet_cell", outlet_cell), 0.5)
    elif outlet is not None and not isinstance(outlet, str):
        place = grid.position(as_point("outlet", outlet))
    if 0 in grid.shape:
        return Network([], [], area=[], width=[])

    frame: Frame = grid.frame()
    across, down = grid.cell_sides(frame)
    found = core.channel_network(as_mask(raster), prune, fill_holes, across / down, place[:, ::-1])
    columns, rows = found["xy"].T
    xy = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    values = {
        "width": found["width"] * (across * down) ** 0.5,
        "area": found["area"] * across * down,
    }
    net = wrap_network(xy, found["forest"], frame, **values)
    if len(net.outlets) > 1:
        net._notes += (f"the mask has {len(net.outlets)} pieces, each with its own outlet",)
    if found["loops_cut"]:
        net._notes += (f"cut {found['loops_cut']} loop(s) around holes",)
    return net
