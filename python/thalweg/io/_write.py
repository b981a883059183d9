"""Chooses the writer of a data type."""

from thalweg._base._files import PathLike
from thalweg._types._centerline import Centerline
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster
from thalweg.io._centerline import write_centerline
from thalweg.io._links import write_network
from thalweg.io._polygon import write_polygon
from thalweg.io._raster import write_raster


def write(data: object, path: PathLike) -> None:
    match data:
        case Centerline():
            write_centerline(data, path)
        case Network():
            write_network(data, path)
        case Polygon():
            write_polygon(data, path)
        case Raster():
            write_raster(data, path)
        case _:
            raise TypeError(f"a {type(data).__name__} has no file format")
