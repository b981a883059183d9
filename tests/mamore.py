"""The yearly surveys of the Mamoré, prepared and scored as docs/validation.md describes."""

import functools

import numpy as np
import pyogrio.raw
import shapely

import thalweg as tw
from support import data

YEARS = [year for year in range(1986, 2004) if year != 2002]
_ENDS = ((283_500, -1_672_000), (258_000, -1_526_000))


@functools.cache
def survey(year):
    files = (data(f"rivers/mamore_banks/{side}_{year}.shp") for side in ("lb", "rb"))
    left, right = (shapely.get_coordinates(shapely.from_wkb(pyogrio.raw.read(f)[2])) for f in files)
    xy, widths = (left + right) / 2, np.hypot(*(left - right).T)
    first, last = (np.hypot(*(xy - end).T).argmin() for end in _ENDS)
    return tw.Centerline(xy[first : last + 1], widths[first : last + 1])


def forward_skill(parameters, origin, target):
    xy = survey(target).xy
    points = xy[len(xy) // 20 : -len(xy) // 20 : 4]
    predicted = tw.meander.simulate(survey(origin), target - origin, **parameters).final
    return 1 - predicted.distance_to(points).mean() / survey(origin).distance_to(points).mean()
