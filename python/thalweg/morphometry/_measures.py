"""All the measures of one network."""

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

from numpy.typing import ArrayLike

from thalweg._base._archive import Entries
from thalweg._base._arrays import Floats, as_floats, as_number
from thalweg._base._errors import InputError
from thalweg._base._options import Option, with_options
from thalweg._base._result import Result, Summary
from thalweg._core import measure as core
from thalweg._types import _upward
from thalweg._types._codec import restored, stored
from thalweg._types._frame import frame_of
from thalweg._types._network import Network, as_network, forest_of
from thalweg._types._polygon import Polygon, polygon_in
from thalweg.morphometry._angles import DEFAULT_Z, Angles, Junctions, Model
from thalweg.morphometry._boxes import BoxCount
from thalweg.morphometry._laws import OrderLaws
from thalweg.morphometry._profiles import (
    NO_PROFILES,
    PROFILE_MEASURES,
    Exponent,
    Graphs,
    measure_profiles,
    z_from,
)
from thalweg.morphometry._streams import REFERENCE_CONCAVITY
from thalweg.morphometry._table import format_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INTERVALS = ("concavity_interval", "slope_area_concavity_interval")
_ADDED_FIELDS = ("_hack_range", *PROFILE_MEASURES, "_graphs")
"""Sweep journals hold digests of what is packed, so these add nothing to it while they are None."""


