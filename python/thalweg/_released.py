"""Keeps the module names that pickles from thalweg 0.1.0 hold."""

import sys

from thalweg._types import _centerline, _frame, _grid, _network, _polygon, _raster


def alias_moved_modules() -> None:
    for module in (_centerline, _frame, _grid, _network, _polygon, _raster):
        sys.modules[f"thalweg.{module.__name__.rpartition('.')[2]}"] = module
