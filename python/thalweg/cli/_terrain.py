"""Make terrain for a new basin, or around a given network."""

import argparse
from pathlib import Path

import numpy as np

import thalweg as tw
from thalweg._options import parameters_of
from thalweg.cli import _networks
from thalweg.cli._flags import add_options, given_options, refuse
from thalweg.cli._output import add_output_flags, check_outputs, print_summary
from thalweg.io._files import check_target, writing
from thalweg.io._terrain import SUFFIXES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "input",
        nargs="?",
        metavar="FILE",
        help=f"A network: {_networks.FILES}. (default a new one)",
    )
    add("--basin", metavar="FILE", help="The outline. (default a leaf, or one around the network)")
    add("--trunk", metavar="FILE", help="The main stream of a new network.")
    shape = {"type": int, "nargs": 2, "metavar": ("ROWS", "COLUMNS")}
    add_options(parser, "model", tw.terrain.generate, {"shape": shape})
    size = {"type": int, "nargs": 2, "metavar": ("WIDTH", "HEIGHT")}
    add_options(parser, "pictures", tw.terrain.Terrain.view, {"size": size})
    _networks.add_reader_flags(parser)
    add_output_flags(
        parser,
        "Heights (.tif, .npy), a heightmap (.png, .r16, .raw), a mesh (.obj, .glb), "
        "the streams (.gpkg, .geojson, .shp, .csv) or everything (.npz).",
        "The view beside the map (.png, .pdf, .svg, .jpg).",
    )
    add("--view", metavar="FILE", help="The perspective view alone (.png, .jpg).")


def compute(arguments: argparse.Namespace) -> tw.terrain.Terrain:
    if arguments.view is None and not arguments.plot:
        refuse(arguments, parameters_of(tw.terrain.Terrain.view), "a run without --plot or --view")
    options = given_options(arguments, tw.terrain.generate)
    basin = _networks.read_basin(arguments.basin, arguments)
    if arguments.input is not None:
        growth = [name for name in options if name not in parameters_of(tw.terrain.from_network)]
        refuse(arguments, [*growth, "trunk"], "a given network")
        net = _networks.read_network(arguments.input, arguments)
        return tw.terrain.from_network(net, basin, progress=arguments.progress, **options)
    refuse(
        arguments,
        [name for name in parameters_of(tw.read_network) if name not in ("crs", "outlet")],
        "a new network",
    )
    if arguments.outlet is not None:
        if len(arguments.outlet) > 1:
            raise tw.InputError("a new network has only one --outlet")
        places = np.array(arguments.outlet)
        options["outlet"] = (places if basin is None else basin._frame.from_source(places))[0]
    trunk = None
    if arguments.trunk is not None:
        trunk = arguments.read(tw.read_centerline, arguments.trunk, width=1.0, crs=arguments.crs)
    return tw.terrain.generate(basin, trunk, progress=arguments.progress, **options)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(
        arguments, (*SUFFIXES, ".npz"), [arguments.input, arguments.basin, arguments.trunk]
    )
    photos = (".png", ".jpg", ".jpeg")
    if arguments.view is not None:
        check_target(arguments.view, photos)
    camera = given_options(arguments, tw.terrain.Terrain.view)
    terrain = compute(arguments)
    _networks.print_notes(terrain.notes)
    for name in arguments.output:
        (terrain.save if Path(name).suffix.lower() == ".npz" else terrain.write)(name)
    for name in arguments.plot:
        from thalweg.plot._canvas import save_figure
        from thalweg.plot._terrain import report

        save_figure(report(terrain, **camera), name)
    if arguments.view is not None:
        from PIL import Image

        with writing(arguments.view, photos) as draft:
            Image.fromarray(terrain.view(**camera)).save(draft, quality=92)
        arguments.plot = [*arguments.plot, arguments.view]
    print_summary(arguments, terrain.summary())
