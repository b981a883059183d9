"""Matches two surveys of one river, in one coordinate system and one flow direction."""

import bisect
import datetime
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats, as_length
from thalweg._base._errors import InputError
from thalweg._types._centerline import Centerline, as_centerline, given_widths, wrap_centerline
from thalweg._types._frame import frame_of
from thalweg.meander._bends import points_at, stations

Date: TypeAlias = str | datetime.date | np.datetime64
Interval: TypeAlias = float | tuple[Date, Date]
Reach: TypeAlias = tuple[float, float]
"""These fractions of the common reach of two surveys mark the start and end of a part of it."""


def _as_date(value: object) -> datetime.date:
    text = str(value).strip()[:10]
    if len(text) == 8 and text.isdigit():
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{value!r} isn't a date such as 1987-10-12") from None


def as_years(years: object) -> float:
    if not isinstance(years, tuple | list):
        return as_length("years", years)
    if len(years) != 2:
        raise InputError(f"years must be a number or two dates, not {years!r}")
    first, second = map(_as_date, years)
    if second <= first:
        raise InputError(
            f"the second survey's date, {second}, must be later than the first's, {first}"
        )
    return (second - first).days / 365.25


def capped_distance(line: Centerline, points: Floats) -> float:
    """Give the mean distance of points from a line, capped so that cutoffs don't dominate it."""
    return float(np.minimum(line.distance_to(points), 2 * line.width).mean())


def _longest_increasing(values: Floats) -> NDArray[np.intp]:
    """Find the indices of a longest increasing subsequence, by patience sorting."""
    tops: list[float] = []
    ranks = []
    for value in values.tolist():
        ranks.append(bisect.bisect_left(tops, value))
        tops[ranks[-1] : ranks[-1] + 1] = [value]
    chosen: list[int] = []
    for k in reversed(range(len(ranks))):
        if ranks[k] == len(tops) - 1 - len(chosen):
            chosen.append(k)
    return np.array(chosen[::-1], dtype=np.intp)


def _smoothed(line: Centerline, width: float) -> Centerline:
    if line.length < 10 * width:
        raise InputError(
            f"a survey is {line.length:.6g} m long, under ten widths of {width:.6g} m: "
            "check the width and the units"
        )
    return line.smooth(2 * width).resample(width / 4)


