"""Ensembles, and the maps that they give."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats, as_length
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_defaults, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Summary
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, as_centerline
from thalweg._types._frame import frame_of
from thalweg._types._raster import Raster
from thalweg._types._record import Record, field
from thalweg.meander._calibration import Calibration
from thalweg.meander._floodplain import raster_of
from thalweg.meander._parameters import Keywords, resolve, starting_options
from thalweg.meander._simulate import simulate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from thalweg.meander._forecast_plot import Hazard

Members: TypeAlias = Annotated[int, Option("The ensemble has this many runs.")]
Model: TypeAlias = Calibration | Mapping[str, Any]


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

    @property
    def cutoffs(self) -> tuple[CutoffSite, ...]:
        """Loops may be cut off at these sites. The most probable comes first."""
        return tuple(CutoffSite(*row) for row in self._sites.tolist())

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
) -> tuple[Keywords, "core.ForecastData"]:
    """Run the members, and return the parameters about which they vary and their statistics."""
    keywords = keywords_of(fit, changes) | {"seed": seed}
    if isinstance(fit, Calibration):
        keywords = {"bank_variation": fit.bank_variation, "bank_drift": fit.bank_drift} | keywords
        keywords = {"chute_rate": fit.chute_rate} | keywords
    parameters = resolve(with_defaults(simulate, keywords), line)
    options = starting_options(parameters, line)
    with reporter(progress, "ensemble") as report:
        return parameters, core.forecast(
            line.xy,
            years,
            options,
            _draws(fit, changes, years, seed),
            members,
            cell_size,
            probes,
            report,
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
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.
    **changes
        Keywords of ``simulate`` that override the fit's, such as ``erodibility`` for a
        planned revetment.

    Returns
    -------
    Forecast
        Rasters of the channel's probability and mean arrival time (years), and likely cutoffs.

    Examples
    --------
    >>> line = tw.meander.simulate(tw.meander.straight_channel(20_000), 150).final
    >>> forecast(line, 10, {"bank_variation": 0.3}, members=20).probability.values.max().item()
    1.0
    """
    width = as_centerline("line", line).width
    size = min(30.0, width / 4) if cell_size is None else as_length("cell_size", cell_size)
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
    )
    sites = maps["sites"].reshape(-1, 5)
    repeated = maps["cutoff_count"] - round(sites[:, 4].sum() * members)
    return Forecast(
        line=line,
        years=years,
        members=members,
        parameters=parameters,
        seed=seed,
        sites=sites,
        probability=raster_of(maps, maps["probability"], frame_of(line)),
        arrival=raster_of(maps, maps["arrival"], frame_of(line)),
        # Journals digest the stored fields, so this one is left out where it says nothing.
        **({"repeated_cutoffs": repeated} if repeated else {}),
    )
