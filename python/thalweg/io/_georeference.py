"""The position of a raster on the map, where it is kept in side files or isn't stated at all."""

from collections.abc import Iterable
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from thalweg._base._errors import InputError
from thalweg._types._frame import LOCAL, LOOKS_LIKE_DEGREES, looks_like_degrees, parse_crs
from thalweg._types._grid import Affine, Grid, as_affine
from thalweg._types._notes import note
from thalweg._types._raster import Raster, grid_of

LOCAL_TAG = "COORDINATES_ARE_LOCAL_METRES"
"""This marks our rasters without a coordinate system that would be taken for degrees."""

_OWNERS_OF_A_PRJ = (".shp", ".csv", ".asc", ".bil", ".bip", ".bsq", ".flt", ".sdat")
_OWNERS_OF_A_WLD = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff")


def side_file(path: Path, suffixes: Iterable[str]) -> Path | None:
    """Find a file with the same stem and one of the suffixes, in upper or lower case."""
    for suffix in suffixes:
        for spelling in (suffix, suffix.upper(), suffix.replace(path.suffix.lower(), path.suffix)):
            if (file := path.with_name(path.stem + spelling)).is_file():
                return file
    return None


def unshared_side_files(path: Path) -> list[str]:
    """List those of .prj and .wld that no other file with the same stem could be using."""
    owners = {".prj": _OWNERS_OF_A_PRJ, ".wld": _OWNERS_OF_A_WLD}
    return [
        suffix
        for suffix, others in owners.items()
        if not side_file(path, set(others) - {path.suffix.lower()})
    ]


def read_world_file(file: Path) -> Affine:
    """Read the six numbers of a world file, which places the centre of the first cell."""
    try:
        a, d, b, e, x, y = map(float, file.read_text("utf-8-sig").replace(",", ".").split())
    except ValueError:
        raise InputError(f"its world file {file.name} doesn't hold six numbers") from None
    return (a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)


def write_world_file(file: Path, transform: Affine) -> None:
    a, b, c, d, e, f = transform
    file.write_text("".join(f"{n!r}\n" for n in (a, d, b, e, c + (a + b) / 2, f + (d + e) / 2)))


def write_auxiliary_file(draft: Path, raster: Raster) -> None:
    """Write the .aux.xml in which GDAL and QGIS look for what a format itself can't hold."""
    parts = []
    if raster.crs is not None:
        parts.append(f"<SRS>{escape(parse_crs(raster.crs).to_wkt())}</SRS>")
    elif seems_in_degrees(grid_of(raster)):
        parts.append(f'<Metadata><MDI key="{LOCAL_TAG}">YES</MDI></Metadata>')
    if parts:
        text = f"<PAMDataset>{''.join(parts)}</PAMDataset>\n"
        Path(f"{draft}.aux.xml").write_text(text, encoding="utf-8")


def seems_in_degrees(grid: Grid) -> bool:
    """Tell whether a grid without a system is likely to be in longitude and latitude."""
    rows, columns = grid.shape
    a, b, c, d, e, _ = grid.transform
    cell = max(np.hypot(a, d), np.hypot(b, e))
    centres = grid.locate(np.array([0.5, rows - 0.5]), np.array([0.5, columns - 0.5]))
    if grid.transform == as_affine(None, rows) or np.abs(centres[:, 1]).max() > 90:
        return False
    starts_the_globe = min(abs(c + 180), abs(c)) <= cell and centres[:, 1].min() < 0
    if starts_the_globe and abs(a * columns - 360) <= cell:
        return True
    # A whole number of arc-seconds, such as 1/1200 of a degree, is no round number of metres.
    in_arc_seconds = (
        abs(cell * 3600 - round(cell * 3600)) < 1e-4 < abs(cell * 1e4 - round(cell * 1e4))
    )
    is_on_the_globe = np.abs(centres[:, 0]).max() <= 360
    return bool(
        (cell <= 0.25 and looks_like_degrees(centres))
        or (cell < 0.01 and in_arc_seconds and is_on_the_globe)
    )


def _prj_of(path: Path) -> Path | None:
    suffixes = [f"{path.suffix.lower()}.prj", *{".prj"}.intersection(unshared_side_files(path))]
    return side_file(path, suffixes)


def unstated_crs(path: Path | None, shape: tuple[int, int], transform: Affine) -> str:
    """Find the system of a placed raster that states none, from a .prj file beside it."""
    if path is not None and (file := _prj_of(path)):
        try:
            system = parse_crs(file.read_text("utf-8-sig", errors="replace").strip())
        except InputError:
            note(f"ignored {file.name}, which doesn't hold a coordinate system")
        else:
            return str(system.to_wkt())
    if seems_in_degrees(Grid(shape, transform, None)):
        raise InputError(LOOKS_LIKE_DEGREES)
    return LOCAL
