"""Marks the missing cells of a raster that is being read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def with_missing(
    values: NDArray[Any], missing: NDArray[np.bool_], nodata: float | None
) -> tuple[NDArray[Any], float | None]:
    """Give values and a nodata that mark the ``missing`` cells, in the same type if possible."""
    held = values[missing]
    if held.size == 0 or (nodata is not None and (held == nodata).all()):
        return values, nodata
    markers = [] if nodata is None else [nodata]
    if (held == held[0]).all():
        markers.append(held[0].item())
    if values.dtype.kind in "iu":
        limits = np.iinfo(values.dtype)
        markers += [limits.min or limits.max, limits.max - 1]
        markers = [m for m in markers if limits.min <= m <= limits.max and m == float(m) // 1]
    elif nodata is not None:
        markers = []
    present = values[~missing]
    for marker in markers:
        if not (present == marker).any():
            return np.where(missing, values.dtype.type(marker), values), marker
    return np.where(missing, np.nan, values.astype(np.result_type(values, np.float32))), nodata
