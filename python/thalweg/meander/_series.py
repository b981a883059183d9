"""Puts any number of surveys of one river in order, in one coordinate system and direction."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats
from thalweg._base._errors import InputError
from thalweg._types._centerline import Centerline, as_centerline, given_widths, wrap_centerline
from thalweg._types._frame import frame_of
from thalweg.meander._surveys import Surveys, matched, surveys_of


class Series(NamedTuple):
    """Holds surveys from the earliest to the latest, and the match of each with the next."""

    lines: Sequence[Centerline]
    times: Floats
    steps: Sequence[Surveys]
    notes: tuple[str, ...] = ()

    def until(self, last: int) -> "Series":
        """Leave out the surveys after the one numbered ``last``."""
        end = last + 1
        return Series(self.lines[:end], self.times[:end], self.steps[:last], self.notes)

    def pair(self, first: int, last: int) -> Surveys:
        if last == first + 1:
            return self.steps[first]
        early, late = self.steps[first].early, self.steps[last - 1].late
        return matched(self.lines[first], self.lines[last], (early, late)) or surveys_of(
            self.lines[first], self.lines[last]
        )


def _in_order(lines: Iterable[Centerline], times: ArrayLike) -> tuple[list[Centerline], Floats]:
    if isinstance(lines, str | bytes) or not isinstance(lines, Iterable):
        raise InputError(f"lines must be a list of Centerlines, not {type(lines).__name__}")
    given = [as_centerline("each of lines", line) for line in lines]
    years = as_floats("times", times)
    if len(given) < 2:
        raise InputError(f"a series needs two surveys or more, not {len(given)}")
    if years.shape != (len(given),) or not (np.abs(years) < 1e9).all():
        raise InputError(
            f"times must be {len(given)} finite years such as 1986.8, one for each of lines"
        )
    order = np.argsort(years)
    for first, second in itertools.pairwise(years[order]):
        if second - first < 1e-6:
            raise InputError(f"two surveys have the same time, {first:g}")
    return [given[k] for k in order], years[order]


def _downstream(lines: list[Centerline], times: Floats) -> tuple[list[Surveys], list[bool]]:
    """Match each survey with the next, and tell which surveys had to be reversed for that."""
    steps, is_reversed = [], [False]
    for k, (before, after) in enumerate(itertools.pairwise(lines)):
        before = before.reverse() if is_reversed[k] else before
        try:
            step = matched(before, after)
            is_reversed.append(step is None)
            steps.append(step or surveys_of(before, after.reverse()))
        except InputError as error:
            raise InputError(f"in {times[k]:g} and {times[k + 1]:g}, {error}") from None
    # Migration peaks just downstream of the greatest curvature, which tells the flow direction.
    if any(is_reversed) and sum(np.sign(lag) * r for lag, r in map(Surveys.lag, steps)) < 0:
        steps = [surveys_of(step.before.reverse(), step.after.reverse()) for step in steps]
        is_reversed = [not each for each in is_reversed]
    return steps, is_reversed


def series_of(lines: Iterable[Centerline], times: ArrayLike) -> Series:
    given, years = _in_order(lines, times)
    frame = frame_of(next((line for line in reversed(given) if line.crs), given[-1]))
    notes = []
    if len({line.source_crs for line in given} - {None}) > 1:
        notes.append("brought the surveys into the latest one's coordinate system")
    adopted = [
        wrap_centerline(
            frame.adopt(f"the survey of {year:g}", line.xy, frame_of(line)),
            given_widths(line),
            frame,
        )
        for line, year in zip(given, years, strict=True)
    ]
    steps, is_reversed = _downstream(adopted, years)
    notes += [f"reversed the survey of {year:g}, which ran upstream" for year in years[is_reversed]]
    return Series([steps[0].before, *(step.after for step in steps)], years, steps, tuple(notes))
