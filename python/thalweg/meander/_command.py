"""Let a river meander and cut off its loops."""

import argparse
from collections.abc import Mapping
from pathlib import Path

from thalweg import meander
from thalweg._base._errors import InputError
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, number_or_name, refuse
from thalweg._commands._output import add_output_flags, check_outputs, print_summary, write_pictures
from thalweg._commands._rehearsal import rehearse
from thalweg._commands._suffixes import LINES, MAPS
from thalweg._types._centerline import Centerline
from thalweg._types._codings import CODINGS
from thalweg._types._frame import frame_of
from thalweg._types._notes import collected_notes
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster
from thalweg.io import _raster, load, read_centerline, read_network, read_raster
from thalweg.io._centerline import main_stem_of
from thalweg.io._detect import is_raster
from thalweg.io._load import is_saved
from thalweg.io._shapes import SUFFIXES
from thalweg.meander import _strata_flags
from thalweg.meander._banks import erodibility_in
from thalweg.meander._bed import BED_KEYWORDS
from thalweg.meander._bluffs import DEM_KEYWORDS, RealValley, real_valley
from thalweg.meander._parameters import Keywords

_READER_FLAGS = ("width", "banks", "crs", "layer", "columns", "reverse")
_MASK_FLAGS = ("start", "water")
_NETWORK_FLAGS = ("outlet", "direction", "snap")

ERODIBILITY = {
    "metavar": "FILE",
    "help": "Read a raster of factors on the rate, or polygons that don't erode.",
}

_LINES_TO_DRAW = 100
"""If --save-every isn't given, a plot saves this many lines, so the belt looks continuous."""

_UNMOVED: Keywords = {"years": 0}

MAKES_NETWORK = False


def _rate_law(text: str) -> str | list[tuple[float, float]]:
    if text in ("linear", "peaked"):
        return text
    try:
        rows = (row.split(":") for row in text.split(","))
        return [(float(bend), float(rate)) for bend, rate in rows]
    except ValueError:
        message = f"{text!r} isn't linear, peaked, or a table such as 0.3:0.3,1:0.1"
        raise argparse.ArgumentTypeError(message) from None


def add_arguments(flags: Flags) -> None:
    flags.add(
        "input",
        nargs="?",
        metavar="FILE",
        help=f"Start from a centerline ({LINES}), a water mask or a channel's polygon, "
        "a saved run (.npz), or the main stem of a saved network.",
    )
    add = flags.group("input").add
    add("--straight", type=float, metavar="LENGTH", help="Start from a straight channel. (m)")
    add(
        "--width",
        type=number_or_name,
        metavar="W",
        help="Give the width in metres, or the name of its column.",
    )
    add("--banks", nargs=2, metavar="FILE", help="Take the width from two bank lines.")
    add("--crs", help="Give the coordinate system, such as EPSG:4326, or 'local' for plain metres.")
    add("--coding", choices=list(CODINGS), help="Read a D8 raster in this coding, for --main-stem.")
    add("--band", type=int, metavar="N", help="Read this band of a mask or a D8 raster.")
    add("--layer", help="Read this layer.")
    add(
        "--columns",
        nargs=2,
        metavar=("X", "Y"),
        help="Read a table's coordinates from these columns.",
    )
    add("--reverse", action="store_true", default=None, help="The file runs upstream.")
    add("--start", type=float, nargs=2, metavar=("X", "Y"), help="A mask's river flows from here.")
    add("--water", type=float, nargs="+", metavar="N", help="These values of a mask are water.")
    add(
        "--main-stem",
        action="store_true",
        default=None,
        help="Take the main stem of a network file.",
    )
    add(
        "--outlet",
        type=float,
        nargs=2,
        action="append",
        metavar=("X", "Y"),
        help="Give a point near the network's outlet, in the file's coordinates.",
    )
    add("--direction", choices=("auto", "downstream", "upstream"), help="All its lines run so.")
    add("--snap", type=float, metavar="N", help="Close the network's gaps up to this width. (m)")
    add(
        "--smooth",
        type=float,
        metavar="LENGTH",
        help="Smooth away wavelengths shorter than this. (m)",
    )
    special: dict[str, Mapping[str, object] | None] = {
        "rate_law": {"type": _rate_law, "metavar": "linear|peaked|W/R:RATE,..."},
        "valley": {"metavar": "FILE"},
        "erodibility": ERODIBILITY,
        "dem": {"metavar": "FILE"},
        "local_rates": None,
        "aggradation_rate": _strata_flags.AGGRADATION_RATE,
    }
    add_options(flags, "model", meander.simulate, special)
    add_output_flags(
        flags,
        f"Write the final centerline ({LINES}), the floodplain's age ({MAPS}) "
        "or the whole run (.npz).",
        "Draw a picture (.png, .pdf, .svg, .jpg) or an animation (.gif).",
    )
    _strata_flags.add_stratigraphy_flags(flags)


def read_erodibility(path: str, crs: str | None) -> Raster | Polygon:
    """Read a raster or a polygon. The river's --crs applies if the file needs one and has none."""
    if not is_raster(path):
        return _networks.read_outline(path, crs)
    return _read_raster_near(path, crs)


def _read_raster_near(path: str, crs: str | None) -> Raster:
    try:
        return read_raster(path)
    except InputError:
        if crs is None:
            raise
        return read_raster(path, crs=crs)


