"""Scores a model against what the river really did."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress
from thalweg._types._centerline import Centerline
from thalweg._types._record import Record, field
from thalweg.meander._forecast import Members, Model, keywords_of, run_ensemble
from thalweg.meander._migration import loops_of
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Interval, as_years, surveys_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Hindcast(Record):
    """How well a model takes the earlier of two surveys to the later, on part of their reach."""

    _kind = "hindcast"
    _units: ClassVar = {"displacement": "m", "error": "m"}

    before: Centerline = field("The earlier survey.")
    after: Centerline = field("The later one, in the same system and direction.")
    predicted: Centerline = field("Where the model takes the earlier survey.")
    skill: float = field("1 - error / displacement.")
    error: float = field("The mean distance from the later survey to the prediction, m.")
    displacement: float = field("That to the earlier survey.")
    cutoffs_predicted: tuple[Centerline, ...] = field("Loops rightly cut off.")
    cutoffs_missed: tuple[Centerline, ...] = field("Loops that only the river cut off.")
    cutoffs_false: tuple[Centerline, ...] = field("Loops that only the model cut off.")
    ranks: Floats = field("For points of the later survey, the members to their right.")

    def coverage(self, level: ArrayLike = 0.9) -> Any:
        """The share of the later survey between the sides of the ensemble's central band."""
        half = as_floats("level", level)[..., None] / 2
        return (np.abs(self.ranks - 0.5) <= half + 1e-12).mean(axis=-1)

    def summary(self) -> dict[str, Any]:
        names = ("cutoffs_predicted", "cutoffs_missed", "cutoffs_false")
        return {
            "skill": self.skill,
            "error": self.error,
            "displacement": self.displacement,
            "coverage": float(self.coverage()),
        } | {name: len(self._fields[name]) for name in names}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the surveys, the prediction and the cutoffs, as in the paper's Figure 4."""
        from thalweg.meander._forecast_plot import draw_hindcast

        return draw_hindcast(self, ax)

    def plot_reliability(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the share of the later survey in each band against the share that it should hold."""
        from thalweg.meander._forecast_plot import draw_reliability

        return draw_reliability(self, ax)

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
        tuple[float, float], Option("The part to score, as shares of the reach that both cover.")
    ] = (0.0, 1.0),
    progress: Progress = False,
) -> Hindcast:
    """Score ``fit``, a calibration or keywords of ``simulate``, on two surveys.

    >>> run = tw.meander.simulate(tw.meander.straight_channel(30_000), 150, save_every=5)
    >>> hindcast(*run.centerlines[-2:], 5, {"migration_rate": 50}, members=1).skill > 0.8
    True
    """
    years, surveys = as_years(years), surveys_of(before, after)
    probes = surveys.probes(reach)[1]
    run = simulate(surveys.before, years, **keywords_of(fit, {}))
    skill, error, displacement = surveys.skill(run.final, reach)
    made = run_ensemble(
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

    first, last = np.interp(surveys.late_span(reach), *surveys.anchors.T[::-1])
    ends = np.reshape([cutoff.loop.xy[[0, -1]] for cutoff in run.cutoffs], (-1, 2))
    modelled = np.sort(_core.offsets_from(surveys.early.xy, ends)[0].reshape(-1, 2))
    real, modelled = (
        spans[(spans.mean(axis=1) >= first) & (spans.mean(axis=1) <= last)]
        for spans in (surveys.lost_loops(), modelled)
    )
    shared = np.minimum(real[:, 1:], modelled[:, 1]) - np.maximum(real[:, :1], modelled[:, 0])
    same = shared > np.minimum(np.diff(real), np.diff(modelled).T) / 2
    return Hindcast(
        **{
            "before": surveys.before,
            "after": surveys.after,
            "predicted": run.final,
            "parameters": made["parameters"],
            "seed": seed,
            "skill": skill,
            "error": error,
            "displacement": displacement,
            "cutoffs_predicted": loops_of(surveys, real[same.any(axis=1)]),
            "cutoffs_missed": loops_of(surveys, real[~same.any(axis=1)]),
            "cutoffs_false": loops_of(surveys, modelled[~same.any(axis=0)]),
            "ranks": made["left_share"],
        }
    )
