"""The water table around a network."""

from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, Indices, as_floats, as_length, as_points, frozen
from thalweg._base._cached import cached_property
from thalweg._base._errors import InputError
from thalweg._base._options import with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Result
from thalweg._core import seepage as core
from thalweg._types._frame import frame_of
from thalweg._types._grid import Grid
from thalweg._types._network import Network
from thalweg._types._raster import Raster, wrap_raster
from thalweg.seepage._setting import AnyDomain, SeepageResult, Setting, Tolerance, UseElevation

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Mesh(NamedTuple):
    """Vertices, and the three anticlockwise corners of each triangle."""

    xy: Floats
    triangles: Indices


class Field(SeepageResult):
    """What ``solve`` returns. Call it with points, of the shape (..., 2), for the potential.

    Values outside the domain are NaN. Its ``network`` is the given one, clipped to the outline.
    """

    _kind = "seepage.field"
    _units: ClassVar = {"discharge": "m3/yr", "outflow": "m3/yr", "total_length": "m"}

    @property
    def tips(self) -> Indices:
        """The nodes of ``network`` that ``a1``, ``a2`` and ``a3`` belong to."""
        return frozen(np.asarray(self._fields["tips"]))

    @property
    def a1(self) -> Floats:
        """The coefficient of r^(1/2) cos(theta / 2): the strength of the flow into each tip."""
        return frozen(np.asarray(self._fields["a1"]))

    @property
    def a2(self) -> Floats:
        """The coefficient of r sin(theta), positive where more comes from the tip's left."""
        return frozen(np.asarray(self._fields["a2"]))

    @property
    def a3(self) -> Floats:
        """The coefficient of r^(3/2) cos(3 theta / 2)."""
        return frozen(np.asarray(self._fields["a3"]))

    @property
    def discharge(self) -> Floats:
        """What has seeped into each node's segment and those upstream, in m3 a year."""
        return frozen(np.asarray(self._fields["discharge"]))

    @property
    def outflow(self) -> float:
        """What leaves through the fixed heads of the outline, in m3 a year."""
        return float(self._fields["outflow"])

    @property
    def mesh(self) -> Mesh:
        """The triangles that the field was solved on."""
        return Mesh(
            frozen(np.asarray(self._fields["mesh_xy"])),
            frozen(self._fields["triangles"].reshape(-1, 3)),
        )

    def __call__(self, points: ArrayLike) -> Floats:
        return self._sample(points)[0]

    def flux(self, points: ArrayLike) -> Floats:
        """The flow of groundwater, minus the potential's gradient, in m2 a year."""
        return self._sample(points)[1]

    def height(self, points: ArrayLike) -> Floats:
        """Of the water table, in metres. It is zero where the potential is negative."""
        heights: Floats = np.sqrt(
            2 * np.maximum(self(points), 0) / self._fields["domain.conductivity"]
        )
        return heights

    def rasterize(self, *, cell_size: float | None = None) -> Raster:
        """The height of the water table, by default in 500 cells along the longer side."""
        xy = np.concatenate(self.domain.outline.rings)
        size = (
            np.ptp(xy, axis=0).max() / 500
            if cell_size is None
            else as_length("cell_size", cell_size)
        )
        grid = Grid.over(xy, float(size), self.network.crs)
        centres = grid.centres(np.arange(grid.shape[0] * grid.shape[1]), frame_of(self.network))
        return wrap_raster(grid, self.height(centres).reshape(grid.shape))

    def summary(self) -> dict[str, Any]:
        return {
            "tips": len(self.tips),
            "total_length": self.network.length,
            "largest_a1": float(self.a1.max(initial=0)),
            "discharge": float(self.discharge[self.network.outlets].sum()),
            "outflow": self.outflow,
            "triangles": len(self.mesh.triangles),
            "element_order": self._fields["order"],
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the height of the water table, with the streams."""
        from thalweg.seepage._plot import draw_field

        return draw_field(self, ax)

    @cached_property
    def _sampler(self) -> core.FieldSampler:
        fields, domain = self._fields, self.domain
        return core.FieldSampler(
            *self.mesh,
            fields["order"],
            fields["values"],
            # A field that an older release saved has polynomials alone.
            fields.get("series_points", np.empty(0, np.int32)),
            fields.get("series", np.empty(0)),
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
    tolerance: Tolerance = 1e-4,
    use_elevation: UseElevation = False,
    progress: Progress = False,
) -> Field:
    """Find the water table around a network. A bare outline is a closed domain with recharge 1.

    >>> solve(tw.seepage.seeds(0, 1), tw.seepage.Domain.box()).a1.round(3).tolist()
    [1.081]
    """
    setting = Setting.of(net, domain, use_elevation)
    with reporter(progress, "solve") as report:
        fields = core.solve(setting.for_core(), tolerance, report)
    aged = setting.net.age is not None
    clipped = setting.network(fields.pop("streams"), fields.pop("clipping"), aged=aged)
    del fields["seconds"]
    return Field(
        clipped, {"tolerance": tolerance, "use_elevation": use_elevation}, fields | setting.fields()
    )
