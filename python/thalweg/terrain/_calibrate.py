"""Measures a real landscape, so that new terrain can be made like it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._base._options import with_options
from thalweg._base._result import Summary
from thalweg._core import terrain as core
from thalweg._routing._heights import checked_heights
from thalweg._routing._inputs import CELL_SIZE, as_dem
from thalweg._routing._options import HEIGHT_UNIT, HeightUnit
from thalweg._routing._outlets import outlet_cells
from thalweg._routing._route import Routing, route_dem
from thalweg._types._notes import collected_notes, note
from thalweg._types._raster import Raster, grid_of, wrap_raster
from thalweg._types._record import Record, field

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BYTES_PER_CELL = 200

_LEAST_SHARE = 0.1
"""Basins are taken, from the largest down, until they cover this share of the land."""


class Calibration(Record):
    """The statistics of a real landscape, from ``calibrate``."""

    _kind = "terrain.calibration"
    _units: ClassVar[Mapping[str, str]] = {
        "area": "m2",
        "drainage_density": "1/m",
        "maintenance": "m",
        "resolution": "m",
        "mean_rise": "m",
        "crest_length": "m",
        "floor_width": "m",
    }

    parameters: dict[str, Any] = field(
        "These keywords make ``generate`` and ``from_network`` imitate the landscape."
    )
    area: float = field("The basins that were measured cover this area, in square metres.")
    notes: tuple[str, ...] = field("The notes say what was assumed or left out of the DEM.")

    def summary(self) -> Summary:
        """Give the main figures.

        Returns
        -------
        dict
            The ``area`` in m2, the ``drainage_density`` in 1/m, and the ``parameters``, with the
            slopes from ``slope_5`` to ``slope_95`` in degrees.
        """
        figures = {"area": self.area, "drainage_density": 1 / self.parameters["maintenance"]}
        figures |= {k: v for k, v in self.parameters.items() if k not in ("style", "slopes")}
        slopes = zip(core.slope_quantiles, self.parameters["slopes"], strict=True)
        return figures | {f"slope_{100 * share:.0f}": slope for share, slope in slopes}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of the slopes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.terrain._plot import draw_slopes

        return draw_slopes(self.parameters["slopes"], core.slope_quantiles, ax)

    def __repr__(self) -> str:
        text = "{maintenance:.4g} m between streams, median slope {slope_50:.3g} degrees"
        return f"<Calibration: {text.format(**self.summary())}>"


def _level_water(heights: NDArray[Any]) -> NDArray[np.bool_]:
    """Find the patches of one height that cover 1% of the DEM, and are 20 cells across or more."""
    from scipy import ndimage

    known = np.nan_to_num(heights, nan=np.inf)
    highest = ndimage.maximum_filter(known, 3)
    is_level = (highest == ndimage.minimum_filter(known, 3)) & np.isfinite(highest)
    labels, _ = ndimage.label(is_level)
    is_water = np.bincount(labels.ravel()) >= max(400, heights.size / 100)
    is_water[0] = False
    return ndimage.maximum_filter(is_water[labels], 3)  # type: ignore[no-any-return]


def _largest_outlets(routing: Routing) -> list[int]:
    outlets = np.flatnonzero(routing.directions == 0)
    areas = routing.area.ravel()[outlets]
    order = np.argsort(-areas, kind="stable")
    count = int(np.searchsorted(areas[order].cumsum(), _LEAST_SHARE * areas.sum())) + 1
    note(
        f"measured the largest {'basin' if count == 1 else f'{count} basins'}, with "
        f"{areas[order[:count]].sum() / areas.sum():.0%} of the land: outlet can name another"
    )
    return [int(cell) for cell in outlets[order[:count]]]


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


@with_options
def calibrate(
    dem: Raster | ArrayLike,
    *,
    outlet: ArrayLike | None = None,
    cell_size: Annotated[ArrayLike | None, CELL_SIZE] = None,
    height_unit: Annotated[HeightUnit | None, HEIGHT_UNIT] = None,
) -> Calibration:
    """Measure the valleys, slopes and crests of a real landscape.

    Parameters
    ----------
    dem : Raster or array_like of shape (rows, columns)
        The heights, as ``flow.route`` takes them. Seas and lakes of one height are left out.
    outlet : array_like of shape (2,) or (n, 2), optional
        The basin above this point is measured. It is in the DEM's own coordinates. By default the
        largest basin is, or as many as cover a tenth of the land.

    Returns
    -------
    Calibration
        Its ``parameters`` are keywords for ``generate`` and ``from_network``.

    Examples
    --------
    >>> real = tw.terrain.generate(shape=(128, 128), style="natural", maintenance=500)
    >>> like = calibrate(real.dem)
    >>> tw.terrain.generate(shape=(64, 64), seed=1, **like.parameters).dem
    <Raster: 64 rows, 64 columns, float32>
    """
    from thalweg.terrain._landform import Basins

    raster = as_dem(dem, cell_size)
    _core.require_memory(
        "calibrating on {:,} x {:,} cells".format(*raster.shape),
        float(raster.values.size) * _BYTES_PER_CELL,
        "clip the DEM to one basin, or resample it to larger cells",
    )
    with collected_notes() as notes:
        checked = checked_heights(raster, height_unit)
        heights = checked.values * checked.metres_in_unit
        is_water = _level_water(heights)
        if is_water.any():
            note(f"left out {is_water.sum():,} cells of level water")
        # Rivers end at the sea, but flow on through lakes.
        is_sea = is_water & ((heights == 0) | (heights == np.nanmin(heights)))
        if not is_sea[np.isfinite(heights)].all():
            heights[is_sea] = np.nan
        routing, _ = route_dem(wrap_raster(grid_of(raster), heights), "fill", "m")
        outlets = (
            _largest_outlets(routing) if outlet is None else outlet_cells(routing, outlet, None)
        )
    basins = Basins(routing, np.where(is_water, np.nan, heights), outlets)
    head_area = basins.valley_head_area()
    maintenance = basins.maintenance(head_area)
    gradient, gradient_exponent = basins.gradient_law(maintenance)
    mean_rise, rise_exponent, profile_exponent = basins.rise_law(head_area)
    measured = {
        "maintenance": maintenance,
        "gradient": gradient,
        "gradient_exponent": gradient_exponent,
        "resolution": basins.cell_size,
        "mean_rise": mean_rise,
        "rise_exponent": rise_exponent,
        "profile_exponent": profile_exponent,
        "crest_length": basins.crest_length(),
        "floor_width": basins.floor_width(head_area),
        "hypsometric_integral": min(max(basins.hypsometric_integral(), 0.01), 0.99),
    }
    if (slopes := basins.slopes())[-1] > 85:
        raise InputError(
            f"5% of the DEM is steeper than {slopes[-1]:.1f} degrees: check its crs, cell_size "
            "and height_unit"
        )
    parameters = {"style": "natural", "slopes": [_rounded(slope) for slope in slopes]}
    return Calibration(
        parameters=parameters | {name: _rounded(value) for name, value in measured.items()},
        area=basins.area,
        notes=(*raster.notes, *notes),
    )
