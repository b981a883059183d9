"""A fitted model."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._result import Summary
from thalweg._types._centerline import Centerline
from thalweg._types._record import Record, field
from thalweg.meander._local_keyword import copy_for_users
from thalweg.meander._parameters import Keywords

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Calibration(Record):
    """Holds a fitted model. ``simulate(line, years, **fit.parameters)`` runs it."""

    _kind = "calibration"
    _units: ClassVar = {
        "bank_drift": "m/yr",
        "chute_rate": "1/yr",
        "cutoff_distance": "m",
        "decay_length": "m",
        "migration_rate": "m/yr",
        "quarter_wavelength": "m",
    }

    before: Centerline = field(
        "This is the earlier survey. Of a series, it starts the latest interval fitted."
    )
    after: Centerline = field("This is the later survey, in the same system and direction.")
    years: float = field("The surveys are this many years apart.")
    fitted: Centerline = field("The fitted model moves the earlier survey to this line.")
    skill: float = field(
        "This is the skill on the fitted reach. ``hindcast`` scores other reaches."
    )
    samples: dict[str, Floats] = field("Each fitted parameter has a value per bootstrap sample.")
    reach_factors: Floats = field(
        "Each reach of about ten bends migrates at this multiple of the fitted rate."
    )
    bank_variation: float = field(
        "Ensembles give the logarithm of erodibility this standard deviation, which is tuned so "
        "that their 90% prediction band covers the residuals."
    )
    bank_drift: float = field(
        "Ensembles add a random lateral speed with this standard deviation, in m/yr. It is tuned "
        "together with ``bank_variation``."
    )
    notes: tuple[str, ...] = field(
        "These say how the surveys were corrected, and warn of a weak fit."
    )
    times: Floats | None = field("A series has its surveys at these times, in years.", default=None)
    year_factors: Floats | None = field(
        "Between each survey of a series and the next, the river moved at this multiple of its "
        "usual rate.",
        default=None,
    )
    chute_rate: float = field(
        "Ensembles attempt chute cutoffs at this rate, in 1/yr. It is left out of ``parameters``, "
        "since one run's chutes are a random draw.",
        default=0.0,
    )
    _parameters: Keywords = field(alias="parameters")
    _values: dict[str, float] = field(alias="values")
    _bends: int = field(alias="bends")
    _seed: int = field(alias="seed")

    @property
    def parameters(self) -> Keywords:
        """These keywords make ``simulate`` run the fitted model."""
        return copy_for_users(self._parameters)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Each fitted parameter has this 90% bootstrap interval, in the unit of the parameter."""
        ranges = {name: np.quantile(values, [0.05, 0.95]) for name, values in self.samples.items()}
        return {name: (float(low), float(high)) for name, (low, high) in ranges.items()}

    def summary(self) -> Summary:
        values: Summary = {"years": self.years, "bends": self._bends, "skill": self.skill}
        for name, interval in self.intervals.items():
            values |= {name: self._values[name], f"{name}_interval": list(interval)}
        if self.times is not None:
            values |= {
                "surveys": len(self.times),
                "cutoff_distance": self._parameters["cutoff_distance"],
                "chute_rate": self._parameters.get("chute_rate", self.chute_rate),
            }
        return values | {"bank_variation": self.bank_variation, "bank_drift": self.bank_drift}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the two surveys and the fitted centerline.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._forecast_plot import draw_surveys

        return draw_surveys(self.before, self.after, self.fitted, ax)

    def __repr__(self) -> str:
        return (
            "<meander.Calibration: migration_rate {migration_rate:.3g} m/yr, "
            "decay_length {decay_length:.4g} m, skill {skill:.2f}>"
        ).format(**self.summary())
