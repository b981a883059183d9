"""Simulate and measure the shape of rivers.

Lengths are metres, times years and angles degrees.
"""

from thalweg import _core, meander
from thalweg._centerline import Centerline
from thalweg._errors import InputError, MissingExtraError
from thalweg._polygon import Polygon
from thalweg._result import Result
from thalweg.io import load, read_centerline, read_polygon

__version__ = _core.version()

__all__ = [
    "Centerline",
    "InputError",
    "MissingExtraError",
    "Polygon",
    "Result",
    "load",
    "meander",
    "read_centerline",
    "read_polygon",
]
