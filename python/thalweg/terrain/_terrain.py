"""The result of the terrain model, with its pictures and files."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats, Indices, as_shape
from thalweg._base._cached import cached_property
from thalweg._base._files import PathLike, check_target
from thalweg._base._options import Option, with_options
from thalweg._base._result import Summary
from thalweg._core import Forest
from thalweg._core import terrain as core
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import Frame, frame_of
from thalweg._types._grid import Grid
from thalweg._types._network import Network, forest_of, wrap_network
from thalweg._types._network_result import NetworkResult
from thalweg._types._polygon import Polygon, wrap_polygon
from thalweg._types._raster import Raster, grid_of, wrap_raster
from thalweg._types._record import field
from thalweg.terrain._mesh import surface_through
from thalweg.terrain._surface import TensionSurface, core_surface, wrap_surface

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LIGHT = core.Light()
_CAMERA = core.Camera()

_SunAzimuth: TypeAlias = Annotated[float, Option("The sun's bearing from north.", "degrees")]
_SunAltitude: TypeAlias = Annotated[float, Option("The sun's angle above the horizon.", "degrees")]
_SnowLine: TypeAlias = Annotated[
    float | None, Option("Snow lies above this height. The default is at 75% of the relief.", "m")
]


class Terrain(NetworkResult):
    """A landscape: a grid of heights, and the streams, divides and surface that it comes from."""

    _kind = "terrain"
    _mapped = "dem"
    _units: ClassVar = {
        "basin_area": "m2",
        "cell_size": "m",
        "maintenance": "m",
        "relief": "m",
        "total_length": "m",
    }
    _flat_order = ("parameters", "seed", ..., "network", "surface")
    _flat_parts: ClassVar = {"network": Network, "surface": TensionSurface}

    _surface: TensionSurface | None = field(alias="surface", default=None)
    _drain: Indices | None = field(alias="drain", default=None)
    _rings: Sequence[Floats] = field(alias="basin")
    _window: Sequence[float] = field(alias="window")  # It holds left, top and the cell size.
    _heights: NDArray[np.float32] = field(alias="heights")
    _straight_links: int = field(alias="straight_links")
    _lowered_nodes: int = field(alias="lowered_nodes")
    _closed_outlets: int = field(alias="closed_outlets")
    _floodplains: int | None = field(alias="floodplains", default=None)
    # Each row has x, y and the width, and the lakes follow one another.
    _oxbow_points: Floats = field(alias="oxbow_points", default=np.empty((0, 3)))
    _oxbow_sizes: Sequence[int] = field(alias="oxbow_sizes", default=())

    @property
    def dem(self) -> Raster:
        """The grid has heights in metres, with gullies and channels, and NaN outside the basin."""
        left, top, size = self._window
        rows, columns = self._heights.shape
        affine = (size, 0.0, left, 0.0, -size, top)
        return wrap_raster(Grid((rows, columns), affine, self.network.crs), self._heights)

    @property
    def surface(self) -> TensionSurface:
        """The smooth ground is a surface whose triangles have the streams and divides as edges.

        In the natural style, or with floodplains, it is fitted to ``dem`` when it is first used.
        """
        return self._mesh[0]

    @property
    def drain(self) -> Indices:
        """Each triangle of ``surface`` drains to this one of ``network.links``."""
        return self._mesh[1]

    @cached_property
    def _mesh(self) -> tuple[TensionSurface, Indices]:
        if self._surface is not None and self._drain is not None:
            return self._surface, self._drain
        return surface_through(self.dem, self.network, self._rings)

    @property
    def basin(self) -> Polygon:
        """The ground covers this outline, in metres."""
        return wrap_polygon(self._rings, frame_of(self.network))

    @property
    def oxbows(self) -> tuple[Centerline, ...]:
        """These lakes lie on the floodplains. Each has its middle line and widths, in metres."""
        lakes = np.split(self._oxbow_points, np.cumsum(self._oxbow_sizes, dtype=int))[:-1]
        frame = frame_of(self.network)
        return tuple(wrap_centerline(lake[:, :2].copy(), lake[:, 2], frame) for lake in lakes)

    @cached_property
    def polygons(self) -> tuple[Polygon | None, ...]:
        """Each of ``network.links`` drains this polygon, in metres, or None outside the basin."""
        found = core_surface(self.surface).polygons(self.drain, len(self.network.links.offsets) - 1)
        return tuple(
            wrap_polygon(rings, frame_of(self.network)) if rings else None for rings in found
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Each note says where a safeguard stepped in."""
        safeguards = (
            (self._straight_links, "{} link(s) had no room to turn to their entrance angles"),
            (self._lowered_nodes, "lowered {} node(s) that were higher than one upstream"),
            (
                self._closed_outlets,
                "{} outlet(s) have no clear way to the basin's edge, and lie in pits",
            ),
            (self._floodplains == 0, "no river is long enough for a floodplain of that width"),
        )
        return tuple(note.format(count) for count, note in safeguards if count)

    @with_options
    def shade(
        self,
        *,
        sun_azimuth: _SunAzimuth = _LIGHT.azimuth,
        sun_altitude: _SunAltitude = _LIGHT.altitude,
        snow_line: _SnowLine = _LIGHT.snow_line,
    ) -> NDArray[np.uint8]:
        """Draw a shaded-relief map as an array of pixels.

        Returns
        -------
        numpy.ndarray of uint8
            The red, green, blue and opacity of each cell of ``dem``, as (rows, columns, 4).
        """
        light = core.Light(azimuth=sun_azimuth, altitude=sun_altitude, snow_line=snow_line)
        return self._scene().shade(light).reshape(*self.dem.shape, 4)

    @with_options
    def view(
        self,
        size: Annotated[tuple[int, int], Option("The width and height of the view.", "pixels")] = (
            _CAMERA.width,
            _CAMERA.height,
        ),
        *,
        azimuth: Annotated[
            float | None,
            Option(
                "The camera's bearing from north. By default it is beside the outlet.", "degrees"
            ),
        ] = None,
        altitude: Annotated[
            float, Option("The camera's angle above the ground.", "degrees")
        ] = _CAMERA.altitude,
        zoom: Annotated[float, Option("At 1, the whole basin fits.")] = _CAMERA.zoom,
        exaggeration: Annotated[
            float, Option("Heights are drawn this many times larger.")
        ] = _CAMERA.exaggeration,
        sun_azimuth: Annotated[
            float | None,
            Option("The sun's bearing. By default it is to the camera's left.", "degrees"),
        ] = None,
        sun_altitude: _SunAltitude = _LIGHT.altitude,
        snow_line: _SnowLine = _LIGHT.snow_line,
    ) -> NDArray[np.uint8]:
        """Draw a perspective view as an array of pixels.

        Returns
        -------
        numpy.ndarray of uint8
            The red, green and blue of each pixel, as (height, width, 3), with the top row first.
        """
        width, height = as_shape("size", size)
        azimuth = self._default_azimuth() if azimuth is None else azimuth
        sun_azimuth = azimuth + 80 if sun_azimuth is None else sun_azimuth
        camera = core.Camera(
            width=width,
            height=height,
            azimuth=azimuth,
            altitude=altitude,
            zoom=zoom,
            exaggeration=exaggeration,
        )
        light = core.Light(azimuth=sun_azimuth, altitude=sun_altitude, snow_line=snow_line)
        return self._scene().view(camera, light).reshape(height, width, 3)

    def write(self, path: PathLike) -> None:
        """Write the heights, a heightmap, a mesh or the streams.

        Parameters
        ----------
        path : str or path
            The suffix chooses the heights in metres (.tif, .npy), a 16-bit heightmap (.png, .r16,
            .raw), a mesh (.obj, .glb) or the streams (.gpkg, .geojson, .shp, .csv).
        """
        from thalweg.terrain import _export

        suffix = check_target(path, _export.SUFFIXES).suffix.lower()
        if suffix in _export.FORMAT_OF_SUFFIX:
            # A mesh is lit from overhead, which leaves the shading to the program that shows it.
            _export.export(self.dem, lambda: self.shade(sun_altitude=90), path)
        elif suffix in _export.DEM_SUFFIXES:
            self.dem.write(path)
        else:
            self.network.write(path)

    def summary(self) -> Summary:
        """Give the main figures.

        Returns
        -------
        dict
            The numbers of ``links`` and ``sources``, the Strahler ``order``, the ``basin_area`` in
            m2, and the ``total_length``, ``maintenance``, ``relief`` and ``cell_size`` in metres.
        """
        net, heights, area = self.network, self.dem.values, self.basin.area
        highest, lowest = np.fmax.reduce(heights, axis=None), np.fmin.reduce(heights, axis=None)
        return {
            "links": len(net.links.offsets) - 1,
            "sources": len(net.sources),
            "order": net.summary()["order"],
            "total_length": net.length,
            "basin_area": area,
            "maintenance": area / net.length,
            "relief": 0.0 if np.isnan(highest) else float(highest - lowest),
            "cell_size": self.dem.transform[0],
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the shaded-relief map.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.terrain._plot import draw_relief

        return draw_relief(self.shade(), grid_of(self.dem), self.basin, ax)

    def _check(self) -> None:
        is_refitted = self._parameters.get("style") == "natural" or self._floodplains
        if self._surface is None and not is_refitted:
            raise ValueError("it has no surface")
        super()._check()

    def _default_azimuth(self) -> float:
        net = self.network
        outlet = net.xy[net.outlets[net.shreve[net.outlets].argmax()]]
        east, north = outlet - net.xy.mean(axis=0)
        return float(np.round(np.degrees(np.arctan2(east, north)) + 70))

    def _scene(self) -> core.Scene:
        net = self.network
        assert net.width is not None
        xy, forest, width = net.xy, forest_of(net), net.width
        if len(lakes := self._oxbow_points):
            # Each lake is drawn as a stream of its own.
            onward = len(net) + 1 + np.arange(len(lakes), dtype=np.int32)
            onward[np.cumsum(self._oxbow_sizes) - 1] = -1
            forest = Forest(np.concatenate([net.receiver, onward]))
            xy, width = np.vstack([xy, lakes[:, :2]]), np.concatenate([width, lakes[:, 2]])
        return core.Scene(self._heights, self._window, xy, forest, width)

    def _figure(self) -> "Figure":
        return report_figure(self, self.view(), self.shade())

    def __repr__(self) -> str:
        return (
            "<Terrain: {0} x {1} cells of {cell_size:.4g} m, {links} links, {relief:.4g} m high>"
        ).format(*self.dem.shape, **self.summary())


def report_figure(terrain: Terrain, view: NDArray[np.uint8], relief: NDArray[np.uint8]) -> "Figure":
    """Put the results of ``terrain.view`` and ``terrain.shade`` side by side on a page."""
    from thalweg.terrain._plot import report

    title = "{links:,} links, {relief:,.4g} m of relief".format(**terrain.summary())
    return report(view, relief, grid_of(terrain.dem), terrain.basin, title)


def changed_terrain(terrain: Terrain, **fields: Any) -> Terrain:
    """Copy a terrain with some of its stored fields replaced. New heights need a new surface."""
    outdated = ("surface", "drain") if "heights" in fields else ()
    kept: dict[str, Any] = {
        name: value for name, value in terrain._fields.items() if name not in outdated
    }
    return Terrain(**kept | fields)


def wrap_terrain(
    fields: "core.LandscapeFields",
    shape: tuple[int, int],
    frame: Frame,
    parameters: Mapping[str, object],
) -> Terrain:
    """Wrap what the core made. The keywords are in the order in which they are stored."""
    mesh: dict[str, Any] = {}
    if "surface" in fields:
        meshed = cast("core.TerrainFields", fields)
        mesh = {"surface": wrap_surface(meshed["surface"]), "drain": meshed["drain"]}
    return Terrain(
        network=wrap_network(
            fields["xy"],
            fields["forest"],
            frame,
            elevation=fields["elevation"],
            width=fields["width"],
        ),
        parameters=parameters,
        basin=fields["basin"],
        **mesh,
        window=fields["window"],
        heights=fields["heights"].reshape(shape),
        straight_links=fields["straight_links"],
        lowered_nodes=fields["lowered_nodes"],
        closed_outlets=fields["closed_outlets"],
    )
