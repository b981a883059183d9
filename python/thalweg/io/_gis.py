"""Reads and writes vector GIS files, through pyogrio (GDAL) and Shapely."""

import contextlib
import errno
import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError
from thalweg._types._frame import LOCAL, code_of, fits_degrees, looks_like_degrees, transform
from thalweg.io._columns import listing, words_of
from thalweg.io._features import Features, Lines, Request, parts_of
from thalweg.io._table import decode

_LOCAL_NOTE = "Coordinates are local, in metres"
"""This marks our GeoJSON without a coordinate system, which would be taken for degrees."""

_HARMLESS_WARNINGS = (
    "Measured",
    "'crs' was not provided",
    "invalid value",
    "Several features",
    "geometry type",
)


class _Layer(NamedTuple):
    name: str
    geometry_type: str | None
    source: str | bytes
    """GDAL opens the layer from this path or this content."""
    number: int


@contextlib.contextmanager
def _without_harmless_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        for text in _HARMLESS_WARNINGS:
            warnings.filterwarnings("ignore", message=f".*{text}")
        yield


def _choose_layer(layers: Sequence[_Layer], request: Request) -> _Layer:
    """Take the layer that was named, or else the only one that its geometry and name suggest."""
    if request.layer is not None:
        for layer in layers:
            if layer.name == request.layer:
                return layer
        names = listing([layer.name for layer in layers])
        raise InputError(f"there is no layer {request.layer!r}; the layers are {names}")
    spatial = [layer for layer in layers if layer.geometry_type]
    if not spatial:
        raise InputError("there are no shapes in it")
    suited = [each for each in spatial if request.shape in str(each.geometry_type).lower()]
    suited = suited or spatial
    # NHDPlus keeps its unconnected lines in a layer called NHDFlowline_NonNetwork.
    suited = [layer for layer in suited if "non" not in words_of(layer.name)] or suited
    for hint in request.layer_hints:
        suited = [layer for layer in suited if hint in words_of(layer.name)] or suited
    if len(suited) > 1:
        names = listing([layer.name for layer in suited])
        raise InputError(f"it has several layers, {names}: choose one with layer (--layer)")
    return suited[0]


def _numbers(name: str, values: NDArray[Any]) -> Floats:
    if values.dtype.kind in "biuf":
        return np.array(values, dtype=np.float64)
    try:
        return np.array([np.nan if v in (None, "") else float(v) for v in values.tolist()])
    except (TypeError, ValueError):
        raise InputError(f"attribute {name!r} doesn't hold numbers") from None


def _require_whole_geojson(path: Path, missing: int) -> None:
    """Refuse invalid geometries, which GDAL silently gives as missing ones."""
    stated = len(re.findall(r'"geometry"\s*:\s*null', decode(path.read_bytes())))
    if missing > stated:
        raise InputError(
            f"{missing - stated} feature(s) have a geometry that isn't valid GeoJSON: "
            "check its type and coordinates"
        )


def _require_whole_shapefile(path: Path) -> None:
    """Refuse a truncated file, whose lost geometries GDAL silently gives as missing ones."""
    if path.suffix.lower() != ".shp":
        return
    with path.open("rb") as stream:
        stated = 2 * int.from_bytes(stream.read(28)[24:], "big")
    if path.stat().st_size < stated:
        raise InputError(f"the file is truncated: it should have {stated} bytes")


def _stated_crs(crs: str | None, driver: str, note: str | None, xy: Floats) -> str | None:
    """Correct the system that GDAL reports for a file which has none."""
    if driver == "GeoJSON" and crs in ("EPSG:4326", "EPSG:4979"):
        return (
            LOCAL
            if note == _LOCAL_NOTE or not (fits_degrees(xy) or looks_like_degrees(xy[:, ::-1]))
            else crs
        )
    return None if crs is not None and "undefined" in crs.lower()[:40] else crs


