"""Run a model over a grid of parameters and seeds, and write one table."""

import argparse
import contextlib
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from thalweg._base._errors import InputError, import_extra
from thalweg._base._result import Result, Summary
from thalweg._commands._flags import Flags, add_options, given_options
from thalweg._commands._networks import print_notes
from thalweg._commands._output import check_outputs, print_report, summary_table
from thalweg._sweep import sweep
from thalweg._sweep._journal import journal_of
from thalweg.cli._plan import read_plan
from thalweg.io._formats import CSV
from thalweg.morphometry import measure


def add_arguments(flags: Flags) -> None:
    add = flags.add
    add("plan", metavar="FILE", help="The plan, a TOML file with the model and its parameters.")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="The table to write. (default the plan's name, with .csv)",
    )
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the dask scheduler at this address, such as tcp://127.0.0.1:8786.",
    )
    add("--json", action="store_true", help="Print the summary alone, as JSON.")
    add_options(flags, "running", sweep, {"results": {"metavar": "FOLDER"}})


def _with_measures(result: Result) -> Summary:
    # Journals digest the name and the package of this function, so neither may change.
    return measure(result).summary() | result.summary()


@contextlib.contextmanager
def _client_of(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    distributed = import_extra("cluster", "distributed", "--scheduler")
    # dask logs a traceback for each fault that it also raises.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no dask scheduler answers at {address} ({error}): start one with 'dask scheduler'"
        ) from None
    with client:
        if not client.nthreads():
            print_notes(["the scheduler has no workers yet: waiting for 'dask worker'"])
        yield client


def run(arguments: argparse.Namespace) -> None:
    from concurrent.futures import BrokenExecutor

    plan, grid, is_measured = read_plan(arguments.plan)
    out = Path(arguments.output or Path(arguments.plan).with_suffix(".csv")).expanduser()
    if arguments.output is None and out.exists() and not journal_of(out).exists():
        raise InputError(f"{out} exists and has no journal: name the table with -o")
    arguments.output, arguments.plot = [str(out)], []
    check_outputs(arguments, CSV.suffixes, [arguments.plan, *map(str, plan.files)])
    options = given_options(arguments, sweep)
    options["summary"] = _with_measures if is_measured else None
    with _client_of(arguments.scheduler) as client:
        try:
            table = sweep(plan, grid, client, out, progress=True, **options)
        except BrokenExecutor as error:
            raise InputError(str(error)) from None
    errors = [error for error in table["error"] if error]
    if len(errors) == len(table["run"]):
        raise InputError(f"every run failed, the first with {errors[0]}")
    if errors:
        print_notes([f"{len(errors):,} run(s) failed, the first with {errors[0]}"])
    counts = {"runs": len(table["run"]), "failed": len(errors)}
    print_report(arguments, counts, summary_table(counts, {}))
