"""Simulate and measure the shape of rivers.

Lengths are metres, times years and angles degrees.
"""

import typing as _typing

from thalweg import _core, _registry, _released
from thalweg._base._errors import InputError, MissingExtraError
from thalweg._base._result import Result
from thalweg._types._centerline import Centerline
from thalweg._types._network import Network, Paths
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster
from thalweg._types._sites import Sites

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
    "Sites",
    "Table",
    "compare",
    "load",
    "measure",
    "read_centerline",
    "read_network",
    "read_polygon",
    "read_raster",
    "read_sites",
    "samples",
    "sweep",
]

_released.alias_moved_modules()

if _typing.TYPE_CHECKING:
    # A model that isn't listed here still works, and `import thalweg.name` gives its types.
    from thalweg import bmi as bmi
    from thalweg import drainage as drainage
    from thalweg import flow as flow
    from thalweg import meander as meander
    from thalweg import morphometry as morphometry
    from thalweg import samples as samples
    from thalweg import seepage as seepage
    from thalweg import skeleton as skeleton
    from thalweg import terrain as terrain
    from thalweg._compare import Comparison, compare
    from thalweg._sweep import Table, sweep
    from thalweg.io import (
        load,
        read_centerline,
        read_network,
        read_polygon,
        read_raster,
        read_sites,
    )
    from thalweg.morphometry import measure
else:
    __all__ += [model.package for model in _registry.MODELS]
    _HOMES = {"Table": "_sweep", "sweep": "_sweep", "measure": "morphometry", "load": "io"}
    _HOMES |= {"Comparison": "_compare", "compare": "_compare"}
    _HOMES |= {name: "io" for name in __all__ if name.startswith("read_")}

    def __getattr__(name: str) -> object:
        """The rest is imported on first use, so that a short script pays only for its model."""
        # bmi isn't listed, since `from thalweg import *` must work without its extra.
        if name not in (*__all__, "bmi"):
            raise AttributeError(f"module 'thalweg' has no attribute {name!r}")
        module = _registry.import_part(_HOMES.get(name, name))
        return globals().setdefault(name, getattr(module, name) if name in _HOMES else module)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
