"""Reads a sheet of an Excel workbook as a table, through openpyxl."""

import csv
import io
import warnings
from pathlib import Path

from thalweg._base._errors import InputError, import_extra
from thalweg.io._columns import listing, names_coordinates, words_of
from thalweg.io._delimited import parse_table
from thalweg.io._features import Features, Request
from thalweg.io._table import WKT, Table, as_cell
from thalweg.io._table_shapes import features_of


def _sheets_as_text(path: Path, layer: str | None) -> dict[str, str]:
    """Give the named sheet, or all visible ones, as tab-separated text with a line for each row."""
    openpyxl = import_extra("tables", "openpyxl", "an Excel workbook")
    sheets = {}
    with path.open("rb") as stream, warnings.catch_warnings():
        # openpyxl warns of the styles and extensions that it skips.
        warnings.simplefilter("ignore", UserWarning)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        titles = [sheet.title for sheet in book.worksheets]
        if layer is not None and layer not in titles:
            raise InputError(f"there is no sheet {layer!r}; the sheets are {listing(titles)}")
        for sheet in book.worksheets:
            if sheet.title == layer or (layer is None and sheet.sheet_state == "visible"):
                # Some programs state a wrong size, which would cut the table short.
                sheet.reset_dimensions()
                rows = [list(map(as_cell, row)) for row in sheet.iter_rows(values_only=True)]
                width, text = max(map(len, rows), default=0), io.StringIO()
                csv.writer(text, delimiter="\t").writerows(
                    r + [""] * (width - len(r)) for r in rows
                )
                sheets[sheet.title] = text.getvalue()
    return sheets


def _has_shapes(table: Table) -> bool:
    first_row = (table.text(column)[0] for column in range(len(table.names)))
    return names_coordinates(table.names) or any(map(WKT.match, first_row))


def _choose_table(sheets: dict[str, str], request: Request) -> Table:
    """Take the only sheet with coordinates, or the only one of those that its name suggests."""
    tables, errors = {}, []
    for title, text in sheets.items():
        try:
            tables[title] = parse_table(text, "\t")
        except InputError as error:
            errors.append(f"sheet {title!r}: {error}")
    if not tables:
        raise InputError(errors[0] if errors else "the workbook has no visible sheets")
    suited = [title for title, table in tables.items() if _has_shapes(table)] or list(tables)
    for hint in request.layer_hints:
        suited = [title for title in suited if hint in words_of(title)] or suited
    if len(suited) > 1:
        raise InputError(
            f"it has several sheets, {listing(suited)}: choose one with layer (--layer)"
        )
    return tables[suited[0]]


def read(path: Path, request: Request) -> Features:
    import zipfile
    import zlib

    # The errors of XML parsers derive from SyntaxError.
    damage = (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        SyntaxError,
        TypeError,
        ValueError,
    )
    try:
        sheets = _sheets_as_text(path, request.layer)
    except InputError:
        raise
    except damage as error:
        raise InputError(
            f"it can't be read as an Excel workbook, and may be damaged or encrypted ({error})"
        ) from None
    return features_of(_choose_table(sheets, request), path, request)
