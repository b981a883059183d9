"""Flow directions, drainage areas, streams and basins from a digital elevation model (DEM)."""

from thalweg.flow._flow import Flow
from thalweg.flow._route import route

__all__ = ["Flow", "route"]
