"""Converts the 3D grid of a stratigraphy to xarray, and writes it as NetCDF or VTK."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from thalweg._base._errors import import_extra
from thalweg._types._frame import parse_crs
from thalweg._types._raster import Raster
from thalweg.meander._facies import FACIES
from thalweg.meander._strata_views import Voxels

VOLUME_SUFFIXES = (".nc", ".vtk")


def import_xarray() -> Any:
    return import_extra("xarray", "xarray", "a Dataset or a NetCDF file")


def dataset_of(voxels: Voxels, maps: Mapping[str, Raster], crs: str | None) -> Any:
    """Make a Dataset that follows the CF conventions. NetCDF 3 has no unsigned bytes."""
    placed = {} if crs is None else {"grid_mapping": "spatial_ref"}
    flags = {
        "flag_values": np.arange(len(FACIES), dtype=np.int8),
        "flag_meanings": " ".join(FACIES),
    }
    variables: dict[str, Any] = {
        "facies": (("z", "y", "x"), voxels.facies.view(np.int8), flags | placed),
        "age": (("z", "y", "x"), voxels.age, {"units": "yr"} | placed),
    }
    for name, raster in maps.items():
        variables[name] = (("y", "x"), raster.values, {"units": "m"} | placed)
    coordinates: dict[str, Any] = {
        "x": ("x", voxels.x, {"units": "m", "axis": "X"}),
        "y": ("y", voxels.y, {"units": "m", "axis": "Y"}),
        "z": ("z", voxels.z, {"units": "m", "axis": "Z", "positive": "up"}),
    }
    if crs is not None:
        coordinates["spatial_ref"] = ((), np.int32(0), {"crs_wkt": parse_crs(crs).to_wkt()})
    return import_xarray().Dataset(variables, coordinates)


def write_vtk(voxels: Voxels, cell_size: float, layer_height: float, path: Path) -> None:
    """Write cell data in VTK's legacy format, which is big-endian and runs from south to north."""
    layers, rows, columns = voxels.facies.shape
    spacing = np.array([cell_size, cell_size, layer_height])
    origin = np.array([voxels.x[0], voxels.y[-1], voxels.z[0]]) - spacing / 2
    header = [
        "# vtk DataFile Version 3.0",
        "Facies: " + ", ".join(f"{code} {name}" for code, name in enumerate(FACIES)),
        "BINARY",
        "DATASET STRUCTURED_POINTS",
        f"DIMENSIONS {columns + 1} {rows + 1} {layers + 1}",
        "ORIGIN {!r} {!r} {!r}".format(*origin.tolist()),
        "SPACING {!r} {!r} {!r}".format(*spacing.tolist()),
        f"CELL_DATA {voxels.facies.size}",
        "FIELD deposits 2",
    ]
    arrays = (("facies", voxels.facies, "unsigned_char", "u1"), ("age", voxels.age, "float", ">f4"))
    with path.open("wb") as stream:
        stream.write("\n".join([*header, ""]).encode())
        for name, values, vtk_type, stored_type in arrays:
            stream.write(f"{name} 1 {values.size} {vtk_type}\n".encode())
            for layer in values:
                stream.write(layer[::-1].astype(stored_type).tobytes())
            stream.write(b"\n")
