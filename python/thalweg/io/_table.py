"""Parses text tables in any common encoding, with any common delimiter and decimal mark."""

import codecs
import collections
import csv
import re
from pathlib import Path

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError

_DELIMITERS = ("\t", ";", ",", "|", " ")
# A spreadsheet's error, such as #N/A or #VALUE!, is a damaged value and not a comment.
_COMMENT = re.compile(r"\s*(#(?!N/[AVD]\b|[A-Z/0\u00a1\u00bf]+[!?]|#+[,;\t])|//|%|sep=.\s*$)")
_NUMBER = re.compile(r"[+-]?((\d[\d.,]*)?\d\.?|[.,]\d+)(e[+-]?\d+)?|[+-]?(nan|inf)", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(_\d{3})+")
_GROUP_SPACE = re.compile(r"(?<=\d)[ \u00a0\u202f'\u2019](?=\d{3}(?!\d))")
WKT = re.compile(r"\s*(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON)\s*[ZM]*\s*(\(|EMPTY)", re.I)

_Row = tuple[int, list[str]]
"""A row is a line's number in the file, and its cells."""


def decode(data: bytes) -> str:
    """Decode text in UTF-8, UTF-16, UTF-32 or a Western code page."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif data[:200].count(0) * 3 > len(data[:200]):
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        # Numbers read alike in every code page, so a wrong guess can only garble a name.
        encodings = ["utf-8", "cp1252", "latin-1"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.rstrip("\0\x1a")
        if "\0" not in text:
            return text.replace("\ufeff", "").replace("\u2212", "-")
    raise InputError("this isn't a text table: if it is a spreadsheet, save it as CSV")


def _split(line: str, delimiter: str) -> list[str]:
    if WKT.match(line) and line.rstrip().endswith(")"):
        return [line.strip()]
    if '"' not in line:
        return [cell.strip() for cell in line.split(None if delimiter == " " else delimiter)]
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    cells = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(cells)]


def _count_values(cells: list[str]) -> int:
    """Count each number once and each geometry twice, so that a row of data has at least 2."""
    numbers = sum(bool(_NUMBER.fullmatch(_GROUP_SPACE.sub("", cell))) for cell in cells)
    return numbers + 2 * sum(bool(WKT.match(cell)) and cell[-1] in ")Y" for cell in cells)


def _find_delimiter(lines: list[str]) -> str:
    """Choose the delimiter that makes values of the largest fraction of the last lines' cells."""

    def score(delimiter: str) -> float:
        rows = [list(filter(None, _split(line, delimiter))) for line in lines[-20:]]
        counts = map(_count_values, rows)
        return sum(min(1.0, n / len(row)) for n, row in zip(counts, rows, strict=True) if n >= 2)

    # A tab or a semicolon in every line is never an accident, as a comma or a space may be.
    for delimiter in ("\t", ";"):
        if all(delimiter in line for line in lines[-3:]) and score(delimiter) > 0:
            return delimiter
    return max(_DELIMITERS, key=score)


def _mark_shown_by(cell: str) -> str | None:
    """Give the decimal mark of a number, or None if it has none or is ambiguous."""
    marks = [character for character in cell if character in ".,"]
    if not marks:
        return None
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "," if marks[0] == "." else "."
    return None if _GROUPED.fullmatch(cell.replace(marks[0], "_")) else marks[0]


class Table:
    """A table of text with named columns, which are column1, column2 ... if it has no header."""

    def __init__(self, path: Path) -> None:
        lines = list(enumerate(re.split(r"\r\n|\r|\n", decode(path.read_bytes())), start=1))
        content = [
            (n, line) for n, line in lines if line.strip(' \t,;|"') and not _COMMENT.match(line)
        ]
        if not content:
            raise InputError("the file is empty")
        self._delimiter = _find_delimiter([line for _, line in content])
        rows = [(number, _split(line, self._delimiter)) for number, line in content]
        widths = collections.Counter(len(cells) for _, cells in reversed(rows[-21:]))
        width = widths.most_common(1)[0][0]

        def fits(cells: list[str]) -> bool:
            return len(cells) == width

        first = next(
            (i for i, (_, c) in enumerate(rows) if fits(c) and _count_values(c) >= 2), None
        )
        if first is None:
            raise InputError("too few points: there are no rows of coordinates")
        # A row with any number in it is damaged data, to be reported and not skipped as a title.
        while first > 0 and _count_values(rows[first - 1][1]) and fits(rows[first - 1][1]):
            first -= 1
        self._rows: list[_Row] = rows[first:]
        header = self._find_header(lines[: rows[first][0] - 1], width)
        self.has_header = header is not None
        self.names = header or [f"column{index + 1}" for index in range(width)]
        for number, cells in self._rows:
            if any(cells[len(self.names) :]):
                raise InputError(f"line {number} has {len(cells)} values, not {len(self.names)}")

    def _find_header(self, above: list[tuple[int, str]], width: int) -> list[str] | None:
        """Find the nearest line above the data that names the columns. It may be a comment."""
        nearest_first = [(n, line) for n, line in reversed(above) if line.strip(' \t,;|"')]
        plain = [(n, line) for n, line in nearest_first if not _COMMENT.match(line)]
        for number, line in plain[:2] + nearest_first[:1]:
            text = line.lstrip("#%/ ") if _COMMENT.match(line) else line
            if self._delimiter == " ":
                text = re.sub(r" +(?=[(\[])", "", text)
            cells = _split(text, self._delimiter)
            if _count_values(cells):
                raise InputError(f"line {number} has {len(cells)} values, not {width}")
            units = all(re.fullmatch(r"[(\[]?(m|deg|degrees|-|)[)\]]?", cell) for cell in cells)
            named = sum(map(bool, cells))
            if (
                not units
                and named >= min(2, width)
                and width <= len(cells) + (self._delimiter != " ")
            ):
                return cells
        return None

    def text(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self._rows]

    def line_number(self, row: int) -> int:
        return self._rows[row][0]

    def _decimal_mark(self, column: int) -> str:
        """Infer the decimal mark from this column, then the others, and then the delimiter."""
        for candidate in (column, *range(len(self.names))):
            cells = (_GROUP_SPACE.sub("", cell) for cell in self.text(candidate))
            marks = (_mark_shown_by(cell) for cell in cells if _NUMBER.fullmatch(cell))
            if mark := next(filter(None, marks), None):
                return mark
        example = next((cell for cell in self.text(column) if "," in cell), None)
        if example is None:
            return "."
        if self._delimiter == ";":
            return ","
        raise InputError(
            f"{example!r} in column {self.names[column]!r} has either a decimal comma or a "
            "thousands separator: save the numbers with a decimal point"
        )

    def numbers(self, column: int, *, gaps: bool = False) -> Floats:
        """Read a column of finite numbers. If ``gaps`` are allowed, missing ones become NaN."""
        mark = self._decimal_mark(column)
        values = np.empty(len(self._rows))
        for row, cell in enumerate(self.text(column)):
            value = _parse(cell, mark)
            missing = cell.lower() in ("", "na", "n/a", "#n/a", "nan", "null", "none")
            if not np.isfinite(value) and not (gaps and missing):
                found = f"is {cell!r}, which isn't a finite number" if cell else "is empty"
                found = "is NaN" if cell.lower() == "nan" else found
                raise InputError(f"line {self.line_number(row)}: {self.names[column]!r} {found}")
            values[row] = value
        return values


def _parse(cell: str, mark: str) -> float:
    whole, point, fraction = _GROUP_SPACE.sub("", cell).partition(mark)
    separator = "," if mark == "." else "."
    if _GROUPED.fullmatch(whole.replace(separator, "_")):
        whole = whole.replace(separator, "")
    if separator in whole or "_" in cell:
        return np.nan
    try:
        return float(f"{whole}.{fraction}" if point else whole)
    except ValueError:
        return np.nan
