"""The flags with which ``thalweg meander`` writes a run's stratigraphy."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from thalweg._base._arrays import as_length
from thalweg._base._errors import InputError
from thalweg._base._options import parameters_of
from thalweg._commands._flags import Flags, Settings, add_options, flag, given_options
from thalweg._commands._output import check_outputs, write_pictures
from thalweg.meander._bed import BED_KEYWORDS
from thalweg.meander._deposit import stratigraphy
from thalweg.meander._parameters import Keywords
from thalweg.meander._run import Run
from thalweg.meander._strata_files import VOLUME_SUFFIXES, import_xarray
from thalweg.meander._strata_grid import checked_bounds, checked_layer_height, voxel_levels
from thalweg.meander._stratigraphy import FILE_SUFFIXES
from thalweg.plot._formats import PICTURE_SUFFIXES


def _rate_or_schedule(text: str) -> float | list[tuple[float, float]]:
    try:
        if ":" not in text:
            return float(text)
        rows = (row.split(":") for row in text.split(","))
        return [(float(year), float(rate)) for year, rate in rows]
    except ValueError:
        message = f"{text!r} isn't a number, or a schedule such as 0:0.002,500:-0.001"
        raise argparse.ArgumentTypeError(message) from None


AGGRADATION_RATE: Settings = {"type": _rate_or_schedule, "metavar": "RATE|YEAR:RATE,..."}


def add_stratigraphy_flags(flags: Flags) -> None:
    group = flags.group("stratigraphy")
    group.add(
        "--stratigraphy",
        action="append",
        default=[],
        metavar="FILE",
        is_output=True,
        help="Write the surface (.tif), the 3D grid (.nc, .vtk), all the deposits (.npz) "
        "or a picture of them (.png, .pdf, .svg, .jpg). The flag may be repeated.",
    )
    number: Settings = {"type": float, "metavar": "N", "is_output": True}
    text = "Cells of the 3D grid are this high. The default is a tenth of the depth. (m)"
    group.add("--layer-height", help=text, **number)
    group.add("--max-shift", help=parameters_of(Run.stratigraphy)["max_shift"].describe(), **number)
    special: dict[str, Settings] = dict.fromkeys(parameters_of(stratigraphy), number)
    special["bounds"] = {**number, "nargs": 4, "metavar": ("W", "S", "E", "N")}
    add_options(flags, "deposits, for --stratigraphy", stratigraphy, special)


def _options(arguments: argparse.Namespace) -> Keywords:
    return given_options(arguments, stratigraphy) | given_options(arguments, Run.stratigraphy)


def check_stratigraphy(arguments: argparse.Namespace, inputs: Iterable[str | None]) -> None:
    """Refuse files that can't be written, and flags that would have no effect, before the run."""
    names = arguments.stratigraphy
    options = {k: value for k, value in _options(arguments).items() if k not in BED_KEYWORDS}
    if arguments.layer_height is not None:
        options["layer_height"] = as_length("layer_height", arguments.layer_height)
    if options and not names:
        raise InputError(f"{flag(next(iter(options)))} applies only with --stratigraphy FILE")
    suffixes = (*FILE_SUFFIXES, ".npz", *PICTURE_SUFFIXES)
    check_outputs(argparse.Namespace(output=names, plot=[]), suffixes, inputs)
    others = {Path(name).resolve() for name in (*arguments.output, *arguments.plot)}
    for name in names:
        if Path(name).resolve() in others:
            raise InputError(f"{name} is given to two flags: write to another file")
        if Path(name).suffix.lower() == ".nc":
            import_xarray()


def rehearse_stratigraphy(start: Run, arguments: argparse.Namespace) -> None:
    """Check the options on a run of no length. The river may yet move into the bounds."""
    options = _options(arguments)
    if "bounds" in options:
        checked_bounds(options["bounds"])
        options["bounds"] = [*(start.final.xy[0] - 1), *(start.final.xy[0] + 1)]
    strata = start.stratigraphy(**options)
    if any(Path(name).suffix.lower() in VOLUME_SUFFIXES for name in arguments.stratigraphy):
        layer_height = checked_layer_height(arguments.layer_height, strata.parameters["depth"])
        voxel_levels(strata.surface.values, strata.thickness.values, layer_height)


def write_stratigraphy(run: Run, arguments: argparse.Namespace) -> Keywords:
    """Write the files, and return the figures to add to the run's summary."""
    if not arguments.stratigraphy:
        return {}
    strata = run.stratigraphy(progress=arguments.progress, **_options(arguments))
    for note in strata.notes:
        print(f"note: {note}", file=sys.stderr)
    for name in arguments.stratigraphy:
        suffix = Path(name).suffix.lower()
        if suffix in FILE_SUFFIXES:
            strata.write(name, layer_height=arguments.layer_height, progress=arguments.progress)
        elif suffix == ".npz":
            strata.save(name)
        else:
            write_pictures(strata, [name])
    arguments.output = [*arguments.output, *arguments.stratigraphy]
    return {"sand_fraction": strata.sand_fraction}
