"""Lists the layers of GIS files, and chooses the one to read."""

import collections
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from thalweg._base._errors import InputError
from thalweg._types._notes import note
from thalweg.io import _geopackage
from thalweg.io._columns import listing, words_of
from thalweg.io._features import Request, Shape
from thalweg.io._gdal_paths import plain_name

_SAMPLE_SIZE = 1000
"""A layer of generic geometry is judged by this many of its first features."""


class Dataset(NamedTuple):
    """A file that GDAL can open."""

    name: str
    """This is the file's name as the user knows it, with its folders if it is in an archive."""

    source: str | bytes
    """GDAL opens this path or this content."""

    stated_shapes: int | None = None
    """A GeoJSON file's text has this many features with a geometry."""

    stated_points: int = 0
    """Those geometries have at least this many points."""


class Layer(NamedTuple):
    name: str
    geometry_type: str | None
    dataset: Dataset
    number: int


def _layers_of(dataset: Dataset) -> list[Layer]:
    import pyogrio

    stem = PurePosixPath(dataset.name).stem
    layers = []
    for number, (name, geometry_type) in enumerate(pyogrio.list_layers(dataset.source)):
        # A layer may be named after a link to the file, or after its copy in memory.
        is_made_up = name.startswith("pyogrio_") or name == plain_name(stem)
        layers.append(Layer(stem if is_made_up else str(name), geometry_type, dataset, number))
    return layers


def list_layers(datasets: Sequence[Dataset]) -> list[Layer]:
    """List all the layers. A name that several share is preceded by that of the layer's file."""
    layers = [layer for dataset in datasets for layer in _layers_of(dataset)]
    counts = collections.Counter(layer.name for layer in layers)

    def full_name(layer: Layer) -> str:
        file = layer.dataset.name
        return file if PurePosixPath(file).stem == layer.name else f"{file}/{layer.name}"

    return [x._replace(name=full_name(x)) if counts[x.name] > 1 else x for x in layers]


def _holds(layer: Layer, shape: Shape) -> bool:
    """Tell whether a layer has this shape, from its features if its type allows any."""
    import pyogrio
    import shapely

    if shape == "any":
        return True
    stated = str(layer.geometry_type).lower()
    if not stated.startswith(("unknown", "geometrycollection")):
        return shape in stated
    wkb = pyogrio.raw.read(
        layer.dataset.source, layer=layer.number, columns=[], max_features=_SAMPLE_SIZE
    )[2]
    parts = shapely.get_parts(shapely.from_wkb(wkb, on_invalid="ignore"))
    return bool((shapely.get_dimensions(parts) == (1 if shape == "line" else 2)).any())


def _is_empty(layer: Layer) -> bool:
    import pyogrio

    found = pyogrio.raw.read(layer.dataset.source, layer=layer.number, columns=[], max_features=1)
    return len(found[2]) == 0


def _our_layer(layers: Sequence[Layer]) -> Layer | None:
    """Find the layer that was last written to a GeoPackage under its present name, or any one."""
    import pyogrio

    def is_ours(layer: Layer) -> bool:
        info = pyogrio.read_info(layer.dataset.source, layer=layer.number)
        return bool((info["layer_metadata"] or {}).get("DESCRIPTION") == _geopackage.DESCRIPTION)

    file = Path(layers[0].dataset.name)
    if file.suffix.lower() != ".gpkg" or any(x.dataset != layers[0].dataset for x in layers):
        return None
    ours = list(filter(is_ours, layers))
    name = plain_name(_geopackage.layer_name(file)).lower()
    named = [layer for layer in ours if plain_name(layer.name).lower().startswith(name)]
    if named:
        return min(named, key=lambda layer: (len(layer.name), layer.name))
    return ours[0] if len(ours) == 1 else None


def _suggested_by_name(layers: list[Layer], hints: Sequence[str]) -> list[Layer]:
    # NHDPlus keeps its unconnected lines in a layer called NHDFlowline_NonNetwork.
    layers = [layer for layer in layers if "non" not in words_of(layer.name)] or layers
    for hint in hints:
        layers = [layer for layer in layers if hint in words_of(layer.name)] or layers
    return layers


def choose_layer(layers: Sequence[Layer], request: Request) -> Layer:
    """Take the layer that was named, or ours, or the only one that its shape and name suggest."""
    if request.layer is not None:
        for layer in layers:
            if layer.name == request.layer:
                return layer
        names = listing([layer.name for layer in layers])
        raise InputError(f"there is no layer {request.layer!r}; the layers are {names}")
    spatial = [layer for layer in layers if layer.geometry_type]
    if not spatial:
        raise InputError("there are no shapes in it")
    if len(spatial) == 1:
        return spatial[0]
    suited = [layer for layer in spatial if _holds(layer, request.shape)] or spatial
    suggested = _suggested_by_name(suited, request.layer_hints)
    if len(suited) > 1 and request.shape != "any" and (ours := _our_layer(suited)):
        if len(suggested) < len(suited) and ours not in suggested:
            others = listing([layer.name for layer in suggested])
            note(f"read thalweg's layer {ours.name!r}: layer (--layer) can choose {others}")
        return ours
    if len(suggested) > 1:
        # A GPX file has layers of both routes and tracks, whichever it holds.
        suggested = [layer for layer in suggested if not _is_empty(layer)] or suggested
    if len(suggested) > 1:
        names = listing([layer.name for layer in suggested])
        raise InputError(f"it has several layers, {names}: choose one with layer (--layer)")
    return suggested[0]
