"""The chance that the channel reaches each of a user's sites, year by year."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_length, frozen
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._base._foreign import (
    Foreign,
)
from thalweg._types import _upward
from thalweg._types._centerline import Centerline
from thalweg._types._frame import frame_of, looks_like_degrees
from thalweg._types._polygon import Polygon
from thalweg._types._sites import Site, Sites, sites_of
from thalweg.meander._bends import stations

Places: TypeAlias = (
    Sites
    | PathLike
    | Foreign
    | Polygon
    | Centerline
    | Mapping[str, Any]
    | Sequence[Any]
    | ArrayLike
)

_MAX_YEARS = 10_000
"""A longer forecast has a column for every tenth or hundredth year, and so on."""

_END_WIDTHS = 10
"""The ends of a line are pinned, so its migration is too slow within this many widths of them."""

_PRINTED_YEARS = 10


class Chances(NamedTuple):
    """Tabulates the chance that the channel has touched any part of each site by each year.

    Attributes
    ----------
    names
        The name of each site.
    years
        The times of the columns: 0, each whole year, and the end of the forecast.
    probability
        The fraction of the members, with a row for each site and a column for each year.
    distance
        The distance from each site to the nearest bank at the start, in metres.
    notes
        These name the sites at the ends of the reach, for which the chance is too low.
    """

    names: tuple[str, ...]
    years: Floats
    probability: Floats
    distance: Floats
    notes: tuple[str, ...] = ()

    def write(self, path: PathLike) -> None:
        """Write a row for each site, with the columns site, distance, year_0, year_1 and so on.

        Parameters
        ----------
        path : str or path
            The name of the file, which must end in ``.csv``.
        """
        from thalweg.io._csv import write_csv

        write_csv(path, self._columns() | {"distance": self.distance.round(1)})

    def to_pandas(self) -> Any:
        """Convert the chances to a table with a row for each site. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            The columns that ``write`` writes.

        Examples
        --------
        >>> chances = Chances(("bridge",), np.array([0, 1]), np.array([[0, 0.5]]), np.array([80]))
        >>> chances.to_pandas().year_1.tolist()
        [0.5]
        """
        return _upward.export("to_pandas", self._columns())

    def _columns(self) -> dict[str, Any]:
        years = {f"year_{y:.15g}": p for y, p in zip(self.years, self.probability.T, strict=True)}
        return {"site": self.names, "distance": self.distance, **years}

    def _repr_html_(self) -> str:
        return _upward.html(self._columns())

    def __str__(self) -> str:
        last = len(self.years) - 1
        steps = (step * 10**power for power in range(9) for step in (1, 2, 5))
        step = next(step for step in steps if last <= step * _PRINTED_YEARS)
        shown = [*range(0, last, step), last]
        rows = [["by year", "distance", *(f"{year:g}" for year in self.years[shown])]]
        for name, metres, chances in zip(self.names, self.distance, self.probability, strict=True):
            rows.append([name, f"{metres:,.0f} m", *map(_percent, chances[shown])])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
            for row in rows
        )


def _percent(chance: float) -> str:
    """Round to a whole percentage, but never to certainty."""
    return "<1%" if 0 < chance < 0.01 else ">99%" if 0.99 < chance < 1 else f"{chance:.0%}"


def chances_from(fields: Mapping[str, Any]) -> Chances:
    years, probability, distance = (frozen(fields[k]) for k in ("years", "probability", "distance"))
    return Chances(tuple(fields["names"]), years, probability, distance, tuple(fields["notes"]))


class Watched(NamedTuple):
    """Holds sites in the coordinates of a river, and the years at which they are checked."""

    names: list[str]
    parts: list[list[Floats]]
    years: list[float]
    distance: Floats
    notes: list[str]

    def fields(self, reached: Floats) -> dict[str, Any]:
        """Give what a forecast stores, from the flat table that the core returned."""
        probability = reached.reshape(len(self.names), len(self.years))
        return {
            "names": self.names,
            "years": np.array(self.years),
            "probability": probability,
            "distance": np.where(probability[:, 0] == 1, 0.0, self.distance),
            "notes": self.notes,
        }


def _densified(part: Floats, spacing: float) -> Floats:
    if len(part) == 1:
        return part
    along = stations(part)
    count = int(min(along[-1] / spacing, 10_000))
    at = np.union1d(along, np.linspace(0, along[-1], count + 2))
    return np.column_stack([np.interp(at, along, values) for values in part.T])


def _nearest(parts: Sequence[Sequence[Floats]], line: Centerline) -> tuple[Floats, Floats]:
    """Give each site's distance from the banks, and how far along the line it is nearest."""
    points = [np.vstack([_densified(part, line.width / 20) for part in site]) for site in parts]
    along, left = _core.offsets_from(line.xy, np.concatenate(points))
    gaps = np.abs(left) - np.interp(along, stations(line.xy), line.widths) / 2
    ends = np.cumsum([len(each) for each in points])
    nearest = [a + gaps[a:b].argmin() for a, b in zip([0, *ends], ends, strict=False)]
    return np.maximum(gaps[nearest], 0), along[nearest]


def _parts_beside(line: Centerline, site: Site) -> list[Floats]:
    return [frame_of(line).adopt(f"site {site.name!r}", part, site.frame) for part in site.parts]


def watched_sites(places: Places, line: Centerline, years: float) -> Watched:
    """Bring sites into the river's coordinates, and refuse them if none can be of this river."""
    if isinstance(places, str | os.PathLike):
        from thalweg.io import read_sites

        places = read_sites(places)
    sites = places if isinstance(places, Sites) else Sites(places)
    parts = [_parts_beside(line, site) for site in sites_of(sites)]
    distance, along = _nearest(parts, line)

    # A wrong coordinate system would otherwise be reported as perfect safety.
    is_far = distance > np.hypot(*np.ptp(line.xy, axis=0))
    for k in np.flatnonzero(is_far):
        rings = [part for part in parts[k] if len(part) > 3 and (part[0] == part[-1]).all()]
        is_far[k] = not (rings and _core.contains(rings, line.xy[:1])[0])
    if is_far.all():
        unplaced = sites_of(sites)[0].frame.crs is None
        is_degrees = unplaced and looks_like_degrees(np.concatenate(parts[0]))
        raise InputError(
            f"the nearest site is {distance.min() / 1000:,.0f} km from the river"
            f"{', and its coordinates look like degrees' * is_degrees}: check that x comes before "
            "y, and give the sites' coordinate system with crs (--site-crs)"
        )
    is_at_end = ~is_far & (np.minimum(along, line.length - along) < _END_WIDTHS * line.width)
    notes = list(sites.notes)
    for is_noted, remark in (
        (is_far, "far from the river, so check the coordinates"),
        (is_at_end, "at or beyond an end of the reach, which is pinned, so the chance is too low"),
    ):
        if names := [repr(sites.names[k]) for k in np.flatnonzero(is_noted)]:
            listed = ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
            notes.append(f"site(s) {listed}: {remark}")

    end = as_length("years", years)
    step = 10.0 ** max(0, math.ceil(math.log10(end / _MAX_YEARS)))
    times = [*np.arange(0, end, step).tolist(), end]
    return Watched(list(sites.names), parts, times, distance, notes)
