"""Ensembles, and the maps that they give."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats, as_length, as_number
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_defaults, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Summary
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, as_centerline
from thalweg._types._frame import frame_of
from thalweg._types._outline import outline_of
from thalweg._types._polygon import Polygon, wrap_polygon
from thalweg._types._raster import Raster, grid_of
from thalweg._types._record import Record, field
from thalweg.meander._calibration import Calibration
from thalweg.meander._chances import Chances, Places, Watched, chances_from, watched_sites
from thalweg.meander._floodplain import raster_of
from thalweg.meander._parameters import Keywords, resolve, starting_options
from thalweg.meander._simulate import simulate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from thalweg.meander._forecast_plot import Hazard

Members: TypeAlias = Annotated[int, Option("The ensemble has this many runs.")]
Model: TypeAlias = Calibration | Mapping[str, Any]

_TINY = np.finfo(np.float32).tiny


def as_probability(value: object) -> float:
    probability = as_number("probability", value)
    if not 0 < probability <= 1:
        raise InputError(
            f"probability must be above 0 and at most 1, such as 0.05 for 5%, not {probability:g}"
        )
    return probability


class CutoffSite(NamedTuple):
    """Describes a loop that some members of an ensemble cut off.

    Attributes
    ----------
    x, y
        The mean position of its neck, in metres.
    along
        The distance along the starting line to the middle of the loop, in metres.
    time
        The mean time of the cutoff, in years from the start.
    probability
        The fraction of the members that cut off at least one loop there.
    """

    x: float
    y: float
    along: float
    time: float
    probability: float


class Forecast(Record):
    """Holds maps of where a river may go, as ``forecast`` returns them."""

    _kind = "forecast"
    _mapped = "probability"
    _units: ClassVar = {"area_at_risk": "m2", "cell_size": "m", "expected_erosion": "m2"}

    line: Centerline = field("The forecast starts from this centerline.")
    years: float = field("The forecast looks this many years ahead.")
    probability: Raster = field("The channel covers each cell at some time with this probability.")
    arrival: Raster = field(
        "The channel first covers each cell in this mean year. NaN means never."
    )
    parameters: Keywords = field("The members vary about these keywords of ``simulate``.")
    _members: int = field(alias="members")
    _seed: int = field(alias="seed")
    _sites: Floats = field(alias="sites")
    _repeated_cutoffs: int = field(alias="repeated_cutoffs", default=0)
    """This counts the cutoffs at a site where the same member had already made one."""
    _chances: Mapping[str, Any] | None = field(alias="chances", default=None)

    @property
    def chances(self) -> Chances | None:
        """This table has each site's chance of being reached by each year, if sites were given."""
        return None if self._chances is None else chances_from(self._chances)

    @property
    def cutoffs(self) -> tuple[CutoffSite, ...]:
        """Loops may be cut off at these sites. The most probable comes first."""
        return tuple(CutoffSite(*row) for row in self._sites.tolist())

    def corridor(self, probability: float = 0.05) -> Polygon:
        """Outline the ground that the channel covers at some time with at least a probability.

        Parameters
        ----------
        probability : float
            The least probability of a cell in the corridor, above 0 and at most 1.

        Returns
        -------
        Polygon
            The migration corridor, with the present channel. Its outline passes halfway between
            the centres of the cells inside and outside. ``write`` saves it for a GIS.

        Examples
        --------
        >>> line = tw.meander.simulate(tw.meander.straight_channel(20_000), 150).final
        >>> hazard = tw.meander.forecast(line, 10, {"bank_variation": 0.3}, members=20)
        >>> hazard.corridor(0.1).area > hazard.corridor(0.9).area
        True
        """
        # The map is in single precision, where 0.35 is a little less than in double precision.
        inside = self.probability.values >= max(np.float32(as_probability(probability)), _TINY)
        if not inside.any():
            raise InputError(f"no cell has a probability of {probability:g} or more")
        rings = outline_of(inside, grid_of(self.probability))
        return wrap_polygon(rings, frame_of(self.line))

    def summary(self) -> Summary:
        size, probabilities = self.probability.transform[0], self.probability.values
        # Only ground that the channel doesn't cover at the start can be eroded.
        probabilities = probabilities[self.arrival.values > 0]
        return {
            "years": self.years,
            "members": self._members,
            "cell_size": size,
            "expected_erosion": float(probabilities.sum(dtype=float) * size**2),
            "area_at_risk": float(np.count_nonzero(probabilities >= 0.05) * size**2),
            "expected_cutoffs": sum(site.probability for site in self.cutoffs)
            + self._repeated_cutoffs / self._members,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the probability, and the likely cutoffs.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._forecast_plot import draw_hazard

        return draw_hazard(hazard_of(self), ax)

    def __repr__(self) -> str:
        return (
            "<meander.Forecast: {years:g} years, {members} members, "
            "{expected_cutoffs:.1f} cutoffs expected>"
        ).format(**self.summary())


def hazard_of(result: Forecast) -> "Hazard":
    """Collect what a map of the forecast shows."""
    from thalweg.meander._forecast_plot import Hazard

    necks = [(site.x, site.y, site.probability) for site in result.cutoffs]
    return Hazard(result.line, result.years, result.probability, result.arrival, necks)


def keywords_of(fit: Model, changes: Keywords) -> Keywords:
    if not isinstance(fit, Calibration | Mapping):
        raise InputError(
            f"fit must come from calibrate, or be keywords of simulate, not {type(fit).__name__}"
        )
    return {**(fit.parameters if isinstance(fit, Calibration) else fit), **changes}


def _draws(fit: Model, changes: Keywords, years: float, seed: int) -> Floats:
    """Draw rows of factors on the four parameters that vary between members."""
    if not isinstance(fit, Calibration):
        return np.ones((1, 4))
    count, values = 1000, fit.parameters
    rows = _core.random_below(len(fit.samples["migration_rate"]), count, seed)
    draws = np.column_stack(
        [
            fit.samples[name][rows] / values[name]
            if name in fit.samples and name not in changes
            else np.ones(count)
            for name in ("migration_rate", "decay_length", "gamma", "quarter_wavelength")
        ]
    )
    draws[:, 0] *= fit.reach_factors[_core.random_below(len(fit.reach_factors), count, seed + 1)]
    if fit.times is not None and fit.year_factors is not None:
        # Wet and dry years average out over a forecast as independent draws do.
        exponents = np.sqrt(np.minimum(np.diff(fit.times) / max(years, 1e-9), 1))
        factors = fit.year_factors**exponents
        draws[:, 0] *= factors[_core.random_below(len(factors), count, seed + 1)]
    return draws


def run_ensemble(
    line: Centerline,
    years: float,
    fit: Model,
    changes: Keywords,
    progress: Progress,
    *,
    members: int,
    seed: int,
    cell_size: float,
    probes: Floats,
    sites: Watched | None = None,
) -> tuple[Keywords, "core.ForecastData"]:
    """Run the members, and return the parameters about which they vary and their statistics."""
    keywords = keywords_of(fit, changes) | {"seed": seed}
    if isinstance(fit, Calibration):
        keywords = {"bank_variation": fit.bank_variation, "bank_drift": fit.bank_drift} | keywords
        keywords = {"chute_rate": fit.chute_rate} | keywords
    parameters = resolve(with_defaults(simulate, keywords), line)
    options = starting_options(parameters, line)
    draws = _draws(fit, changes, years, seed)
    watched = (sites.parts, sites.years) if sites else ([], [])
    with reporter(progress, "ensemble") as report:
        return parameters, core.forecast(
            line.xy, years, options, draws, members, cell_size, probes, *watched, report
        )


@with_options
def forecast(
    line: Centerline,
    years: Annotated[float, Option("The forecast looks this far ahead.", "yr")],
    fit: Model,
    members: Members = 200,
    seed: Seed = 0,
    *,
    cell_size: Annotated[
        float | None,
        Option(
            "Cells have this side. The default is 30 m, or a quarter width if that is less.", "m"
        ),
    ] = None,
    sites: Places | None = None,
    progress: Progress = False,
    **changes: Any,
) -> Forecast:
    """Run an ensemble over the uncertainty of a calibration and over random banks, on all cores.

    Parameters
    ----------
    line : Centerline
        The present channel, from upstream to downstream.
    fit : Calibration or dict
        The model: a result of ``calibrate``, or keywords of ``simulate``.
    sites : Sites, path, dict, Polygon or array_like, optional
        Places whose chance of being reached is wanted: a file that ``read_sites`` reads, or
        whatever ``Sites`` takes. Bare coordinates are in the metres of ``line.crs``.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.
    **changes
        Keywords of ``simulate`` that override the fit's, such as ``erodibility`` for a
        planned revetment.

    Returns
    -------
    Forecast
        Rasters of the channel's probability and mean arrival time (years), likely cutoffs,
        and the ``chances`` of the sites.

    Examples
    --------
    >>> line = tw.meander.simulate(tw.meander.straight_channel(20_000), 150).final
    >>> forecast(line, 10, {"bank_variation": 0.3}, members=20).probability.values.max().item()
    1.0
    """
    line = as_centerline("line", line)
    width = line.width
    size = min(30.0, width / 4) if cell_size is None else as_length("cell_size", cell_size)
    watched = None if sites is None else watched_sites(sites, line, years)
    parameters, maps = run_ensemble(
        line,
        years,
        fit,
        changes,
        progress,
        members=members,
        seed=seed,
        cell_size=size,
        probes=np.empty((0, 2)),
        sites=watched,
    )
    necks = maps["sites"].reshape(-1, 5)
    # Journals digest the stored fields, so these are left out where they say nothing.
    optional: dict[str, Any] = {}
    if repeated := maps["cutoff_count"] - round(necks[:, 4].sum() * members):
        optional["repeated_cutoffs"] = repeated
    if watched is not None:
        optional["chances"] = watched.fields(maps["reached"])
    return Forecast(
        line=line,
        years=years,
        members=members,
        parameters=parameters,
        seed=seed,
        sites=necks,
        probability=raster_of(maps, maps["probability"], frame_of(line)),
        arrival=raster_of(maps, maps["arrival"], frame_of(line)),
        **optional,
    )
