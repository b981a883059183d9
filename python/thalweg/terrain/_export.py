"""Heightmaps and meshes, for programs that draw terrain. See docs/terrain.md."""

import json
import struct
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, check_target, writing
from thalweg._types._raster import Raster
from thalweg.io import _raster, _shapes

if TYPE_CHECKING:
    from thalweg.terrain import Terrain

_HEIGHTMAPS = (".png", ".r16", ".raw")
_MESHES = (".obj", ".glb")
SUFFIXES = (*_raster.GEOTIFF, ".npy", *_HEIGHTMAPS, *_MESHES, *_shapes.SUFFIXES)

_MOST_MESH_CELLS = 25_000_000
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))


def _write_heightmap(dem: Raster, draft: Path) -> None:
    low, high = float(np.nanmin(dem.values)), float(np.nanmax(dem.values))
    scale = (high - low) / 65534 or 1.0
    levels = np.nan_to_num(np.rint((dem.values - np.float64(low)) / scale) + 1).astype("<u2")
    if draft.suffix == ".png":
        _raster.write_png(levels, draft)
    else:
        draft.write_bytes(levels.tobytes())
    described = {
        "rows": dem.shape[0],
        "columns": dem.shape[1],
        "height_scale": scale,
        "height_offset": low - scale,
        "nodata": 0,
        "cell_size": dem.transform[0],
        "transform": dem.transform,
        "crs": dem.crs,
    }
    Path(f"{draft}.json").write_text(json.dumps(described, indent=2) + "\n")


def _mesh_of(dem: Raster) -> tuple[NDArray[np.float32], NDArray[np.uint32]]:
    """x is east, y up and z south, from the grid's top left corner, as 3D programs expect."""
    if dem.values.size > _MOST_MESH_CELLS:
        raise InputError(f"a mesh may have up to {_MOST_MESH_CELLS:,} cells: use a smaller shape")
    valid = dem.valid
    number = (valid.cumsum(dtype=np.uint32) - np.uint32(1)).reshape(valid.shape)
    whole = valid[:-1, :-1] & valid[1:, :-1] & valid[1:, 1:] & valid[:-1, 1:]
    if not whole.any():
        raise InputError("the basin covers too few cells to make a mesh: use a larger shape")
    a, b, c, d = (number[i:, j:][: len(whole), : whole.shape[1]][whole] for i, j in _CORNERS)
    rows, columns = (np.array(valid.nonzero()) + 0.5) * dem.transform[0]
    points = np.column_stack([columns, dem.values[valid], rows]).astype(np.float32)
    return points, np.column_stack([a, b, c, a, c, d]).reshape(-1, 3)


def _write_obj(dem: Raster, draft: Path) -> None:
    points, triangles = _mesh_of(dem)
    with draft.open("w") as file:
        file.write("# Metres: x east, y up, z south, from {2!r} {5!r}\n".format(*dem.transform))
        for layout, table in (("v %.9g %.9g %.9g\n", points), ("f %d %d %d\n", triangles + 1)):
            for part in np.array_split(table, len(table) // 100_000 + 1):
                file.write(layout * len(part) % tuple(part.ravel().tolist()))


def _write_glb(terrain: "Terrain", draft: Path) -> None:
    dem = terrain.dem
    points, triangles = _mesh_of(dem)
    # glTF's colours are linear. They are lit from overhead, to leave the shading to the viewer.
    linear = np.rint(255 * (np.arange(256) / 255) ** 2.2).astype(np.uint8)
    colours = linear[terrain.shade(sun_altitude=90)[dem.valid]]
    arrays = (points.astype("<f4"), colours, triangles.astype("<u4"))
    starts = np.cumsum([0, *(array.nbytes for array in arrays)]).tolist()
    box = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
    accessors: list[dict[str, Any]] = [
        {"componentType": 5126, "type": "VEC3", "count": len(points)} | box,
        {"componentType": 5121, "type": "VEC4", "count": len(points), "normalized": True},
        {"componentType": 5125, "type": "SCALAR", "count": triangles.size},
    ]
    primitive = {"attributes": {"POSITION": 0, "COLOR_0": 1}, "indices": 2}
    scene = {
        "asset": {"version": "2.0", "generator": "thalweg"},
        "scene": 0,
        "scenes": [{"nodes": [0], "extras": {"transform": dem.transform, "crs": dem.crs}}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "accessors": [own | {"bufferView": k} for k, own in enumerate(accessors)],
        "bufferViews": [
            {"buffer": 0, "byteOffset": starts[k], "byteLength": arrays[k].nbytes} for k in range(3)
        ],
        "buffers": [{"byteLength": starts[-1]}],
    }
    text = json.dumps(scene).encode()
    text += b" " * (-len(text) % 4)
    with draft.open("wb") as file:
        file.write(
            struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + starts[-1], len(text), b"JSON")
        )
        file.write(text + struct.pack("<I4s", starts[-1], b"BIN"))
        file.writelines(array.tobytes() for array in arrays)


def write_terrain(terrain: "Terrain", path: PathLike) -> None:
    suffix = check_target(path, SUFFIXES).suffix.lower()
    if suffix in _shapes.SUFFIXES:
        terrain.network.write(path)
    elif suffix not in (*_HEIGHTMAPS, *_MESHES):
        terrain.dem.write(path)
    elif not terrain.dem.valid.any():
        raise InputError("the basin covers no cell: use a larger shape")
    else:
        with writing(path, SUFFIXES) as draft:
            if suffix == ".glb":
                _write_glb(terrain, draft)
            else:
                (_write_obj if suffix == ".obj" else _write_heightmap)(terrain.dem, draft)
