"""Run all five models on built-in input, and write a gallery and the results."""

import argparse
import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from thalweg import drainage, meander, seepage, skeleton, terrain
from thalweg._base._files import check_target
from thalweg._commands._flags import Flags
from thalweg._types._network import Network, as_network

if TYPE_CHECKING:
    from thalweg.cli._gallery import Tile


class _Results(NamedTuple):
    meander: meander.Run
    terrain: terrain.Terrain
    drainage: drainage.Relaxation
    seepage: seepage.Run
    skeleton: Network


def add_arguments(flags: Flags) -> None:
    flags.add(
        "-o",
        "--output",
        default="thalweg-demo",
        metavar="FOLDER",
        help="The folder to write to. (default thalweg-demo)",
    )


def _run_models() -> _Results:
    line = meander.straight_channel(24_000, seed=1)
    grown = drainage.grow((64, 64), outlets=[(63, 32)], cell_size=100, seed=1)
    domain = seepage.Domain.box((-1.5, 1.5), (0, 3), top_flux=0, recharge=1)
    outline = skeleton.fractal_basin(side=8000)
    mask = skeleton.rasterize(outline, pixels=1024)
    return _Results(
        meander=meander.simulate(line, 480, ends="perturbed", seed=1, save_every=6),
        terrain=terrain.generate(
            shape=(768, 768), seed=1, style="natural", floodplains=meander.simulate
        ),
        drainage=drainage.relax(drainage.capture(grown), published=True),
        seepage=seepage.grow(
            seepage.seeds([-0.7, 0.6], 0.1),
            domain,
            length=2.6,
            step=0.05,
            branching="random",
            branch_at=0.25,
            min_link=0.15,
            tolerance=0.03,
        ),
        skeleton=skeleton.channel_network(mask, outline[0]),
    )


def _tiles(results: _Results) -> dict[str, "Tile"]:
    from thalweg.cli._gallery import TITLE_HEIGHT, Tile, show_halved

    view = results.terrain.view((2 * 600, 2 * (420 - TITLE_HEIGHT)), zoom=1.0, exaggeration=1.4)
    channels = results.drainage.network.prune(min_order=2)
    return {
        "meander": Tile("Meandering", (0, 0), (900, 420), results.meander.plot),
        "terrain": Tile("Terrain", (900, 0), (600, 420), functools.partial(show_halved, view)),
        "drainage": Tile("Optimal drainage", (0, 420), (500, 500), channels.plot),
        "seepage": Tile("Seepage", (500, 420), (500, 500), results.seepage.network.plot),
        "skeleton": Tile("Fractal skeleton", (1000, 420), (500, 500), results.skeleton.plot),
    }


def run(arguments: argparse.Namespace) -> None:
    from concurrent.futures import ThreadPoolExecutor

    folder = Path(arguments.output).expanduser().resolve()
    folder.mkdir(parents=True, exist_ok=True)
    check_target(folder / "gallery.png", [".png"])

    def write(writer: Callable[[Path], None], name: str) -> None:
        writer(folder / name)
        print(f"wrote {folder / name}")

    # The models run while matplotlib loads, which takes as long.
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(_run_models)
        from thalweg.cli import _gallery

        results = running.result()
    for name, picture in _gallery.pictures_of(_tiles(results)).items():
        write(functools.partial(_gallery.save, picture), f"{name}.png")
    write(results.meander.animate, "meander.gif")
    for name, result in results._asdict().items():
        lines = result.final if name == "meander" else as_network(name, result)
        write(lines.write, f"{name}.csv")
        write(result.save, f"{name}.npz")
