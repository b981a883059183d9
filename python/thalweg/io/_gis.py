"""Reads and writes vector GIS files, through pyogrio (GDAL) and Shapely."""

import contextlib
import errno
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._frame import (
    LOCAL,
    code_of,
    fits_degrees,
    looks_like_degrees,
    metres_in_unit,
    transform,
)
from thalweg._types._notes import note
from thalweg.io import _gdal_paths, _geojson, _geopackage, _rings, _zip
from thalweg.io._features import Features, Polygons, Request, Shapes, parts_of
from thalweg.io._layer_content import read_content, require_index, require_whole_shapefile
from thalweg.io._layers import Dataset, choose_layer, list_layers

LOCAL_NOTE = "Coordinates are local, in metres"
"""This marks our GeoJSON without a coordinate system, which would be taken for degrees."""

_HARMLESS_WARNINGS = (
    "Measured",
    "'crs' was not provided",
    "invalid value",
    "Several features",
    "geometry type",
    "Field format",
)


@contextlib.contextmanager
def _without_harmless_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        for text in _HARMLESS_WARNINGS:
            warnings.filterwarnings("ignore", message=f".*{text}")
        yield


def numbers_of(name: str, values: NDArray[Any]) -> Floats:
    if values.dtype.kind in "biuf":
        return np.array(values, dtype=np.float64)
    try:
        return np.array([np.nan if v in (None, "") else float(v) for v in values.tolist()])
    except (TypeError, ValueError):
        raise InputError(f"attribute {name!r} doesn't hold numbers") from None


def stated_crs(crs: str | None, driver: str, note: str | None, xy: Floats) -> str | None:
    """Correct the system that GDAL reports for a file which has none."""
    if driver == "GeoJSON" and crs in ("EPSG:4326", "EPSG:4979"):
        return (
            LOCAL
            if note == LOCAL_NOTE or not (fits_degrees(xy) or looks_like_degrees(xy[:, ::-1]))
            else crs
        )
    return None if crs is not None and "undefined" in crs.lower()[:40] else crs


def _note_left_out(geometries: NDArray[Any], request: Request) -> None:
    """Count the features without a geometry, and the parts that have another shape."""
    import shapely

    if blank := int((shapely.is_missing(geometries) | shapely.is_empty(geometries)).sum()):
        note(f"left out {blank} feature(s) whose geometry is missing or empty")
    parts = shapely.get_parts(shapely.get_parts(geometries))
    dimensions = shapely.get_dimensions(parts[~shapely.is_empty(parts)])
    counts = np.bincount(dimensions, minlength=3)
    used = 2 if request.shape == "polygon" and counts[2] else 1 if counts[1] else 0
    for dimension, shape in enumerate(("point", "line", "polygon")):
        if dimension != used and counts[dimension] and request.shape != "any":
            note(f"left out {counts[dimension]} {shape}(s)")


def features_of_geometries(
    geometries: NDArray[Any],
    request: Request,
    crs: object,
    names: Sequence[str],
    column: Callable[[int], Floats],
    text: Callable[[int], Iterable[object]],
) -> Features:
    """Take the shapes that were asked for from Shapely's geometries, which are in ``crs``."""
    with _without_harmless_warnings():
        parts, rows, heights = parts_of(geometries, request.shape)
        _note_left_out(geometries, request)
    crs = crs if request.crs is None else request.crs
    return Features(parts, rows, crs, names, column, heights, text)


def _read_layer(datasets: Sequence[Dataset], request: Request) -> Features:
    """Read one layer from among those of all the datasets that a file holds."""
    import shapely

    if request.columns is not None:
        raise InputError("columns names the coordinates of a text table, and this is a GIS file")
    with _without_harmless_warnings():
        try:
            for dataset in datasets:
                require_index(dataset)
            layer = choose_layer(list_layers(datasets), request)
            if isinstance(source := layer.dataset.source, str) and source.endswith(".shp"):
                require_whole_shapefile(Path(source))
            content = read_content(layer)
        except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
            cause = str(error).split(";")[0].splitlines()[0]
            raise InputError(f"it can't be read as a GIS file ({cause})") from None

    names, values = content.names, content.values
    features = features_of_geometries(
        content.geometries,
        request,
        None,
        names,
        lambda i: numbers_of(names[i], values[i]),
        lambda i: values[i],
    )
    if request.crs is not None:
        return features
    xy = np.concatenate([np.empty((0, 2)), *features.parts])
    return features._replace(crs=stated_crs(content.crs, content.driver, content.description, xy))


def _dataset(name: str, path: Path) -> Dataset:
    is_json = Path(name).suffix.lower() in (".geojson", ".json")
    return _geojson.prepare(path, name) if is_json else Dataset(name, str(path))


def read(path: Path, request: Request) -> Features:
    with _gdal_paths.readable(path) as plain:
        return _read_layer([_dataset(path.name, plain)], request)


def read_zip(path: Path, request: Request, suffixes: Collection[str]) -> Features:
    """Read from the members with these suffixes, in any folder of an archive."""
    with _gdal_paths.readable(path) as plain, _gdal_paths.scratch_folder() as folder:
        unpacked = _zip.unpack(plain, folder, suffixes)
        if unpacked is None:
            datasets = [Dataset(*each) for each in _zip.gdal_paths(plain, suffixes).items()]
        else:
            datasets = [_dataset(*each) for each in unpacked.items()]
        return _read_layer(datasets or [Dataset(path.name, str(plain))], request)


