"""Measures the migration of a river between two surveys."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._result import Summary
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import frame_of
from thalweg._types._record import Record, field
from thalweg.meander._bends import points_at
from thalweg.meander._surveys import Interval, Surveys, as_years, surveys_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Migration(Record):
    """Holds the measured migration. Arrays follow the earlier survey over the common reach."""

    _kind = "migration"
    _units: ClassVar = {"greatest_rate": "m/yr", "lag": "m", "length": "m", "mean_rate": "m/yr"}

    before: Centerline = field("This is the earlier survey.")
    after: Centerline = field("This is the later survey, in the same system and direction.")
    years: float = field("The surveys are this many years apart.")
    xy: Floats = field("These points, in metres, sample the smoothed line every quarter width.")
    along: Floats = field("Each point is this many metres from the start of the earlier survey.")
    curvature: Floats = field("The curvature is in 1/m, and is positive in a clockwise turn.")
    displacement: Floats = field("Each point moved this many metres left. It is NaN in a cutoff.")
    cutoffs: tuple[Centerline, ...] = field("These loops were cut off between the surveys.")
    lag: float = field("Migration lags this many metres downstream of curvature.")
    correlation: float = field("Migration and curvature have this correlation at that lag.")
    notes: tuple[str, ...] = field("These say how the surveys were reversed or reprojected.")

    def summary(self) -> Summary:
        rates = np.abs(self.displacement) / self.years
        return {
            "years": self.years,
            "length": float(np.ptp(self.along)),
            "mean_rate": float(np.nanmean(rates)),
            "greatest_rate": float(np.nanmax(rates)),
            "cutoffs": len(self.cutoffs),
            "lag": self.lag,
            "correlation": self.correlation,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the rate of migration and the curvature along the river.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._forecast_plot import draw_migration

        rate, curvature = self.displacement / self.years, self.curvature * self.before.width
        return draw_migration(self.along, rate, curvature, self.lag, ax)

    def __repr__(self) -> str:
        return (
            "<meander.Migration: {mean_rate:.3g} m/yr over {length:.6g} m, {cutoffs} cutoffs, "
            "lag {lag:.4g} m>"
        ).format(**self.summary())


def loops_of(surveys: Surveys, spans: Floats) -> tuple[Centerline, ...]:
    """Extract the parts of the earlier survey between pairs of distances along it."""
    line = surveys.early
    parts = (np.linspace(a, b, int(4 * (b - a) / line.width) + 2) for a, b in spans)
    return tuple(wrap_centerline(points_at(line.xy, p), line.width, frame_of(line)) for p in parts)


def migration(before: Centerline, after: Centerline, years: Interval) -> Migration:
    """Measure how a river moved between two surveys.

    Parameters
    ----------
    before, after : Centerline
        The earlier and the later survey of one reach. Either may run upstream, or be in
        another coordinate system.
    years : float or pair of dates
        The time between the surveys in years, or their two dates.

    Returns
    -------
    Migration
        The displacement (m) and curvature (1/m) along the river, their lag (m), and the cutoffs.

    Examples
    --------
    >>> run = tw.meander.simulate(tw.meander.straight_channel(30_000), 150, save_every=5)
    >>> migration(*run.centerlines[-2:], ("2010-01-01", "2015-01-01")).lag > 0
    True
    """
    years, surveys = as_years(years), surveys_of(before, after)
    along, curvature, displacement = surveys.movement()
    lag, correlation = surveys.lag()
    return Migration(
        before=surveys.before,
        after=surveys.after,
        years=years,
        xy=points_at(surveys.early.xy, along),
        along=along,
        curvature=curvature,
        displacement=displacement,
        cutoffs=loops_of(surveys, surveys.lost_loops()),
        lag=lag,
        correlation=correlation,
        notes=surveys.notes,
    )
