"""All the measures of one network."""

import dataclasses
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._result import Result
from thalweg._types._codec import restored, stored
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, as_network, forest_of
from thalweg._types._polygon import Polygon, polygon_in
from thalweg.morphometry._angles import Angles, Junctions
from thalweg.morphometry._boxes import BoxCount
from thalweg.morphometry._laws import OrderLaws, with_reasons
from thalweg.morphometry._table import format_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Curve(NamedTuple):
    """Points of a graph. There are none if it isn't defined."""

    x: Floats
    y: Floats


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Measures(OrderLaws, Result):
    """What ``measure`` returns, in metres and degrees. docs/measures.md defines each measure.

    A measure that isn't defined is None, and ``reasons`` says why. ``print`` gives a table.
    """

    _kind = "measures"
    _units: ClassVar = {
        "angle_length": "m",
        "area": "m2",
        "main_length": "m",
        "perimeter": "m",
        "total_length": "m",
    }

    order: int
    sources: int
    outlets: int
    links: int
    total_length: float
    main_length: float
    area: float | None
    perimeter: float | None
    stream_counts: list[int]
    mean_lengths: list[float]
    mean_areas: list[float] | None
    hack_exponent: float | None
    beta: float | None
    exceedance_exponent: float | None
    network_dimension: float | None
    main_dimension: float | None
    outline_dimension: float | None
    shape_factor: float | None
    kappa: float | None
    trans_share: float | None
    link_length_ratio: float | None
    indirectness: float | None
    junction_angle: float | None
    junction_angle_bias: float | None
    angle_length: float
    z: float
    box_counts: Mapping[str, BoxCount]
    junctions: Junctions
    hack: Curve
    exceedance: Curve
    width_function: Curve
    _hack_range: tuple[float, float] | None = None
    """Set only where the fit was restricted. Otherwise the range follows from ``hack``."""

    @property
    def hack_range(self) -> tuple[float, float] | None:
        """The smallest and the largest area in the fit of ``hack_exponent``, in m2."""
        if self.hack_exponent is None:
            return None
        areas = self.hack.x[self.hack.x > 0]
        smallest, largest = self._hack_range or (areas.min(), areas.max())
        return float(smallest), float(largest)

    def to_dict(self) -> dict[str, Any]:
        fits = {
            name: {"error": count.error, "fit_range": list(count.fit_range)}
            for name, count in self.box_counts.items()
        }
        curves = {
            name: {"x": curve.x.tolist(), "y": curve.y.tolist()}
            for name, curve in (
                ("exceedance", self.exceedance),
                ("width_function", self.width_function),
            )
        }
        first = dict.fromkeys(
            ("order", "sources", "outlets", "links", "total_length", "stream_counts")
        )
        values = {name: v for name, v in super().to_dict().items() if name != "_hack_range"}
        if self.hack_range is not None:
            values["hack_range"] = list(self.hack_range)
        return first | values | {"box_counts": fits} | curves

    def summary(self) -> dict[str, Any]:
        """The measures that are one number each, or None."""
        values = self.to_dict()
        for name in ("mean_areas", "z"):
            del values[name]
        return {name: v for name, v in values.items() if not isinstance(v, list | dict)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the Horton plot: counts, mean lengths and mean areas by order, with their fits."""
        from thalweg.morphometry._plot import draw_horton

        return draw_horton(self, ax)

    def plot_hack(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the length from the divide against the area, with its fit."""
        from thalweg.morphometry._plot import draw_hack

        return draw_hack(self, ax)

    def plot_angles(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of junction angles, beside the models' means."""
        from thalweg.morphometry._plot import draw_angles

        return draw_angles(self, ax)

    def _pack(self) -> dict[str, Any]:
        arrays: dict[str, Any] = {}
        fields = dict(vars(self))
        if self._hack_range is None:
            # Sweep journals hold digests of what is packed, so the default must add nothing to it.
            fields.pop("_hack_range", None)
        return {"fields": stored(fields, "", arrays)} | arrays

    @classmethod
    def _unpack(cls, fields: Mapping[str, Any]) -> "Measures":
        own = restored(fields["fields"], fields)
        node, ratio, angles = own["junctions"]
        return cls._of(own | {"junctions": (node, ratio, *angles)})

    @classmethod
    def _of(cls, fields: dict[str, Any]) -> "Measures":
        """From plain tuples."""
        fields |= {name: Curve(*fields[name]) for name in ("hack", "exceedance", "width_function")}
        fields["box_counts"] = {name: BoxCount(*fit) for name, fit in fields["box_counts"].items()}
        node, ratio, *angles = fields["junctions"]
        fields["junctions"] = Junctions(node, ratio, Angles(*angles))
        if "_hack_range" in fields:
            fields["_hack_range"] = tuple(fields["_hack_range"])
        return cls(**fields)

    def __str__(self) -> str:
        return format_table(self.to_dict())

    def __repr__(self) -> str:
        return f"<Measures: streams {self.stream_counts}, {self.total_length:.6g} m long>"


def _area_limits(hack_range: ArrayLike | None) -> tuple[float, float]:
    if hack_range is None:
        return 0.0, math.inf
    limits = as_floats("hack_range", hack_range)
    if limits.shape != (2,):
        raise InputError(
            f"hack_range must be two areas, such as (1e6, math.inf), not the shape {limits.shape}"
        )
    return limits[0], limits[1]


@with_options
def measure(
    net: Network | Result,
    basin: Polygon | ArrayLike | None = None,
    *,
    z: Annotated[
        float, Option("Gradient varies as discharge to this power, for predicted angles.")
    ] = -0.5,
    angle_length: Annotated[
        float | None,
        Option("Length of stream over which angles are taken. Default half the median link.", "m"),
    ] = None,
    hack_range: Annotated[
        ArrayLike | None,
        Option(
            "The least and the greatest area in the fit of Hack's law. The greatest may be inf. "
            "Default: all links.",
            "m2",
        ),
    ] = None,
) -> Measures:
    """Measure a network, or that of a model's result.

    Areas are the network's own where it has them, and otherwise come from the ``basin``.

    >>> m = measure(Network([(-3, 4), (3, 4), (0, 0), (0, -2)], [2, 2, 3, -1]))
    >>> m.stream_counts, m.density, m.reasons["density"]
    ([2, 1], None, "it needs the basin's outline")
    """
    net = as_network("net", net)
    options = {
        "basin": () if basin is None else polygon_in(frame_of(net), "the basin", basin).rings,
        "area": np.empty(0) if net.area is None else net.area,
        "z": z,
        "angle_length": angle_length,
    }
    options["hack_smallest"], options["hack_largest"] = _area_limits(hack_range)
    fields = _core.measure(forest_of(net), net.xy, options)
    if hack_range is None:
        fields.pop("_hack_range", None)
    fields |= {name: int(fields[name]) for name in ("order", "sources", "outlets", "links")}
    fields["stream_counts"] = [int(count) for count in fields["stream_counts"]]
    if isinstance(fields["area"], str):
        fields["mean_areas"] = fields["area"]
    return Measures._of(with_reasons(fields) | {"z": z})
