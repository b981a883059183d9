"""Heightmaps and meshes, for programs that draw terrain. See docs/terrain.md.

The meshes aren't written by trimesh, which is too costly at the limit of 25 million cells. Scaled
up from 250,000 cells, trimesh 5.2 takes 280 s and 13 GB for OBJ, and 11 s and 5 GB for glTF. The
writers here take 50 s for OBJ and 3 s for glTF, and need at most one more copy of the triangles.
"""

import json
import struct
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, writing
from thalweg._types._raster import Raster
from thalweg.io import _raster, _shapes
from thalweg.io._png import SIDE_FILES, write_png

Colours: TypeAlias = Callable[[], NDArray[np.uint8]]
"""Gives red, green, blue and opacity for each cell. Only a format that stores them calls it."""

_MAX_MESH_CELLS = 25_000_000
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))

# These are glTF's codes for the types of an array's components.
_UNSIGNED_BYTE, _UNSIGNED_INT, _FLOAT = 5121, 5125, 5126


def _write_heightmap(dem: Raster, _: Colours, draft: Path) -> None:
    """Write 16-bit levels, with 0 for no data, and their scale in a JSON file beside them."""
    low, high = float(np.nanmin(dem.values)), float(np.nanmax(dem.values))
    scale = (high - low) / 65534 or 1.0
    levels = np.nan_to_num(np.rint((dem.values - np.float64(low)) / scale) + 1).astype("<u2")
    if draft.suffix == ".png":
        write_png(levels, draft)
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


def check_size(path: PathLike, shape: tuple[int, int]) -> None:
    """Refuse a grid that is too large for the format of ``path``."""
    is_mesh = Path(path).suffix.lower() in (".obj", ".glb")
    if is_mesh and shape[0] * shape[1] > _MAX_MESH_CELLS:
        raise InputError(
            f"a mesh may have up to {_MAX_MESH_CELLS:,} cells, not {shape[0]} x {shape[1]}: "
            "use a smaller shape"
        )


def _mesh_of(dem: Raster) -> tuple[NDArray[np.float32], NDArray[np.uint32]]:
    """Return a vertex for each cell with a height, and two triangles between each four of them.

    As 3D programs expect, x is east, y is up and z is south, from the grid's top left corner.
    """
    valid = dem.valid
    vertex_index = (valid.cumsum(dtype=np.uint32) - np.uint32(1)).reshape(valid.shape)
    is_quad = valid[:-1, :-1] & valid[1:, :-1] & valid[1:, 1:] & valid[:-1, 1:]
    if not is_quad.any():
        raise InputError("the basin covers too few cells to make a mesh: use a larger shape")
    a, b, c, d = (
        vertex_index[i:, j:][: len(is_quad), : is_quad.shape[1]][is_quad] for i, j in _CORNERS
    )
    rows, columns = (np.array(valid.nonzero()) + 0.5) * dem.transform[0]
    points = np.column_stack([columns, dem.values[valid], rows]).astype(np.float32)
    return points, np.column_stack([a, b, c, a, c, d]).reshape(-1, 3)


def _write_obj(dem: Raster, _: Colours, draft: Path) -> None:
    points, triangles = _mesh_of(dem)
    with draft.open("w") as file:
        file.write("# Metres: x east, y up, z south, from {2!r} {5!r}\n".format(*dem.transform))
        for layout, table in (("v %.9g %.9g %.9g\n", points), ("f %d %d %d\n", triangles + 1)):
            for part in np.array_split(table, len(table) // 100_000 + 1):
                file.write(layout * len(part) % tuple(part.ravel().tolist()))


def _write_glb(dem: Raster, colours: Colours, draft: Path) -> None:
    points, triangles = _mesh_of(dem)
    # glTF's colours are linear, so the gamma of the screen is removed.
    linear = np.rint(255 * (np.arange(256) / 255) ** 2.2).astype(np.uint8)
    arrays = (
        np.ascontiguousarray(points, "<f4"),
        np.ascontiguousarray(linear[colours()[dem.valid]]),
        np.ascontiguousarray(triangles, "<u4"),
    )
    starts = np.cumsum([0, *(array.nbytes for array in arrays)]).tolist()
    box = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
    accessors: list[dict[str, object]] = [
        {"componentType": _FLOAT, "type": "VEC3", "count": len(points)} | box,
        {"componentType": _UNSIGNED_BYTE, "type": "VEC4", "count": len(points), "normalized": True},
        {"componentType": _UNSIGNED_INT, "type": "SCALAR", "count": triangles.size},
    ]
    primitive = {"attributes": {"POSITION": 0, "COLOR_0": 1}, "indices": 2}
    scene = {
        "asset": {"version": "2.0", "generator": "thalweg"},
        "scene": 0,
        "scenes": [{"nodes": [0], "extras": {"transform": dem.transform, "crs": dem.crs}}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "accessors": [accessor | {"bufferView": k} for k, accessor in enumerate(accessors)],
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
        file.writelines(array.data for array in arrays)


class Format(NamedTuple):
    description: str
    suffixes: tuple[str, ...]
    write: Callable[[Raster, Colours, Path], None]


_FORMATS = (
    Format("a 16-bit heightmap", (".png", ".r16", ".raw"), _write_heightmap),
    Format("a mesh", (".obj",), _write_obj),
    Format("a coloured mesh", (".glb",), _write_glb),
)
FORMAT_OF_SUFFIX = {suffix: each for each in _FORMATS for suffix in each.suffixes}
DEM_SUFFIXES = (*_raster.GEOTIFF, ".npy")
SUFFIXES = (*DEM_SUFFIXES, *FORMAT_OF_SUFFIX, *_shapes.SUFFIXES)
HELP = ", ".join(f"{each.description} ({', '.join(each.suffixes)})" for each in _FORMATS)


def export(dem: Raster, colours: Colours, path: PathLike) -> None:
    """Write the heights in the format that the suffix of ``path`` names."""
    check_size(path, dem.shape)
    if not dem.valid.any():
        raise InputError("the basin covers no cell: use a larger shape")
    side_files = SIDE_FILES if Path(path).suffix.lower() == ".png" else ()
    with writing(path, tuple(FORMAT_OF_SUFFIX), side_files) as draft:
        FORMAT_OF_SUFFIX[draft.suffix.lower()].write(dem, colours, draft)
