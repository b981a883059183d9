"""What the terrain model gives."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Indices, as_shape, frozen
from thalweg._base._cached import cached_property
from thalweg._base._files import PathLike
from thalweg._base._options import Option, with_options
from thalweg._core import terrain as core
from thalweg._types._frame import Frame, frame_of
from thalweg._types._grid import Grid
from thalweg._types._network import Network, forest_of, wrap_network
from thalweg._types._network_result import NetworkResult
from thalweg._types._polygon import Polygon, wrap_polygon
from thalweg._types._raster import Raster, wrap_raster
from thalweg.terrain._surface import TensionSurface

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SunAzimuth: TypeAlias = Annotated[float, Option("The sun's bearing from north.", "degrees")]
_SunAltitude: TypeAlias = Annotated[float, Option("The sun's height in the sky.", "degrees")]
_SnowLine: TypeAlias = Annotated[float | None, Option("Default at 75% of the relief.", "m")]

_SAFEGUARDS = {
    "straight_links": "{} link(s) had no room to turn to their entrance angles",
    "lowered_nodes": "lowered {} node(s) that were higher than one upstream",
    "closed_outlets": "{} outlet(s) have no clear way to the basin's edge, and lie in pits",
}


class Terrain(NetworkResult):
    """A landscape: a grid of heights, and the streams, divides and surface that it comes from."""

    _kind = "terrain"
    _units: ClassVar = {
        "basin_area": "m2",
        "cell_size": "m",
        "maintenance": "m",
        "relief": "m",
        "total_length": "m",
    }
    _flat_order = ("parameters", "seed", ..., "network", "surface")
    _flat_parts: ClassVar = {"network": Network, "surface": TensionSurface}

    @classmethod
    def _made(cls, made: dict[str, Any], frame: Frame, parameters: Mapping[str, Any]) -> "Terrain":
        values = {name: made.pop(name) for name in ("elevation", "width")}
        net = wrap_network(made.pop("xy"), made.pop("forest"), frame, **values)
        made["heights"] = made["heights"].reshape(parameters["shape"])
        return cls(net, parameters, made | {"surface": TensionSurface._of(made["surface"])})

    @property
    def dem(self) -> Raster:
        """The heights in metres, with roughness and channels. NaN outside the basin."""
        (left, top, size), heights = self._fields["window"], self._fields["heights"]
        affine = (size, 0.0, left, 0.0, -size, top)
        return wrap_raster(Grid(heights.shape, affine, self.network.crs), heights)

    @property
    def surface(self) -> TensionSurface:
        """The smooth ground, whose triangles have the streams and divides as edges."""
        surface: TensionSurface = self._fields["surface"]
        return surface

    @property
    def basin(self) -> Polygon:
        """The outline."""
        return wrap_polygon(self._fields["basin"], frame_of(self.network))

    @property
    def drain(self) -> Indices:
        """For each triangle of ``surface``, which of ``network.links`` it drains to."""
        drain: Indices = self._fields["drain"]
        return frozen(drain)

    @cached_property
    def polygons(self) -> tuple[Polygon | None, ...]:
        """The ground that drains to each of ``network.links``, or None outside the basin."""
        found = self.surface._core.polygons(self.drain, len(self.network.links.offsets) - 1)
        return tuple(
            wrap_polygon(rings, frame_of(self.network)) if rings else None for rings in found
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Where a safeguard stepped in."""
        return tuple(
            note.format(n) for key, note in _SAFEGUARDS.items() if (n := self._fields[key])
        )

    @with_options
    def shade(
        self,
        *,
        sun_azimuth: _SunAzimuth = 315.0,
        sun_altitude: _SunAltitude = 40.0,
        snow_line: _SnowLine = None,
    ) -> NDArray[np.uint8]:
        """A shaded-relief map: red, green, blue and opacity for each cell of ``dem``."""
        return self._draw(locals()).reshape(*self.dem.shape, 4)

    @with_options
    def view(
        self,
        size: Annotated[tuple[int, int], Option("Width and height.", "pixels")] = (1920, 1080),
        *,
        azimuth: Annotated[
            float | None,
            Option("The camera's bearing from north. Default beside the outlet.", "degrees"),
        ] = None,
        altitude: Annotated[
            float, Option("The camera's angle above the ground.", "degrees")
        ] = 30.0,
        zoom: Annotated[float, Option("At 1, the whole basin fits.")] = 1.0,
        exaggeration: Annotated[float, Option("Heights are drawn this many times larger.")] = 1.0,
        sun_azimuth: Annotated[
            float | None, Option("The sun's bearing. Default to the camera's left.", "degrees")
        ] = None,
        sun_altitude: _SunAltitude = 40.0,
        snow_line: _SnowLine = None,
    ) -> NDArray[np.uint8]:
        """A perspective view: red, green and blue for each pixel, row by row from the top."""
        size = as_shape("size", size)
        azimuth = self._best_azimuth() if azimuth is None else azimuth
        sun_azimuth = azimuth + 80 if sun_azimuth is None else sun_azimuth
        return self._draw(locals()).reshape(size[1], size[0], 3)

    def write(self, path: PathLike) -> None:
        """Write the heights (.tif, .npy), a 16-bit heightmap (.png, .r16, .raw), a mesh (.obj,
        .glb) or the streams (.gpkg, .geojson, .shp, .csv)."""
        from thalweg.terrain._export import write_terrain

        write_terrain(self, path)

    def summary(self) -> dict[str, Any]:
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
        """Draw the shaded-relief map."""
        from thalweg.terrain._plot import draw_relief

        return draw_relief(self, ax)

    def _best_azimuth(self) -> float:
        net = self.network
        outlet = net.xy[net.outlets[net.shreve[net.outlets].argmax()]]
        east, north = outlet - net.xy.mean(axis=0)
        return float(np.round(np.degrees(np.arctan2(east, north)) + 70))

    def _draw(self, settings: dict[str, Any]) -> NDArray[np.uint8]:
        net, fields = self.network, self._fields
        assert net.width is not None
        return core.draw_relief(
            fields["heights"], fields["window"], net.xy, forest_of(net), net.width, settings
        )

    def _figure(self) -> "Figure":
        from thalweg.terrain._plot import report

        return report(self)

    def __repr__(self) -> str:
        return (
            "<Terrain: {0} x {1} cells of {cell_size:.4g} m, {links} links, {relief:.4g} m high>"
        ).format(*self.dem.shape, **self.summary())
