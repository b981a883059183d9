"""Simulate and measure the shape of rivers.

Lengths are metres, times years and angles degrees.
"""

import importlib as _importlib
import typing as _typing

from thalweg import _core
from thalweg._centerline import Centerline
from thalweg._errors import InputError, MissingExtraError
from thalweg._network import Network, Paths
from thalweg._polygon import Polygon
from thalweg._raster import Raster
from thalweg._result import Result

__version__ = _core.version()

__all__ = [
    "Centerline",
    "Comparison",
    "InputError",
    "MissingExtraError",
    "Network",
    "Paths",
    "Polygon",
    "Raster",
    "Result",
    "Table",
    "compare",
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

if _typing.TYPE_CHECKING:
    from thalweg import drainage, meander, morphometry, seepage, skeleton, terrain
    from thalweg._compare import Comparison, compare
    from thalweg._sweep import Table, sweep
    from thalweg.io import load, read_centerline, read_network, read_polygon, read_raster
    from thalweg.morphometry import measure
else:
    _HOMES = {"Table": "_sweep", "sweep": "_sweep", "measure": "morphometry", "load": "io"}
    _HOMES |= {"Comparison": "_compare", "compare": "_compare"}
    _HOMES |= {name: "io" for name in __all__ if name.startswith("read_")}

    def __getattr__(name: str) -> object:
        """The rest is imported on first use, so that a short script pays only for its model."""
        if name not in __all__:
            raise AttributeError(f"module 'thalweg' has no attribute {name!r}")
        module = _importlib.import_module(f"thalweg.{_HOMES.get(name, name)}")
        return globals().setdefault(name, getattr(module, name) if name in _HOMES else module)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
