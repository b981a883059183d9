"""Box-counting dimensions."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats
from thalweg._base._options import Option, with_options
from thalweg._types._centerline import Centerline
from thalweg._types._network import Network, forest_of
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, as_mask, as_raster


class BoxCount(NamedTuple):
    """A dimension with its standard error, and the counts of boxes that it was fitted to."""

    dimension: float
    error: float
    sizes: Floats
    counts: Floats

    @property
    def fit_range(self) -> tuple[float, float]:
        """The sides of the smallest and the largest box."""
        return float(self.sizes.min()), float(self.sizes.max())


@with_options
def box_count(
    shape: Network | Centerline | Polygon | Raster | ArrayLike,
    *,
    smallest: Annotated[
        float | None,
        Option("Side of the smallest box. Default: the shape's detail.", "m or pixels"),
    ] = None,
    largest: Annotated[
        float | None,
        Option("Side of the largest box. Default: by the shape's extent.", "m or pixels"),
    ] = None,
) -> BoxCount:
    """The dimension of a network, a line, a polygon's outline or a mask.

    An array of the shape (n, 2) is a line, unless it is boolean. Any other is a mask.

    >>> round(box_count([(0, 0), (100, 0)]).dimension, 6)
    1.0
    """
    sizes = {"smallest": smallest, "largest": largest}
    if isinstance(shape, Network):
        return BoxCount(*_core.box_count_network(forest_of(shape), shape.xy, sizes))
    if isinstance(shape, Polygon):
        return BoxCount(*_core.box_count_outline(shape.rings, sizes))
    if isinstance(shape, Centerline):
        return BoxCount(*_core.box_count_line(shape.xy, sizes))
    raster = as_raster(shape)
    if raster is not shape and raster.shape[1] == 2 and raster.values.dtype != np.bool_:
        return BoxCount(*_core.box_count_line(raster.values.astype(np.float64), sizes))
    return BoxCount(*_core.box_count_mask(as_mask(raster), sizes))
