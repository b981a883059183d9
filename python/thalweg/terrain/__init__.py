"""Terrain from stream erosion, after Kelley, Malin and Nielson (1988)."""

from thalweg.terrain._floodplains import add_floodplains
from thalweg.terrain._generate import from_network, generate
from thalweg.terrain._surface import TensionSurface
from thalweg.terrain._terrain import Terrain

__all__ = ["TensionSurface", "Terrain", "add_floodplains", "from_network", "generate"]
