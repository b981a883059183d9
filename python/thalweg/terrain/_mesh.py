"""Fits a surface to terrain in the natural style, which is made as a grid."""

from collections.abc import Sequence

import numpy as np

from thalweg._base._arrays import Floats, Indices, frozen
from thalweg._core import terrain as core
from thalweg._types._network import Network, forest_of
from thalweg._types._raster import Raster
from thalweg.terrain._surface import TensionSurface


def surface_through(
    dem: Raster, net: Network, rings: Sequence[Floats]
) -> tuple[TensionSurface, Indices]:
    """Give the paper's triangles the heights of the grid, and say to which link each drains."""
    from scipy import ndimage

    assert net.elevation is not None
    options = core.Options(rows=1, columns=1, roughness=0.0)
    paper = core.from_network(net.xy, forest_of(net), rings, net.elevation, options, None)
    xy, z = paper["surface"].xy(), paper["surface"].z()
    if dem.valid.any():
        # The outline passes beyond the outermost cells, so their heights are carried outward.
        nearest = ndimage.distance_transform_edt(
            ~dem.valid, return_distances=False, return_indices=True
        )
        size, _, left, _, _, top = dem.transform
        position = np.array([top - xy[:, 1], xy[:, 0] - left]) / size - 0.5
        extended = dem.values[tuple(nearest)]
        z = ndimage.map_coordinates(extended, position, np.float64, order=1, mode="nearest")
    surface = TensionSurface(xy, z, paper["surface"].triangles(), paper["surface"].tension())
    return surface, frozen(paper["drain"])
