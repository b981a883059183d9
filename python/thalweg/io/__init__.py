"""Reading and writing files. The readers are also at the top of the package."""

from thalweg.io._centerline import read_centerline
from thalweg.io._load import load
from thalweg.io._network import read_network
from thalweg.io._polygon import read_polygon
from thalweg.io._raster import read_raster
from thalweg.io._sites import read_sites

__all__ = ["load", "read_centerline", "read_network", "read_polygon", "read_raster", "read_sites"]
