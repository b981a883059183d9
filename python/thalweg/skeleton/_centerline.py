"""Finds the centerline of a river in a water mask."""

from numpy.typing import ArrayLike

from thalweg._base._errors import InputError
from thalweg._base._foreign import has_geometry
from thalweg._masks._centerline import from_mask, from_outline
from thalweg._types._centerline import Centerline
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, as_raster


def centerline(
    mask: Raster | Polygon | ArrayLike,
    start: ArrayLike | None = None,
    *,
    water: ArrayLike | None = None,
) -> Centerline:
    """Find the main channel of a water mask, with its widths, to a fraction of a pixel.

    Tributaries, lakes and specks are left out, and short gaps are bridged. A mask that is empty or
    braided is refused. docs/masks.md gives the rules.

    Parameters
    ----------
    mask : Raster, Polygon or array_like
        The water, as classes or as probabilities, or its outline. Missing pixels are taken for
        cloud. The pixels of an array are 1 m across, and its bottom left corner is (0, 0).
    start : array_like of shape (2,), optional
        An (x, y) near the upstream end, in the mask's own coordinates. By default the direction of
        flow comes from the skew of the bends.
    water : float or array_like, optional
        The value or values that mean water. By default they are told from the mask.

    Returns
    -------
    Centerline
        The line from upstream to downstream, with ``widths`` in metres. Its ``notes`` say what was
        bridged, and how the direction was chosen.

    Examples
    --------
    >>> import numpy as np
    >>> mask = np.zeros((30, 200))
    >>> mask[10:20] = 1
    >>> mask[:, 90:93] = 0
    >>> line = centerline(mask, start=(0, 15))
    >>> round(line.length), round(line.width), line.notes
    (200, 10, ('bridged 1 gap(s): 3 m at (91.5, 15)',))
    """
    mask = Polygon(mask) if has_geometry(mask) else mask
    if not isinstance(mask, Polygon):
        return from_mask(as_raster(mask), start, water)
    if water is not None:
        raise InputError("water doesn't apply to a polygon")
    return from_outline(mask, start)
