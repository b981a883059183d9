"""Terrain from stream erosion, after Kelley, Malin and Nielson (1988)."""

from thalweg.terrain._generate import from_network, generate
from thalweg.terrain._surface import TensionSurface
from thalweg.terrain._terrain import Terrain

__all__ = ["TensionSurface", "Terrain", "from_network", "generate"]
