"""Run the models on built-in input, and write pictures and data."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import thalweg as tw
from thalweg.cli import _meander, _networks, _terrain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


def _drainage(folder: Path) -> list[str]:
    from thalweg.plot._drainage import report

    grown = tw.drainage.grow((60, 60), outlets=[(59, 30)], cell_size=100, seed=1)
    captured = tw.drainage.capture(grown)
    relaxed = tw.drainage.relax(captured)
    stages = {"Grown": grown, "Captured": captured.network, "Relaxed": relaxed.network}
    return _write(relaxed, folder / "drainage", lambda: report(stages))


def _seepage(folder: Path) -> list[str]:
    domain = tw.seepage.Domain.box((-2, 2), (0, 3), top_flux=0, recharge=1)
    law: dict[str, Any] = {"branching": "random", "branch_at": 0.4, "tolerance": 3e-3}
    grown = tw.seepage.grow(tw.seepage.seeds([-1, 1.1], 0.1), domain, length=2, step=0.04, **law)
    return _write(grown, folder / "seepage", lambda: _networks.figure_of(grown))


def _skeleton(folder: Path) -> list[str]:
    from thalweg.plot._skeleton import report

    outline = tw.skeleton.fractal_basin(side=8000)
    mask = tw.skeleton.rasterize(outline)
    net = tw.skeleton.channel_network(mask, outline[0])
    return _write(net, folder / "skeleton", lambda: report(mask, net))


def _landscape(folder: Path) -> list[str]:
    picture, *data = (str(folder / f"terrain{suffix}") for suffix in (".png", ".r16", ".npz"))
    _terrain.write_outputs(tw.terrain.generate(seed=1), data, [picture])
    return [picture, *data, f"{data[0]}.json"]


def _write(result: tw.Result, stem: Path, draw: Callable[[], "Figure"]) -> list[str]:
    picture, *data = (str(stem.with_suffix(suffix)) for suffix in (".png", ".csv", ".npz"))
    _networks.write_outputs(result, data, [picture], draw)
    return [picture, *data]


def run(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.output).expanduser().resolve()
    folder.mkdir(parents=True, exist_ok=True)
    for model in (_meandering, _drainage, _seepage, _skeleton, _landscape):
        for name in model(folder):
            print(f"wrote {name}")
