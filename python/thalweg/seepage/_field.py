"""The water table around a network."""

from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, Indices, as_floats, as_length, as_points, frozen
from thalweg._base._cached import cached_property
from thalweg._base._errors import InputError
from thalweg._base._options import with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result, Summary, pack
from thalweg._core import seepage as core
from thalweg._types._frame import frame_of
from thalweg._types._grid import Grid
from thalweg._types._network import Network
from thalweg._types._raster import Raster, wrap_raster
from thalweg._types._record import field
from thalweg.seepage._setting import (
    DEFAULTS,
    NO_NODES,
    AnyDomain,
    SeepageResult,
    Setting,
    Tolerance,
    UseElevation,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Mesh(NamedTuple):
    """A triangulation: its vertices in metres, and the anticlockwise corners of each triangle."""

    xy: Floats
    triangles: Indices


class Field(SeepageResult):
    """The water table that ``solve`` finds. Call it with points to get the potential there.

    Its ``network`` is the given one, clipped to the outline.
    """

    _kind = "seepage.field"
    _mapped = None
    _units: ClassVar = {"discharge": "m3/yr", "outflow": "m3/yr", "total_length": "m"}

    tips: Indices = field("These are the nodes of ``network`` that a1, a2 and a3 belong to.")
    a1: Floats = field(
        "The coefficient of r^(1/2) cos(theta / 2) measures the flow into each tip, in m^(5/2)/yr."
    )
    a2: Floats = field(
        "The coefficient of r sin(theta), in m2/yr, is positive where more flows in from the left."
    )
    a3: Floats = field("This is the coefficient of r^(3/2) cos(3 theta / 2), in m^(3/2)/yr.")
    discharge: Floats = field(
        "This is the seepage into each node's segment and all those upstream, in m3/yr."
    )
    outflow: float = field("This discharge leaves through the outline's fixed heads, in m3/yr.")
    _mesh_xy: Floats = field(alias="mesh_xy")
    _triangles: Indices = field(alias="triangles")
    _order: int = field(alias="order")
    _values: Floats = field(alias="values")
    # A field that release 0.1.0 saved has polynomials alone, and no series at its tips.
    _series_points: Indices = field(alias="series_points", default=NO_NODES)
    _series: Floats = field(alias="series", default=np.empty(0))

    @property
    def mesh(self) -> Mesh:
        """The field was solved on these triangles."""
        return Mesh(frozen(self._mesh_xy), frozen(self._triangles.reshape(-1, 3)))

    def __call__(self, points: ArrayLike) -> Floats:
        """Evaluate the potential, conductivity h^2 / 2.

        Parameters
        ----------
        points : array_like
            The coordinates, in metres, with the shape (..., 2).

        Returns
        -------
        numpy.ndarray
            The potential at each point, in m3/yr. It is NaN outside the domain.
        """
        return self._sample(points)[0]

    def flux(self, points: ArrayLike) -> Floats:
        """Evaluate the flux of groundwater, which is minus the gradient of the potential.

        Parameters
        ----------
        points : array_like
            The coordinates, in metres, with the shape (..., 2).

        Returns
        -------
        numpy.ndarray
            The flux in m2/yr, with the shape of ``points``. It is NaN outside the domain.
        """
        return self._sample(points)[1]

    def height(self, points: ArrayLike) -> Floats:
        """Evaluate the height of the water table above the aquifer's base.

        Parameters
        ----------
        points : array_like
            The coordinates, in metres, with the shape (..., 2).

        Returns
        -------
        numpy.ndarray
            The height at each point, in metres. It is zero where the potential is negative, and
            NaN outside the domain.
        """
        heights: Floats = np.sqrt(2 * np.maximum(self(points), 0) / self._domain["conductivity"])
        return heights

    def rasterize(self, *, cell_size: float | None = None) -> Raster:
        """Sample the height of the water table on a grid.

        Parameters
        ----------
        cell_size : float, optional
            The side of a cell, in metres. By default 500 cells span the longer side of the domain.

        Returns
        -------
        Raster
            The height at the centre of each cell, in metres. It is NaN outside the domain.
        """
        xy = np.concatenate(self.domain.outline.rings)
        size = (
            np.ptp(xy, axis=0).max() / 500
            if cell_size is None
            else as_length("cell_size", cell_size)
        )
        grid = Grid.over(xy, float(size), self.network.crs)
        centres = grid.centres(np.arange(grid.shape[0] * grid.shape[1]), frame_of(self.network))
        return wrap_raster(grid, self.height(centres).reshape(grid.shape))

    def summary(self) -> Summary:
        return {
            "tips": len(self.tips),
            "total_length": self.network.length,
            "largest_a1": float(self.a1.max(initial=0)),
            "discharge": float(self.discharge[self.network.outlets].sum()),
            "outflow": self.outflow,
            "triangles": len(self.mesh.triangles),
            "element_order": self._order,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the height of the water table, with the streams.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.seepage._plot import draw_field

        return draw_field(self.network, self.domain, self.height, ax)

    @cached_property
    def _sampler(self) -> core.FieldSampler:
        domain = self.domain
        return core.FieldSampler(
            *self.mesh,
            self._order,
            self._values,
            self._series_points,
            self._series,
            np.ptp(domain.outline.xy[:, 0]) if domain.periodic else 0.0,
        )

    def _sample(self, points: ArrayLike) -> tuple[Floats, Floats]:
        given = as_floats("points", points)
        if given.shape[-1:] != (2,):
            raise InputError(f"points must have the shape (..., 2), not {given.shape}")
        potential, flux = self._sampler.sample(as_points("points", given.reshape(-1, 2)))
        return potential.reshape(given.shape[:-1])[()], flux.reshape(given.shape)

    def __repr__(self) -> str:
        return f"<seepage.Field: {len(self.tips)} tips, {len(self.mesh.triangles)} triangles>"


@with_options
def solve(
    net: Network | Result,
    domain: AnyDomain,
    *,
    tolerance: Tolerance = DEFAULTS.tolerance,
    use_elevation: UseElevation = False,
    progress: Progress = False,
) -> Field:
    """Find the water table around a network, by finite elements.

    The potential phi = conductivity h^2 / 2 obeys laplacian(phi) = -recharge. It is fixed on the
    streams, and the domain gives the conditions on the outline.

    Parameters
    ----------
    net : Network or result
        The streams, or a result whose ``network`` holds them.
    domain : Domain, Polygon or array_like
        The aquifer. A bare outline, in metres, is a closed domain with a recharge of 1 m/yr.
    progress : bool or callable
        True shows a progress bar. A function is called with the fraction done, and may raise
        an exception to cancel.

    Returns
    -------
    Field
        The potential, its coefficients at each tip, and the discharge of the streams in m3/yr.

    Examples
    --------
    >>> solve(tw.seepage.seeds(0, 1), tw.seepage.Domain.box()).a1.round(3).tolist()
    [1.081]
    """
    setting = Setting.of(net, domain, use_elevation)
    with reporter(progress, "solve") as report:
        solution = core.solve(setting.for_core(), tolerance, report)
    return Field(
        network=setting.network(solution, with_age=setting.net.age is not None),
        parameters={"tolerance": tolerance, "use_elevation": use_elevation},
        tips=solution["tips"],
        a1=solution["a1"],
        a2=solution["a2"],
        a3=solution["a3"],
        discharge=solution["discharge"],
        outflow=solution["outflow"],
        mesh_xy=solution["mesh_xy"],
        triangles=solution["triangles"],
        order=solution["order"],
        values=solution["values"],
        series_points=solution["series_points"],
        series=solution["series"],
        domain=pack(setting.domain),
    )
