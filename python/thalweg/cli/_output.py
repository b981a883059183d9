"""The flags -o, --plot and --json, which every command has."""

import argparse
import json
import sys
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from thalweg._errors import InputError, import_gis
from thalweg.io._files import check_target
from thalweg.io._gis import DRIVERS


def add_output_flags(parser: argparse.ArgumentParser, data: str, pictures: str) -> None:
    group = parser.add_argument_group("output")
    files: dict[str, Any] = {"action": "append", "default": [], "metavar": "FILE"}
    group.add_argument("-o", "--output", help=f"{data} May be repeated.", **files)
    group.add_argument("--plot", help=f"{pictures} May be repeated.", **files)
    group.add_argument("--json", action="store_true", help="Print the summary alone, as JSON.")


def check_outputs(
    arguments: argparse.Namespace,
    data: Collection[str],
    inputs: Iterable[str | None],
    more_pictures: Collection[str] = (),
) -> None:
    """Refuses a file that can't be written before the work, not after it."""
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
        # A resumed result holds all that the old one did, so it may take its place.
        if suffix != ".npz" and target.exists() and any(map(target.samefile, sources)):
            raise InputError(f"{target} is also an input: write to another file")


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return str(value)


def print_summary(
    arguments: argparse.Namespace, summary: Mapping[str, Any], units: Mapping[str, str]
) -> None:
    if arguments.json:
        print(json.dumps(summary, indent=2, allow_nan=False))
        return
    width = max(map(len, summary))
    for name, value in summary.items():
        print(f"{name.replace('_', ' '):{width}}  {_shown(value)} {units.get(name, '')}".rstrip())
    for name in (*arguments.output, *arguments.plot):
        print(f"wrote {name}", file=sys.stderr)