class Curve(NamedTuple):
    """A curve holds the points of a graph. It has none if it isn't defined."""

    x: Floats
    y: Floats


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Measures(OrderLaws, Result):
    """These are a network's measures, in metres and degrees. docs/measures.md defines each.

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
    """This is set only if the fit was restricted. Otherwise the range follows from ``hack``."""
    concavity: float | None = None
    concavity_interval: tuple[float, float] | None = None
    slope_area_concavity: float | None = None
    slope_area_concavity_interval: tuple[float, float] | None = None
    steepness: float | None = None
    reference_concavity: float | None = None
    _graphs: Graphs | None = None

    def __post_init__(self) -> None:
        """Add the reasons that aren't stored, after the others and without replacing any."""
        if self._graphs is None:
            missing = dict.fromkeys(PROFILE_MEASURES, NO_PROFILES)
            vars(self)["reasons"] = {**self.reasons, **missing, **self.reasons}

    def __setstate__(self, state: Entries) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def hack_range(self) -> tuple[float, float] | None:
        """These are the smallest and the largest area in the fit of ``hack_exponent``, in m2."""
        if self.hack_exponent is None:
            return None
        areas = self.hack.x[self.hack.x > 0]
        smallest, largest = self._hack_range or (areas.min(), areas.max())
        return float(smallest), float(largest)

    def to_dict(self) -> dict[str, Any]:
        """Give the measures as plain values.

        Returns
        -------
        dict
            The measures by name and their ``reasons``, which ``json.dumps`` takes. Lengths are
            metres and angles degrees. ``junctions`` and ``hack`` are left out.
        """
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
        values = {name: v for name, v in super().to_dict().items() if name[0] != "_"}
        for name in _INTERVALS:
            if (interval := getattr(self, name)) is not None:
                values[name] = list(interval)
        if self.hack_range is not None:
            values["hack_range"] = list(self.hack_range)
        return first | values | {"box_counts": fits} | curves

    def summary(self) -> Summary:
        """Give the measures that are one number each.

        Returns
        -------
        dict
            The measures by name, in metres and degrees. One that isn't defined is None.
        """
        values = self.to_dict()
        for name in ("mean_areas", "z", "reference_concavity", *_INTERVALS):
            del values[name]
        return {name: v for name, v in values.items() if not isinstance(v, list | dict)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the Horton plot: counts, mean lengths and mean areas by order, with their fits.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.morphometry import _plot

        if self.bifurcation_ratio_fit is None:
            return _plot.draw_reason("Horton plot", self.reasons["bifurcation_ratio"], ax)
        return _plot.draw_horton(
            _plot.OrderSeries(self.stream_counts, self.bifurcation_ratio_fit),
            _plot.OrderSeries(self.mean_lengths, self.length_ratio_fit),
            _plot.OrderSeries(self.mean_areas or (), self.area_ratio_fit),
            ax,
        )

    def plot_hack(self, ax: "Axes | None" = None) -> "Axes":
        """Draw Hack's law: the length from the divide against the drainage area, with its fit.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.morphometry import _plot

        if self.hack_exponent is None or self.hack_range is None:
            return _plot.draw_reason("Hack's law", self.reasons["hack_exponent"], ax)
        return _plot.draw_hack(*self.hack, self.hack_exponent, self.hack_range, ax)

    def plot_angles(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the distribution of junction angles, beside the means that two models predict.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.morphometry import _plot

        if self.junction_angle is None:
            return _plot.draw_reason("angles", self.reasons["junction_angle"], ax)
        models: tuple[Model, ...] = ("minimum_power", "horton")
        means: dict[str, float] = {
            model: self.junctions.predicted(model, z=self.z).total.mean() for model in models
        }
        return _plot.draw_angles(self.junctions.observed.total, self.junction_angle, means, ax)

    def plot_profile(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the long profiles of the largest basin's trunk and its longest tributaries.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.morphometry import _plot

        if self._graphs is None:
            return _plot.draw_reason("long profile", self.reasons["concavity"], ax)
        return _plot.draw_profile(self._graphs, ax)

    def plot_chi(self, ax: "Axes | None" = None) -> "Axes":
        """Draw elevation against chi in the largest basin, at the measured concavity.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.morphometry import _plot

        if self._graphs is None or self.concavity is None:
            return _plot.draw_reason("chi plot", self.reasons["concavity"], ax)
        return _plot.draw_chi(self._graphs, self.concavity, ax)

    def plot_slope_area(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the mean slope in bins of drainage area, with the fitted power law.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.morphometry import _plot

        if self._graphs is None or self.slope_area_concavity is None:
            return _plot.draw_reason("slope-area plot", self.reasons["slope_area_concavity"], ax)
        return _plot.draw_slope_area(self._graphs, self.slope_area_concavity, ax)

    def _pack(self) -> Entries:
        fields = {k: v for k, v in vars(self).items() if v is not None or k not in _ADDED_FIELDS}
        fields["reasons"] = {k: why for k, why in self.reasons.items() if why != NO_PROFILES}
        arrays: dict[str, Floats] = {}
        return {"fields": stored(fields, "", arrays), **arrays}

    @classmethod
    def _unpack(cls, entries: Entries) -> "Measures":
        return cls(**_with_named_tuples(restored(entries["fields"], entries)))

    def __str__(self) -> str:
        return format_table(self.to_dict())

    def _repr_html_(self) -> str:
        return _upward.html(self)

    def __repr__(self) -> str:
        return f"<Measures: streams {self.stream_counts}, {self.total_length:.6g} m long>"


def _with_named_tuples(fields: Entries) -> Entries:
    """Restore the fields that the core and a saved file give as plain sequences."""
    node, ratio, angles = fields["junctions"]
    pairs = (name for name in ("_hack_range", *_INTERVALS) if fields.get(name) is not None)
    return {
        **fields,
        **{name: Curve(*fields[name]) for name in ("hack", "exceedance", "width_function")},
        "box_counts": {name: BoxCount(*fit) for name, fit in fields["box_counts"].items()},
        "junctions": Junctions(node, ratio, Angles(*angles)),
        **{name: tuple(fields[name]) for name in pairs},
        "_graphs": Graphs(*fields["_graphs"]) if "_graphs" in fields else None,
    }


def _area_limits(hack_range: ArrayLike) -> tuple[float, float]:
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
        Exponent,
        Option(
            "Predicted angles assume that gradient varies as discharge to this power. With "
            "'measured' it is minus the network's concavity."
        ),
    ] = DEFAULT_Z,
    angle_length: Annotated[
        float | None,
        Option(
            "Angles are taken over this length of stream. By default it is half the median link.",
            "m",
        ),
    ] = None,
    hack_range: Annotated[
        ArrayLike | None,
        Option(
            "Hack's law is fitted between these two drainage areas, of which the second may be "
            "inf. By default all links are fitted.",
            "m2",
        ),
    ] = None,
    reference_concavity: Annotated[
        float, Option("Steepness is normalised to this concavity, from 0 to 1.")
    ] = REFERENCE_CONCAVITY,
) -> Measures:
    """Measure a network, or that of a model's result.

    Parameters
    ----------
    net : Network or result
        The network. If it has drainage areas, as one from a grid does, they are used. If it
        has elevations too, as one from a DEM does, its concavity and steepness are measured.
    basin : Polygon or array_like, optional
        The outline of the basin. An array has the shape (n, 2), in the network's metres. If the
        network has no areas, each stream drains the part of the basin that is nearest to it.

    Returns
    -------
    Measures
        The measures, in metres and degrees. One that isn't defined is None.

    Examples
    --------
    >>> m = measure(Network([(-3, 4), (3, 4), (0, 0), (0, -2)], [2, 2, 3, -1]))
    >>> m.stream_counts, m.density, m.reasons["density"]
    ([2, 1], None, "it needs the basin's outline")
    """
    net = as_network("net", net)
    if not 0 <= reference_concavity <= 1:
        raise InputError(f"reference_concavity must be from 0 to 1, not {reference_concavity:g}")
    profiles, undefined = measure_profiles(net, reference_concavity)
    z = z_from(profiles, undefined) if isinstance(z, str) else as_number("z", z)
    options = core.MeasureOptions(z=z, angle_length=angle_length)
    if basin is not None:
        options.basin = polygon_in(frame_of(net), "the basin", basin).rings
    if net.area is not None:
        options.area = net.area
    if hack_range is not None:
        options.smallest_hack_area, options.largest_hack_area = _area_limits(hack_range)
    values, reasons, series = core.measure(forest_of(net), net.xy, options)
    if hack_range is None:
        series["_hack_range"] = None
    if "area" in reasons:
        series["mean_areas"], reasons["mean_areas"] = None, reasons["area"]
    fields = {**values, **series, **profiles, "reasons": reasons | undefined, "z": z}
    return Measures(**_with_named_tuples(fields))
