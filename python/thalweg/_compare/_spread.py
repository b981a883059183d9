"""The spread of one measure over the members of one model's ensemble."""

from typing import NamedTuple

import numpy as np

from thalweg._base._arrays import Floats


class Spread(NamedTuple):
    """One row of a comparison's table. An unknown value is NaN."""

    measure: str
    model: str
    observed: float
    low: float
    """``low`` and ``high`` are the 5th and the 95th percentiles of the members."""
    median: float
    high: float
    rank: float
    """This fraction of the members is below the observed value, with ties counted as half."""
    members: int

    @property
    def covers_observed(self) -> bool:
        """The number of sources never counts, since every model is made to match it."""
        return self.measure != "sources" and self.low <= self.observed <= self.high


def spread_of(measure: str, model: str, observed: float | None, samples: Floats) -> Spread:
    known = samples[~np.isnan(samples)]
    value = np.nan if observed is None else float(observed)
    if len(known) == 0:
        return Spread(measure, model, value, np.nan, np.nan, np.nan, np.nan, 0)
    low, median, high = np.quantile(known, [0.05, 0.5, 0.95]).tolist()
    rank = float(np.sign(value - known).mean() + 1) / 2
    return Spread(measure, model, value, low, median, high, rank, len(known))