def read_real_valley(
    arguments: argparse.Namespace, line: Centerline, other: Raster | Polygon | None, crs: str | None
) -> RealValley | None:
    """Add the bluffs of any --dem to the ``other`` erodibility, and print what was assumed."""
    ground = {name: getattr(arguments, name) for name in DEM_KEYWORDS}
    ground = {name: value for name, value in ground.items() if value is not None}
    if not ground:
        return None
    if "dem" in ground:
        if not is_raster(ground["dem"]) and Path(ground["dem"]).exists():
            raise InputError(f"--dem needs a raster of heights, which {ground['dem']} isn't")
        ground["dem"] = arguments.read(_read_raster_near, ground["dem"], crs)
    with collected_notes() as notes:
        prepared = None if other is None else erodibility_in(frame_of(line), other)
        valley = real_valley(line, prepared, **ground)
    _networks.print_notes(notes)
    return valley


def _starting_line(arguments: argparse.Namespace) -> Centerline:
    if not arguments.main_stem:
        refuse(arguments, ["coding"], "a centerline")
        refuse(arguments, _NETWORK_FLAGS, "a centerline, only to --main-stem")
    if arguments.input is None:
        refuse(arguments, [name for name in _READER_FLAGS if name != "width"], "--straight")
        refuse(arguments, ["main_stem", "band", *_MASK_FLAGS], "--straight")
        line = meander.straight_channel(
            arguments.straight, **given_options(arguments, meander.straight_channel)
        )
    elif arguments.main_stem:
        refuse(arguments, ["banks", "reverse", *_MASK_FLAGS], "--main-stem")
        reader_options = {name: getattr(arguments, name) for name in ("crs", "layer", "columns")}
        reader_options |= {"coding": arguments.coding, "band": arguments.band}
        given = {name: getattr(arguments, name) for name in _NETWORK_FLAGS}
        reader_options |= {name: value for name, value in given.items() if value is not None}
        line = main_stem_of(
            arguments.read(read_network, arguments.input, **reader_options), arguments.width
        )
    else:
        flags = {name: getattr(arguments, name) for name in (*_READER_FLAGS, *_MASK_FLAGS, "band")}
        flags["reverse"] = bool(flags["reverse"])
        line = arguments.read(read_centerline, arguments.input, **flags)
    return line if arguments.smooth is None else line.smooth(arguments.smooth)


def _simulate(arguments: argparse.Namespace, options: Keywords) -> meander.Run:
    line = _starting_line(arguments)
    if "valley" in options:
        options["valley"] = _networks.read_basin(options["valley"], arguments)
    if "erodibility" in options:
        options["erodibility"] = arguments.read(
            read_erodibility, options["erodibility"], arguments.crs
        )
    options = {name: value for name, value in options.items() if name not in DEM_KEYWORDS}
    if valley := read_real_valley(arguments, line, options.get("erodibility"), arguments.crs):
        options |= valley.keywords(options, line.width)
    if arguments.plot and options["years"] > 1e-6:
        options.setdefault("save_every", options["years"] / _LINES_TO_DRAW)
    if any(Path(name).suffix.lower() in _raster.GEOTIFF for name in arguments.output):
        start = meander.simulate(line, **options | _UNMOVED)
        rehearse(start.floodplain, options={"cell_size": line.width / 8})
    if arguments.stratigraphy:
        _strata_flags.rehearse_stratigraphy(meander.simulate(line, **options | _UNMOVED), arguments)
    return meander.simulate(line, progress=arguments.progress, **options)


def _write(result: meander.Run, name: str) -> None:
    suffix = Path(name).suffix.lower()
    if suffix in _raster.GEOTIFF:
        result.floodplain(progress=True).age.write(name)
    else:
        (result.save if suffix == ".npz" else result.final.write)(name)


def compute(arguments: argparse.Namespace) -> meander.Run:
    if (arguments.input is None) == (arguments.straight is None):
        raise InputError("give either a file to start from or --straight LENGTH")
    options = given_options(arguments, meander.simulate)
    saved = arguments.read(load, arguments.input) if is_saved(arguments.input or "") else None
    if not isinstance(saved, meander.Run):
        return _simulate(arguments, options)
    years = options.pop("years")
    unused = [*options, *_READER_FLAGS, *_NETWORK_FLAGS, "smooth", "main_stem"]
    if arguments.stratigraphy:
        unused = [name for name in unused if name not in BED_KEYWORDS]
    refuse(arguments, unused, "a saved run, which keeps its own settings")
    if arguments.stratigraphy:
        _strata_flags.rehearse_stratigraphy(meander.simulate(saved.final, 0), arguments)
    return saved.resume(years, progress=arguments.progress)


def run(arguments: argparse.Namespace) -> None:
    inputs = [arguments.input, arguments.valley, arguments.erodibility, *(arguments.banks or [])]
    inputs.append(arguments.dem)
    is_run = is_saved(arguments.input or "") and isinstance(load(arguments.input), meander.Run)
    check_outputs(
        arguments,
        (*SUFFIXES, *_raster.GEOTIFF, ".npz"),
        inputs,
        more_pictures=(".gif",),
        resumes=is_run,
    )
    _strata_flags.check_stratigraphy(arguments, inputs)
    result = compute(arguments)
    for name in arguments.output:
        _write(result, name)
    write_pictures(result, arguments.plot)
    print_summary(arguments, result, _strata_flags.write_stratigraphy(result, arguments))
