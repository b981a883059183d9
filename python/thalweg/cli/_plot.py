"""Draw a saved result."""

import argparse
from pathlib import Path

from thalweg._commands._flags import Flags
from thalweg._commands._output import check_outputs, print_summary, write_pictures
from thalweg.io import load
from thalweg.io._formats import SAVED_RESULT, suffix_list
from thalweg.plot._formats import ANIMATION_SUFFIXES, PICTURE_SUFFIXES


def add_arguments(flags: Flags) -> None:
    flags.add("input", metavar="FILE", help=f"The saved result ({suffix_list([SAVED_RESULT])}).")
    flags.add(
        "-o",
        "--output",
        "--plot",
        dest="plot",
        action="append",
        metavar="FILE",
        help=f"Draw a picture ({', '.join(PICTURE_SUFFIXES)}), or animate a result that keeps its "
        f"history ({', '.join(ANIMATION_SUFFIXES)}). The flag may be repeated. "
        "(default the result's name, with .png)",
    )
    flags.add("--json", action="store_true", help="Print the summary alone, as JSON.")


def run(arguments: argparse.Namespace) -> None:
    result = load(arguments.input)
    arguments.output = []
    arguments.plot = arguments.plot or [str(Path(arguments.input).with_suffix(".png"))]
    check_outputs(arguments, (), [arguments.input], more_pictures=ANIMATION_SUFFIXES)
    write_pictures(result, arguments.plot)
    print_summary(arguments, result)
