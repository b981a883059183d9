"""Turns a mask into a connected skeleton, or into a channel network."""

from typing import Annotated, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import as_point
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._core import skeleton as core
from thalweg._types._frame import transform
from thalweg._types._network import Network, wrap_network
from thalweg._types._notes import with_notes
from thalweg._types._places import in_grid_coordinates
from thalweg._types._raster import as_mask, as_raster, grid_of
from thalweg.skeleton._morphology import AnyMask, Bools, marked, pixels_of

_DEFAULTS = core.AxisOptions()

_Prune: TypeAlias = Annotated[
    float | None,
    Option(
        "A branch is kept if it reaches this far beyond the largest disc at its junction. "
        "The default is 0.5% of the mask's largest radius, and at least 2.",
        "pixels",
    ),
]
_FillHoles: TypeAlias = Annotated[bool, Option("Take holes and islands as part of the mask.")]


@with_options
def medial_axis(
    mask: AnyMask, *, prune: _Prune = _DEFAULTS.prune, fill_holes: _FillHoles = _DEFAULTS.fill_holes
) -> Bools:
    """Find a skeleton one pixel wide, with the connected components and holes of the mask.

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.

    Returns
    -------
    numpy.ndarray of bool
        An array of the mask's shape, which is True along the medial axis.

    Examples
    --------
    >>> medial_axis(np.ones((1, 9))).astype(int).tolist()[0][2:7]
    [1, 1, 1, 1, 1]
    """
    pixels = pixels_of(mask)
    options = core.AxisOptions(prune=prune, fill_holes=fill_holes)
    return marked(core.medial_axis(pixels, options), pixels.shape)


@with_options
def channel_network(
    mask: AnyMask,
    outlet: Annotated[
        Literal["centre"] | ArrayLike | None,
        Option(
            "The outlet is at this (x, y), in the mask's coordinates. "
            "The default is the centre of the mask's largest disc."
        ),
    ] = None,
    *,
    outlet_cell: Annotated[
        ArrayLike | None, Option("The outlet is in this (row, column), if outlet isn't given.")
    ] = None,
    prune: _Prune = _DEFAULTS.prune,
    fill_holes: _FillHoles = _DEFAULTS.fill_holes,
) -> Network:
    """Turn the medial axis of a mask into a channel network.

    Each connected component gives one tree, and each loop is cut where it is furthest from the
    outlet.

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.

    Returns
    -------
    Network
        The channels, with the ``width`` of the mask (m) and the drainage ``area`` (m2) at each
        node. Its ``notes`` count the components and the loops.

    Examples
    --------
    >>> channel_network(np.ones((41, 41))).summary()["sources"]
    4
    """
    raster = as_raster(mask)
    grid, outlet_position = grid_of(raster), np.empty((0, 2))
    if outlet is not None and outlet_cell is not None:
        raise InputError("give outlet or outlet_cell, not both")
    if outlet_cell is not None:
        outlet_position = np.add(as_point("outlet_cell", outlet_cell), 0.5)
    elif outlet is not None and not isinstance(outlet, str):
        outlet_position = grid.position(
            in_grid_coordinates("outlet", as_point("outlet", outlet), grid)
        )
    if 0 in grid.shape:
        return Network([], [], area=[], width=[])

    frame = grid.frame()
    across, down = grid.cell_sides(frame)
    options = core.ChannelOptions(
        axis=core.AxisOptions(prune=prune, fill_holes=fill_holes),
        aspect=across / down,
        outlet=outlet_position[:, ::-1],
    )
    found = core.channel_network(as_mask(raster), options)
    columns, rows = found["xy"].T
    xy = transform(grid.locate(rows, columns), grid.crs, frame.crs)
    values = {
        "width": found["width"] * (across * down) ** 0.5,
        "area": found["area"] * across * down,
    }
    net = wrap_network(xy, found["forest"], frame, **values)
    notes: tuple[str, ...] = ()
    if len(net.outlets) > 1:
        notes += (f"the mask has {len(net.outlets)} pieces, each with its own outlet",)
    if found["loops_cut"]:
        notes += (f"cut {found['loops_cut']} loop(s) around holes",)
    return with_notes(net, notes)
