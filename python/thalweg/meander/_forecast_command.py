"""Fit the meander model to two surveys, check it, and map where the river may go."""

import argparse
from pathlib import Path

import numpy as np

from thalweg import meander
from thalweg._base._errors import InputError
from thalweg._base._result import units_of
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, number_or_name
from thalweg._commands._output import add_output_flags, check_outputs, print_report, summary_table
from thalweg._commands._rehearsal import rehearse
from thalweg._commands._suffixes import LINES, MAPS
from thalweg._types._centerline import Centerline
from thalweg._types._frame import frame_of
from thalweg.io import read_centerline
from thalweg.io._csv import write_csv
from thalweg.io._raster import GEOTIFF
from thalweg.meander import _command as _meander
from thalweg.meander._forecast import hazard_of
from thalweg.meander._parameters import Keywords
from thalweg.meander._surveys import Interval

MAKES_NETWORK = False


def add_arguments(flags: Flags) -> None:
    flags.add("before", help=f"Read the earlier centerline from this file ({LINES}).")
    flags.add("after", help="Read the later centerline, from which the forecast starts.")
    apart = flags.one_of().add
    apart("--between", type=float, metavar="YEARS", help="The surveys are this many years apart.")
    apart("--dates", nargs=2, metavar="DATE", help="Give the surveys' dates, such as 1987-10-12.")
    add = flags.group("input").add
    add(
        "--width",
        type=number_or_name,
        metavar="W",
        help="Give the width in metres, or the name of its column.",
    )
    add("--crs", nargs="+", help="Give the coordinate system of both surveys, or of each.")
    add("--layer", help="Read this layer.")
    add(
        "--columns",
        nargs=2,
        metavar=("X", "Y"),
        help="Read a table's coordinates from these columns.",
    )
    add("--reverse", action="store_true", help="The files run upstream.")
    add("--erodibility", is_output=False, **_meander.ERODIBILITY)
    add_options(flags, "forecast", meander.forecast, {})
    add_options(flags, "calibration", meander.calibrate, {"reach": None})
    add_output_flags(
        flags,
        f"Write the probability ({MAPS}), the likely cutoffs (.csv) or the whole forecast (.npz).",
        "Draw the map, with the score on the downstream half (.png, .pdf, .svg, .jpg).",
    )
    flags.add(
        "--arrival",
        is_output=True,
        metavar="FILE",
        help=f"Write the mean year of first arrival ({MAPS}).",
    )


def _write(result: meander.Forecast, name: str) -> None:
    suffix = Path(name).suffix.lower()
    if suffix != ".csv":
        (result.save if suffix == ".npz" else result.probability.write)(name)
        return
    sites = np.reshape(result.cutoffs, (-1, 5))
    sites[:, :2] = frame_of(result.line).to_source(sites[:, :2])
    columns = dict(zip(meander.CutoffSite._fields, sites.T, strict=True))
    write_csv(name, columns, result.line.source_crs)


def _surveys(
    arguments: argparse.Namespace,
) -> tuple[tuple[Centerline, Centerline, Interval], Keywords]:
    """Read the positional arguments and the keywords of ``calibrate``."""
    systems = arguments.crs or [None]
    if len(systems) > 2:
        raise InputError("--crs takes one coordinate system, or one for each survey")
    flags = {name: getattr(arguments, name) for name in ("width", "layer", "columns", "reverse")}
    before = arguments.read(read_centerline, arguments.before, crs=systems[0], **flags)
    after = arguments.read(read_centerline, arguments.after, crs=systems[-1], **flags)
    fitting = given_options(arguments, meander.calibrate) | {"progress": arguments.progress}
    if arguments.erodibility is not None:
        ground = arguments.read(_meander.read_erodibility, arguments.erodibility, systems[0])
        fitting["erodibility"] = ground
    rehearse(
        meander.forecast, after, options=given_options(arguments, meander.forecast) | {"fit": {}}
    )
    return (before, after, arguments.dates or arguments.between), fitting


def _forecast(arguments: argparse.Namespace, fit: meander.Calibration) -> meander.Forecast:
    options = given_options(arguments, meander.forecast)
    return meander.forecast(fit.after, fit=fit, progress=arguments.progress, **options)


def compute(arguments: argparse.Namespace) -> meander.Forecast:
    surveys, fitting = _surveys(arguments)
    return _forecast(arguments, meander.calibrate(*surveys, **fitting))


def run(arguments: argparse.Namespace) -> None:
    inputs = [arguments.before, arguments.after, arguments.erodibility]
    check_outputs(arguments, (*GEOTIFF, ".csv", ".npz"), inputs)
    arrival = [] if arguments.arrival is None else [arguments.arrival]
    check_outputs(argparse.Namespace(output=arrival, plot=[]), GEOTIFF, inputs)
    surveys, fitting = _surveys(arguments)
    half = meander.calibrate(*surveys, reach=(0, 0.5), **fitting)
    ensemble = given_options(arguments, meander.hindcast)
    check = meander.hindcast(*surveys, half, reach=(0.5, 1), progress=True, **ensemble)
    fit = meander.calibrate(*surveys, **fitting)
    _networks.print_notes(fit.notes)
    result = _forecast(arguments, fit)

    for name in arguments.output:
        _write(result, name)
    for name in arrival:
        result.arrival.write(name)
    for name in arguments.plot:
        from thalweg.meander._forecast_plot import report
        from thalweg.plot._canvas import save_figure

        save_figure(report(hazard_of(result), check.skill, check.coverage), name)
    arguments.output += arrival
    parts = {"fit": fit.summary(), "held_out": check.summary(), "forecast": result.summary()}
    titles = (
        "Fitted on the whole reach",
        "Fitted upstream, and scored on the downstream half",
        "Forecast",
    )
    units = {
        **units_of(meander.Calibration),
        **units_of(meander.Hindcast),
        **units_of(meander.Forecast),
    }
    tables = (
        f"{title}\n{summary_table(part, units)}"
        for title, part in zip(titles, parts.values(), strict=True)
    )
    print_report(arguments, parts | {"notes": fit.notes}, "\n\n".join(tables))
