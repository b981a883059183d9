"""Reads a river's dated surveys into one coordinate system and one direction of flow."""

import collections
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_flag, as_floats, frozen
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._base._foreign import (
    InMemory,
)
from thalweg._base._progress import Progress, reporter
from thalweg._masks._centerline import DIRECTION_NOTE
from thalweg._types._centerline import Centerline
from thalweg._types._frame import frame_of
from thalweg._types._notes import Noted, collects_notes, note
from thalweg.meander._series import Series, series_of

_GUESSES = (DIRECTION_NOTE, "the left bank is on the right", "the banks run in opposite")
"""Notes that start like this guess one survey's direction, which the migration then settles."""

_CLEAR_LAG = 0.15
"""A mean correlation of migration with lagged curvature shows the direction if it exceeds this."""


@dataclass(repr=False, eq=False)
class DatedSurveys(Noted):
    """Holds surveys of one river from the earliest to the latest, as ``read_surveys`` gives them.

    Attributes
    ----------
    lines
        The centerlines, which run downstream in the latest one's coordinate system.
    times
        The time of each survey in years, such as 1987.78.
    dates
        The date of each survey, as precisely as it was given, such as '1987-10-12' or '1987'.
    """

    lines: tuple[Centerline, ...]
    times: Floats
    dates: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)

    def __repr__(self) -> str:
        return f"<meander.DatedSurveys: {len(self)}, from {self.dates[0]} to {self.dates[-1]}>"


def _listed(dates: Sequence[str], count: int) -> str:
    if len(dates) == count:
        return "every survey"
    return ", ".join(dates[:6]) + f" and {len(dates) - 6} more" * (len(dates) > 6)


def _downstream_evidence(series: Series) -> float:
    """Give the mean correlation of migration with curvature, signed by the lag between them.

    Migration peaks just downstream of the greatest curvature, so it is negative for lines that run
    upstream.
    """
    lags = [step.lag() for step in series.steps]
    least = series.lines[-1].width / 4
    return float(np.mean([np.sign(lag) * max(r, 0) * (abs(lag) > least) for lag, r in lags]))


def _runs_upstream(series: Series, start: Floats | None, is_told: bool, is_guessed: bool) -> bool:
    """Decide the direction by ``start``, or else by the migration, or else keep it as it is."""
    last, evidence = series.lines[-1], _downstream_evidence(series)
    if start is not None:
        near, far = np.hypot(*(last.xy[[0, -1]] - last.from_source(start)).T)
        is_upstream = bool(near > far)
    else:
        is_upstream = not is_told and evidence < -_CLEAR_LAG
    x, y = frame_of(last).to_source(last.xy[[-1 if is_upstream else 0]])[0]
    flows = f"the river flows from its end at ({x:.7g}, {y:.7g})"
    if is_told:
        if (evidence if is_upstream else -evidence) > _CLEAR_LAG:
            note(f"{flows}, as given, but its migration suggests the opposite")
    elif abs(evidence) <= _CLEAR_LAG:
        note(f"assumed that {flows}: if it doesn't, give start (--start X Y)")
    elif is_upstream or is_guessed:
        note(f"{flows}, since migration peaks downstream of each bend's apex")
    return is_upstream


@collects_notes
def read_surveys(
    paths: PathLike | InMemory | Iterable[PathLike | InMemory] | Mapping[Any, Any],
    dates: str | Iterable[Any] | None = None,
    *,
    width: float | str | None = None,
    crs: object = None,
    layer: str | None = None,
    columns: Sequence[str] | None = None,
    reverse: bool = False,
    start: ArrayLike | None = None,
    band: int | None = None,
    water: ArrayLike | None = None,
    progress: Progress = False,
) -> DatedSurveys:
    """Read a river's dated water masks, channel polygons, centerlines or pairs of banks.

    Parameters
    ----------
    paths : path, object, list or dict
        A folder, a list of files, or one file with a column of dates or a layer or band for each.
        Two banks have 'left' and 'right', or 'lb' and 'rb', in their names. A GeoDataFrame, a
        geometry or an xarray can stand in for a file, and a dict gives each survey under its date.
    dates : list or str, optional
        A date for each survey in the order of the files, or the name of the column of dates. By
        default they come from the names, or else from a column called date or year.
    width : float or str, optional
        The width in metres, or the name of a column. By default it is measured or found.
    crs : str, int or pyproj.CRS, optional
        A coordinate system that overrides those of the files.
    layer : str, optional
        The layer or the sheet to read, if the files have several.
    columns : pair of str, optional
        The names of the columns of x and y in a table.
    reverse : bool
        Whether the files run from downstream to upstream.
    start : array_like of shape (2,), optional
        An (x, y) near the upstream end, in the files' coordinates. By default the direction of
        flow is told from how the bends have moved.
    band : int, optional
        The band of the masks, from 1, if their files have several.
    water : float or array_like, optional
        The value or values that mean water in the masks. By default they are told from each mask.
    progress : bool or callable
        True shows a bar. A function is called with the fraction done.

    Returns
    -------
    DatedSurveys
        The ``lines`` and ``times`` that ``calibrate_series`` and ``backtest`` take, and ``notes``.

    Examples
    --------
    >>> run = tw.meander.simulate(tw.meander.straight_channel(20_000), 150, save_every=5)
    >>> run.centerlines[-2].write("river_1990.csv"), run.final.write("river_1995.csv")
    (None, None)
    >>> read_surveys(["river_1995.csv", "river_1990.csv"]).times.tolist()
    [1990.0, 1995.0]
    """
    from thalweg.io._dates import times_of
    from thalweg.io._features import Request
    from thalweg.io._survey_files import dated_sources
    from thalweg.io._surveys import Options, by_date, read_survey

    place = None if start is None else as_floats("start", start)
    if place is not None and (place.shape != (2,) or not np.isfinite(place).all()):
        raise InputError(f"start must be one (x, y), not {start!r}")
    if as_flag("reverse", reverse) and place is not None:
        raise InputError("give start or reverse, not both")
    groups = by_date(dated_sources(paths, dates, Request("any", crs, layer, columns)))
    if len(groups) < 2:
        found = "".join(f", of {date.text}" for date in groups)
        raise InputError(f"two surveys or more are needed, but there is only one{found}")

    lines, dates_by_note = [], collections.defaultdict(list)
    with reporter(progress, "reading") as report:
        for date, sources in groups.items():
            line = read_survey(date, sources, Options(width, crs, columns, place, band, water))
            lines.append(line.reverse() if reverse else line)
            for text in line.notes:
                dates_by_note[text].append(date.text)
            if report is not None:
                report(len(lines) / len(groups))
    guesses = [text for text in dates_by_note if text.startswith(_GUESSES)]
    for text, noted in dates_by_note.items():
        if text not in guesses:
            note(f"{_listed(noted, len(lines))}: {text}")

    times = times_of(groups)
    texts = [date.text for _, date in sorted(zip(times, groups, strict=True))]
    series = series_of(lines, times)
    if len({line.source_crs for line in lines} - {None}) > 1:
        note("brought the surveys into the latest one's coordinate system")
    is_mixed = any("reversed" in text for text in series.notes)
    is_told = reverse or place is not None
    is_upstream = _runs_upstream(series, place, is_told, is_mixed or bool(guesses))
    downstream = tuple(line.reverse() if is_upstream else line for line in series.lines)
    return DatedSurveys(downstream, frozen(series.times), tuple(texts))
