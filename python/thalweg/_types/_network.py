"""A stream network."""

from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg import _core
from thalweg._base._archive import Entries
from thalweg._base._arrays import (
    Floats,
    Indices,
    as_floats,
    as_length,
    as_number,
    as_points,
    as_whole,
    frozen,
)
from thalweg._base._cached import cached_property
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._base._foreign import (
    Foreign,
    kind_of_foreign,
)
from thalweg._base._result import Result, Summary
from thalweg._types import _d8, _upward
from thalweg._types._centerline import Centerline
from thalweg._types._codings import CodingName, as_coding
from thalweg._types._frame import Frame, Located, in_frame, project_to_metres
from thalweg._types._grid import Grid, as_affine
from thalweg._types._notes import with_notes
from thalweg._types._polygon import Polygon, polygon_in
from thalweg._types._raster import Raster, as_raster, grid_of, wrap_raster
from thalweg._types._rasterize import burn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ATTRIBUTES = ("area", "elevation", "width", "age")


class Paths(NamedTuple):
    """Flow paths through a network, each a sequence of nodes from upstream to downstream.

    Path k is ``nodes[offsets[k]:offsets[k + 1]]``, with both of its ends. ``label`` gives the
    path that leaves each node of the network, and is -1 at an outlet.
    """

    nodes: Indices
    offsets: NDArray[np.int64]
    label: Indices


def _as_forest(receiver: ArrayLike, count: int) -> _core.Forest:
    values = as_floats("receiver", receiver)
    if values.shape != (count,):
        raise InputError(
            f"receiver must have one entry for each of the {count} nodes, "
            f"not the shape {values.shape}"
        )
    is_valid = (values >= -1) & (values < count) & (values == np.floor(values))
    if not is_valid.all():
        node = is_valid.argmin()
        raise InputError(
            f"node {node} has the receiver {values[node]:.12g}, but receivers "
            f"are whole numbers from -1 to {count - 1}"
        )
    return _core.Forest(values.astype(np.int32))


def _per_node(name: str, values: ArrayLike, count: int, *, signed: bool = True) -> Floats:
    array = as_floats(name, values)
    if array.shape not in ((), (count,)):
        raise InputError(
            f"{name} must be one number or one for each of the {count} nodes, "
            f"not an array of shape {array.shape}"
        )
    array = np.full(count, array)
    is_valid = np.isfinite(array) & (signed | (array >= 0))
    if not is_valid.all():
        rule = "finite" if signed else "finite and not negative"
        raise InputError(
            f"{name} must be {rule}, not {array[~is_valid][0]:.15g} at node {is_valid.argmin()}"
        )
    return array


