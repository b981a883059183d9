"""Scores a model against the observed migration."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress
from thalweg._base._result import Summary
from thalweg._types._centerline import Centerline
from thalweg._types._record import Record, field
from thalweg.meander._forecast import Members, Model, keywords_of, run_ensemble
from thalweg.meander._migration import loops_of
from thalweg.meander._parameters import Keywords
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Interval, as_years, surveys_of
from thalweg.meander._tracks import spans_of_cutoffs

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def coverage_of(ranks: Floats, level: ArrayLike) -> Any:
    half = as_floats("level", level)[..., None] / 2
    return (np.abs(ranks - 0.5) <= half + 1e-12).mean(axis=-1)


class Hindcast(Record):
    """Holds the scores of a model that predicts the later of two surveys from the earlier."""

    _kind = "hindcast"
    _units: ClassVar = {"displacement": "m", "error": "m"}

    before: Centerline = field("This is the earlier survey.")
    after: Centerline = field("This is the later survey, in the same system and direction.")
    predicted: Centerline = field("The model moves the earlier survey to this line.")
    skill: float = field("The skill is 1 - error / displacement, so 0 is no better than no change.")
    error: float = field("The later survey is this many metres from the prediction, on average.")
    displacement: float = field(
        "The later survey is this many metres from the earlier, on average."
    )
    cutoffs_predicted: tuple[Centerline, ...] = field(
        "The river and the model cut off these loops."
    )
    cutoffs_missed: tuple[Centerline, ...] = field("Only the river cut off these loops.")
    cutoffs_false: tuple[Centerline, ...] = field("Only the model cut off these loops.")
    ranks: Floats = field(
        "This fraction of members passes right of each point of the later survey."
    )
    _parameters: Keywords = field(alias="parameters")
    _seed: int = field(alias="seed")

    def coverage(self, level: ArrayLike = 0.9) -> Any:
        """Measure how much of the later survey lies in a prediction band of the ensemble.

        Parameters
        ----------
        level : float or array
            The fraction of the members that the central band spans, from 0 to 1.

        Returns
        -------
        float or array
            The fraction of the later survey's points inside the band, for each level.
        """
        return coverage_of(self.ranks, level)

    def summary(self) -> Summary:
        return {
            "skill": self.skill,
            "error": self.error,
            "displacement": self.displacement,
            "coverage": float(self.coverage()),
        } | {f"cutoffs_{kind}": len(loops) for kind, loops in self._cutoffs_by_kind().items()}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the surveys, the prediction and the cutoffs, as in Howard and Knutson's Figure 4.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._forecast_plot import draw_surveys, mark_cutoffs

        ax = draw_surveys(self.before, self.after, self.predicted, ax)
        mark_cutoffs(ax, self._cutoffs_by_kind())
        ax.set_title(f"Hindcast: skill {self.skill:.2f}")
        return ax

    def plot_reliability(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the reliability diagram: each prediction band's coverage against its level.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._forecast_plot import draw_reliability

        return draw_reliability(self.coverage, ax)

    def _cutoffs_by_kind(self) -> dict[str, tuple[Centerline, ...]]:
        return {
            "predicted": self.cutoffs_predicted,
            "missed": self.cutoffs_missed,
            "false": self.cutoffs_false,
        }

    def __repr__(self) -> str:
        return "<meander.Hindcast: skill {skill:.2f}, {coverage:.0%} in the 90% band>".format(
            **self.summary()
        )


@with_options
def hindcast(
    before: Centerline,
    after: Centerline,
    years: Interval,
    fit: Model,
    members: Members = 200,
    seed: Seed = 0,
    *,
    reach: Annotated[
        tuple[float, float],
        Option("The part between these fractions of the common reach is scored."),
    ] = (0.0, 1.0),
    progress: Progress = False,
) -> Hindcast:
    """Predict the later of two surveys from the earlier, and score the prediction.

    Parameters
    ----------
    before, after : Centerline
        The earlier and the later survey of one reach. Either may run upstream, or be in
        another coordinate system.
    years : float or pair of dates
        The time between the surveys in years, or their two dates.
    fit : Calibration or dict
        The model: a result of ``calibrate``, or keywords of ``simulate``.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.

    Returns
    -------
    Hindcast
        The skill, the mean error (m), the cutoffs, and the coverage of the ensemble.

    Examples
    --------
    >>> run = tw.meander.simulate(tw.meander.straight_channel(30_000), 150, save_every=5)
    >>> hindcast(*run.centerlines[-2:], 5, {"migration_rate": 50}, members=1).skill > 0.8
    True
    """
    years, surveys = as_years(years), surveys_of(before, after)
    probes = surveys.probes(reach)[1]
    parameters, ensemble = run_ensemble(
        surveys.before,
        years,
        fit,
        {},
        progress,
        members=members,
        seed=seed,
        cell_size=0,
        probes=probes,
    )
    run = simulate(surveys.before, years, **keywords_of(fit, {}))
    skill, error, displacement = surveys.skill(run.final, reach)

    first, last = surveys.early_span(reach)
    real, modelled = (
        spans[(spans.mean(axis=1) >= first) & (spans.mean(axis=1) <= last)]
        for spans in (surveys.lost_loops(), spans_of_cutoffs(run, surveys.early))
    )
    # Two loops are the same cutoff if they overlap by more than half of the shorter one.
    overlap = np.minimum(real[:, 1:], modelled[:, 1]) - np.maximum(real[:, :1], modelled[:, 0])
    same = overlap > np.minimum(np.diff(real), np.diff(modelled).T) / 2
    return Hindcast(
        before=surveys.before,
        after=surveys.after,
        predicted=run.final,
        parameters=parameters,
        seed=seed,
        skill=skill,
        error=error,
        displacement=displacement,
        cutoffs_predicted=loops_of(surveys, real[same.any(axis=1)]),
        cutoffs_missed=loops_of(surveys, real[~same.any(axis=1)]),
        cutoffs_false=loops_of(surveys, modelled[~same.any(axis=0)]),
        ranks=ensemble["left_share"],
    )
