"""The work of one worker, which may be a thread or a process on another machine."""

import contextlib
import numbers
import re
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._base._options import Keywords
from thalweg._base._progress import cancellable
from thalweg._base._result import Result

Cell: TypeAlias = bool | int | float | str | None

MAX_COLUMNS = 1000

_MAX_BATCH_SECONDS = 0.2
"""After this time a batch returns its unstarted runs, so that they don't queue on one worker."""

cancelled_sweeps: set[str] = set()
"""The threads of the sweeps with these ids stop at their next check."""


class Row(NamedTuple):
    run: int
    values: dict[str, Cell]
    error: str = ""


class Outcome(NamedTuple):
    rows: list[Row]
    seconds: float
    fatal: BaseException | None
    """This error, such as a full disk, should end the whole sweep."""


class _Cancelled(BaseException):
    """Cancels a run. It isn't an Exception, so that neither the run nor its row catches it."""


def text_of(value: object) -> str:
    """Give a value as one line of text, without the memory addresses that vary between sweeps."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", " ".join(str(value).split()))


def _cells(name: str, value: Any) -> Iterator[tuple[str, Cell]]:
    """Flatten a value to named cells, joining the keys of nested values with underscores."""
    if isinstance(value, np.generic | np.ndarray) and value.size <= MAX_COLUMNS:
        value = value.tolist()
    if value is None or type(value) in (float, int, str, bool):
        yield name or "value", value
    elif isinstance(value, Mapping):
        for key, part in value.items():
            yield from _cells(f"{name}_{key}" if name else str(key), part)
    elif hasattr(value, "summary"):
        yield from _cells(name, value.summary())
    elif hasattr(value, "_asdict"):
        yield from _cells(name, value._asdict())
    elif isinstance(value, list | tuple) and len(value) <= MAX_COLUMNS:
        yield from _cells(name or "value", dict(enumerate(value, start=1)))
    elif isinstance(value, str | Path):
        yield name or "value", str(value)
    elif isinstance(value, numbers.Real):
        yield name or "value", float(value)
    else:
        raise InputError(
            f"{name or 'the result'} is a {type(value).__name__}, which doesn't fit in a row: "
            "return a result, a number, or a dictionary of numbers and text"
        )


def _flattened(value: object) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for name, cell in _cells("", value):
        if name in cells:
            raise InputError(f"two values would both be in the column {name!r}")
        cells[name] = cell
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"the row has more values than the limit of {MAX_COLUMNS:,}")
    return cells


class Job(NamedTuple):
    """What all the runs of a sweep have in common."""

    function: Callable[..., object]
    summary: Callable[[Any], object] | None
    folder: Path | None
    runs: int

    def file_name(self, run: int) -> str:
        return f"run-{run:0{len(str(self.runs - 1))}}.npz"

    def has_file(self, run: int) -> bool:
        return self.folder is None or (self.folder / self.file_name(run)).exists()

    def row(self, run: int, keywords: Keywords) -> Row:
        try:
            result = self.function(**keywords)
            row = Row(run, _flattened(result if self.summary is None else self.summary(result)))
        except (Exception, SystemExit) as error:
            return Row(run, {}, text_of(f"{type(error).__name__}: {error}").removesuffix(":"))
        if self.folder is not None:
            if not isinstance(result, Result):
                raise InputError(f"results can't keep a {type(result).__name__}, only a result")
            result.save(self.folder / self.file_name(run))
        return row


@contextlib.contextmanager
def _thread_limit(threads: int) -> Iterator[None]:
    before = _core.limit_threads(threads)
    try:
        yield
    finally:
        _core.limit_threads(before)


class Batch:
    """Several runs that make one task.

    It isn't a tuple or a list, since dask would search those for tasks of its own.
    """

    def __init__(
        self, job: Job, runs: list[tuple[int, Keywords]], threads: int, sweep_id: str
    ) -> None:
        self._job, self._runs, self._threads, self._sweep_id = job, runs, threads, sweep_id

    def _raise_if_cancelled(self) -> None:
        if self._sweep_id in cancelled_sweeps:
            raise _Cancelled

    def run(self) -> Outcome:
        """Do the runs in order, until all are done or the batch's time is up."""
        rows, fatal, start = [], None, time.perf_counter()
        try:
            with _thread_limit(self._threads), cancellable(self._raise_if_cancelled):
                for run, keywords in self._runs:
                    self._raise_if_cancelled()
                    rows.append(self._job.row(run, keywords))
                    if time.perf_counter() - start > _MAX_BATCH_SECONDS:
                        break
        except _Cancelled:
            pass
        except BaseException as error:
            fatal = error
        return Outcome(rows, time.perf_counter() - start, fatal)
