"""Make terrain for a new basin, or around a given network."""

import argparse
from pathlib import Path

import numpy as np

from thalweg import _registry, terrain
from thalweg._base._arrays import as_shape
from thalweg._base._errors import InputError
from thalweg._base._files import check_target, writing
from thalweg._base._options import Keywords, parameters_of
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, refuse
from thalweg._commands._output import add_output_flags, check_outputs, print_summary
from thalweg._commands._river import River, read_river
from thalweg._commands._suffixes import LINES, MAPS
from thalweg._routing._options import HeightUnit
from thalweg._types._frame import frame_of
from thalweg.io import read_centerline, read_network, read_raster
from thalweg.io._load import is_saved, load
from thalweg.terrain._export import HELP, SUFFIXES, check_size
from thalweg.terrain._terrain import report_figure

MAKES_NETWORK = True

_PAPER_NOTE = (
    "raised the paper's valley sides, whatever the DEM's slopes: --style natural measures those"
)


def add_arguments(flags: Flags) -> None:
    add = flags.add
    add(
        "input",
        nargs="?",
        metavar="FILE",
        help=f"A network, as {_networks.FILES}. By default a new one is grown.",
    )
    add(
        "--basin",
        metavar="FILE",
        help="The basin's outline. By default it is leaf-shaped, convex around a given network, "
        "or the divide of a DEM.",
    )
    add("--trunk", metavar="FILE", help="The main stream of a new network.")
    add(
        "--floodplains",
        action="store_true",
        default=None,
        help="Large rivers meander on level floodplains, with oxbow lakes.",
    )
    add(
        "--like",
        metavar="FILE",
        help="A DEM, or a saved calibration, whose landscape the natural style imitates. Other "
        "flags override what is measured. By default that style imitates a DEM that is the input.",
    )
    slopes = {"type": float, "nargs": 5}
    shape = {"type": int, "nargs": 2, "metavar": ("ROWS", "COLUMNS")}
    add_options(flags, "model", terrain.generate, {"shape": shape, "slopes": slopes})
    size = {"type": int, "nargs": 2, "metavar": ("WIDTH", "HEIGHT")}
    add_options(flags, "pictures", terrain.Terrain.view, {"size": size})
    _networks.add_reader_flags(flags)
    add_output_flags(
        flags,
        f"The file gets the heights ({MAPS}, .npy), {HELP}, "
        f"the streams ({LINES}) or everything (.npz).",
        "Draw the view beside the map (.png, .pdf, .svg, .jpg).",
    )
    add(
        "--view",
        is_output=True,
        metavar="FILE",
        help="Draw the perspective view alone (.png, .jpg).",
    )


def _measured(arguments: argparse.Namespace) -> Keywords:
    """Give the parameters of the landscape that --like names."""
    if arguments.style == "paper":
        raise InputError("--like doesn't apply to --style paper")
    like = arguments.read(_read_like, arguments.like, height_unit=arguments.height_unit)
    return dict(like.parameters)


def _suited_to_dem(arguments: argparse.Namespace, river: River) -> Keywords:
    """Give the parameters of the input's own landscape, if the style can take them."""
    if arguments.style != "natural":
        if arguments.style is None and arguments.progress:
            _networks.print_notes([_PAPER_NOTE])
        return {}
    dem = read_raster(arguments.input, band=arguments.band, crs=arguments.crs)
    net = river.network
    outlets = frame_of(net).to_source(net.xy[net.outlets])
    like = terrain.calibrate(dem, outlet=outlets, height_unit=arguments.height_unit)
    return dict(like.parameters)


def _read_like(path: str, height_unit: HeightUnit | None) -> terrain.Calibration:
    saved = load(path) if is_saved(path) else None
    if isinstance(saved, terrain.Calibration):
        return saved
    dem = saved.dem if isinstance(saved, terrain.Terrain) else read_raster(path)
    try:
        return terrain.calibrate(dem, height_unit=height_unit)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def compute(arguments: argparse.Namespace) -> terrain.Terrain:
    if arguments.view is None and not arguments.plot:
        refuse(arguments, parameters_of(terrain.Terrain.view), "a run without --plot or --view")
    options = given_options(arguments, terrain.generate)
    # The models don't import each other, so the meander model comes from the registry.
    meander = _registry.import_part("meander").simulate if arguments.floodplains else None
    if arguments.like is not None:
        options = _measured(arguments) | options
    if arguments.input is not None:
        growth = [name for name in options if name not in parameters_of(terrain.from_network)]
        refuse(arguments, [*growth, "trunk"], "a given network")
        river = read_river(arguments)
        if river.is_from_dem and arguments.like is None:
            options = _suited_to_dem(arguments, river) | options
        return terrain.from_network(
            river.network, river.basin, floodplains=meander, progress=arguments.progress, **options
        )
    basin = _networks.read_basin(arguments.basin, arguments)
    used = ("crs", "outlet", "height_unit") if arguments.like else ("crs", "outlet")
    refuse(
        arguments,
        [name for name in parameters_of(read_network) if name not in used],
        "a new network",
    )
    if arguments.outlet is not None:
        if len(arguments.outlet) > 1:
            raise InputError("a new network has only one --outlet")
        points = np.array(arguments.outlet)
        options["outlet"] = (points if basin is None else frame_of(basin).from_source(points))[0]
    trunk = None
    if arguments.trunk is not None:
        trunk = arguments.read(read_centerline, arguments.trunk, width=1.0, crs=arguments.crs)
    return terrain.generate(
        basin, trunk, floodplains=meander, progress=arguments.progress, **options
    )


def _check_camera(camera: Keywords) -> None:
    """Draw one row and one column of a tiny terrain, so that a bad option is refused at once."""
    width, height = as_shape("size", camera.get("size", (1, 1)))
    tiny = terrain.generate(shape=(8, 8), maintenance=2000)
    for size in ((width, 1), (1, height)):
        tiny.view(size, **{name: value for name, value in camera.items() if name != "size"})


def run(arguments: argparse.Namespace) -> None:
    check_outputs(
        arguments,
        (*SUFFIXES, ".npz"),
        [arguments.input, arguments.basin, arguments.trunk, arguments.like],
    )
    photos = (".png", ".jpg", ".jpeg")
    if arguments.view is not None:
        check_target(arguments.view, photos)
    camera = given_options(arguments, terrain.Terrain.view)
    light = given_options(arguments, terrain.Terrain.shade)
    if camera:
        _check_camera(camera)
    for name in arguments.output if arguments.shape else ():
        check_size(name, arguments.shape)
    land = compute(arguments)
    _networks.print_notes(land.notes)
    for name in arguments.output:
        (land.save if Path(name).suffix.lower() == ".npz" else land.write)(name)
    for name in arguments.plot:
        from thalweg.plot._canvas import save_figure

        save_figure(report_figure(land, land.view(**camera), land.shade(**light)), name)
    if arguments.view is not None:
        from PIL import Image

        with writing(arguments.view, photos) as draft:
            Image.fromarray(land.view(**camera)).save(draft, quality=92)
        arguments.plot = [*arguments.plot, arguments.view]
    print_summary(arguments, land)
