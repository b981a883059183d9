"""What a river did between two surveys."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import frame_of
from thalweg._types._record import Record, field
from thalweg.meander._bends import points_at
from thalweg.meander._surveys import Interval, Surveys, as_years, surveys_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Migration(Record):
    """Arrays run along the earlier survey, over the reach that both cover."""

    _kind = "migration"
    _units: ClassVar = {"greatest_rate": "m/yr", "lag": "m", "length": "m", "mean_rate": "m/yr"}

    before: Centerline = field("The earlier survey.")
    after: Centerline = field("The later one, in the same system and direction.")
    years: float = field("The time between them.")
    xy: Floats = field("Points a quarter of a width apart, with survey noise smoothed away.")
    along: Floats = field("Their distance from the earlier survey's start, in metres.")
    curvature: Floats = field("In 1/m, positive in a clockwise turn.")
    displacement: Floats = field("To the left, in metres. NaN in a lost loop.")
    cutoffs: tuple[Centerline, ...] = field("The loops that were cut off.")
    lag: float = field("How far migration lies downstream of curvature, in metres.")
    correlation: float = field("Between the two, at that lag.")
    notes: tuple[str, ...] = field("What was mended in the surveys.")

    def summary(self) -> dict[str, Any]:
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
        """Draw the rate of migration and the curvature along the river."""
        from thalweg.meander._forecast_plot import draw_migration

        return draw_migration(self, ax)

    def __repr__(self) -> str:
        return (
            "<meander.Migration: {mean_rate:.3g} m/yr over {length:.6g} m, {cutoffs} cutoffs, "
            "lag {lag:.4g} m>"
        ).format(**self.summary())


def loops_of(surveys: Surveys, spans: Floats) -> list[Centerline]:
    line = surveys.early
    parts = (np.linspace(a, b, int(4 * (b - a) / line.width) + 2) for a, b in spans)
    return [wrap_centerline(points_at(line.xy, p), line.width, frame_of(line)) for p in parts]


def migration(before: Centerline, after: Centerline, years: Interval) -> Migration:
    """Measure how a river moved between two surveys, ``years`` or two dates apart.

    >>> run = tw.meander.simulate(tw.meander.straight_channel(30_000), 150, save_every=5)
    >>> migration(*run.centerlines[-2:], ("2010-01-01", "2015-01-01")).lag > 0
    True
    """
    years, surveys = as_years(years), surveys_of(before, after)
    along, curvature, displacement = surveys.movement()
    lag, correlation = surveys.lag()
    return Migration(
        **{
            "before": surveys.before,
            "after": surveys.after,
            "years": years,
            "xy": points_at(surveys.early.xy, along),
            "along": along,
            "curvature": curvature,
            "displacement": displacement,
            "cutoffs": loops_of(surveys, surveys.lost_loops()),
            "lag": lag,
            "correlation": correlation,
            "notes": list(surveys.notes),
        }
    )
