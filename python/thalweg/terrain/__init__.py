"""Terrain from stream erosion, after Kelley, Malin and Nielson (1988)."""

from thalweg.terrain._calibrate import Calibration, calibrate
from thalweg.terrain._floodplains import add_floodplains
from thalweg.terrain._generate import from_network, generate
from thalweg.terrain._surface import TensionSurface
from thalweg.terrain._terrain import Terrain

__all__ = [
    "Calibration",
    "TensionSurface",
    "Terrain",
    "add_floodplains",
    "calibrate",
    "from_network",
    "generate",
]
