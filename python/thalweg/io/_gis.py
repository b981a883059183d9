"""Shapes in GIS files, through pyogrio and Shapely."""

import contextlib
import errno
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from thalweg._base._arrays import Floats
from thalweg._base._errors import InputError, import_gis
from thalweg._base._files import PathLike, writing
from thalweg._types._frame import code_of, fits_degrees, transform
from thalweg.io._columns import listing, words_of
from thalweg.io._features import Features, Shape, parts_of
from thalweg.io._table import decode

DRIVERS = {".geojson": "GeoJSON", ".gpkg": "GPKG", ".shp": "ESRI Shapefile"}

_SHAPEFILE_COMPANIONS = (".prj", ".cpg", ".qix", ".sbn", ".sbx")

_LOCAL_NOTE = "Coordinates are local, in metres"
"""Marks our GeoJSON without a coordinate system, which the standard would take for degrees."""


@contextlib.contextmanager
def _libraries(path: Path) -> Iterator[tuple[Any, Any]]:
    purpose = f"a {path.suffix or 'GIS'} file"
    pyogrio, shapely = import_gis("pyogrio", purpose), import_gis("shapely", purpose)
    with warnings.catch_warnings():
        for harmless in (
            "Measured",
            "'crs' was not provided",
            "invalid value",
            "Several features",
            "geometry type",
        ):
            warnings.filterwarnings("ignore", message=f".*{harmless}")
        yield pyogrio, shapely


def _choose_layer(layers: Any, shape: Shape, wanted: str | None, hints: Sequence[str]) -> str:
    names = [str(name) for name, _ in layers]
    if wanted is not None:
        if wanted not in names:
            raise InputError(f"there is no layer {wanted!r}; the layers are {listing(names)}")
        return wanted
    spatial = [(str(name), kind.lower()) for name, kind in layers if kind]
    suited = [name for name, kind in spatial if shape in kind] or [name for name, _ in spatial]
    if not suited:
        raise InputError("there are no shapes in it")
    suited = [name for name in suited if "non" not in words_of(name)] or suited
    for hint in hints:
        suited = [name for name in suited if hint in words_of(name)] or suited
    if len(suited) > 1:
        raise InputError(
            f"it has several layers, {listing(suited)}: choose one with layer (--layer)"
        )
    return suited[0]


def _numbers(name: str, values: Any) -> Floats:
    if values.dtype.kind in "biuf":
        return np.array(values, dtype=np.float64)
    try:
        return np.array([np.nan if v in (None, "") else float(v) for v in values.tolist()])
    except (TypeError, ValueError):
        raise InputError(f"attribute {name!r} doesn't hold numbers") from None


def _zipped(path: Path) -> list[str]:
    """GDAL by itself finds only what lies at the top of an archive called .zip, in lower case."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if not Path(name).name.startswith("._")]
    except zipfile.BadZipFile:
        raise InputError("the archive is truncated or damaged") from None
    found = [name for name in names if Path(name).suffix.lower() in DRIVERS]
    return [f"/vsizip/{{{path.resolve()}}}/{name}" for name in found] or [str(path.resolve())]


def _sources_in(path: Path) -> Sequence[str | bytes]:
    if path.suffix.lower() == ".zip":
        return _zipped(path)
    if path.suffix.lower() in (".geojson", ".json"):
        data = path.read_bytes()
        if not data.strip():
            raise InputError("the file is empty")
        # GDAL takes GeoJSON in UTF-8 alone, and Windows editors save it in other ways.
        if not data.isascii() or b"\0" in data:
            return [decode(data).encode()]
    return [str(path.resolve())]


def _require_whole_geojson(path: Path, missing: int) -> None:
    """GDAL gives a geometry that it can't read as an empty one, without a word."""
    stated = len(re.findall(r'"geometry"\s*:\s*null', decode(path.read_bytes())))
    if missing > stated:
        raise InputError(
            f"{missing - stated} feature(s) have a geometry that isn't valid GeoJSON: "
            "check its type and coordinates"
        )


