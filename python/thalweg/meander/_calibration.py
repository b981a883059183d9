"""A fitted model."""

import copy
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._types._centerline import Centerline
from thalweg._types._record import Record, field

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Calibration(Record):
    """What ``calibrate`` found. ``simulate(line, years, **fit.parameters)`` runs it."""

    _kind = "calibration"
    _units: ClassVar = {
        "bank_drift": "m/yr",
        "decay_length": "m",
        "migration_rate": "m/yr",
        "quarter_wavelength": "m",
    }

    before: Centerline = field("The earlier survey.")
    after: Centerline = field("The later one, in the same system and direction.")
    years: float = field("The time between them.")
    fitted: Centerline = field("Where the fitted model takes the earlier survey.")
    skill: float = field("On the reach that was fitted. ``hindcast`` scores other ground.")
    samples: dict[str, Floats] = field("Each fitted value, for each resampling of bends.")
    reach_factors: Floats = field("The rate of each ten bends, over the whole's.")
    bank_variation: float = field("That with which an ensemble covers the misfit.")
    bank_drift: float = field("Likewise, in m/yr.")
    notes: tuple[str, ...] = field("What was mended in the surveys, and what limited the fit.")

    @property
    def parameters(self) -> dict[str, Any]:
        """Keywords for ``simulate``."""
        return copy.deepcopy(dict(self._fields["parameters"]))

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The range of each fitted value in 90% of the resamplings."""
        ranges = {name: np.quantile(values, [0.05, 0.95]) for name, values in self.samples.items()}
        return {name: (float(low), float(high)) for name, (low, high) in ranges.items()}

    def summary(self) -> dict[str, Any]:
        values = {"years": self.years, "bends": self._fields["bends"], "skill": self.skill}
        for name, interval in self.intervals.items():
            values |= {name: self._fields["values"][name], f"{name}_interval": list(interval)}
        return values | {"bank_variation": self.bank_variation, "bank_drift": self.bank_drift}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the two surveys and the fitted course."""
        from thalweg.meander._forecast_plot import draw_courses

        return draw_courses(self.before, self.after, self.fitted, ax)

    def __repr__(self) -> str:
        return (
            "<meander.Calibration: migration_rate {migration_rate:.3g} m/yr, "
            "decay_length {decay_length:.4g} m, skill {skill:.2f}>"
        ).format(**self.summary())
