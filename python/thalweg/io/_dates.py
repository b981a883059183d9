"""Reads the dates of surveys from file names, attributes and arguments."""

import calendar
import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from thalweg._base._errors import InputError
from thalweg._types._notes import note

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_YEAR = r"(?P<year>1[6-9]\d\d|20\d\d)"
_MONTH_NAME = rf"(?<![a-z])(?P<month>sept|{'|'.join(f'{m[:3]}(?:{m[3:]})?' for m in _MONTHS)})"
_TIME = r"(?:[t ]\d\d:\d\d[\d:.]*(?:z|[-+][\d:]+)?|t?\d{6}|t\d{4})?"
_GAP = r"[-_./ ]"


class Date(NamedTuple):
    """A survey's date, as precisely as it was given."""

    time: float
    """This is in years, such as 1987.78. A bare year is that whole number."""

    text: str
    is_bare_year: bool = False


def _day(year: int, month: int, day: int) -> Date:
    date = datetime.date(year, month, day)
    elapsed = date.timetuple().tm_yday - 0.5
    return Date(year + elapsed / (365 + calendar.isleap(year)), date.isoformat())


def _calendar_date(found: re.Match[str]) -> Date:
    year, month, day = (found.groupdict().get(part) for part in ("year", "month", "day"))
    assert year is not None
    if month is None:
        return Date(int(year), year, is_bare_year=True)
    number = int(month) if month.isdigit() else [m[:3] for m in _MONTHS].index(month[:3]) + 1
    date = _day(int(year), number, int(day or 15))
    return date if day else date._replace(text=date.text[:7])


def _day_of_year(found: re.Match[str]) -> Date:
    year = int(found["year"])
    date = datetime.date(year, 1, 1) + datetime.timedelta(int(found["day"]) - 1)
    if date.year != year:
        raise ValueError
    return _day(year, date.month, date.day)


def _year_last(found: re.Match[str]) -> Date:
    year, (low, high) = int(found["year"]), sorted([int(found["a"]), int(found["b"])])
    if low != high <= 12 and low > 0:
        either = " or ".join(_day(year, *order).text for order in ((low, high), (high, low)))
        raise InputError(f"the date {found[0]!r} is ambiguous, since it could be {either}")
    return _day(year, low, high)


def _decimal(found: re.Match[str]) -> Date:
    if re.fullmatch(r"0[1-9]|1[0-2]", found["fraction"]):
        raise InputError(
            f"the date {found[0]!r} is ambiguous, since it could end in a month or a fraction"
        )
    return Date(float(found[0]), found[0])


_Form = tuple[str, Callable[[re.Match[str]], Date]]

_SCENES: Sequence[_Form] = (
    (rf"l[cotem]0\d_\w{{2,4}}_\d{{6}}_{_YEAR}(?P<month>\d\d)(?P<day>\d\d)", _calendar_date),
    (rf"l[cotem]\d{{7}}{_YEAR}(?P<day>\d{{3}})[a-z]{{3}}\d\d", _day_of_year),
    (rf"s[12][a-d]_(?!oper)\w+?_{_YEAR}(?P<month>\d\d)(?P<day>\d\d)t\d{{6}}", _calendar_date),
)
"""Landsat's and Sentinel's names give the date of acquisition, and then that of processing."""

_FORMS: Sequence[_Form] = (
    (rf"{_YEAR}(?P<gap>{_GAP})(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?){_TIME}", _calendar_date),
    (rf"{_YEAR}(?P<month>[01]\d)(?P<day>\d\d){_TIME}", _calendar_date),
    (rf"(?P<a>\d\d?)(?P<gap>{_GAP})(?P<b>\d\d?)(?P=gap){_YEAR}{_TIME}", _year_last),
    (rf"(?P<a>[0-3]\d)(?P<b>[0-3]\d){_YEAR}", _year_last),
    (rf"{_YEAR}{_GAP}?{_MONTH_NAME}(?![a-z])(?:{_GAP}?(?P<day>\d\d?))?", _calendar_date),
    (rf"{_MONTH_NAME}{_GAP}*(?P<day>\d\d?),?{_GAP}{_YEAR}", _calendar_date),
    (rf"(?:(?P<day>\d\d?){_GAP}*)?{_MONTH_NAME}{_GAP}*{_YEAR}", _calendar_date),
    (rf"{_YEAR}(?P<day>[0-3]\d\d){_TIME}", _day_of_year),
    (rf"{_YEAR}\.(?P<fraction>\d+)", _decimal),
    (rf"{_YEAR}[-_/](?P<month>0[1-9]|1[0-2])", _calendar_date),
    (rf"{_YEAR}(?!k?m(?![a-z]))", _calendar_date),
)
"""Longer forms come first, and each takes its text away from those that follow."""


def _read(found: re.Match[str], convert: Callable[[re.Match[str]], Date]) -> Date:
    try:
        return convert(found)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"there is no such date as {found[0]!r}") from None


def _dates_in(text: str) -> tuple[list[Date], str]:
    """Find the different dates in some text, and give the rest of the text too."""
    text = text.lower()
    for pattern, convert in _SCENES:
        if scenes := list(re.finditer(pattern, text)):
            return sorted({_read(found, convert) for found in scenes}), ""
    dates: set[Date] = set()
    for pattern, convert in _FORMS:
        whole = re.compile(rf"(?<!\d){pattern}(?!\d)", re.ASCII)
        dates.update(_read(found, convert) for found in whole.finditer(text))
        text = whole.sub("|", text)
    years = {int(date.time) for date in dates if not date.is_bare_year}
    return sorted(date for date in dates if not (date.is_bare_year and date.time in years)), text


def date_in_name(name: str) -> Date | None:
    """Find the one date in the name of a file or a layer, if it has any.

    >>> date_in_name("LT05_L2SP_233070_19871012_20201014_02_T1_water").text
    '1987-10-12'
    """
    dates = _dates_in(name)[0]
    if len(dates) > 1:
        either = " or ".join(date.text for date in dates)
        raise InputError(f"the date in its name is ambiguous, since it could be {either}")
    return dates[0] if dates else None


def as_date(value: object) -> Date:
    """Read a number of years, a date object, or text that holds a date and nothing else."""
    if isinstance(value, float) and 1600 <= value < 2100:
        return Date(float(value), f"{value:.6g}", is_bare_year=value.is_integer())
    text = f"{value:.15g}" if isinstance(value, float) else str(value).strip()
    try:
        dates, rest = _dates_in(text)
    except InputError as error:
        raise InputError(f"{error}: write it in the form 1987-10-12") from None
    if len(dates) != 1 or re.search(r"\d", rest):
        raise InputError(f"{text[:60]!r} isn't a date such as 1987, 1987.8 or 1987-10-12")
    return dates[0]


def times_of(dates: Iterable[Date]) -> list[float]:
    """Give the dates in years. Among exact dates, a bare year stands for its middle."""
    dates = list(dates)
    bare = [date.text for date in dates if date.is_bare_year]
    # Beside 1987.5, the number 1990 is a time like it.
    if not bare or not any("-" in date.text for date in dates):
        return [float(date.time) for date in dates]
    note(f"took the middle of the year for the survey(s) of {', '.join(bare)}")
    return [date.time + 0.5 * date.is_bare_year for date in dates]
