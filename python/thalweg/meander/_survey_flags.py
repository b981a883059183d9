"""The arguments of ``thalweg forecast`` that name its surveys, and their reading."""

import argparse
import contextlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from thalweg._base._errors import InputError
from thalweg._commands._flags import Flags, number_or_name
from thalweg._commands._suffixes import LINES, MAPS
from thalweg._types._centerline import Centerline
from thalweg.io import read_centerline
from thalweg.io._dates import as_date, times_of
from thalweg.io._detect import is_raster
from thalweg.io._survey_files import is_folder, survey_files
from thalweg.meander._dated_surveys import DatedSurveys, read_surveys
from thalweg.meander._surveys import as_years

_READER_FLAGS = ("width", "layer", "columns", "reverse", "start", "band", "water")


class Pair(NamedTuple):
    """Holds two surveys and the years between them, as ``calibrate`` takes them."""

    before: Centerline
    after: Centerline
    years: float


def files_of(arguments: argparse.Namespace) -> list[str]:
    named = (arguments.before, arguments.after, *(arguments.more or ()))
    return [name for name in named if name is not None]


def input_files(arguments: argparse.Namespace) -> list[str]:
    """List the files that may be read as surveys, with the dated ones of each folder."""
    given = files_of(arguments)
    found = survey_files(given) if given else []
    return [*given, *(str(f) for f in found if arguments.dates or re.search(r"\d{4}", f.name))]


def _add_files(arguments: argparse.Namespace, names: Sequence[str]) -> None:
    files = [*files_of(arguments), *names]
    arguments.before, arguments.after = [*files, None, None][:2]
    arguments.more = files[2:]


class _Files(argparse.Action):
    """Keeps the files in their order, though some may have followed --dates."""

    def __call__(self, _: Any, arguments: argparse.Namespace, words: Any, *__: Any) -> None:
        _add_files(arguments, [words] if isinstance(words, str) else words or ())


class _Dates(argparse.Action):
    """Takes any number of dates, and passes on the files that follow them."""

    def __call__(self, _: Any, arguments: argparse.Namespace, words: Any, *__: Any) -> None:
        def is_file(word: str) -> bool:
            return Path(word).exists() or re.search(r"\.[a-z]\w+$", word, re.I) is not None

        least = 2 if words[0][:1].isdigit() else 1
        count = next((k for k in range(least, len(words)) if is_file(words[k])), len(words))
        arguments.dates = words[:count]
        _add_files(arguments, words[count:])


def add_survey_flags(flags: Flags) -> Flags:
    """Add the arguments, and give the section of the help that is about the input."""
    flags.add(
        "before",
        action=_Files,
        is_optional=True,
        metavar="SURVEYS",
        help=f"Read a folder of dated water masks ({MAPS}), or of channel polygons, centerlines or "
        f"left and right banks ({LINES}). Or read one file with a column of dates, or the first of "
        "several files.",
    )
    flags.add(
        "after", action=_Files, is_optional=True, metavar="[FILE]", help="Read a second survey."
    )
    flags.add("more", action=_Files, nargs="*", default=[], metavar="FILE", help="Read others.")
    apart = flags.one_of(required=False).add
    apart("--between", type=float, metavar="YEARS", help="Two surveys are this many years apart.")
    apart(
        "--dates",
        action=_Dates,
        nargs="+",
        metavar="DATE",
        help="Give each survey's date, such as 1987 or 1987-10-12, or the name of a column of "
        "dates. By default they come from the files' names.",
    )
    group = flags.group("input")
    add = group.add
    add(
        "--width",
        type=number_or_name,
        metavar="W",
        help="Give the width in metres, or the name of its column.",
    )
    add("--crs", nargs="+", help="Give the coordinate system of all surveys, or of each of two.")
    add("--layer", help="Read this layer.")
    add(
        "--columns",
        nargs=2,
        metavar=("X", "Y"),
        help="Read a table's coordinates from these columns.",
    )
    add("--reverse", action="store_true", help="The files run upstream.")
    add("--start", type=float, nargs=2, metavar=("X", "Y"), help="The river flows from near here.")
    add("--band", type=int, metavar="N", help="Read this band of each mask.")
    add("--water", type=float, nargs="+", metavar="N", help="These values of a mask are water.")
    return group


def _years_between(dates: Sequence[str]) -> float:
    with contextlib.suppress(InputError):
        return as_years(dates)
    first, second = times_of(map(as_date, dates))
    if second <= first:
        raise InputError(
            f"the second survey's date, {dates[1]}, must be later than the first's, {dates[0]}"
        )
    return second - first


def read_inputs(arguments: argparse.Namespace) -> Pair | DatedSurveys:
    """Read two surveys as a pair, and more as a series."""
    files, dates, systems = files_of(arguments), arguments.dates, arguments.crs or [None]
    if not files:
        raise InputError("give a folder of surveys, or their files (see thalweg forecast --help)")
    flags = {name: getattr(arguments, name) for name in _READER_FLAGS}
    are_two = len(files) == 2 and not any(is_folder(Path(name)) for name in files)
    are_two_lines = are_two and arguments.start is None and not any(map(is_raster, files))
    if arguments.between is not None and dates is not None:
        raise InputError("give one of between, dates, not both")
    if arguments.between is not None or (are_two_lines and len(dates or ()) == 2):
        if not are_two:
            raise InputError("--between is for two files: give --dates, or put dates in the names")
        if len(systems) > 2:
            raise InputError("--crs takes one coordinate system, or one for each survey")
        years = arguments.between if dates is None else _years_between(dates)
        before = arguments.read(read_centerline, files[0], crs=systems[0], **flags)
        after = arguments.read(read_centerline, files[1], crs=systems[-1], **flags)
        return Pair(before, after, years)
    if len(systems) > 1:
        raise InputError("--crs takes one coordinate system, or two for two lines with --dates")
    if dates is not None and len(dates) == 1 and not dates[0][:1].isdigit():
        dates = dates[0]
    surveys: DatedSurveys = arguments.read(
        read_surveys, files, dates, crs=systems[0], progress=arguments.progress, **flags
    )
    if len(surveys) > 2:
        return surveys
    return Pair(surveys.lines[0], surveys.lines[1], float(surveys.times[1] - surveys.times[0]))
