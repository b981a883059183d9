"""The result of routing flow over an elevation model."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._result import Summary
from thalweg._routing._options import MIN_AREA
from thalweg._routing._outlets import outlet_cells
from thalweg._routing._route import Routing
from thalweg._routing._streams import basin_of, note_threshold, streams_of
from thalweg._routing._threshold import constant_drop_area
from thalweg._types._d8 import NO_CELL
from thalweg._types._network import Network
from thalweg._types._notes import collected_notes, with_notes
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster, grid_of, with_height_unit, wrap_raster
from thalweg._types._record import Record, field

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Snap: TypeAlias = Annotated[
    float | None,
    Option("How far an outlet may move. By default it is 100 m or five cells, if more.", "m"),
]


class Flow(Record):
    """The flow directions and drainage areas of an elevation model, from ``route``."""

    _kind = "flow"
    _mapped = "surface"
    _units: ClassVar[Mapping[str, str]] = {
        "area": "m2",
        "largest_basin": "m2",
        "largest_change": "m",
    }

    _surface: Raster = field(alias="surface")
    _directions: NDArray[np.uint8] = field(alias="directions")
    _area: Floats = field(alias="area")
    _changes: dict[str, Any] = field(alias="changes")
    parameters: dict[str, Any] = field("The keywords that made the result.")
    notes: tuple[str, ...] = field("The notes say what was assumed or corrected in the DEM.")

    @property
    def surface(self) -> Raster:
        """The heights in metres after filling or breaching, with NaN in missing cells."""
        return with_height_unit(wrap_raster(grid_of(self._surface), self._surface.values), 1.0)

    @property
    def directions(self) -> Raster:
        """ESRI's D8 codes, with 0 at outlets and sinks, and 255 in missing cells."""
        return wrap_raster(grid_of(self._surface), self._directions, NO_CELL)

    @property
    def area(self) -> Raster:
        """The drainage area of each cell in square metres, with its own, or NaN if missing."""
        return wrap_raster(grid_of(self._surface), self._area)

    @property
    def min_area(self) -> float:
        """The default area at the head of a stream in square metres, by the constant-drop test."""
        return self._threshold()[0]

    @with_options
    def network(
        self,
        min_area: Annotated[float | None, MIN_AREA] = None,
        outlet: ArrayLike | None = None,
        *,
        snap: _Snap = None,
        smooth: Annotated[
            bool, Option("Whether to smooth the streams off the grid's eight directions.")
        ] = False,
    ) -> Network:
        """Extract the streams.

        Parameters
        ----------
        outlet : array_like of shape (2,) or (n, 2), optional
            Only the streams above this point are kept. It is in the DEM's own coordinates, and
            moves onto the largest stream nearby. By default all the streams are kept.

        Returns
        -------
        Network
            A node in each cell of a stream, with its area and elevation. The ``notes`` give the
            threshold that was chosen, and how far the outlet moved.

        Examples
        --------
        >>> flow = tw.flow.route([[9, 8, 9], [9, 6, 9], [9, 4, 9]], cell_size=10)
        >>> flow.network(min_area=200).elevation.tolist()
        [6.0, 4.0]
        """
        routing = self._routing()
        with collected_notes() as notes:
            outlets = [] if outlet is None else outlet_cells(routing, outlet, snap)
            if min_area is None:
                note_threshold(routing, *self._threshold())
            net = streams_of(routing, self.min_area if min_area is None else min_area, outlets)
        with_notes(net, [*self.notes, *notes])
        return net.smooth() if smooth else net

    @with_options
    def basin(
        self,
        outlet: ArrayLike | None = None,
        *,
        snap: _Snap = None,
        smooth: Annotated[
            bool, Option("Whether to cut the corners of the cells, which shortens the perimeter.")
        ] = False,
    ) -> Polygon:
        """Outline the cells that drain through a point.

        Parameters
        ----------
        outlet : array_like of shape (2,), optional
            The point, in the DEM's own coordinates. It moves onto the largest stream nearby. By
            default it is the outlet of the largest basin.

        Returns
        -------
        Polygon
            The outline in metres, with its holes. The ``notes`` say how far the outlet moved.

        Examples
        --------
        >>> tw.flow.route([[9, 8, 9], [9, 6, 9], [9, 4, 9]], cell_size=10).basin().area
        900.0
        """
        routing = self._routing()
        with collected_notes() as notes:
            cells = (
                [routing.largest_outlet()]
                if outlet is None
                else outlet_cells(routing, outlet, snap)
            )
        if len(cells) > 1:
            raise InputError(f"a basin has one outlet, not {len(cells)}")
        return with_notes(basin_of(routing, cells[0], smooth), [*self.notes, *notes])

    def summary(self) -> Summary:
        """Give the main figures.

        Returns
        -------
        dict
            The size of the grid, its area and that of its largest basin, and how many cells were
            filled or breached, or lie on flats.
        """
        rows, columns = self._surface.shape
        outlets = self._area[self._directions == 0]
        return {
            "rows": rows,
            "columns": columns,
            "area": float(outlets.sum()),
            "outlets": len(outlets),
            "largest_basin": float(outlets.max()),
            **self._changes,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the streams and the largest basin on shaded relief.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.flow._plot import draw_flow

        return draw_flow(self.surface, self.network(), self.basin(smooth=True), ax)

    def __repr__(self) -> str:
        rows, columns = self._surface.shape
        return f"<Flow: {rows} rows, {columns} columns>"

    def _routing(self) -> Routing:
        return Routing(grid_of(self._surface), self._surface.values, self._directions, self._area)

    def _threshold(self) -> tuple[float, str]:
        if "_chosen" not in vars(self):
            self._chosen = constant_drop_area(self._routing())
        return self._chosen

    def _check(self) -> None:
        if not self._surface.shape == self._directions.shape == self._area.shape:
            raise ValueError("its grids differ in shape")
        super()._check()
