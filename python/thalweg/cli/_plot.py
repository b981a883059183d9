"""Draw a saved result."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import thalweg as tw
from thalweg.cli._output import check_outputs, print_summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="FILE", help="Any result (.npz).")
    parser.add_argument(
        "-o",
        "--output",
        "--plot",
        dest="plot",
        action="append",
        metavar="FILE",
        help="A picture (.png, .pdf, .svg, .jpg), or an animation of a meander run (.gif). "
        "May be repeated. (default the result's name, with .png)",
    )
    parser.add_argument("--json", action="store_true", help="Print the summary alone, as JSON.")


def _figure_of(result: tw.Result) -> "Figure":
    from matplotlib.figure import Figure

    from thalweg.plot import _comparison, _meander, _terrain

    if isinstance(result, tw.meander.Run):
        return _meander.report(result)
    if isinstance(result, tw.terrain.Terrain):
        return _terrain.report(result)
    if isinstance(result, tw.Comparison):
        return _comparison.report(result)
    figure = Figure(figsize=(9, 7), layout="constrained")
    result.plot(figure.add_subplot())
    return figure


def write_pictures(result: tw.Result, names: Iterable[str]) -> None:
    for name in names:
        from thalweg.plot._canvas import save_figure

        if Path(name).suffix.lower() != ".gif":
            save_figure(_figure_of(result), name)
        elif isinstance(result, tw.meander.Run):
            result.animate(name)
        else:
            raise tw.InputError(f"{name}: only a meander run can be animated")


def run(arguments: argparse.Namespace) -> None:
    result = tw.load(arguments.input)
    arguments.output = []
    arguments.plot = arguments.plot or [str(Path(arguments.input).with_suffix(".png"))]
    check_outputs(arguments, (), [arguments.input], more_pictures=(".gif",))
    write_pictures(result, arguments.plot)
    print_summary(arguments, result.summary())
