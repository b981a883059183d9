"""Simulate and measure the shape of rivers.

Lengths are metres, times years and angles degrees.
"""

from thalweg import _core, drainage, meander, morphometry, seepage, skeleton, terrain
from thalweg._centerline import Centerline
from thalweg._errors import InputError, MissingExtraError
from thalweg._network import Network, Paths
from thalweg._polygon import Polygon
from thalweg._raster import Raster
from thalweg._result import Result
from thalweg._sweep import Table, sweep
from thalweg.io import load, read_centerline, read_network, read_polygon, read_raster
from thalweg.morphometry import measure

__version__ = _core.version()

__all__ = [
    "Centerline",
    "InputError",
    "MissingExtraError",
    "Network",
    "Paths",
    "Polygon",
    "Raster",
    "Result",
    "Table",
    "drainage",
    "load",
    "meander",
    "measure",
    "morphometry",
    "read_centerline",
    "read_network",
    "read_polygon",
    "read_raster",
    "seepage",
    "skeleton",
    "sweep",
    "terrain",
]
