"""Measure a stream network."""

import argparse
from typing import TYPE_CHECKING

import thalweg as tw
from thalweg._polygon import polygon_in
from thalweg.cli import _networks
from thalweg.cli._flags import add_options, given_options
from thalweg.cli._output import add_output_flags, check_outputs, print_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE", help=f"A network: {_networks.FILES}.")
    parser.add_argument("--basin", metavar="FILE", help="Its outline, for the measures of area.")
    _networks.add_reader_flags(parser)
    areas = {"type": float, "nargs": 2, "metavar": ("LEAST", "GREATEST")}
    add_options(parser, "measuring", tw.measure, {"hack_range": areas})
    add_output_flags(parser, f"The network as it was read: {_networks.FILES}.", _networks.PICTURES)


def _measured(
    arguments: argparse.Namespace,
) -> tuple[tw.Network, tw.Polygon | None, tw.morphometry.Measures]:
    net = _networks.read_network(arguments.input, arguments)
    basin = _networks.read_basin(arguments.basin, arguments)
    return net, basin, tw.measure(net, basin, **given_options(arguments, tw.measure))


def compute(arguments: argparse.Namespace) -> tw.morphometry.Measures:
    return _measured(arguments)[2]


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, _networks.SUFFIXES, [arguments.input, arguments.basin])
    net, basin, measures = _measured(arguments)

    def draw() -> "Figure":
        from thalweg.plot._measures import report

        return report(net, basin and polygon_in(net._frame, "the basin", basin), measures)

    _networks.write_outputs(net, arguments.output, arguments.plot, draw)
    print_report(arguments, measures.to_dict() | {"notes": net.notes}, str(measures))
