"""Box-counting dimensions."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._foreign import has_geometry
from thalweg._base._options import Option, with_options
from thalweg._core import measure as core
from thalweg._types._centerline import Centerline
from thalweg._types._network import Network, forest_of
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, as_mask, as_raster


class BoxCount(NamedTuple):
    """A box count holds a fitted ``dimension`` and its standard ``error``.

    The shape meets ``counts`` boxes at each of the ``sizes``, which are in metres or pixels.
    """

    dimension: float
    error: float
    sizes: Floats
    counts: Floats

    @property
    def fit_range(self) -> tuple[float, float]:
        """These are the sides of the smallest and the largest box, in metres or pixels."""
        return float(self.sizes.min()), float(self.sizes.max())


@with_options
def box_count(
    shape: Network | Centerline | Polygon | Raster | ArrayLike,
    *,
    smallest: Annotated[
        float | None,
        Option(
            "The smallest box has this side. By default it is the size of the shape's detail.",
            "m or pixels",
        ),
    ] = None,
    largest: Annotated[
        float | None,
        Option(
            "The largest box has this side. By default it is about a quarter of the shape.",
            "m or pixels",
        ),
    ] = None,
) -> BoxCount:
    """Fit the box-counting dimension of a network, a line, a polygon's outline or a mask.

    Parameters
    ----------
    shape : Network, Centerline, Polygon, Raster or array_like
        An array of shape (n, 2) is a line in metres, unless it is boolean. Any other array, or a
        Raster, is a mask, whose boxes are measured in pixels.

    Returns
    -------
    BoxCount
        The dimension, its standard error, and the counts of boxes that it was fitted to.

    Examples
    --------
    >>> round(box_count([(0, 0), (100, 0)]).dimension, 6)
    1.0
    """
    sizes = core.BoxRange(smallest=smallest, largest=largest)
    if has_geometry(shape):
        raise InputError(
            "shape could be a line, a network or an outline: pass it through read_centerline, "
            "read_network or read_polygon"
        )
    if isinstance(shape, Network):
        return BoxCount(*core.box_count_network(forest_of(shape), shape.xy, sizes))
    if isinstance(shape, Polygon):
        return BoxCount(*core.box_count_outline(shape.rings, sizes))
    if isinstance(shape, Centerline):
        return BoxCount(*core.box_count_line(shape.xy, sizes))
    raster = as_raster(shape)
    if raster is not shape and raster.shape[1] == 2 and raster.values.dtype != np.bool_:
        return BoxCount(*core.box_count_line(raster.values.astype(np.float64), sizes))
    return BoxCount(*core.box_count_mask(as_mask(raster), sizes))
