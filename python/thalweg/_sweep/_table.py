"""The table of a sweep, which doesn't depend on the order in which its rows arrive."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._files import PathLike
from thalweg._sweep._axes import RESERVED, Axes
from thalweg._sweep._job import Cell, Job, Row, text_of
from thalweg._types import _upward
from thalweg.io._csv import write_csv

_MISSING, _BOOL, _INT, _FLOAT, _OTHER = range(5)
_KINDS = {type(None): _MISSING, bool: _BOOL, int: _INT, float: _FLOAT, str: _OTHER}


class Table(dict[str, NDArray[Any]]):
    """A dictionary with an array for each column, which ``pandas.DataFrame(table)`` takes.

    A missing number is NaN, and missing text is empty.

    Examples
    --------
    >>> tw.sweep(lambda x: x * x, {"x": [2, 3]})
    <Table: 2 runs, 0 failed; run, x, value, error>
    """

    __module__ = "thalweg"

    def write(self, path: PathLike) -> None:
        """Write the table as CSV. Text that a spreadsheet would run gets an apostrophe before it.

        Parameters
        ----------
        path : str or path
            The name of the file, which must end in ``.csv``.
        """
        write_csv(path, self)

    def to_pandas(self) -> Any:
        """Convert the table. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A copy of the columns.

        Examples
        --------
        >>> tw.sweep(lambda x: x * x, {"x": [2, 3]}).to_pandas()["value"].tolist()
        [4, 9]
        """
        return _upward.export("to_pandas", self)

    def _repr_html_(self) -> str:
        return _upward.html(self)

    def __repr__(self) -> str:
        errors = self.get("error", ())
        return f"<Table: {len(errors)} runs, {sum(map(bool, errors))} failed; {', '.join(self)}>"


class _Column:
    """A column of mixed types, which takes nine bytes a cell as long as it holds only numbers."""

    def __init__(self, count: int) -> None:
        self._kinds = np.zeros(count, np.uint8)
        self._numbers = np.full(count, np.nan)
        self._others: NDArray[Any] | None = None

    def set(self, run: int, cell: Cell) -> None:
        kind = _KINDS[type(cell)]
        if isinstance(cell, str) or (isinstance(cell, int) and abs(cell) > 2**53):
            if self._others is None:
                self._others = np.full(len(self._kinds), "", dtype=object)
            kind, self._others[run] = _OTHER, sys.intern(cell) if isinstance(cell, str) else cell
        elif cell is not None:
            self._numbers[run] = cell
        self._kinds[run] = kind

    def array(self) -> NDArray[Any]:
        kinds = self._kinds
        if self._others is None:
            if (kinds == _BOOL).all():
                return self._numbers.astype(bool)
            return self._numbers.astype(np.int64) if (kinds == _INT).all() else self._numbers
        cells = self._others
        for kind, dtype in ((_BOOL, bool), (_INT, np.int64), (_FLOAT, float)):
            cells[kinds == kind] = self._numbers[kinds == kind].astype(dtype)
        if all(type(cell) is int and abs(cell) < 2**63 for cell in cells):
            return cells.astype(np.int64)
        return cells


def _as_cell(value: Any) -> Cell:
    if type(value) in _KINDS:
        return value  # type: ignore[no-any-return]
    return text_of(getattr(value, "__name__", value))[:200]


def _parameter_columns(axes: Axes) -> dict[str, NDArray[Any]]:
    columns = {}
    for k, (name, values) in enumerate(zip(axes.names, axes.values, strict=True)):
        column = _Column(len(values))
        for index, value in enumerate(values):
            column.set(index, _as_cell(value))
        repeated = np.repeat(column.array(), math.prod(axes.shape[k + 1 :]))
        columns[name] = np.tile(repeated, math.prod(axes.shape[:k]))
    return columns


class Rows:
    """Collects rows in any order, and orders the columns as a serial sweep would meet them."""

    def __init__(self, runs: int) -> None:
        self._errors = np.full(runs, "", dtype=object)
        self._columns: dict[str, _Column] = {}
        self._first_seen: dict[str, tuple[int, int]] = {}
        self.count = 0

    def add(self, row: Row) -> None:
        for position, (name, cell) in enumerate(row.values.items()):
            if name not in self._columns:
                self._columns[name] = _Column(len(self._errors))
                self._first_seen[name] = (row.run, position)
            elif row.run < self._first_seen[name][0]:
                self._first_seen[name] = (row.run, position)
            self._columns[name].set(row.run, cell)
        self._errors[row.run] = sys.intern(row.error)
        self.count += 1

    def table(self, axes: Axes, job: Job) -> Table:
        table = Table({"run": np.arange(len(axes))} | _parameter_columns(axes))
        for name in sorted(self._columns, key=self._first_seen.__getitem__):
            title = name
            while title in table or title in RESERVED:
                title = f"result_{title}"
            table[title] = self._columns.pop(name).array()
        if job.folder is not None:
            names = ["" if error else job.file_name(k) for k, error in enumerate(self._errors)]
            table["file"] = np.array(names, dtype=object)
        table["error"] = self._errors
        return table
