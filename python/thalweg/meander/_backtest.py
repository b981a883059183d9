"""Scores forecasts that were fitted on the past alone, from each origin of a series in turn."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats, as_length
from thalweg._base._errors import InputError
from thalweg._base._options import Option, Seed, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._base._result import Summary
from thalweg._types import _upward
from thalweg._types._centerline import Centerline, wrap_centerline
from thalweg._types._frame import frame_of
from thalweg._types._record import Record, field
from thalweg.meander._bends import points_at, stations
from thalweg.meander._calibrate_series import fit_series
from thalweg.meander._forecast import Members, run_ensemble
from thalweg.meander._hindcast import coverage_of
from thalweg.meander._parameters import Keywords
from thalweg.meander._series import Series, series_of
from thalweg.meander._simulate import simulate
from thalweg.meander._surveys import Surveys
from thalweg.meander._uniform_fit import NoMigrationError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WHOLE = (0.0, 1.0)
_WARNING = 0.3
"""A cutoff with this probability or more is a warning."""


class BacktestRow(NamedTuple):
    """Holds the scores of the forecast from one origin.

    Attributes
    ----------
    origin, target
        The times of the last survey that was fitted and of the one that was scored, in years.
    skill, extrapolation_skill
        1 - error / displacement, for the model and for straight extrapolation.
    error, displacement
        The target's mean distances from the forecast and from the origin, in metres.
    coverage
        The fraction of the target that lies in the 90% prediction band.
    cutoffs, cutoffs_foreseen
        The number of loops that the river cut off, and of those with a probability of 0.3 or more.
    warnings, warnings_true
        The number of sites with a probability of 0.3 or more, and of those that were cut off.
    """

    origin: float
    target: float
    skill: float
    extrapolation_skill: float
    error: float
    displacement: float
    coverage: float
    cutoffs: int
    cutoffs_foreseen: int
    warnings: int
    warnings_true: int


_COUNTS = BacktestRow._fields[-4:]


class Backtest(Record):
    """Holds the scores of forecasts from each origin of a series, as ``backtest`` returns them."""

    _kind = "backtest"
    _units: ClassVar = {"displacement": "m", "error": "m", "horizon": "yr"}

    ranks: Floats = field("This fraction of members passes right of each point of each target.")
    notes: tuple[str, ...] = field("These say what was corrected, and which origins were left out.")
    _table: Floats = field(alias="table")
    _parameters: Keywords = field(alias="parameters")
    _seed: int = field(alias="seed")

    @property
    def rows(self) -> tuple[BacktestRow, ...]:
        """Each origin has a row of scores. The earliest comes first."""
        return tuple(
            BacktestRow._make([*row[:-4], *map(int, row[-4:])]) for row in self._table.tolist()
        )

    @property
    def horizon(self) -> float:
        """The forecasts look this many years ahead, on average."""
        return self._mean("target") - self._mean("origin")

    @property
    def skill(self) -> float:
        """This is the forecasts' mean skill. 0 is no better than no change, and 1 is exact."""
        return self._mean("skill")

    @property
    def extrapolation_skill(self) -> float:
        """This is the mean skill of moving each point on at its speed over the past horizon."""
        return self._mean("extrapolation_skill")

    @property
    def cutoffs(self) -> dict[str, int]:
        """These are the sums of the rows' four counts, so a cutoff may count several times."""
        return {name: sum(getattr(row, name) for row in self.rows) for name in _COUNTS}

    def coverage(self, level: ArrayLike = 0.9) -> Any:
        """Measure how much of the scored surveys lies in a prediction band of the ensembles.

        Parameters
        ----------
        level : float or array
            The fraction of the members that the central band spans, from 0 to 1.

        Returns
        -------
        float or array
            The fraction of the surveys' points inside the band, for each level.
        """
        return coverage_of(self.ranks, level)

    def summary(self) -> Summary:
        return {
            "skill": self.skill,
            "extrapolation_skill": self.extrapolation_skill,
            "coverage": float(self.coverage()),
            "horizon": self.horizon,
            "origins": len(self._table),
            "error": self._mean("error"),
            "displacement": self._mean("displacement"),
            **self.cutoffs,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the skill from each origin, beside that of extrapolation and the coverage.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from thalweg.meander._backtest_plot import draw_backtest

        names = ("origin", "skill", "extrapolation_skill", "coverage")
        origins, skill, extrapolation, coverage = map(self._column, names)
        return draw_backtest(origins, skill, extrapolation, coverage, self.horizon, ax)

    def to_pandas(self) -> Any:
        """Convert the ``rows`` to a table. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each origin, with the fields of ``BacktestRow`` as its columns.
        """
        columns = zip(BacktestRow._fields, zip(*self.rows, strict=True), strict=True)
        return _upward.export("to_pandas", dict(columns))

    def _column(self, name: str) -> Floats:
        return self._table[:, BacktestRow._fields.index(name)]

    def _mean(self, name: str) -> float:
        return float(self._column(name).mean())

    def __repr__(self) -> str:
        return (
            "<meander.Backtest: skill {skill:.2f} at {horizon:.3g} years from {origins} origin(s), "
            "extrapolation {extrapolation_skill:.2f}, {coverage:.0%} in the 90% band>"
        ).format(**self.summary())


def _targets(times: Floats, horizon: float, origins: Sequence[int]) -> tuple[dict[int, int], bool]:
    """Pair each origin with the survey a horizon later, and tell whether any is that far off."""
    nearest = {
        k: k + 1 + int(np.abs(times[k + 1 :] - times[k] - horizon).argmin()) for k in origins
    }
    mismatches = {k: abs(times[target] - times[k] - horizon) for k, target in nearest.items()}
    # Yearly surveys are made in different months.
    tolerance = max(0.1 * horizon, min(0.45, horizon / 2))
    best = min(mismatches.values())
    limit = tolerance if best <= tolerance else best + tolerance
    return {k: nearest[k] for k in origins if mismatches[k] <= limit}, bool(best <= tolerance)


def _origins(times: Floats, wanted: ArrayLike | None) -> list[int]:
    if len(times) < 3:
        raise InputError("a backtest needs three surveys or more: two to fit, and one to score")
    if wanted is None:
        return list(range(1, len(times) - 1))
    matches = np.abs(as_floats("origins", wanted).reshape(-1, 1) - times[1:-1]) < 1e-6
    if len(matches) == 0 or not matches.any(axis=1).all():
        raise InputError(
            f"origins must be among the surveys' times, from {times[1]:g} to {times[-2]:g}"
        )
    return sorted({1 + int(k) for k in matches.argmax(axis=1)})


def _extrapolated(past: Series, years: float) -> Centerline:
    """Move each point along its normal at the speed that it had over the past ``years``."""
    from scipy.ndimage import gaussian_filter1d

    ages = past.times[-1] - past.times[:-1]
    first = int(np.abs(ages - years).argmin())
    surveys = past.pair(first, len(ages))
    xy = surveys.late.xy
    source, moved = _core.offsets_from(surveys.early.xy, xy)
    for start, end in (*surveys.lost_loops(), (-1, 0), (stations(surveys.early.xy)[-1], np.inf)):
        moved[(source >= start) & (source <= end)] = 0
    # Unlimited or unsmoothed, the largest movements would cost the baseline nearly all its skill.
    limit = 3 * np.abs(moved).mean()
    moved = gaussian_filter1d(np.clip(moved, -limit, limit), 6)
    tangents = np.gradient(xy, axis=0)
    normals = tangents @ [[0, 1], [-1, 0]] / np.hypot(*tangents.T)[:, None]
    ahead = xy + (years / ages[first] * moved)[:, None] * normals
    return wrap_centerline(ahead, surveys.late.width, frame_of(surveys.late))


def _real_cutoffs(steps: Sequence[Surveys]) -> Floats:
    """Give the ends of each loop that any step lost, as distances along the first survey.

    Over several steps at once, a fast bend can look like a cutoff, and a long cutoff like two.
    """
    ends = np.empty((0, 2))
    for step in reversed(steps):
        along = np.r_[_core.offsets_from(step.early.xy, ends)[0], step.lost_loops().ravel()]
        ends = points_at(step.early.xy, along)
    return np.sort(along.reshape(-1, 2))


def _cutoff_counts(surveys: Surveys, real: Floats, sites: Floats) -> tuple[int, int, int, int]:
    """A warning comes true if the middle of its loop lies in a loop that the river cut off."""
    first, last = surveys.early_span(_WHOLE)
    middles = points_at(surveys.before.xy, sites[sites[:, 4] >= _WARNING, 2])
    warned = _core.offsets_from(surveys.early.xy, middles)[0]
    warned = warned[(warned >= first) & (warned <= last)]
    real = real[(real.mean(axis=1) >= first) & (real.mean(axis=1) <= last)]
    same = (real[:, :1] < warned) & (warned < real[:, 1:])
    return len(real), int(same.any(axis=1).sum()), len(warned), int(same.any(axis=0).sum())


def _scored(
    series: Series, origin: int, target: int, held: Keywords, members: int, seed: int
) -> tuple[BacktestRow, Floats]:
    past, surveys = series.until(origin), series.pair(origin, target)
    start, end = map(float, series.times[[origin, target]])
    fit, years, probes = fit_series(past, held, seed), end - start, surveys.probes(_WHOLE)[1]
    ensemble = run_ensemble(
        fit.after, years, fit, {}, False, members=members, seed=seed, cell_size=0, probes=probes
    )[1]
    skill, error, moved = surveys.skill(simulate(fit.after, years, **fit.parameters).final, _WHOLE)
    baseline = surveys.skill(_extrapolated(past, years), _WHOLE)[0]
    ranks, real = ensemble["left_share"], _real_cutoffs(series.steps[origin:target])
    counts = _cutoff_counts(surveys, real, ensemble["sites"].reshape(-1, 5))
    coverage = float(coverage_of(ranks, 0.9))
    return BacktestRow(start, end, skill, baseline, error, moved, coverage, *counts), ranks


@with_options
def backtest(
    lines: Sequence[Centerline],
    times: ArrayLike,
    horizon: Annotated[float, Option("Each forecast looks this far ahead.", "yr")] = 5.0,
    *,
    origins: ArrayLike | None = None,
    members: Members = 59,
    seed: Seed = 0,
    progress: Progress = False,
    **held: Any,
) -> Backtest:
    """Fit a series up to each origin in turn, and score the forecast on a later survey.

    Parameters
    ----------
    lines : sequence of Centerline
        Three or more surveys of one reach, as for ``calibrate_series``.
    times : array_like
        The time of each survey in years, such as 1986.8.
    origins : array_like, optional
        The times of the surveys to forecast from. The default is each that has one before it, and
        one about a horizon after it. If none has, the nearest horizon is scored, with a note.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.
    **held
        Other keywords of ``simulate``, which are held as given.

    Returns
    -------
    Backtest
        The skill beside that of straight extrapolation, the coverage of the prediction bands, the
        cutoffs that were foreseen, and a row for each origin.

    Examples
    --------
    >>> start = tw.meander.simulate(tw.meander.straight_channel(30_000), 150).final
    >>> run = tw.meander.simulate(start, 15, migration_rate=15, save_every=5)
    >>> scores = backtest(run.centerlines, run.times, 5, members=9)
    >>> [row.origin for row in scores.rows], scores.skill > 0.9
    ([5.0, 10.0], True)
    """
    horizon, series = as_length("horizon", horizon), series_of(lines, times)
    candidates = _origins(series.times, origins)
    targets, is_near = _targets(series.times, horizon, candidates)
    notes, results, refusal = list(series.notes), [], None
    if not is_near:
        notes.append(f"no survey is {horizon:g} years after an origin, so the nearest were scored")
    if origins is not None:
        unscored = series.times[[k for k in candidates if k not in targets]]
        notes += [f"no survey is {horizon:g} years after {time:g}" for time in unscored]
    with reporter(progress, "backtest") as report:
        for done, (origin, target) in enumerate(targets.items()):
            if report is not None:
                report(done / len(targets))
            try:
                results.append(_scored(series, origin, target, held, members, seed))
            except NoMigrationError as error:
                # The first surveys of a slow river may show nothing but their noise.
                notes.append(f"left out the origin {series.times[origin]:g}, where {error}")
                refusal = error
    if not results:
        raise InputError(str(refusal))
    rows, ranks = zip(*results, strict=True)
    return Backtest(
        ranks=np.concatenate(ranks),
        notes=tuple(notes),
        table=np.array(rows, dtype=float),
        parameters={"horizon": horizon, "members": members},
        seed=seed,
    )
