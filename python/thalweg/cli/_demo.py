"""Run all five models on built-in input, and write a gallery and the results."""

import argparse
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from thalweg import drainage, meander, seepage, skeleton, terrain
from thalweg._base._files import check_target
from thalweg._commands._flags import Flags


def add_arguments(flags: Flags) -> None:
    flags.add(
        "-o",
        "--output",
        default="thalweg-demo",
        metavar="FOLDER",
        help="Where to write. (default thalweg-demo)",
    )


def _results() -> dict[str, Any]:
    line = meander.straight_channel(24_000, seed=1)
    grown = drainage.grow((64, 64), outlets=[(63, 32)], cell_size=100, seed=1)
    domain = seepage.Domain.box((-1.5, 1.5), (0, 3), top_flux=0, recharge=1)
    law: dict[str, Any] = {"branching": "random", "branch_at": 0.25, "min_link": 0.15}
    law |= {"length": 2.6, "step": 0.05, "tolerance": 0.03}
    outline = skeleton.fractal_basin(side=8000)
    mask = skeleton.rasterize(outline, pixels=1024)
    return {
        "meander": meander.simulate(line, 480, ends="perturbed", seed=1, save_every=6),
        "terrain": terrain.generate(shape=(768, 768), seed=1),
        "drainage": drainage.relax(drainage.capture(grown), published=True),
        "seepage": seepage.grow(seepage.seeds([-0.7, 0.6], 0.1), domain, **law),
        "skeleton": skeleton.channel_network(mask, outline[0]),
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
        running = pool.submit(_results)
        from thalweg.cli import _gallery

        results = running.result()
    for name, picture in _gallery.pictures_of(results).items():
        write(functools.partial(_gallery.save, picture), f"{name}.png")
    write(results["meander"].animate, "meander.gif")
    for name, result in results.items():
        lines = result.final if name == "meander" else getattr(result, "network", result)
        write(lines.write, f"{name}.csv")
        write(result.save, f"{name}.npz")