def _in_wgs84(shapes: Shapes) -> Shapes:
    if isinstance(shapes, Polygons):
        polygons = [_rings.converted(each, shapes.crs, "EPSG:4326") for each in shapes.parts]
        return shapes._replace(parts=polygons, crs="EPSG:4326")
    points = np.concatenate(shapes.parts)
    points[:, :2] = transform(points[:, :2], shapes.crs, "EPSG:4326")
    points[:, 2:] *= metres_in_unit(shapes.crs)
    parts = np.split(points, np.cumsum([len(line) for line in shapes.parts])[:-1])
    return shapes._replace(parts=parts, crs="EPSG:4326")


def _keeps_system(shapes: Shapes, written: str | None) -> bool:
    """Tell whether the system that a file states puts the shapes within 3 m of their place."""
    if shapes.crs is None or written == shapes.crs:
        return True
    if written is None:
        return False
    first = shapes.parts[0][0][0] if isinstance(shapes, Polygons) else shapes.parts[0]
    point = first[:1, :2]
    try:
        right = transform(point, shapes.crs, "EPSG:4326")
    except InputError:  # A system of another planet can't be compared in this way.
        return True
    return bool(np.abs(transform(point, written, "EPSG:4326") - right).max() < 3e-5)


def _valid_parts(polygon: _rings.MultiPolygon) -> NDArray[Any]:
    """Make Shapely polygons that a GIS takes as valid.

    An outline that follows the cells of a grid touches itself where two meet at a corner. The
    Simple Features standard forbids that, and wants separate rings there.
    """
    import shapely

    whole = shapely.MultiPolygon([shapely.Polygon(part[0], part[1:]) for part in polygon])
    if whole.is_valid:
        return np.asarray(shapely.get_parts(whole))
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(whole)))
    areas = parts[shapely.get_dimensions(parts) == 2]
    return np.array([shapely.geometry.polygon.orient(area) for area in areas], dtype=object)


def geometries_of(shapes: Shapes) -> tuple[Any, str]:
    """Make a Shapely geometry of each shape, and name the type that all of them have."""
    import shapely

    if isinstance(shapes, Polygons):
        polygons = [_valid_parts(polygon) for polygon in shapes.parts]
        if all(len(parts) == 1 for parts in polygons):
            return np.concatenate(polygons), "Polygon"
        return [shapely.MultiPolygon(list(parts)) for parts in polygons], "MultiPolygon"
    xy = np.concatenate(shapes.parts)
    indices = np.repeat(np.arange(len(shapes.parts)), [len(line) for line in shapes.parts])
    lines = shapely.linestrings(xy, indices=indices)
    return lines, "LineString Z" if xy.shape[1] == 3 else "LineString"


def _write_layer(
    draft: Path, shapes: Shapes, driver: str, options: Mapping[str, str]
) -> str | None:
    """Write a feature for each shape, and give the system that the file then states."""
    import pyogrio
    import shapely

    geometries, geometry_type = geometries_of(shapes)
    try:
        with _without_harmless_warnings():
            pyogrio.raw.write(
                str(draft),
                shapely.to_wkb(geometries),
                [np.asarray(values) for values in shapes.attributes.values()],
                list(shapes.attributes),
                driver=driver,
                geometry_type=geometry_type,
                crs=shapes.crs,
                layer=_geopackage.layer_name(draft) if driver == "GPKG" else None,
                layer_options=dict(options),
            )
            # The file is read back, since GDAL can lose a write error when it closes it.
            meta, _, written, _ = pyogrio.raw.read(str(draft), columns=[])
    except RuntimeError as error:
        raise OSError(errno.EIO, f"Writing failed ({error})") from None
    if len(written) != len(shapes.parts) or any(wkb is None for wkb in written):
        raise OSError(errno.EIO, "Writing failed before the end: is the disk full?")
    return str(meta["crs"]) if meta["crs"] else None


def write(
    draft: Path, shapes: Shapes, driver: str, options: Mapping[str, str] | None = None
) -> None:
    """Write the shapes, in WGS 84 if the format can't hold their own system.

    ``options`` are the driver's layer creation options.
    """
    with _gdal_paths.writable(draft) as plain:
        if not _keeps_system(shapes, _write_layer(plain, shapes, driver, options or {})):
            for file in list(plain.parent.iterdir()):
                file.unlink()
            _write_layer(plain, _in_wgs84(shapes), driver, options or {})


def write_geopackage(draft: Path, shapes: Shapes, driver: str) -> None:
    write(draft, shapes, driver, {"DESCRIPTION": _geopackage.DESCRIPTION})


def write_geojson(draft: Path, shapes: Shapes, driver: str) -> None:
    options = {"SIGNIFICANT_FIGURES": "17"}
    if shapes.crs is None:
        options["DESCRIPTION"] = LOCAL_NOTE
    elif code_of(shapes.crs) is None:
        # GeoJSON can only name a system by its code, so one without a code becomes WGS 84.
        shapes = _in_wgs84(shapes)
    write(draft, shapes, driver, options)
