"""Reads elevation models, and tells their heights from D8 codes."""

import numpy as np

from thalweg._base._errors import InputError
from thalweg._routing._heights import STATE_THE_UNIT, refuse_colours, require_memory_to_route
from thalweg._routing._lookalikes import other_product, roughness, sample_of, steps_of
from thalweg._types import _codings
from thalweg._types._raster import Raster, as_raster, height_unit_of
from thalweg.io import _gdal, _objects, _raster
from thalweg.io._held import Held, Readable

_SHARE_OF_CODES = 0.9
"""A raster with this share of D8 codes is one with some faults, which are then reported."""

_ROUGH_AS_CODES = 0.2
"""The directions on real land are rougher than this, and the few heights of a plain are not."""


def require_memory_for_file(path: Readable, *, may_be_codes: bool) -> None:
    """Refuse a DEM that is too large to route before it is read. Single bytes may be D8 codes."""
    with _raster.reading(path) as source:
        layout = _objects.layout_of(source) if isinstance(source, Held) else _gdal.layout_of(source)
        rows, columns, item_size = layout or (0, 0, 0)
        if item_size > 1 or not may_be_codes:
            require_memory_to_route(rows, columns)


def holds_heights(raster: Raster) -> bool:
    """Tell heights from D8 codes, and refuse other products of flow routing."""
    refuse_colours(raster, allow_palette=True)
    if height_unit_of(raster) not in (None, 1.0):
        return True
    sample = sample_of(raster)
    values = as_raster(sample[~np.isnan(sample)][None])
    if values.values.size == 0:
        return raster.values.dtype.kind == "f"
    foreign = (_codings.is_foreign(_codings.translate(values, name)) for name in _codings.CODINGS)
    if min(each.mean() for each in foreign) > 1 - _SHARE_OF_CODES:
        if product := other_product(sample):
            raise InputError(
                f"its values look like {product}, and are neither D8 codes nor heights: "
                + STATE_THE_UNIT
            )
        return True
    # Lowland in whole metres has only values that are codes too. Its neighbouring cells differ by
    # little, whereas those on either side of a stream or a divide have opposite directions.
    steps = steps_of(sample)
    changes = steps[steps > 0]
    return bool(len(changes) > max(500, 0.05 * len(steps)) and np.mean(changes >= 3) < 0.02)


def read_dem(
    path: Readable, *, band: int | None = None, crs: object = None, is_certain: bool = False
) -> Raster:
    """Read a raster of heights. Unless the user ``is_certain`` of that, D8 codes are refused."""
    require_memory_for_file(path, may_be_codes=False)
    dem = _raster.read_raster(path, band=band, crs=crs)
    with _raster.reading(path):
        refuse_colours(dem, allow_palette=is_certain)
        if not (is_certain or holds_heights(dem)) and roughness(sample_of(dem)) > _ROUGH_AS_CODES:
            raise InputError(f"its values look like D8 codes, not heights: {STATE_THE_UNIT}")
    return dem
