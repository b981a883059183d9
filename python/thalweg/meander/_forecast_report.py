"""What ``thalweg forecast`` prints and draws: the score, the fit, and the forecast."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from thalweg._base._result import Result, units_of
from thalweg._commands._output import summary_table
from thalweg._types._frame import frame_of
from thalweg.meander._backtest import Backtest
from thalweg.meander._calibration import Calibration
from thalweg.meander._chances import Watched
from thalweg.meander._forecast import Forecast, hazard_of
from thalweg.meander._hindcast import Hindcast

Score: TypeAlias = Backtest | Hindcast | None

_LISTED_PROBABILITY = 0.3


def _table(title: str, result: Result) -> str:
    return f"{title}\n{summary_table(result.summary(), units_of(result))}"


def forward_skill(score: Backtest) -> str:
    """State the skill first, and then each origin's."""
    counts = score.cutoffs
    lines = [
        f"Forward skill {score.skill:.2f} at {score.horizon:.3g} years, fitted on the past alone "
        f"(straight extrapolation {score.extrapolation_skill:.2f}, no change 0)",
        f"The 90% band held {score.coverage():.0%} of the later surveys. Of {counts['cutoffs']} "
        f"cutoffs {counts['cutoffs_foreseen']} were foreseen, and of {counts['warnings']} warnings "
        f"{counts['warnings_true']} came true.",
        "   from       to  skill  extrapolation    error  in the band",
    ]
    lines += [
        f"{row.origin:7.6g}  {row.target:7.6g}  {row.skill:5.2f}  {row.extrapolation_skill:13.2f}  "
        f"{row.error:5.3g} m  {row.coverage:11.0%}"
        for row in score.rows
    ]
    return "\n".join(lines)


def _likely_cutoffs(result: Forecast) -> Iterator[str]:
    likely = [site for site in result.cutoffs if site.probability >= _LISTED_PROBABILITY]
    if not likely:
        return
    places = frame_of(result.line).to_source(np.array([(site.x, site.y) for site in likely]))
    lines = ["Likely cutoffs", "chance   in years           x           y"]
    lines += [
        f"{site.probability:6.0%}  {site.time:9.1f}  {x:10.7g}  {y:10.7g}"
        for site, (x, y) in zip(likely, places, strict=True)
    ]
    yield "\n".join(lines)


def text_of(result: Forecast, fit: Calibration, score: Score, dates: Sequence[str] | None) -> str:
    """Lay out all but the forward skill. ``dates`` are those of a series, and a pair has none."""
    fitted = f"{len(dates)} surveys, {dates[0]} to {dates[-1]}" if dates else "the whole reach"
    parts = [_table(f"Fitted on {fitted}", fit)]
    if isinstance(score, Hindcast):
        parts.append(_table("Fitted upstream, and scored on the downstream half", score))
    parts.append(_table(f"Forecast from {dates[-1]}" if dates else "Forecast", result))
    parts += _likely_cutoffs(result)
    if result.chances is not None:
        parts.append(f"Chance of being reached\n{result.chances}")
    return "\n\n".join(parts)


def values_of(
    result: Forecast, fit: Calibration, score: Score, dates: Sequence[str] | None
) -> dict[str, object]:
    """Give the report for --json."""
    values: dict[str, object] = {}
    if isinstance(score, Backtest):
        values["backtest"] = {**score.summary(), "rows": [row._asdict() for row in score.rows]}
    if dates is not None:
        values["dates"] = dates
    values["fit"] = fit.summary()
    if isinstance(score, Hindcast):
        values["held_out"] = score.summary()
    values["forecast"] = result.summary()
    if (table := result.chances) is not None:
        rows = zip(table.names, table.distance.tolist(), table.probability.tolist(), strict=True)
        sites = [dict(zip(("name", "distance", "probability"), row, strict=True)) for row in rows]
        values["chances"] = {"years": table.years.tolist(), "sites": sites}
    return values


def draw(result: Forecast, score: Score, sites: Watched | None, name: str) -> None:
    from thalweg.meander._forecast_plot import report
    from thalweg.plot._canvas import save_figure

    figure, panel = report(
        hazard_of(result), dict(zip(sites.names, sites.parts, strict=True)) if sites else {}
    )
    if isinstance(score, Backtest):
        score.plot(panel)
    elif isinstance(score, Hindcast):
        score.plot_reliability(panel)
        panel.set_title(f"Downstream half, not fitted: skill {score.skill:.2f}")
    else:
        panel.set_axis_off()
    save_figure(figure, name)
