"""Run the models on built-in input, and write pictures and data."""

import argparse
from pathlib import Path

import thalweg as tw
from thalweg.cli import _meander


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        default="thalweg-demo",
        metavar="FOLDER",
        help="Where to write. (default thalweg-demo)",
    )


def _meandering(folder: Path) -> list[str]:
    line = tw.meander.straight_channel(30_000, seed=1)
    result = tw.meander.simulate(line, 500, ends="perturbed", seed=1, save_every=2.5)
    data = [str(folder / name) for name in ("meander.csv", "meander.npz")]
    pictures = [str(folder / name) for name in ("meander.png", "meander.gif")]
    _meander.write_outputs(result, data, pictures)
    return pictures + data


def run(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.output).expanduser().resolve()
    folder.mkdir(parents=True, exist_ok=True)
    for model in (_meandering,):
        for name in model(folder):
            print(f"wrote {name}")