def _read_layer(path: Path, sources: Sequence[str | bytes], request: Request) -> Features:
    """Read one layer from among those of all the ``sources`` that the file holds."""
    import pyogrio
    import shapely

    if request.columns is not None:
        raise InputError("columns names the coordinates of a text table, and this is a GIS file")
    with _without_harmless_warnings():
        try:
            layers = [
                # pyogrio makes up the name of a layer that it reads from memory.
                _Layer(path.stem if name.startswith("pyogrio_") else str(name), kind, source, k)
                for source in sources
                for k, (name, kind) in enumerate(pyogrio.list_layers(source))
            ]
            layer = _choose_layer(layers, request)
            meta, _, wkb, values = pyogrio.raw.read(layer.source, layer=layer.number)
            info = pyogrio.read_info(layer.source, layer=layer.number)
            geometries = shapely.from_wkb(wkb)
        except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
            cause = str(error).split(";")[0].splitlines()[0]
            raise InputError(f"it can't be read as a GIS file ({cause})") from None
        if wkb is None:
            raise InputError(f"layer {layer.name!r} has no shapes")
        if missing := int(shapely.is_missing(geometries).sum()):
            if info["driver"] == "ESRI Shapefile":
                _require_whole_shapefile(path)
            elif info["driver"] == "GeoJSON" and path.suffix.lower() != ".zip":
                _require_whole_geojson(path, missing)
        parts, rows, heights = parts_of(geometries, request.shape)

    crs = request.crs
    if crs is None:
        note = (info["layer_metadata"] or {}).get("DESCRIPTION")
        xy = np.concatenate([np.empty((0, 2)), *parts])
        crs = _stated_crs(meta["crs"], info["driver"], note, xy)
    names = [str(name) for name in meta["fields"]]
    return Features(parts, rows, crs, names, lambda i: _numbers(names[i], values[i]), heights)


def read(path: Path, request: Request) -> Features:
    return _read_layer(path, [str(path.resolve())], request)


def read_geojson(path: Path, request: Request) -> Features:
    """Read GeoJSON in any of the encodings that Windows editors use. GDAL takes only UTF-8."""
    data = path.read_bytes()
    if not data.strip():
        raise InputError("the file is empty")
    if data.isascii() and b"\0" not in data:
        return read(path, request)
    return _read_layer(path, [decode(data).encode()], request)


def read_zip(path: Path, request: Request, suffixes: Collection[str]) -> Features:
    """Read from the members with these suffixes, in any folder of an archive.

    GDAL by itself finds only the files at the top, and only if the suffix .zip is in lower case.
    """
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not Path(name).name.startswith("._")]
    except zipfile.BadZipFile:
        raise InputError("the archive is truncated or damaged") from None
    members = [name for name in names if Path(name).suffix.lower() in suffixes]
    sources = [f"/vsizip/{{{path.resolve()}}}/{name}" for name in members]
    return _read_layer(path, sources or [str(path.resolve())], request)


def write(draft: Path, lines: Lines, driver: str, options: Mapping[str, str] | None = None) -> None:
    """Write a feature for each line. ``options`` are the driver's layer creation options."""
    import pyogrio
    import shapely

    xy = np.concatenate(lines.parts)
    indices = np.repeat(np.arange(len(lines.parts)), [len(line) for line in lines.parts])
    try:
        with _without_harmless_warnings():
            pyogrio.raw.write(
                str(draft),
                shapely.to_wkb(shapely.linestrings(xy, indices=indices)),
                [np.asarray(values) for values in lines.attributes.values()],
                list(lines.attributes),
                driver=driver,
                geometry_type="LineString Z" if xy.shape[1] == 3 else "LineString",
                crs=lines.crs,
                layer_options=dict(options or {}),
            )
            # The file is read back, since GDAL can lose a write error when it closes it.
            written = pyogrio.raw.read(str(draft), columns=[])[2]
    except RuntimeError as error:
        raise OSError(errno.EIO, f"Writing failed ({error})") from None
    if len(written) != len(lines.parts) or any(wkb is None for wkb in written):
        raise OSError(errno.EIO, "Writing failed before the end: is the disk full?")


def write_geojson(draft: Path, lines: Lines, driver: str) -> None:
    options = {"SIGNIFICANT_FIGURES": "17"}
    if lines.crs is None:
        options["DESCRIPTION"] = _LOCAL_NOTE
    elif code_of(lines.crs) is None:
        # GeoJSON can only name a system by its code, so one without a code becomes WGS 84.
        points = np.concatenate(lines.parts)
        points[:, :2] = transform(points[:, :2], lines.crs, "EPSG:4326")
        parts = np.split(points, np.cumsum([len(line) for line in lines.parts])[:-1])
        lines = lines._replace(parts=parts, crs="EPSG:4326")
    write(draft, lines, driver, options)
