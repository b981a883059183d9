"""The description of the real river that a comparison gives to each model."""

from typing import NamedTuple

from thalweg._base._arrays import Floats
from thalweg._types._polygon import Polygon


class TargetBasin(NamedTuple):
    """The outline, the outlet and the number of sources that an ensemble must match."""

    basin: Polygon
    outlet: Floats
    sources: int

    @property
    def spacing(self) -> float:
        """The mean distance between neighbouring sources, in metres."""
        return float((self.basin.area / self.sources) ** 0.5)
