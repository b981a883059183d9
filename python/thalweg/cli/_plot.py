"""Draw a saved result."""

import argparse
from pathlib import Path

from thalweg._commands._flags import Flags
from thalweg._commands._output import check_outputs, print_summary, write_pictures
from thalweg.io import load


def add_arguments(flags: Flags) -> None:
    flags.add("input", metavar="FILE", help="Any result (.npz).")
    flags.add(
        "-o",
        "--output",
        "--plot",
        dest="plot",
        action="append",
        metavar="FILE",
        help="A picture (.png, .pdf, .svg, .jpg), or an animation of a meander run (.gif). "
        "May be repeated. (default the result's name, with .png)",
    )
    flags.add("--json", action="store_true", help="Print the summary alone, as JSON.")


def run(arguments: argparse.Namespace) -> None:
    result = load(arguments.input)
    arguments.output = []
    arguments.plot = arguments.plot or [str(Path(arguments.input).with_suffix(".png"))]
    check_outputs(arguments, (), [arguments.input], more_pictures=(".gif",))
    write_pictures(result, arguments.plot)
    print_summary(arguments, result)
