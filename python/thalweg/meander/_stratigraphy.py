"""The deposits of a river in three dimensions."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import Floats, as_floats, as_length, as_number, as_point, as_points
from thalweg._base._cached import cached_property
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, check_target, writing
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Summary
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline
from thalweg._types._frame import Frame, frame_of
from thalweg._types._places import in_metres
from thalweg._types._raster import Raster, grid_of
from thalweg._types._record import Record, field
from thalweg.meander import _strata_files
from thalweg.meander._bed import deposition_options
from thalweg.meander._facies import FACIES
from thalweg.meander._strata_grid import (
    cell_centres,
    checked_layer_height,
    levels_between,
    points_along,
    require_samples,
    voxel_levels,
)
from thalweg.meander._strata_views import BedProfile, Borehole, Samples, Section, Voxels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FILE_SUFFIXES = (".tif", ".tiff", *_strata_files.VOLUME_SUFFIXES)
_SURFACES_IN_SECTION = 41


class Stratigraphy(Record):
    """Holds the deposits of a river, as ``Run.stratigraphy`` and ``stratigraphy`` return them.

    It keeps a few maps, and the positions of the channel. Each query computes from those the
    columns of ground that it needs, so boreholes and sections don't depend on the cell size.
    """

    _kind = "meander.stratigraphy"
    _units: ClassVar = dict.fromkeys(("cell_size", "depth", "max_thickness"), "m") | dict.fromkeys(
        ("deposited_volume", "eroded_volume", "sand_volume"), "m3"
    )

    surface: Raster = field("The ground, and the bed of the channel, end at this elevation, in m.")
    initial_surface: Raster = field("The ground had this elevation before the first channel, in m.")
    thickness: Raster = field("The deposits that remain are this thick, in m.")
    sand_thickness: Raster = field("The point bars that remain are this thick in all, in m.")
    sand_fraction: float = field(
        "Point bars are this fraction of the deposits, in the cells that the channel has reached."
    )
    deposited_volume: float = field("The river laid this much, in m3, and later eroded some of it.")
    eroded_volume: float = field("The river eroded this much substrate and deposit, in m3.")
    times: Floats = field("The channel has a position, and a flood, at each of these years.")
    parameters: dict[str, Any] = field("These keywords of ``stratigraphy`` shaped the deposits.")
    notes: tuple[str, ...] = field("These warn of jumps, an inexact replay or an unused schedule.")

    # The points of all positions follow one another. There are no widths if they are uniform.
    _xy: Floats = field(alias="xy")
    _widths: Floats = field(alias="widths")
    _starts: NDArray[np.int64] = field(alias="starts")
    _width: float = field(alias="width")
    _source_crs: str | None = field(alias="source_crs")

    @property
    def facies_names(self) -> tuple[str, ...]:
        """A facies is given as its position among these names."""
        return FACIES

    def bed_profile(self, time: float | None = None) -> BedProfile:
        """Give the long profile of the channel's deepest points.

        Parameters
        ----------
        time : float, optional
            The profile is that of the nearest of ``times``. The default is the last.

        Returns
        -------
        BedProfile
            The year, the centerline, the distance along it and the elevation of the bed (m).
        """
        year = self.times[-1] if time is None else as_number("time", time)
        if not self.times[0] <= year <= self.times[-1]:
            first, last = self.times[[0, -1]]
            raise InputError(f"time must be between {first:g} and {last:g}, not {year:g}")
        k = int(abs(self.times - year).argmin())
        xy = self._lines()[k]
        distance = np.append(0.0, np.hypot(*np.diff(xy, axis=0).T).cumsum())
        return BedProfile(float(self.times[k]), xy, distance, self._model.bed_profile(k))

    def borehole(self, x: float, y: float) -> Borehole:
        """List the beds beneath a point of the grid.

        Parameters
        ----------
        x, y : float
            The position, in metres or in the coordinates of the river's file.

        Returns
        -------
        Borehole
            The base and top (m), the facies and the age (years) of each bed, from the lowest.
        """
        place = self._in_metres(
            "borehole", as_point("x, y", (as_number("x", x), as_number("y", y)))
        )
        self._require_on_grid("borehole", place)
        base, top, facies, age = self._model.borehole(*place[0]).reshape(-1, 4).T
        return Borehole(base[1:], top[1:], facies[1:].astype(np.uint8), age[1:], float(top[-1]))

    def section(
        self,
        xy: ArrayLike | Centerline,
        *,
        spacing: float | None = None,
        layer_height: float | None = None,
    ) -> Section:
        """Cut a vertical section along a line.

        Parameters
        ----------
        xy : array_like of shape (n, 2), or Centerline
            The corners of the line, in metres or in the coordinates of the river's file.
        spacing : float, optional
            Columns are at most this far apart, in metres. The default is the cell size.
        layer_height : float, optional
            Rows are this far apart, in metres. The default is a fiftieth of the depth.

        Returns
        -------
        Section
            The facies and the age (years), the surface, and 41 time surfaces at equal intervals.
        """
        step = self._cell_size if spacing is None else as_length("spacing", spacing)
        height = self._layer_height(layer_height, 0.02)
        if isinstance(xy, Centerline):
            corners = self._frame.adopt("the section", xy.xy, frame_of(xy))
        else:
            corners = self._in_metres("section", as_points("xy", xy))
        points, distance = points_along(corners, step)
        self._require_on_grid("section", points)
        times = np.linspace(self.times[0], self.times[-1], _SURFACES_IN_SECTION)
        surfaces = self._surfaces(points, times)
        z = levels_between(float(surfaces.min()), float(surfaces.max()), height, len(points))
        facies, age = self._levels(points, z)
        return Section(points, distance, surfaces[-1], z, facies, age, times, surfaces)

    def sample(self, points: ArrayLike) -> Samples:
        """Find the facies and the age at points.

        Parameters
        ----------
        points : array_like of shape (..., 3)
            The x, y and elevation of each point, in metres.

        Returns
        -------
        Samples
            The facies and the age (years), in the shape of the points.
        """
        table = as_floats("points", points)
        if table.shape[-1:] != (3,):
            raise InputError(f"points must be rows of (x, y, z), not of shape {table.shape}")
        x, y, z = table.reshape(-1, 3).T
        facies, age = self._model.sample(x, y, z, None)
        return Samples(facies.reshape(table.shape[:-1]), age.reshape(table.shape[:-1]))

    def time_surfaces(
        self, times: ArrayLike | None = None, *, progress: Progress = False
    ) -> NDArray[np.float32]:
        """Map the top of all that remains from up to each of some times.

        Parameters
        ----------
        times : array_like, optional
            The times, in years. The default is all of ``times``, which may need much memory.
        progress : bool or callable
            True shows a bar. A function is called with the fraction done.

        Returns
        -------
        numpy.ndarray
            Elevations in metres, by time, row and column. A later one is never below an earlier.
        """
        years = self.times if times is None else as_floats("times", times)
        cure = "give fewer times, raise cell_size, or give bounds"
        require_samples("a stack of surfaces", years.size, self.surface.values.size, cure)
        surfaces = self._surfaces(self._centres(), years.ravel(), progress)
        return surfaces.reshape(years.shape + self.surface.shape)

    def voxels(self, layer_height: float | None = None, *, progress: Progress = False) -> Voxels:
        """Sample the facies and the age on a 3D grid, from the substrate to the highest ground.

        Parameters
        ----------
        layer_height : float, optional
            The height of a cell, in metres. The default is a tenth of the depth.
        progress : bool or callable
            True shows a bar. A function is called with the fraction done.

        Returns
        -------
        Voxels
            The centres of the cells (m), and the facies and the age (years) by (z, y, x).
        """
        top, height = self.surface.values, self._layer_height(layer_height)
        z = voxel_levels(top, self.thickness.values, height)
        facies, age = self._levels(self._centres(), z, progress)
        x, y = cell_centres(grid_of(self.surface))
        return Voxels(x, y, z, facies.reshape(-1, *top.shape), age.reshape(-1, *top.shape))

    def to_xarray(self, layer_height: float | None = None, *, progress: Progress = False) -> Any:
        """Give the 3D grid and the maps as one labelled object. This needs xarray.

        Parameters
        ----------
        layer_height : float, optional
            The height of a cell, in metres. The default is a tenth of the depth.
        progress : bool or callable
            True shows a bar. A function is called with the fraction done.

        Returns
        -------
        xarray.Dataset
            ``facies`` and ``age`` by (z, y, x), and the surfaces and thicknesses by (y, x).
        """
        _strata_files.import_xarray()
        names = ("surface", "initial_surface", "thickness", "sand_thickness")
        maps = {name: getattr(self, name) for name in names}
        voxels = self.voxels(layer_height, progress=progress)
        return _strata_files.dataset_of(voxels, maps, self.surface.crs).assign_attrs(self.summary())

    def write(
        self, path: PathLike, *, layer_height: float | None = None, progress: Progress = False
    ) -> None:
        """Write the surface as GeoTIFF, or the 3D grid as NetCDF or as VTK for ParaView.

        Parameters
        ----------
        path : str or path
            The name of the file, which must end in ``.tif``, ``.nc`` or ``.vtk``.
        layer_height : float, optional
            The height of a cell, in metres. The default is a tenth of the depth.
        progress : bool or callable
            True shows a bar. A function is called with the fraction done.
        """
        suffix, height = check_target(path, FILE_SUFFIXES).suffix, self._layer_height(layer_height)
        if suffix.lower() not in _strata_files.VOLUME_SUFFIXES:
            self.surface.write(path)
            return
        with writing(path, FILE_SUFFIXES) as draft:
            if draft.suffix == ".nc":
                self.to_xarray(height, progress=progress).to_netcdf(draft)
            else:
                voxels = self.voxels(height, progress=progress)
                _strata_files.write_vtk(voxels, self._cell_size, height, draft)

    def summary(self) -> Summary:
        sand = self.sand_thickness.values.sum(dtype=np.float64)
        return {
            "years": float(self.times[-1] - self.times[0]),
            "floods": len(self.times) - 1,
            "cell_size": self._cell_size,
            "depth": self.parameters["depth"],
            "sand_fraction": self.sand_fraction,
            "sand_volume": float(sand) * self._cell_size**2,
            "deposited_volume": self.deposited_volume,
            "eroded_volume": self.eroded_volume,
            "max_thickness": float(self.thickness.values.max()),
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a shaded map of the surface, coloured by its height above the initial ground.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._strata_plot import draw_surface, relief_scale

        scale = relief_scale(self.surface, self.initial_surface, self.parameters["depth"])
        return draw_surface(self.surface, self.initial_surface, scale, ax)

    def plot_block(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a block diagram from the southeast, cut open through the middle of the sand.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._strata_plot import draw_block, relief_scale

        (x, y), (row, column) = cell_centres(grid_of(self.surface)), self._centre_of_sand()
        half = round(15 * self._width / self._cell_size)
        rows = slice(max(row - half, 0), max(row + 1, 2))
        columns = slice(max(column - half, 0), column + half + 1)
        x, y, top = x[columns], y[rows], self.surface.values[rows, columns]
        if min(top.shape) < 2:
            raise InputError("a block diagram needs a grid of 2 x 2 cells or more")
        front = self.section([(x[0], y[-1]), (x[-1], y[-1])])
        side = self.section([(x[-1], y[-1]), (x[-1], y[0])])
        faces = [(face.z, face.facies, face.time_surfaces) for face in (front, side)]
        relief = top - self.initial_surface.values[rows, columns]
        depth = self.parameters["depth"]
        scale = relief_scale(self.surface, self.initial_surface, depth)
        return draw_block(top, relief, scale, self._cell_size, depth, faces, ax)

    def _figure(self) -> "Figure":
        from thalweg.meander._strata_plot import report_axes

        (x, y), (row, column) = cell_centres(grid_of(self.surface)), self._centre_of_sand()
        figure, axes = report_axes(len(y) / len(x))
        self.plot(axes["map"])
        # The valley is taken to run from the first channel's inlet to its outlet.
        inlet, outlet = self._lines()[0][[0, -1]]
        heading = np.arctan2(*(outlet - inlet)[::-1])
        centre = np.array([x[column], y[row]])
        for name, turn, widths in (("along", 0.0, 25), ("across", np.pi / 2, 15)):
            arm = widths * self._width * np.array([np.cos(heading + turn), np.sin(heading + turn)])
            self.section([centre - arm, centre + arm]).plot(axes[name])
            axes[name].set_title(f"Section {name} the valley", loc="left")
            axes["map"].plot(*np.transpose([centre - arm, centre + arm]), "k--", linewidth=0.7)
        self.plot_block(axes["block"])
        return figure

    def _centre_of_sand(self) -> tuple[int, int]:
        """Find the row and the column of the cell with sand that is nearest to its centroid."""
        sand = self.sand_thickness.values
        cells = np.argwhere(sand > 0)
        if not len(cells):
            return sand.shape[0] // 2, sand.shape[1] // 2
        centroid = np.average(cells, axis=0, weights=sand[sand > 0])
        row, column = cells[np.hypot(*(cells - centroid).T).argmin()]
        return int(row), int(column)

    @property
    def _cell_size(self) -> float:
        return self.surface.transform[0]

    @property
    def _frame(self) -> Frame:
        return Frame(self.surface.crs, self._source_crs)

    @cached_property
    def _model(self) -> core.Stratigraphy:
        options = deposition_options(self.parameters, self._width)
        widths = np.split(self._widths, self._starts)
        return core.Stratigraphy(self.times, self._lines(), widths, options)

    def _lines(self) -> list[Floats]:
        return np.split(self._xy, self._starts)

    def _layer_height(self, given: float | None, depths: float = 0.1) -> float:
        return checked_layer_height(given, self.parameters["depth"], depths)

    def _in_metres(self, name: str, points: Floats) -> Floats:
        return in_metres(name, points, self._frame, grid_of(self.surface).corners())

    def _require_on_grid(self, name: str, points: Floats) -> None:
        corners = grid_of(self.surface).corners()
        low, high = corners.min(axis=0), corners.max(axis=0)
        if not ((points >= low) & (points <= high)).all(axis=1).any():
            raise InputError(
                f"the {name} is outside the grid, where x runs from {low[0]:.9g} to {high[0]:.9g} "
                f"and y from {low[1]:.9g} to {high[1]:.9g}"
            )

    def _centres(self) -> Floats:
        x, y = cell_centres(grid_of(self.surface))
        return np.array([np.tile(x, len(y)), np.repeat(y, len(x))]).T

    def _surfaces(
        self, xy: Floats, times: Floats, progress: Progress = False
    ) -> NDArray[np.float32]:
        with reporter(progress, "time surfaces") as report:
            found = self._model.time_surfaces(xy[:, 0], xy[:, 1], times, report)
        return found.reshape(len(times), len(xy))

    def _levels(self, xy: Floats, z: Floats, progress: Progress = False) -> Samples:
        with reporter(progress, "facies") as report:
            facies, age = self._model.sample_levels(xy[:, 0], xy[:, 1], z, report)
        return Samples(facies.reshape(len(z), -1), age.reshape(len(z), -1))

    def _check(self) -> None:
        maps = (self.surface, self.initial_surface, self.thickness, self.sand_thickness)
        if len(self._starts) + 1 != len(self.times) or len({each.shape for each in maps}) != 1:
            raise ValueError("its arrays differ in length")
        self.bed_profile()
        super()._check()

    def __repr__(self) -> str:
        rows, columns = self.surface.shape
        return (
            f"<meander.Stratigraphy: {rows} x {columns} cells of {self._cell_size:g} m, "
            f"{len(self.times) - 1} floods, {self.sand_fraction:.0%} sand>"
        )
