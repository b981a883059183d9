"""Finds the header and the rows of data in delimited text, among titles and comments."""

import collections
import re
from collections.abc import Sequence
from typing import TypeAlias

from thalweg._base._errors import InputError
from thalweg._types._notes import note
from thalweg.io._columns import names_coordinates, names_shapes
from thalweg.io._records import (
    COMMENT,
    Record,
    count_values,
    is_spaced_comment,
    read_records,
    split,
)
from thalweg.io._table import Table, is_missing, is_number
from thalweg.io._units import is_unit

_Row: TypeAlias = tuple[int, list[str]]
"""A row is the number of its first line in the file, and its cells."""

_SAMPLE = 21
"""This many of the last rows show what a row of data is like."""

_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|mean|average)\s*:?", re.IGNORECASE)


def _is_data(cells: Sequence[str]) -> bool:
    return count_values(cells) >= 2 and not names_coordinates(cells)


def _usual_rows(rows: Sequence[_Row]) -> list[list[str]]:
    """Give those of the last rows of data that have the commonest number of cells."""
    last = [cells for _, cells in reversed(rows[-_SAMPLE:])]
    last = list(filter(_is_data, last)) or last
    lengths = collections.Counter(map(len, last)).most_common(1)
    return [cells for cells in last if len(cells) == lengths[0][0]]


def _rows(records: Sequence[Record], delimiter: str) -> list[_Row]:
    """Split the records that aren't comments. A row whose label starts with # isn't a comment."""
    rows: list[_Row] = []
    marked: list[tuple[_Row, bool]] = []
    for number, text in records:
        if not COMMENT.match(text):
            rows.append((number, split(text, delimiter)))
        elif _is_data(cells := split(re.sub(r"^\s*([#%/]+)\s*", r"\1", text), delimiter)) or (
            _is_data([cells[0].lstrip("#%/"), *cells[1:]])
        ):
            marked.append(((number, cells), is_spaced_comment(text)))
    if not marked:
        return rows
    usual = list(filter(_is_data, _usual_rows(rows)))
    usual = usual or _usual_rows([row for row, is_spaced in marked if not is_spaced])
    if not usual:
        return rows
    has_labels = not all(is_number(cells[0]) for cells in usual)
    alike = [(row, is_spaced) for row, is_spaced in marked if len(row[1]) == len(usual[0])]
    labelled = [row for row, spaced in alike if has_labels and not spaced and _is_data(row[1])]
    top = rows[0][0] if rows else 0
    if skipped := {row[0] for row, _ in alike if row[0] > top} - {row[0] for row in labelled}:
        note(f"skipped {len(skipped)} row(s) that are commented out, from line {min(skipped)}")
    return sorted(rows + labelled)


def _first_row_of_data(rows: Sequence[_Row], width: int) -> int:
    first = next((i for i, (_, c) in enumerate(rows) if len(c) == width and _is_data(c)), None)
    if first is None:
        raise InputError("too few points: there are no rows of coordinates")

    # A row with any number in it is damaged data, to be reported and not skipped as a title.
    def may_be_data(cells: list[str]) -> bool:
        return count_values(cells) >= (1 if len(cells) == width else 2)

    start = first
    while start > 0 and may_be_data(cells := rows[start - 1][1]) and not names_coordinates(cells):
        start -= 1
    if start == 0:
        # With no header to go by, a row of another length can't be matched to the columns.
        for number, cells in rows[:first]:
            if len(cells) != width:
                raise InputError(f"line {number} has {len(cells)} values, not {width}")
    return start


def _without_summary(rows: list[_Row]) -> list[_Row]:
    """Drop the last rows if their first cell with anything in it says Total or the like."""
    end = len(rows)
    while end > 0 and _SUMMARY.fullmatch(next(filter(None, rows[end - 1][1]), "")):
        end -= 1
    if end in (0, len(rows)):
        return rows
    note(f"skipped the summary of the columns on line {rows[end][0]}")
    return rows[:end]


