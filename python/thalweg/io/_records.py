"""Splits text into records and cells. The csv module does the quoting, and we find the dialect."""

import csv
import re
from collections.abc import Sequence
from typing import TypeAlias

from thalweg._types._notes import note
from thalweg.io._columns import names_shapes
from thalweg.io._table import WKT, is_number

_DELIMITERS = ("\t", ";", ",", "|", " ")
# A spreadsheet's error, such as #N/A or #VALUE!, is a damaged value and not a comment.
COMMENT = re.compile(
    r"\s*(#(?!N/[AVD]\b|[A-Z/0\u00a1\u00bf]+[!?]|#*[,;\t])|//|```|%(?![,;\t])|sep=.\s*$)"
)

Record: TypeAlias = tuple[int, str]
"""A record is the number of its first line, and its text, which quotes may carry over lines."""


def is_spaced_comment(text: str) -> bool:
    return bool(re.match(r"\s*([#%/]+(\s|$)|sep=)", text))


def split(text: str, delimiter: str) -> list[str]:
    """Split a record into cells. A quotation mark that is never closed is ordinary text."""
    if WKT.match(text) and text.rstrip().endswith(")") and _is_one_geometry(text):
        return [text.strip()]
    if '"' in text:
        reader = csv.reader([text.strip(" "), ""], delimiter=delimiter, skipinitialspace=True)
        cells = next(reader)
        if reader.line_num == 1:
            return [cell.strip() for cell in cells]
    return [cell.strip() for cell in text.split(None if delimiter == " " else delimiter)]


def _is_one_geometry(text: str) -> bool:
    """Tell a bare geometry, whose commas aren't delimiters, from one that other cells follow."""
    return not re.search(r"\)\s*[\t;|]", text) and bool(re.search(r"\(\s*[-+.\d]", text))


def count_values(cells: Sequence[str]) -> int:
    """Count each number once and each geometry twice, so that a row of data has at least 2."""
    geometries = sum(bool(WKT.match(cell)) and cell[-1] in ")Y" for cell in cells)
    return sum(map(is_number, cells)) + 2 * geometries


def _lines_in_record(lines: Sequence[str], start: int, delimiter: str) -> int:
    """Count the lines of the record that starts at a line with an odd number of quotes."""
    following = (lines[index] + "\n" for index in range(start, len(lines)))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        next(reader)
    except csv.Error:
        return 1
    first = split(lines[start], delimiter)
    # A cell of one quotation mark means "as above", and the next one doesn't close it.
    is_ditto = '"' in first and '"' in split(lines[start + reader.line_num - 1], delimiter)
    return 1 if is_ditto and count_values(first) >= 2 else reader.line_num


def _records(lines: Sequence[str], open_quotes: Sequence[int], delimiter: str) -> list[Record]:
    records: list[Record] = []
    end = 0
    for start in open_quotes:
        if start >= end:
            records += enumerate(lines[end:start], start=end + 1)
            end = start + _lines_in_record(lines, start, delimiter)
            records.append((start + 1, "\n".join(lines[start:end])))
    return [*records, *enumerate(lines[end:], start=end + 1)]


def _last_texts(records: Sequence[Record], with_comments: bool) -> list[str]:
    texts: list[str] = []
    for _, text in reversed(records):
        is_skipped = is_spaced_comment(text) if with_comments else COMMENT.match(text)
        if text.strip(' \t,;|"') and not is_skipped:
            texts.append(text)
        if len(texts) == 20:
            break
    return texts


def _score(texts: Sequence[str], delimiter: str) -> float:
    """Sum, over the rows of data, the fraction of their cells that are values."""
    rows = [list(filter(None, split(text, delimiter))) for text in texts]
    counts = map(count_values, rows)
    return sum(min(1.0, n / len(row)) for n, row in zip(counts, rows, strict=True) if n >= 2)


def _delimiters_of_header(lines: Sequence[str]) -> list[str]:
    """List the delimiters with which one of the first lines names the coordinates."""
    first = [line for line in lines[:30] if len(line) < 10_000 and not COMMENT.match(line)]
    return [
        each
        for each in _DELIMITERS
        if any(each in line and names_shapes(split(line, each)) for line in first)
    ]


def _find_delimiter(records: dict[str, list[Record]]) -> str | None:
    """Choose the delimiter that makes values of the largest fraction of the last rows' cells."""
    # Every row may start with a label such as #1, so that all of them look like comments.
    for with_comments in (False, True):
        last = {each: _last_texts(records[each], with_comments) for each in records}
        scores = {each: _score(texts, each) for each, texts in last.items() if texts}
        # A tab or a semicolon between the cells of every row is never an accident, as a comma or
        # a space may be.
        for each in ("\t", ";"):
            if scores.get(each) and all(each in text for text in last[each][:3]):
                return each
        if any(scores.values()):
            return max(scores, key=scores.__getitem__)
    return None


def _note_rows_in_quotes(records: Sequence[Record], delimiter: str) -> None:
    """Point out two stray quotation marks, which by the standard enclose the rows between them."""
    for number, text in records:
        if "\n" in text:
            first, second = (split(line, delimiter) for line in text.split("\n")[:2])
            if len(first) == len(second) and min(count_values(first), count_values(second)) >= 2:
                note(
                    f"took line {number + 1} for part of a quoted cell that opens on line {number}"
                )
                return


def read_records(text: str, delimiter: str | None = None) -> tuple[list[Record], str]:
    """Give the records that aren't blank, and the delimiter, which is found if it isn't given."""
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    lines = re.split(r"\r\n|\r|\n", text)
    open_quotes = [
        index
        for index, line in enumerate(lines)
        if line.count('"') % 2 and not is_spaced_comment(line)
    ]
    # The header is believed first, since a spare column may be full of another delimiter.
    choices = [[delimiter]] if delimiter else [_delimiters_of_header(lines), list(_DELIMITERS)]
    for candidates in choices:
        records = {each: _records(lines, open_quotes, each) for each in candidates}
        if delimiter := _find_delimiter(records):
            break
    delimiter = delimiter or candidates[0]
    _note_rows_in_quotes(records[delimiter], delimiter)
    return [record for record in records[delimiter] if record[1].strip(' \t,;|"')], delimiter
