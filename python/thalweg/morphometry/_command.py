"""Measure a stream network."""

import argparse
import functools
from typing import TYPE_CHECKING

from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, number_or_name
from thalweg._commands._output import add_output_flags, check_outputs, print_report
from thalweg._commands._river import read_river
from thalweg._types._frame import frame_of
from thalweg._types._network import Network
from thalweg._types._notes import with_notes
from thalweg._types._polygon import Polygon, polygon_in
from thalweg.morphometry import Measures, measure
from thalweg.morphometry._profiles import z_for_a_dem

if TYPE_CHECKING:
    from collections.abc import Callable

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAKES_NETWORK = True


def add_arguments(flags: Flags) -> None:
    flags.add("input", metavar="FILE", help=f"Read the network from this file: {_networks.FILES}.")
    flags.add(
        "--basin",
        metavar="FILE",
        help="Read the basin's outline, which the measures of area need. A DEM gives its own.",
    )
    _networks.add_reader_flags(flags)
    areas = {"type": float, "nargs": 2, "metavar": ("LEAST", "GREATEST")}
    exponent = {"type": number_or_name}
    add_options(flags, "measuring", measure, {"z": exponent, "hack_range": areas})
    add_output_flags(
        flags, f"Write the network as it was read: {_networks.FILES}.", _networks.PICTURES
    )


def _read_and_measure(
    arguments: argparse.Namespace,
) -> tuple[Network, Polygon | None, Measures]:
    river = read_river(arguments)
    net, basin = with_notes(river.network, [*river.notes, *river.network.notes]), river.basin
    options = given_options(arguments, measure)
    if river.is_from_dem and "z" not in options:
        options["z"], notes = z_for_a_dem(net)
        _networks.print_notes(notes if arguments.progress else ())
    return net, basin, measure(net, basin, **options)


def compute(arguments: argparse.Namespace) -> Measures:
    return _read_and_measure(arguments)[2]


def _report_figure(net: Network, basin: Polygon | None, measures: Measures) -> "Figure":
    from thalweg.morphometry._plot import draw_report, draw_width_function

    outline = None if basin is None else polygon_in(frame_of(net), "the basin", basin)
    width_function = functools.partial(draw_width_function, *measures.width_function)
    graphs: list[Callable[[Axes], object]]
    graphs = [measures.plot, measures.plot_hack, measures.plot_angles, width_function]
    if net.elevation is not None and net.area is not None:
        graphs += [measures.plot_profile, measures.plot_chi, measures.plot_slope_area]
    return draw_report(net, outline, f"Order {measures.order}, {measures.sources} sources", graphs)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, _networks.SUFFIXES, [arguments.input, arguments.basin])
    net, basin, measures = _read_and_measure(arguments)
    draw = functools.partial(_report_figure, net, basin, measures)
    _networks.write_outputs(net, arguments.output, arguments.plot, draw)
    print_report(arguments, measures.to_dict() | {"notes": net.notes}, str(measures))