def _with_units(names: list[str], units: Sequence[str]) -> list[str]:
    """Add to the names the units from a row beneath them, unless those go without saying."""
    for column, cell in enumerate(units[: len(names)]):
        if (unit := cell.strip("()[]")) not in ("m", "deg", "degrees", "-", ""):
            names[column] += f" ({unit})"
    return names


def _find_header(above: Sequence[Record], delimiter: str, width: int) -> list[str] | None:
    """Find the nearest record above the data that names the columns. It may be a comment."""
    plain = [record for record in reversed(above) if not COMMENT.match(record[1])]
    found, units = None, list[str]()
    for number, text in [*plain[:2], *above[-1:]]:
        is_comment = bool(COMMENT.match(text))
        text = text.lstrip("#%/ ") if is_comment else text
        cells = split(re.sub(r" +(?=[(\[])", "", text) if delimiter == " " else text, delimiter)
        cells = [" ".join(cell.splitlines()) for cell in cells]
        if names_shapes(cells):
            is_reread = is_comment and found is not None
            return found if is_reread else _with_units(cells, units)
        if found is not None:
            continue
        if count_values(cells):
            if is_comment:
                continue
            raise InputError(f"line {number} has {len(cells)} values, not {width}")
        if all(map(is_unit, cells)):
            units = cells
        elif sum(map(bool, cells)) >= min(2, width) and width <= len(cells) + (delimiter != " "):
            found = _with_units(cells, units)
            # This may yet be a row of units that we don't all know, beneath the names.
            if not any(cell and is_unit(cell) for cell in cells):
                break
            units = cells
    return found


def _rejoin(cells: list[str], is_text: Sequence[bool], delimiter: str) -> list[str] | None:
    """Mend a row in which an unquoted delimiter has split a remark, if only one way fits."""
    surplus = len(cells) - len(is_text)
    mended = {}
    for column in (column for column, text in enumerate(is_text) if text):
        end = column + surplus + 1
        row = [*cells[:column], delimiter.join(cells[column:end]), *cells[end:]]
        numbers = tuple(cell for cell, text in zip(row, is_text, strict=True) if not text)
        # A number at the start of the remark may be the fraction after a decimal comma.
        if not is_number(cells[column]) and all(is_number(n) or is_missing(n) for n in numbers):
            mended[numbers] = row
    return next(iter(mended.values())) if len(mended) == 1 else None


def _fit_to_header(rows: list[_Row], width: int, delimiter: str) -> None:
    """Mend or refuse the rows that have more cells than there are columns."""
    long = [i for i, (_, cells) in enumerate(rows) if len(cells) > width and any(cells[width:])]
    if not long:
        return
    sample = [cells for _, cells in rows if len(cells) == width][:_SAMPLE]
    sample = sample or [rows[long[0]][1]]
    is_text = [not any(is_number(cells[column]) for cells in sample) for column in range(width)]
    for index in long:
        number, cells = rows[index]
        if (mended := _rejoin(cells, is_text, delimiter)) is None:
            raise InputError(f"line {number} has {len(cells)} values, not {width}")
        rows[index] = number, mended


def parse_table(text: str, delimiter: str | None = None) -> Table:
    """Parse a table, whose columns are named column1, column2 ... if it has no header."""
    # East Asian keyboards type a full-width point and minus. Python reads their digits itself.
    text = text.replace("\uff0e", ".").replace("\uff0d", "-")
    records, delimiter = read_records(text, delimiter)
    rows = _without_summary(_rows(records, delimiter))
    if not rows:
        raise InputError("the file is empty")
    width = len(_usual_rows(rows)[0])
    rows = rows[_first_row_of_data(rows, width) :]
    above = [record for record in records if record[0] < rows[0][0]]
    header = _find_header(above, delimiter, width)
    names = header or [f"column{index + 1}" for index in range(width)]
    _fit_to_header(rows, len(names), delimiter)

    def column_text(column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in rows]

    numbers = [number for number, _ in rows]
    return Table(names, column_text, numbers, has_header=header is not None, delimiter=delimiter)