def read_gis(
    path: Path, shape: Shape, crs: object, layer: str | None, hints: Sequence[str]
) -> Features:
    """``hints`` are words that mark the obvious layer, the most telling first."""
    with _libraries(path) as (pyogrio, shapely):
        try:
            layers = [
                (path.stem if name.startswith("pyogrio_") else name, kind, source, index)
                for source in _sources_in(path)
                for index, (name, kind) in enumerate(pyogrio.list_layers(source))
            ]
            layer = _choose_layer([own[:2] for own in layers], shape, layer, hints)
            source, index = next(own[2:] for own in layers if own[0] == layer)
            meta, _, wkb, values = pyogrio.raw.read(source, layer=index)
            info = pyogrio.read_info(source, layer=index)
            geometries = shapely.from_wkb(wkb)
        except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
            cause = str(error).split(";")[0].splitlines()[0]
            raise InputError(f"it can't be read as a GIS file ({cause})") from None
        if wkb is None:
            raise InputError(f"layer {layer!r} has no shapes")
        if missing := int(shapely.is_missing(geometries).sum()):
            if info["driver"] == "ESRI Shapefile":
                _require_whole_shapefile(path)
            elif info["driver"] == "GeoJSON" and path.suffix.lower() != ".zip":
                _require_whole_geojson(path, missing)
        parts, rows, heights = parts_of(shapely, geometries, shape)

    if crs is None:
        crs = meta["crs"]
        if info["driver"] == "GeoJSON" and crs in ("EPSG:4326", "EPSG:4979"):
            local = (info["layer_metadata"] or {}).get("DESCRIPTION") == _LOCAL_NOTE
            crs = "local" if local or not fits_degrees(np.concatenate(parts)) else crs
        elif crs is not None and "undefined" in crs.lower()[:40]:
            crs = None
    names = [str(name) for name in meta["fields"]]
    return Features(parts, rows, crs, names, lambda i: _numbers(names[i], values[i]), heights)


def _require_whole_shapefile(path: Path) -> None:
    """GDAL gives the features past the end of a cut file as empty ones, without a word."""
    if path.suffix.lower() != ".shp":
        return
    with path.open("rb") as stream:
        stated = 2 * int.from_bytes(stream.read(28)[24:], "big")
    if path.stat().st_size < stated:
        raise InputError(f"the file is truncated: it should have {stated} bytes")


def write_gis(
    path: PathLike, lines: Sequence[Floats], columns: Mapping[str, Any], crs: str | None
) -> None:
    """One line feature for each row of ``columns``."""
    is_shapefile = Path(path).suffix.lower() == ".shp"
    companions = _SHAPEFILE_COMPANIONS if is_shapefile else ()
    with writing(path, DRIVERS, companions) as draft, _libraries(draft) as (pyogrio, shapely):
        xy = np.concatenate(lines)
        options = {}
        if draft.suffix == ".geojson":
            options["SIGNIFICANT_FIGURES"] = "17"
            if crs is None:
                options["DESCRIPTION"] = _LOCAL_NOTE
            elif code_of(crs) is None:
                # GeoJSON can only name a system by its code.
                xy[:, :2], crs = transform(xy[:, :2], crs, "EPSG:4326"), "EPSG:4326"
        indices = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
        try:
            pyogrio.raw.write(
                str(draft),
                shapely.to_wkb(shapely.linestrings(xy, indices=indices)),
                [np.asarray(values) for values in columns.values()],
                list(columns),
                driver=DRIVERS[draft.suffix],
                geometry_type="LineString Z" if xy.shape[1] == 3 else "LineString",
                crs=crs,
                layer_options=options,
            )
            # GDAL can lose a write error when it closes the file.
            written = pyogrio.raw.read(str(draft), columns=[])[2]
        except RuntimeError as error:
            raise OSError(errno.EIO, f"Writing failed ({error})") from None
        if len(written) != len(lines) or any(wkb is None for wkb in written):
            raise OSError(errno.EIO, "Writing failed part of the way: is the disk full?")