class Network(Located, Result):
    """A stream network: a forest of nodes, each of which drains to one receiver.

    Every node but an outlet starts one segment, which ends at its receiver, and a value at a
    node belongs to that segment. A network never changes.

    Parameters
    ----------
    xy : array_like of shape (n, 2)
        The coordinates of the nodes, in metres or in the units of ``crs``.
    receiver : array_like of shape (n,)
        The index of the node downstream of each node, or -1 at an outlet.
    crs : str, int or pyproj.CRS, optional
        The coordinate system of ``xy``, such as 'EPSG:32619'. Coordinates in degrees or feet are
        projected to metres, and are converted back when they are written. By default they are plain
        metres.
    area : float or array_like of shape (n,), optional
        The drainage area of each node, in square metres.
    elevation : float or array_like of shape (n,), optional
        The elevation of each node, in metres.
    width : float or array_like of shape (n,), optional
        The width of the channel at each node, in metres.
    age : float or array_like of shape (n,), optional
        The time since each node formed, in years.

    Examples
    --------
    >>> net = Network([(-3, 4), (3, 4), (0, 0), (0, -2)], [2, 2, 3, -1])
    >>> net.strahler.tolist(), net.length
    ([1, 1, 2, 2], 12.0)
    """

    _kind = "network"
    _units: ClassVar = {"total_length": "m"}
    _points: Floats | None
    _grid: Grid | None = None
    _cells: Indices
    _lattice_spacing: float | None = None
    """On a random lattice, each node drains a square with sides of this many metres."""
    _inherited_notes: tuple[str, ...] = ()
    """These come from the network that this is a part of. Journals digest only its own notes."""

    def __init__(
        self,
        xy: ArrayLike,
        receiver: ArrayLike,
        crs: object = None,
        *,
        area: ArrayLike | None = None,
        elevation: ArrayLike | None = None,
        width: ArrayLike | None = None,
        age: ArrayLike | None = None,
    ) -> None:
        points = as_points("xy", xy)
        self._forest = _as_forest(receiver, len(points))
        self._points, self._frame = project_to_metres(points, crs if len(points) else None)
        self._values = {
            name: _per_node(name, values, len(points), signed=name in ("elevation", "age"))
            for name, values in zip(_ATTRIBUTES, (area, elevation, width, age), strict=True)
            if values is not None
        }

    @classmethod
    def from_d8(
        cls,
        directions: Raster | Foreign | ArrayLike,
        min_cells: int = 1,
        *,
        coding: CodingName | None = "esri",
    ) -> "Network":
        """Make a network from a grid of D8 flow directions.

        A cell that is coded as a pit, or drains off the grid or into a missing cell, is an outlet.

        Parameters
        ----------
        directions : Raster or array_like
            The code of each cell's flow direction.
        min_cells : int
            The number of cells that a cell must drain, counting itself, to be kept.
        coding : {'esri', 'taudem', 'whitebox', 'grass', 'ldd'} or None
            The meaning of the codes, which docs/networks.md lists. In ESRI's coding 1 is east, 2
            south-east, and so on clockwise to 128. None takes the one that drains coherently.

        Returns
        -------
        Network
            A node at the centre of each cell that is kept, with its drainage area in square metres.

        Examples
        --------
        >>> Network.from_d8([[2, 4, 8], [1, 0, 16]]).area.max().item()
        6.0
        """
        raster, threshold = as_raster(directions), as_whole("min_cells", min_cells)
        grid = grid_of(raster)
        codes, notes = _d8.read_codes(raster, as_coding(coding))
        cells, forest = _d8.route(codes, grid)
        net = wrap_grid_network(grid, cells, forest, grid.frame(cells))
        notes = [*raster.notes, *notes, *_d8.distortion_notes(grid, cells, net._frame)]
        if threshold > 1:
            net = net._part(*forest.subset((net.accumulate() >= threshold).view(np.uint8)))
        return with_notes(net, notes)

    @property
    def xy(self) -> Floats:
        """The coordinates of the nodes in metres, as an (n, 2) array."""
        if self._points is None:
            assert self._grid is not None
            self._points = self._grid.centres(self._cells, self._frame)
        return frozen(self._points)

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes say what was corrected or left out as the data was read."""
        return tuple(dict.fromkeys(self._inherited_notes + self._notes))

    @property
    def receiver(self) -> Indices:
        """The index of the node downstream of each node, which is -1 at an outlet."""
        return frozen(self._forest.receiver())

    @property
    def upstream_first(self) -> Indices:
        """The indices of all nodes in a topological order, with each before its receiver."""
        return frozen(self._forest.upstream_first())

    @property
    def cells(self) -> Indices | None:
        """The row and column of each node, or None if the network isn't on a grid."""
        if self._grid is None:
            return None
        return np.column_stack(np.divmod(self._cells, max(1, self._grid.shape[1])))

    @property
    def area(self) -> Floats | None:
        """The drainage area of each node in square metres, or None if it isn't known."""
        if self._grid is not None and "area" not in self._values:
            weights = self._grid.cell_areas(self._cells, self._frame)
            self._values["area"] = self._forest.accumulate(weights)
        return self._value("area")

    @property
    def elevation(self) -> Floats | None:
        """The elevation of each node in metres, or None if it isn't known."""
        return self._value("elevation")

    @property
    def width(self) -> Floats | None:
        """The width of the channel at each node in metres, or None if it isn't known."""
        return self._value("width")

    @property
    def age(self) -> Floats | None:
        """The time since each node formed in years, or None if it isn't known."""
        return self._value("age")

    @cached_property
    def inflows(self) -> Indices:
        """The number of donors of each node, which are the nodes that drain directly to it."""
        return frozen(self._forest.inflow_counts())

    @property
    def sources(self) -> NDArray[np.intp]:
        """The indices of the channel heads, which have a receiver and no donor."""
        return np.flatnonzero((self.inflows == 0) & (self.receiver >= 0))

    @property
    def outlets(self) -> NDArray[np.intp]:
        """The indices of the nodes that have no receiver."""
        return np.flatnonzero(self.receiver < 0)

    @cached_property
    def strahler(self) -> Indices:
        """The Strahler order of each node, which rises where donors tie for the highest order."""
        return frozen(self._forest.strahler())

    @cached_property
    def shreve(self) -> Indices:
        """The Shreve magnitude of each node, which is the number of sources upstream."""
        return frozen(self._forest.shreve())

    @cached_property
    def horton(self) -> Indices:
        """The Horton order of each node: a stream's Strahler order, carried up to its source."""
        return frozen(self._forest.horton(self.xy))

    @cached_property
    def links(self) -> Paths:
        """The flow paths from each source or junction to the next junction or outlet."""
        return _frozen_paths(*self._forest.links())

    @cached_property
    def streams(self) -> Paths:
        """The Strahler streams, which are the longest flow paths of a single order."""
        return _frozen_paths(*self._forest.streams())

    @cached_property
    def segment_lengths(self) -> Floats:
        """The distance from each node to its receiver in metres, which is 0 at an outlet."""
        return frozen(self._forest.segment_lengths(self.xy))

    @property
    def length(self) -> float:
        """The total length of all the streams, in metres."""
        return float(self.segment_lengths.sum())

    @cached_property
    def distance_to_outlet(self) -> Floats:
        """The distance along the streams from each node to its outlet, in metres."""
        return frozen(self._forest.distance_to_outlet(self.xy))

    @cached_property
    def distance_from_source(self) -> Floats:
        """The length of the longest flow path from a source to each node, in metres."""
        return frozen(self._forest.distance_from_source(self.xy))

    def accumulate(self, weights: ArrayLike | None = None) -> Floats:
        """Sum a quantity over each node and all the nodes upstream of it (flow accumulation).

        Parameters
        ----------
        weights : float or array_like of shape (n,), optional
            The quantity at each node, in any unit. The default of 1 counts the nodes.

        Returns
        -------
        numpy.ndarray of shape (n,)
            The sums, in the unit of ``weights``.
        """
        given = None if weights is None else _per_node("weights", weights, len(self))
        return self._forest.accumulate(given)

    def drained_area(self, basin: Polygon | ArrayLike) -> Floats:
        """Estimate drainage areas by giving each part of a basin to the nearest segment.

        Parameters
        ----------
        basin : Polygon or array_like of shape (m, 2)
            The outline of the basin. An array is taken to be in the network's metres.

        Returns
        -------
        numpy.ndarray of shape (n,)
            The area nearest to each node's segment or to one upstream of it, in square metres.
        """
        rings = polygon_in(self._frame, "the basin", basin).rings
        return self._forest.drained_area(self.xy, rings)

    def main_stem(self, *, width: float | None = None) -> Centerline:
        """Find the longest flow path from a source to an outlet.

        Parameters
        ----------
        width : float, optional
            The width of the channel, in metres. By default it is taken from the network, or is 200
            m if the network has no widths.

        Returns
        -------
        Centerline
            The path, from upstream to downstream.
        """
        nodes = self._forest.main_stem(self.xy, -1)
        if self.length == 0:
            raise InputError("the network has no length, and so no main stem")
        default = 200.0 if self.width is None else self.width[nodes]
        line = Centerline(self.xy[nodes], default if width is None else width)
        return with_notes(in_frame(line, self._frame), self.notes)

    def split(self) -> list["Network"]:
        """Separate the basins.

        Returns
        -------
        list of Network
            A network for each outlet, in order of decreasing number of nodes.
        """
        return sorted((self._part(*part) for part in self._forest.split()), key=len, reverse=True)

    def prune(self, *, min_order: int = 1, min_length: float = 0.0) -> "Network":
        """Remove the small streams.

        Parameters
        ----------
        min_order : int
            The lowest Strahler order to keep.
        min_length : float
            The length in metres below which a tributary is removed, measured along its longest flow
            path. The longest branch at a junction isn't a tributary, so it stays.

        Returns
        -------
        Network
            The streams that remain.
        """
        order = min(as_whole("min_order", min_order), 99)
        return self._part(*self._forest.prune(self.xy, order, as_number("min_length", min_length)))

    def smooth(
        self, *, tolerance: float | None = None, basin: Polygon | ArrayLike | None = None
    ) -> "Network":
        """Smooth the streams, such as those that follow the eight directions of a grid.

        Outlets stay where they are, junctions keep their angles, and no streams come to cross.

        Parameters
        ----------
        tolerance : float, optional
            The furthest that a node may move, in metres. By default the network must be on a grid,
            and it is half of a cell's diagonal.
        basin : Polygon or array_like of shape (m, 2), optional
            An outline that the streams must not cross. An array is in the network's metres.

        Returns
        -------
        Network
            The same nodes in new positions, with their receivers, cells and values.

        Examples
        --------
        >>> steps = Network.from_d8([[1, 2, 255, 255, 255], [255, 255, 1, 2, 255], [255] * 4 + [0]])
        >>> round(steps.length, 2), round(steps.smooth().length, 2)
        (4.83, 4.5)
        """
        if tolerance is None:
            sides = self._require_grid("give a tolerance").cell_sides(self._frame)
            tolerance = float(np.hypot(*sides)) / 2
        rings = () if basin is None else polygon_in(self._frame, "the basin", basin).rings
        net = self._part(np.arange(len(self), dtype=np.int32), self._forest)
        net._points = self._forest.smooth(self.xy, as_length("tolerance", tolerance), rings)
        return with_notes(net, self._notes)

    def rasterize(
        self, values: ArrayLike | None = None, *, cell_size: float | None = None
    ) -> Raster:
        """Draw values along the streams on a grid.

        Parameters
        ----------
        values : float or array_like of shape (n,), optional
            The value at each node, in any unit. The default is the Strahler order.
        cell_size : float, optional
            The side of a cell, in metres. By default the network must be on a grid, which is used.

        Returns
        -------
        Raster
            The greatest value of the segments through each cell, and NaN where there are none.
        """
        burnt = _per_node("values", self.strahler if values is None else values, len(self))
        if cell_size is not None and len(self):
            grid = Grid.over(self.xy, as_length("cell_size", cell_size), self.crs)
            return wrap_raster(grid, burn(grid, self.xy, self.receiver, burnt))
        grid = self._require_grid("give a cell_size")
        table = np.full(grid.shape, np.nan)
        table.flat[self._cells] = burnt
        return wrap_raster(grid, table)

    def to_d8(self) -> Raster:
        """Give the D8 flow directions of a network that is on a grid.

        Returns
        -------
        Raster
            ESRI's codes, with 0 at outlets and 255 in the cells that aren't in the network.
        """
        grid = self._require_grid("it has no D8 codes")
        return wrap_raster(
            grid, _d8.codes_from(self._cells, self.receiver, grid.shape), _d8.NO_CELL
        )

    def write(self, path: PathLike) -> None:
        """Write a line for each link to a table or a GIS file, in ``source_crs``.

        A network on a grid can also be written to a GeoTIFF, as D8 codes.

        Parameters
        ----------
        path : str or path
            The name of the file, whose suffix picks the format. docs/files.md lists them.
        """
        _upward.write(self, path)

    def to_geopandas(self) -> Any:
        """Convert the network to a table with a line for each link. This needs GeoPandas.

        Returns
        -------
        geopandas.GeoDataFrame
            The lines and the attributes that ``write`` writes, in ``source_crs``.

        Examples
        --------
        >>> tw.drainage.grow((5, 5)).to_geopandas().columns[:3].tolist()
        ['link', 'downstream', 'order']
        """
        return _upward.export("to_geopandas", self)

    def to_pandas(self) -> Any:
        """Convert the network to a table with a row for each node. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            ``node``, ``x`` and ``y`` in ``source_crs``, ``receiver``, ``order``, ``magnitude``, and
            those of ``area``, ``elevation``, ``width`` and ``age`` that are known.

        Examples
        --------
        >>> Network([(0, 5), (0, 0)], [1, -1]).to_pandas().receiver.tolist()
        [1, -1]
        """
        return _upward.export("to_pandas", self)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The links as a GeoJSON FeatureCollection, in ``source_crs``."""
        return dict(_upward.export("geo_interface", self))

    def summary(self) -> Summary:
        return {
            "nodes": len(self),
            "sources": len(self.sources),
            "outlets": len(self.outlets),
            "order": int(self.strahler[self.receiver >= 0].max(initial=0)),
            "total_length": self.length,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a map, in which streams of higher order are wider.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return _upward.draw(self, ax)

    def _value(self, name: str) -> Floats | None:
        return frozen(self._values[name]) if name in self._values else None

    def _require_grid(self, otherwise: str) -> Grid:
        if self._grid is None:
            raise InputError(f"the network isn't on a grid: {otherwise}")
        return self._grid

    def _part(self, nodes: Indices, forest: _core.Forest) -> "Network":
        """Make the network of some of the nodes, whose receivers ``forest`` gives."""
        whole = self._values if self.area is None else self._values | {"area": self.area}
        points = None if self._points is None else self._points[nodes]
        net = wrap_network(points, forest, self._frame, **{k: v[nodes] for k, v in whole.items()})
        if self._grid is not None:
            net._grid, net._cells = self._grid, self._cells[nodes]
        net._lattice_spacing, net._inherited_notes = self._lattice_spacing, self.notes
        return net

    def _pack(self) -> Entries:
        fields: dict[str, Any] = {"xy": self.xy, "receiver": self.receiver, "notes": self._notes}
        if self._grid is not None:
            fields |= {"cells": self._cells, "grid": self._grid._asdict()}
        if self._lattice_spacing is not None:
            fields["lattice_spacing"] = self._lattice_spacing
        return fields | self._frame._asdict() | self._values

    @classmethod
    def _unpack(cls, fields: Entries) -> "Network":
        values = {name: fields[name] for name in _ATTRIBUTES if name in fields}
        net = cls(fields["xy"], fields["receiver"], **values)
        net._frame, net._notes = Frame(fields["crs"], fields["source_crs"]), tuple(fields["notes"])
        if "lattice_spacing" in fields:
            net._lattice_spacing = as_length("lattice_spacing", fields["lattice_spacing"])
        if "grid" in fields:
            grid = fields["grid"]
            rows, columns = grid["shape"]
            net._grid = Grid((rows, columns), as_affine(grid["transform"], rows), grid["crs"])
            net._cells = np.asarray(fields["cells"], dtype=np.int32).reshape(len(net))
            if ((net._cells < 0) | (net._cells >= rows * columns)).any():
                raise ValueError("its cells are off its grid")
        return net

    def __reduce__(self) -> tuple[Any, ...]:
        return self._unpack, (self._pack(),)

    def __len__(self) -> int:
        return len(self.receiver)

    def __repr__(self) -> str:
        return (
            "<Network: {nodes} nodes, {sources} sources, {outlets} outlet(s), order {order}, "
            "{total_length:.6g} m long>"
        ).format(**self.summary())


def _frozen_paths(nodes: Indices, offsets: NDArray[np.int64], label: Indices) -> Paths:
    return Paths(frozen(nodes), frozen(offsets), frozen(label))


def as_network(name: str, given: object) -> Network:
    """Give the network that was passed, or that a model's result holds."""
    if kind_of_foreign(given):
        given = _upward.read_argument(name, "network", given)
    net = getattr(given, "network", given)
    if not isinstance(net, Network):
        raise InputError(
            f"{name} must be a Network, not {type(given).__name__}: "
            "use Network(xy, receiver) or read_network(path)"
        )
    return net


