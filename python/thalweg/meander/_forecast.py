"""Ensembles, and the maps that they give."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats, as_length
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_defaults, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._core import meander as core
from thalweg._types._centerline import Centerline, as_centerline
from thalweg._types._frame import frame_of
from thalweg._types._raster import Raster
from thalweg._types._record import Record, field
from thalweg.meander._calibration import Calibration
from thalweg.meander._floodplain import raster_of
from thalweg.meander._parameters import resolve, starting_options
from thalweg.meander._simulate import simulate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Members: TypeAlias = Annotated[int, Option("How many runs the ensemble has.")]
Model: TypeAlias = Calibration | Mapping[str, Any]


class CutoffSite(NamedTuple):
    """A neck, its loop's distance along the river, and the mean year and chance of its cutoff."""

    x: float
    y: float
    along: float
    time: float
    probability: float


class Forecast(Record):
    """Where a river may go, as ``forecast`` returns it."""

    _kind = "forecast"
    _units: ClassVar = {"area_at_risk": "m2", "cell_size": "m", "expected_erosion": "m2"}

    line: Centerline = field("The river at the start.")
    years: float = field("How far ahead the forecast looks.")
    probability: Raster = field("That the channel covers each cell within that time.")
    arrival: Raster = field("The mean year in which it first does, if it does, or NaN.")
    parameters: dict[str, Any] = field("Those about which the members vary.")

    @property
    def cutoffs(self) -> tuple[CutoffSite, ...]:
        """Where loops may be cut off, the likeliest first."""
        return tuple(CutoffSite(*row) for row in self._fields["sites"].tolist())

    def summary(self) -> dict[str, Any]:
        size, chances = self.probability.transform[0], self.probability.values
        # Ground that the channel doesn't cover at the start.
        chances = chances[self.arrival.values > 0]
        return {
            "years": self.years,
            "members": self._fields["members"],
            "cell_size": size,
            "expected_erosion": float(chances.sum(dtype=float) * size**2),
            "area_at_risk": float(np.count_nonzero(chances >= 0.05) * size**2),
            "expected_cutoffs": float(sum(site.probability for site in self.cutoffs)),
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the probability, and the likely cutoffs."""
        from thalweg.meander._forecast_plot import draw_hazard

        return draw_hazard(self, ax)

    def __repr__(self) -> str:
        return (
            "<meander.Forecast: {years:g} years, {members} members, "
            "{expected_cutoffs:.1f} cutoffs expected>"
        ).format(**self.summary())


def keywords_of(fit: Model, changes: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(fit, Calibration | Mapping):
        raise InputError(
            f"fit must come from calibrate, or be keywords of simulate, not {type(fit).__name__}"
        )
    return {**(fit.parameters if isinstance(fit, Calibration) else fit), **changes}


def _draws(fit: Model, changes: Mapping[str, Any], seed: int) -> Floats:
    """Factors on the values that vary between members."""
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
    return draws


def run_ensemble(
    line: Centerline,
    years: float,
    fit: Model,
    changes: Mapping[str, Any],
    progress: Progress,
    *,
    members: int,
    seed: int,
    cell_size: float,
    probes: Floats,
) -> dict[str, Any]:
    keywords = keywords_of(fit, changes) | {"seed": seed}
    if isinstance(fit, Calibration):
        keywords = {"bank_variation": fit.bank_variation, "bank_drift": fit.bank_drift} | keywords
    parameters = resolve(with_defaults(simulate, keywords), line)
    options = starting_options(parameters, line)
    with reporter(progress, "ensemble") as report:
        return {"parameters": parameters} | core.forecast(
            line.xy, years, options, _draws(fit, changes, seed), members, cell_size, probes, report
        )


@with_options
def forecast(
    line: Centerline,
    years: Annotated[float, Option("How far ahead to look.", "yr")],
    fit: Model,
    members: Members = 200,
    seed: Seed = 0,
    *,
    cell_size: Annotated[
        float | None, Option("Of the maps. Default 30, or less for a river under 120 m wide.", "m")
    ] = None,
    progress: Progress = False,
    **changes: Any,
) -> Forecast:
    """Run an ensemble over the uncertainty of a calibration and over random banks, on all cores.

    ``fit`` may also be keywords of ``simulate``. Any more of those, such as ``erodibility`` for a
    planned revetment, take the place of the fit's.

    >>> line = tw.meander.simulate(tw.meander.straight_channel(20_000), 150).final
    >>> forecast(line, 10, {"bank_variation": 0.3}, members=20).probability.values.max().item()
    1.0
    """
    width = as_centerline("line", line).width
    size = min(30.0, width / 4) if cell_size is None else as_length("cell_size", cell_size)
    made = run_ensemble(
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
    fields = {
        "line": line,
        "years": years,
        "members": members,
        "parameters": made["parameters"],
        "seed": seed,
        "sites": made["sites"].reshape(-1, 5),
    }
    return Forecast(
        **fields
        | {name: raster_of(made, name, frame_of(line)) for name in ("probability", "arrival")}
    )
