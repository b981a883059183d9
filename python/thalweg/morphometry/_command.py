"""Measure a stream network."""

import argparse
from typing import TYPE_CHECKING

from thalweg import morphometry
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options
from thalweg._commands._output import add_output_flags, check_outputs, print_report
from thalweg._types._frame import frame_of
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon, polygon_in
from thalweg.morphometry import measure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAKES_NETWORK = True


def add_arguments(flags: Flags) -> None:
    flags.add("input", metavar="FILE", help=f"A network: {_networks.FILES}.")
    flags.add("--basin", metavar="FILE", help="Its outline, for the measures of area.")
    _networks.add_reader_flags(flags)
    areas = {"type": float, "nargs": 2, "metavar": ("LEAST", "GREATEST")}
    add_options(flags, "measuring", measure, {"hack_range": areas})
    add_output_flags(flags, f"The network as it was read: {_networks.FILES}.", _networks.PICTURES)


def _measured(
    arguments: argparse.Namespace,
) -> tuple[Network, Polygon | None, morphometry.Measures]:
    net = _networks.read_network(arguments.input, arguments)
    basin = _networks.read_basin(arguments.basin, arguments)
    return net, basin, measure(net, basin, **given_options(arguments, measure))


def compute(arguments: argparse.Namespace) -> morphometry.Measures:
    return _measured(arguments)[2]


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, _networks.SUFFIXES, [arguments.input, arguments.basin])
    net, basin, measures = _measured(arguments)

    def draw() -> "Figure":
        from thalweg.morphometry._plot import report

        return report(net, basin and polygon_in(frame_of(net), "the basin", basin), measures)

    _networks.write_outputs(net, arguments.output, arguments.plot, draw)
    print_report(arguments, measures.to_dict() | {"notes": net.notes}, str(measures))
