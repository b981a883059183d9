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
from thalweg.io._raster import GEOTIFF

_NAMES_BY_UNIT = {
    "m": "width length spacing total_length main_length perimeter angle_length maintenance relief "
    "cell_size decay_length quarter_wavelength error displacement lag",
    "m/yr": "mean_rate greatest_rate migration_rate bank_drift",
    "m2": "area basin_area expected_erosion area_at_risk point_bar_area oxbow_area channel_area",
    "m3/yr": "discharge outflow",
}
_UNITS = {name: unit for unit, names in _NAMES_BY_UNIT.items() for name in names.split()}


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


def _unit(name: str, value: object) -> str:
    return "" if value is None else _UNITS.get(name.removesuffix("_interval"), "")


def print_report(arguments: argparse.Namespace, values: Mapping[str, Any], table: str) -> None:
    if arguments.json:
        print(json.dumps(values, indent=2, allow_nan=False))
        return
    print(table, flush=True)
    for name in (*arguments.output, *arguments.plot):
        print(f"wrote {name}", file=sys.stderr)


def summary_table(summary: Mapping[str, Any]) -> str:
    width = max(map(len, summary))
    return "\n".join(
        f"{name.replace('_', ' '):{width}}  {_shown(value)} {_unit(name, value)}".rstrip()
        for name, value in summary.items()
    )


def print_summary(arguments: argparse.Namespace, summary: Mapping[str, Any]) -> None:
    print_report(arguments, summary, summary_table(summary))