class Surveys(NamedTuple):
    """Holds two surveys as given, their smoothed copies ``early`` and ``late``, and their match."""

    before: Centerline
    after: Centerline
    early: Centerline
    late: Centerline
    matches: Floats
    """A row has the distances along ``early`` and ``late`` to two mutually nearest points."""

    notes: tuple[str, ...] = ()

    def late_span(self, reach: Reach) -> Floats:
        """Convert ``reach`` to distances along ``late``, leaving out the outer 5% at each end."""
        fractions = as_floats("reach", reach)
        if fractions.shape != (2,) or not 0 <= fractions[0] < fractions[1] <= 1:
            raise InputError(f"reach must be two increasing fractions from 0 to 1, not {reach!r}")
        first, last = self.matches[[0, -1], 1]
        span: Floats = first + (last - first) * np.clip(fractions, 0.05, 0.95)
        if span[1] - span[0] < 4 * self.before.width:
            raise InputError(f"reach {reach!r} leaves under four widths that both surveys cover")
        return span

    def early_span(self, reach: Reach) -> Floats:
        """Give the distances along ``early`` that correspond to ``late_span``."""
        span: Floats = np.interp(self.late_span(reach), self.matches[:, 1], self.matches[:, 0])
        return span

    def probes(self, reach: Reach) -> tuple[Floats, Floats]:
        """Sample ``late`` every half width, and give the distances along it and the points."""
        first, last = self.late_span(reach)
        along = np.arange(first, last, self.before.width / 2)
        return along, points_at(self.late.xy, along)

    def skill(self, predicted: Centerline, reach: Reach) -> tuple[float, float, float]:
        """Give the skill, and the mean distances from ``after`` to ``predicted`` and ``before``."""
        first, last = _core.offsets_from(
            self.after.xy, points_at(self.late.xy, self.late_span(reach))
        )[0]
        along = stations(self.after.xy)
        points = self.after.xy[(along >= first) & (along <= last)]
        if len(points) < 10:
            points = self.probes(reach)[1]
        error, moved = (float(line.distance_to(points).mean()) for line in (predicted, self.before))
        if moved == 0:
            raise InputError("the two surveys are the same line, so there is no skill to measure")
        return 1 - error / moved, error, moved

    def lost_loops(self) -> Floats:
        """Give the distances along ``early`` to the ends of each loop that was cut off."""
        width, along = self.before.width, stations(self.early.xy)
        old, new = np.diff(self.matches, axis=0).T
        spans = [self.matches[k : k + 2, 0] for k in np.flatnonzero(old > 1.3 * new + 3 * width)]
        far = np.abs(_core.offsets_from(self.late.xy, self.early.xy)[1]) > 1.5 * width
        return np.reshape(
            [s for s in spans if far[slice(*np.searchsorted(along, s))].any()], (-1, 2)
        )

    def movement(self) -> tuple[Floats, Floats, Floats]:
        """Give distance, curvature and leftward displacement along the common part of ``early``."""
        along = stations(self.early.xy)
        moved = -_core.offsets_from(self.late.xy, self.early.xy)[1]
        for start, end in self.lost_loops():
            moved[(along > start) & (along < end)] = np.nan
        common = (along >= self.matches[0, 0]) & (along <= self.matches[-1, 0])
        return along[common], self.early.curvature[common], moved[common]

    def lag(self) -> tuple[float, float]:
        """Find the downstream lag at which curvature best correlates with displacement.

        The lag (m) and the correlation are returned. A parabola through the peak refines the lag.
        """
        along, curvature, moved = self.movement()
        # Both are clipped, so that the large values beside a cutoff don't dominate.
        a, b = (np.nan_to_num(values) for values in (curvature, moved))
        a, b = (np.clip(v, *np.multiply([-1, 1], np.quantile(np.abs(v), 0.95))) for v in (a, b))
        max_lag, scale = min(40, len(a) // 3), np.sqrt((a @ a) * (b @ b))
        if scale == 0:
            return 0.0, 0.0
        correlation = np.correlate(np.pad(b, max_lag), a) / scale
        k = int(np.clip(correlation.argmax(), 1, 2 * max_lag - 1))
        second_difference = correlation[k - 1] - 2 * correlation[k] + correlation[k + 1]
        shift = (
            np.clip((correlation[k - 1] - correlation[k + 1]) / (2 * second_difference), -1, 1)
            if second_difference < 0
            else 0
        )
        return float((k + shift - max_lag) * np.diff(along).mean()), float(correlation[k])


def matched(
    before: Centerline, after: Centerline, smoothed: tuple[Centerline, Centerline] | None = None
) -> Surveys | None:
    """Match the surveys point by point, or return None if they run in opposite directions."""
    width = before.width
    early, late = smoothed or (_smoothed(before, width), _smoothed(after, width))
    there, gaps = _core.offsets_from(late.xy, early.xy)
    back = _core.offsets_from(early.xy, points_at(late.xy, there))[0]
    pairs = np.column_stack([stations(early.xy), there])
    pairs = pairs[(np.abs(back - pairs[:, 0]) < width / 2) & (np.abs(gaps) < 3 * width)]
    forward, backward = (_longest_increasing(sign * pairs[:, 1]) for sign in (1, -1))
    if max(len(forward), len(backward)) < 30:
        nearest = np.abs(gaps).min()
        cause = (
            f"they are {nearest:,.0f} m apart at their nearest"
            if nearest > 3 * width
            else "they only touch"
        )
        raise InputError(
            f"the surveys don't overlap: {cause}. If they are of the same reach, "
            "give each its coordinate system with crs (--crs)"
        )
    return (
        None
        if len(backward) > len(forward)
        else Surveys(before, after, early, late, pairs[forward])
    )


def surveys_of(before: Centerline, after: Centerline) -> Surveys:
    before, after = as_centerline("before", before), as_centerline("after", after)
    notes = []
    if after.source_crs and before.source_crs not in (None, after.source_crs):
        notes.append("brought the later survey into the earlier one's coordinate system")
    xy = frame_of(before).adopt("the later survey", after.xy, frame_of(after))
    frame = frame_of(before) if before.crs else frame_of(after)
    before = wrap_centerline(before.xy, given_widths(before), frame)
    after = wrap_centerline(xy, given_widths(after), frame)

    found = matched(before, after)
    if found is None:
        # Migration peaks just downstream of the greatest curvature, which tells the flow direction.
        found = matched(before, after.reverse())
        lag, correlation = found.lag() if found else (0.0, 0.0)
        if correlation < 0.3 or abs(lag) < before.width / 4:
            raise InputError(
                "the surveys run in opposite directions, and their bends don't tell which is "
                "right: reverse the one that runs upstream"
            )
        found = found if lag > 0 else matched(before.reverse(), after)
        notes.append(f"reversed the {'later' if lag > 0 else 'earlier'} survey, which ran upstream")
    assert found is not None
    return found._replace(notes=tuple(notes))