# The rest of the package builds networks, and reads their private parts, through these functions.


def wrap_network(
    xy: Floats | None, forest: _core.Forest, frame: Frame, **values: Floats
) -> Network:
    """Make a Network of values that are known to be valid, without a check or a copy."""
    net = Network.__new__(Network)
    net._points, net._forest, net._frame, net._values = xy, forest, frame, values
    return net


def wrap_grid_network(
    grid: Grid,
    cells: Indices,
    forest: _core.Forest,
    frame: Frame,
    xy: Floats | None = None,
    **values: Floats,
) -> Network:
    """Make a network on ``cells``, numbered row by row. Coordinates and areas are found lazily."""
    net = wrap_network(xy, forest, frame, **values)
    net._grid, net._cells = grid, cells
    return net


def wrap_lattice_network(
    spacing: float, xy: Floats, forest: _core.Forest, frame: Frame, **values: Floats
) -> Network:
    """Make a network on a random lattice, whose nodes each drain a square of side ``spacing``."""
    net = wrap_network(xy, forest, frame, area=spacing**2 * forest.accumulate(None), **values)
    net._lattice_spacing = spacing
    return net


def forest_of(net: Network) -> _core.Forest:
    return net._forest


def is_on_grid(net: Network) -> bool:
    return net._grid is not None


def grid_cells(net: Network, otherwise: str = "") -> tuple[Grid, Indices]:
    """Give the grid and each node's cell number. ``otherwise`` ends the error if there is none."""
    return net._require_grid(otherwise), net._cells


def lattice_spacing(net: Network) -> float | None:
    return net._lattice_spacing


def stored_area(net: Network) -> Floats | None:
    """Give the drainage areas, or None if they are unknown or not yet computed from the grid."""
    return net._values.get("area")


def subnetwork(net: Network, keep: NDArray[np.bool_]) -> Network:
    """Select the nodes to ``keep``. A node whose receiver is left out becomes an outlet."""
    return net._part(*net._forest.subset(keep.astype(np.uint8)))
