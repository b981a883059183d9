"""The flags -o, --plot and --json, which every command has."""

import argparse
import json
import sys
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from thalweg._base._errors import InputError
from thalweg._base._files import check_target
from thalweg._base._result import Result, Summary, animate, figure_of, units_of
from thalweg._commands._flags import Flags, Settings
from thalweg.io._formats import Format, format_of, require_packages
from thalweg.io._load import is_saved
from thalweg.plot._formats import ANIMATION_SUFFIXES, PICTURE_SUFFIXES


def add_output_flags(flags: Flags, data: str, pictures: str) -> Flags:
    group = flags.group("output")
    files: Settings = {
        "action": "append",
        "default": [],
        "metavar": "FILE",
        "is_output": True,
    }
    group.add("-o", "--output", help=f"{data} The flag may be repeated.", **files)
    group.add("--plot", help=f"{pictures} The flag may be repeated.", **files)
    group.add(
        "--json", action="store_true", is_output=True, help="Print the summary alone, as JSON."
    )
    return group


def check_outputs(
    arguments: argparse.Namespace,
    data: Collection[str],
    inputs: Iterable[str | None],
    more_pictures: Collection[str] = (),
    *,
    resumes: bool = False,
) -> None:
    """Refuse a file that can't be written before the work is done, and not after it.

    ``data`` and ``more_pictures`` are the suffixes that -o and --plot allow. If the command
    ``resumes`` a saved result, the new result holds all of the old one and may overwrite it.
    """
    sources = [Path(name) for name in inputs if name is not None and Path(name).exists()]
    targets = [check_target(name, data) for name in arguments.output]
    targets += [check_target(name, (*PICTURE_SUFFIXES, *more_pictures)) for name in arguments.plot]
    for target in targets:
        if entry := format_of(target, Format):
            require_packages(entry, target)
        may_overwrite = resumes and is_saved(target)
        if not may_overwrite and target.exists() and any(map(target.samefile, sources)):
            raise InputError(f"{target} is also an input: write to another file")


def _formatted(value: object) -> str:
    if isinstance(value, list):
        return " to ".join(map(_formatted, value))
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return str(value)


def print_report(arguments: argparse.Namespace, values: Mapping[str, object], table: str) -> None:
    """Print ``values`` as JSON if --json was given, or else the table and the files written."""
    if arguments.json:
        print(json.dumps(values, indent=2, allow_nan=False))
        return
    # A table may hold the user's own names, which the terminal's encoding may lack.
    encoding = sys.stdout.encoding or "utf-8"
    print(table.encode(encoding, "replace").decode(encoding), flush=True)
    for name in (*arguments.output, *arguments.plot):
        print(f"wrote {name}", file=sys.stderr)


def summary_table(summary: Summary, units: Mapping[str, str]) -> str:
    def unit(name: str) -> str:
        return "" if summary[name] is None else units.get(name.removesuffix("_interval"), "")

    width = max(map(len, summary))
    return "\n".join(
        f"{name.replace('_', ' '):{width}}  {_formatted(value)} {unit(name)}".rstrip()
        for name, value in summary.items()
    )


def print_summary(
    arguments: argparse.Namespace, result: Result, more: Summary | None = None
) -> None:
    summary = result.summary() | (more or {})
    print_report(arguments, summary, summary_table(summary, units_of(result)))


def write_pictures(result: Result, names: Iterable[str]) -> None:
    for name in names:
        from thalweg.plot._canvas import save_figure

        if Path(name).suffix.lower() in ANIMATION_SUFFIXES:
            animate(result, name)
        else:
            save_figure(figure_of(result), name)
