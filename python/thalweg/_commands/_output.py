"""The flags -o, --plot and --json, which every command has."""

import argparse
import json
import sys
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from thalweg._base._errors import InputError, import_gis
from thalweg._base._files import check_target
from thalweg._base._result import Result, Summary, animate, figure_of, units_of
from thalweg._commands._flags import Flags
from thalweg.io._gis import DRIVERS
from thalweg.io._raster import GEOTIFF


def add_output_flags(flags: Flags, data: str, pictures: str) -> None:
    group = flags.group("output")
    files: dict[str, Any] = {
        "action": "append",
        "default": [],
        "metavar": "FILE",
        "is_output": True,
    }
    group.add("-o", "--output", help=f"{data} May be repeated.", **files)
    group.add("--plot", help=f"{pictures} May be repeated.", **files)
    group.add(
        "--json", action="store_true", is_output=True, help="Print the summary alone, as JSON."
    )


def check_outputs(
    arguments: argparse.Namespace,
    data: Collection[str],
    inputs: Iterable[str | None],
    more_pictures: Collection[str] = (),
    *,
    resumes: bool = False,
) -> None:
    """Refuses a file that can't be written before the work, not after it.

    If the command ``resumes`` a result, the new one holds all of the old and may take its place.
    """
    sources = [Path(name) for name in inputs if name is not None and Path(name).exists()]
    targets = [check_target(name, data) for name in arguments.output]
    if arguments.plot:
        from thalweg.plot._canvas import SUFFIXES

        targets += [check_target(name, (*SUFFIXES, *more_pictures)) for name in arguments.plot]
    for target in targets:
        suffix = target.suffix.lower()
        if suffix in DRIVERS:
            for package in ("pyogrio", "shapely"):
                import_gis(package, f"a {suffix} file")
        if suffix in GEOTIFF:
            import_gis("rasterio", f"a {suffix} file")
        if (
            not (resumes and suffix == ".npz")
            and target.exists()
            and any(map(target.samefile, sources))
        ):
            raise InputError(f"{target} is also an input: write to another file")


def _shown(value: object) -> str:
    if isinstance(value, list):
        return " to ".join(map(_shown, value))
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return str(value)


def print_report(arguments: argparse.Namespace, values: Mapping[str, Any], table: str) -> None:
    if arguments.json:
        print(json.dumps(values, indent=2, allow_nan=False))
        return
    print(table, flush=True)
    for name in (*arguments.output, *arguments.plot):
        print(f"wrote {name}", file=sys.stderr)


def summary_table(summary: Summary, units: Mapping[str, str]) -> str:
    def unit(name: str) -> str:
        return "" if summary[name] is None else units.get(name.removesuffix("_interval"), "")

    width = max(map(len, summary))
    return "\n".join(
        f"{name.replace('_', ' '):{width}}  {_shown(value)} {unit(name)}".rstrip()
        for name, value in summary.items()
    )


def print_summary(arguments: argparse.Namespace, result: Result) -> None:
    summary = result.summary()
    print_report(arguments, summary, summary_table(summary, units_of(result)))


def write_pictures(result: Result, names: Iterable[str]) -> None:
    for name in names:
        from thalweg.plot._canvas import save_figure

        if Path(name).suffix.lower() == ".gif":
            animate(result, name)
        else:
            save_figure(figure_of(result), name)
