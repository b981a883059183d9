"""Decodes text, and reads a table's cells as numbers with either decimal mark."""

import codecs
import contextlib
import re
from collections.abc import Callable, Sequence

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError

WKT = re.compile(
    r"\s*(SRID=\d+;)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*[ZM]*\s*(\(|EMPTY)",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[+-]?((\d[\d.,]*)?\d\.?|[.,]\d+)(e[+-]?\d+)?|[+-]?(nan|inf)", re.IGNORECASE)
_DECIMAL = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[-+NSEW]?)\s*(?P<degrees>{_DECIMAL})\s*[°º]"
    rf"\s*(?:(?P<minutes>{_DECIMAL})\s*['\u2019\u2032])?"
    rf"\s*(?:(?P<seconds>{_DECIMAL})\s*(?:[\"\u201d\u2033]|'')?)?\s*(?P<after>[NSEW]?)"
)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(_\d{3})+")
_GROUP_SPACE = re.compile(r"(?<=\d)[ \u00a0\u202f'\u2019](?=\d{3}(?!\d))")
_MISSING = {"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "<null>", "<na>", "none", "nodata"}
_MISSING |= {"no data", "nd", "n.d.", "-", "--", "\u2013", "\u2014", "?", "."}


def decode(data: bytes) -> str:
    """Decode text in UTF-8, UTF-16, UTF-32 or a Western code page."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif data.startswith(codecs.BOM_UTF8):
        data, encodings = data.decode(errors="replace").encode(), ["utf-8"]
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
        # Databases pad some cells with zeros, but a binary file is seldom valid UTF-8.
        if "\0" not in text or (encoding == "utf-8" and "\0" not in text.partition("\n")[0]):
            text = text.replace("\0", "\ufffd")
            return text.replace("\ufeff", "").replace("\u2212", "-")
    raise InputError("this isn't a text table: if it is a spreadsheet, save it as .xlsx or CSV")


def _angle_in(cell: str) -> re.Match[str] | None:
    """Match degrees, minutes and seconds. Most cells lack the sign of a degree, and are spared."""
    return _ANGLE.fullmatch(cell) if "°" in cell or "º" in cell else None


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_GROUP_SPACE.sub("", cell)) or _angle_in(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def as_cell(value: object) -> str:
    """Write a typed value as text. An exponent shows that a number's point is a decimal point."""
    if isinstance(value, float):
        return f"{value!r}e0" if "." in repr(value) and "e" not in repr(value) else repr(value)
    return "" if value is None else " ".join(str(value).split())


def _degrees_of(angle: re.Match[str]) -> float:
    """Convert degrees, minutes and seconds, in which south and west are negative."""
    degrees, minutes, seconds = (
        float((angle[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds")
    )
    if max(minutes, seconds) > 60 or (angle["seconds"] and not angle["minutes"]):
        return np.nan
    is_negative = not {"-", "S", "W"}.isdisjoint(angle["before"] + angle["after"])
    return (-1 if is_negative else 1) * (degrees + minutes / 60 + seconds / 3600)


def _parse(cell: str, mark: str) -> float:
    if angle := _angle_in(cell):
        return _degrees_of(angle)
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


def _mark_shown_by(cell: str) -> str | None:
    """Give a number's decimal mark, or None if it has none, is ambiguous, or is a dotted date."""
    marks = [mark for mark in ".," if not np.isnan(_parse(cell, mark))]
    return marks[0] if len(marks) == 1 else None


def _mark_of(cells: Sequence[str]) -> str | None:
    marked = (cell for cell in cells if "." in cell or "," in cell)
    return next(filter(None, map(_mark_shown_by, marked)), None)


class Table:
    """Named columns of text, each of which is read only when it is asked for."""

    def __init__(
        self,
        names: Sequence[str],
        text: Callable[[int], list[str]],
        line_numbers: Sequence[int],
        *,
        has_header: bool = True,
        delimiter: str = ",",
    ) -> None:
        self.names = names
        self.text = text
        self.has_header = has_header
        self.coordinate_columns: Sequence[int] = ()
        """These columns are believed first about the decimal mark of another."""
        self._line_numbers = line_numbers
        self._delimiter = delimiter

    def line_number(self, row: int) -> int:
        return self._line_numbers[row]

    def _mark_of_other_columns(self) -> str | None:
        """Give the decimal mark of the coordinates, or else that of all the columns of numbers."""
        for column in self.coordinate_columns:
            if mark := _mark_of(self.text(column)):
                return mark
        columns = map(self.text, range(len(self.names)))
        marks = {
            mark
            for cells in columns
            if (mark := _mark_of(cells))
            and all(is_missing(cell) or not np.isnan(_parse(cell, mark)) for cell in cells)
        }
        if self._delimiter == ",":
            # Between commas, a quoted "3,4" is more likely a list than a number.
            marks.discard(",")
        return marks.pop() if len(marks) == 1 else None

    def _decimal_mark(self, column: int, cells: Sequence[str]) -> str:
        """Infer the decimal mark from this column, then the others, and then the delimiter."""
        if not any("." in cell or "," in cell for cell in cells):
            return "."
        if mark := _mark_of(cells) or self._mark_of_other_columns():
            return mark
        example = next((cell for cell in cells if "," in cell and is_number(cell)), None)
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
        cells = self.text(column)
        mark = self._decimal_mark(column, cells)
        values = None
        if mark == "." and "_" not in "".join(cells):
            with contextlib.suppress(ValueError):
                values = np.array(list(map(float, cells)))
        if values is None:
            values = np.array([_parse(cell, mark) for cell in cells])
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            cell = cells[row]
            if not (gaps and is_missing(cell)):
                found = f"is {cell!r}, which isn't a finite number" if cell else "is empty"
                found = "is NaN" if cell.lower() == "nan" else found
                raise InputError(f"line {self.line_number(row)}: {self.names[column]!r} {found}")
        return values
