"""The deposits that a run leaves."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from thalweg._base._result import Summary
from thalweg._core import meander as core
from thalweg._types._frame import Frame
from thalweg._types._grid import Grid
from thalweg._types._raster import Raster, wrap_raster
from thalweg._types._record import Record, field

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def raster_of(maps: "core.GridData", values: NDArray[np.generic], frame: Frame) -> Raster:
    """Wrap one of the flat arrays that the core returned in ``maps``."""
    grid = Grid(maps["shape"], maps["transform"], frame.crs)
    return wrap_raster(grid, values.reshape(grid.shape))


class Floodplain(Record):
    """Holds maps of the deposits that a river has left, as ``Run.floodplain`` returns them."""

    _kind = "floodplain"
    _mapped = "age"
    _units: ClassVar = {
        "cell_size": "m",
        "channel_area": "m2",
        "oxbow_area": "m2",
        "point_bar_area": "m2",
    }

    age: Raster = field("The channel left each cell this many years ago. NaN means never.")
    deposit: Raster = field(
        "A cell is 0 if untouched, 1 for point bar, 2 for oxbow, 3 for channel."
    )

    def summary(self) -> Summary:
        size = self.age.transform[0]
        areas = [size**2 * np.count_nonzero(self.deposit.values == kind) for kind in (1, 2, 3)]
        names = ("point_bar_area", "oxbow_area", "channel_area")
        return {name: float(area) for name, area in zip(names, areas, strict=True)} | {
            "cell_size": size
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the point bars by age, with the oxbows and the channel.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._forecast_plot import draw_floodplain

        return draw_floodplain(self.age, self.deposit, ax)

    def __repr__(self) -> str:
        return "<meander.Floodplain: {} x {} cells of {:g} m>".format(
            *self.age.shape, self.age.transform[0]
        )
