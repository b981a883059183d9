"""Runs a sweep: checks its arguments, resumes its journal and tabulates its runs."""

import contextlib
import inspect
import itertools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, as_path, check_target
from thalweg._base._options import Option, with_options
from thalweg._base._progress import Progress, reporter
from thalweg._sweep._axes import Axes
from thalweg._sweep._job import Job, Row
from thalweg._sweep._journal import Journal
from thalweg._sweep._table import Rows, Table
from thalweg.io._formats import CSV, SAVED_RESULT


def _require_keywords(function: Callable[..., object], axes: Axes) -> None:
    if not callable(function):
        raise InputError(f"function must be one that can be called, not {function!r}")
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return
    try:
        signature.bind_partial(**dict.fromkeys(axes.names))
        signature.bind(**dict.fromkeys(axes.names))
    except TypeError as error:
        raise InputError(f"the grid doesn't suit the function: {error}") from None


def _folder_for(results: PathLike | None) -> Path | None:
    if results is None:
        return None
    folder = as_path(results).resolve()
    folder.mkdir(exist_ok=True)
    check_target(folder / "run.npz", SAVED_RESULT.suffixes)
    return folder


@with_options
def sweep(
    function: Callable[..., object],
    grid: Mapping[str, object],
    executor: Any = None,
    out: PathLike | None = None,
    *,
    summary: Callable[[Any], object] | None = None,
    results: Annotated[
        PathLike | None, Option("The folder in which to save each run's result.")
    ] = None,
    workers: Annotated[
        int | None,
        Option("The number of runs at once. By default it is that of the cores or the workers."),
    ] = None,
    retry: Annotated[bool, Option("Also repeat the runs that failed the last time.")] = False,
    progress: Progress = False,
) -> Table:
    """Call a function with each combination of some keywords, and tabulate the runs.

    A run that raises, or that kills its worker process, becomes a row with its ``error``, and the
    others continue.

    Parameters
    ----------
    function : callable
        The function to call with keywords. It returns a result, a dictionary or a number.
    grid : dict
        The values of each keyword, as a sequence or a single value. The last varies fastest.
    executor : concurrent.futures.Executor or distributed.Client, optional
        The executor of the runs. By default they run on threads.
    out : str or path, optional
        The CSV file to write. A journal is kept beside it, so that a sweep that was stopped resumes
        when it is called again.
    summary : callable, optional
        A function, such as ``measure``, that turns each result into the values of its row.
    progress : bool or callable
        True shows a bar on a terminal. A function is called with the fraction done, and may raise
        to cancel.

    Returns
    -------
    Table
        A row for each run, with its keywords, its values in the function's units, and its error.

    Examples
    --------
    >>> table = sweep(tw.drainage.grow, {"shape": [(9, 9), (12, 12)], "seed": range(2)})
    >>> table["seed"].tolist(), table["nodes"].tolist()
    ([0, 1, 0, 1], [81, 81, 144, 144])
    """
    # These are imported late, since the standard modules that they need are slow to import.
    from thalweg._sweep._dispatch import dispatch, pool_of
    from thalweg._sweep._identity import describe
    from thalweg._sweep._reads import Reads

    axes = Axes(grid)
    _require_keywords(function, axes)
    if summary is not None and not callable(summary):
        raise InputError(f"summary must be a function of a result, not {summary!r}")
    target = None if out is None else check_target(out, CSV.suffixes)
    job = Job(function, summary, _folder_for(results), len(axes))
    rows, done = Rows(len(axes)), np.zeros(len(axes), dtype=bool)

    with contextlib.ExitStack() as stack:
        pool = stack.enter_context(pool_of(executor, workers, len(axes)))
        journal = reads = None
        if target is not None:
            reads = Reads(function, summary, axes, target)
            plan = describe(function, summary, axes)
            journal = stack.enter_context(Journal(target, plan, reads.digests))
            # A run that was retried is in the journal twice, and its success is the entry to keep.
            succeeded = (r for r in journal.read(len(axes)) if not r.error and job.has_file(r.run))
            failed = (r for r in journal.read(len(axes)) if r.error and not retry)
            for row in itertools.chain(succeeded, failed):
                if not done[row.run]:
                    rows.add(row)
                    done[row.run] = True
            if not done.all():
                stack.enter_context(reads.watching(journal))
        report = stack.enter_context(reporter(progress, "sweep"))

        def record(batch: list[Row]) -> None:
            if journal is not None and reads is not None:
                reads.mark_written_files(journal)
                journal.append(batch)
            for row in batch:
                rows.add(row)

        def tick() -> None:
            if report is not None:
                report(rows.count / len(axes))

        dispatch(pool, job, axes, np.flatnonzero(~done), record, tick)
        table = rows.table(axes, job)
        if target is not None:
            table.write(target)
    return table
