"""The deposits that a run leaves."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from thalweg._types._frame import Frame
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, wrap_raster
from thalweg._types._record import Record, field

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def raster_of(made: Mapping[str, Any], name: str, frame: Frame) -> Raster:
    """One of the grids that the core returns."""
    grid = Grid(made["shape"], made["transform"], frame.crs)
    return wrap_raster(grid, made[name].reshape(grid.shape))


class Floodplain(Record):
    """What a river has left at each place, as ``Run.floodplain`` returns it."""

    _kind = "floodplain"
    _units: ClassVar = {
        "cell_size": "m",
        "channel_area": "m2",
        "oxbow_area": "m2",
        "point_bar_area": "m2",
    }

    age: Raster = field("The years since the channel was last there, or NaN if never.")
    deposit: Raster = field("0 if untouched, 1 for point bar, 2 oxbow and 3 channel.")

    def summary(self) -> dict[str, Any]:
        size = self.age.transform[0]
        areas = [size**2 * np.count_nonzero(self.deposit.values == kind) for kind in (1, 2, 3)]
        names = ("point_bar_area", "oxbow_area", "channel_area")
        return {name: float(area) for name, area in zip(names, areas, strict=True)} | {
            "cell_size": size
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the point bars by age, with the oxbows and the channel."""
        from thalweg.meander._forecast_plot import draw_floodplain

        return draw_floodplain(self, ax)

    def __repr__(self) -> str:
        return "<meander.Floodplain: {} x {} cells of {:g} m>".format(
            *self.age.shape, self.age.transform[0]
        )
