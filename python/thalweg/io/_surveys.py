"""Makes a centerline of each dated mask, polygon, line or pair of banks."""

import collections
import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from thalweg import _core
from thalweg._base._arrays import Floats, as_points
from thalweg._base._errors import InputError, import_gis
from thalweg._masks._centerline import from_outline
from thalweg._types._centerline import BANK_GAP, Centerline
from thalweg._types._notes import collects_notes, note
from thalweg._types._polygon import Polygon
from thalweg.io._centerline import LAYER_HINTS, from_lines, read_centerline, with_width
from thalweg.io._columns import listing, words_of
from thalweg.io._dates import Date
from thalweg.io._detect import is_raster
from thalweg.io._features import Features, HoldsPolygonsError, Request
from thalweg.io._formats import reading
from thalweg.io._load import is_saved
from thalweg.io._shapes import read_shapes
from thalweg.io._survey_files import Source, by_side


class Options(NamedTuple):
    """These are the keywords of ``read_centerline`` that apply to every survey."""

    width: float | str | None
    crs: object
    columns: Sequence[str] | None
    start: Any
    band: int | None
    water: Any


def _is_ring(part: Floats) -> bool:
    return len(part) > 3 and bool((part[0] == part[-1]).all())


def _only(features: Features, parts: Sequence[int]) -> Features:
    assert features.rows is not None
    return features._replace(parts=[features.parts[k] for k in parts], rows=features.rows[parts])


def _water_outline(features: Features) -> Polygon:
    """Unite the features, in each of which a ring within a ring is an island."""
    shapely = import_gis("shapely", "a polygon")
    assert features.rows is not None
    areas = collections.defaultdict(list)
    for row, part in zip(features.rows, features.parts, strict=True):
        if _is_ring(part):
            areas[row].append(shapely.make_valid(shapely.Polygon(as_points("a polygon", part))))
    water = shapely.union_all(
        [functools.reduce(shapely.symmetric_difference, rings) for rings in areas.values()]
    )
    rings = shapely.get_rings(shapely.get_parts(water))
    return Polygon([shapely.get_coordinates(ring) for ring in rings], features.crs)


def _are_side_by_side(parts: Sequence[Floats]) -> bool:
    """Tell two banks from two pieces of one line, which lie end to end."""
    if len(parts) != 2:
        return False
    short, long = sorted((as_points("the line", part) for part in parts), key=_core.length)
    return bool(0 < np.median(_core.distance_to(long, short)) < _core.length(short) / 20)


def _lines_in(source: Source, options: Options) -> list[Source]:
    """Load a source's lines, with each bank apart. A mask or a polygon is left as it is."""
    features = source.features
    if features is None:
        if is_saved(source.path) or is_raster(source.path):
            return [source]
        request = Request("line", options.crs, source.layer, options.columns, LAYER_HINTS)
        with reading(source.path):
            try:
                features = read_shapes(source.path, request)
            except HoldsPolygonsError:
                return [source]
    elif features.rows is not None:
        lines = [k for k, part in enumerate(features.parts) if len(part) > 1 and not _is_ring(part)]
        if not lines:
            return [source._replace(side="area")]
        features = _only(features, lines)
    with reading(source.path):
        sources = by_side(source, features)
        if len(sources) > 1 or not _are_side_by_side(features.parts):
            return sources
    sides = enumerate(("left", "right"))
    return [source._replace(side=side, features=_only(features, [k])) for k, side in sides]


def _centerline(source: Source, options: Options) -> Centerline:
    if source.features is None:
        keywords = options._asdict()
        if source.band is not None:
            keywords["band"] = source.band
        elif not is_raster(source.path):
            keywords |= {"band": None, "water": None, "layer": source.layer}
        return read_centerline(source.path, **keywords)
    with reading(source.path):
        if source.side == "area":
            line = from_outline(_water_outline(source.features), options.start)
            return with_width(line, options.width)
        return from_lines(source.features, options.width, None, options.crs)


def _between_banks(left: Source, right: Source, options: Options) -> Centerline:
    banks = []
    for bank in (left, right):
        with reading(bank.path):
            if bank.features is None:
                raise InputError("it is named as a bank, but it isn't a line")
            banks.append(from_lines(bank.features, BANK_GAP, None, options.crs))
    with reading(left.path):
        return with_width(Centerline.from_banks(banks[0], banks[1]), options.width)


@collects_notes
def _survey(given: Sequence[Source], options: Options) -> Centerline:
    """Read the one survey that the sources of one date hold."""
    sources = [part for source in given for part in _lines_in(source, options)]
    banks = [source for source in sources if source.side in ("left", "right")]
    names = listing(
        [source.name if source.layer or source.band else source.path.name for source in given]
    )
    if sorted(str(bank.side) for bank in banks) == ["left", "right"]:
        if len(sources) > 2:
            note("used the two banks, and left out the rest")
        left, right = sorted(banks, key=lambda bank: str(bank.side))
        return _between_banks(left, right, options)
    if len(sources) == 2 and not banks and all("bank" in words_of(s.name) for s in sources):
        return _between_banks(sources[0], sources[1], options)
    if len(sources) > 1:
        raise InputError(
            f"{names} have the same date, and aren't a left and a right bank: keep one, or put "
            "'left' and 'right' (or 'lb' and 'rb') in their names"
        )
    if banks and banks[0].features is not None:
        raise InputError(f"{names} has the {banks[0].side} bank, but the other bank is missing")
    return _centerline(sources[0], options)


def by_date(sources: Sequence[Source]) -> dict[Date, list[Source]]:
    groups = collections.defaultdict(list)
    for source in sources:
        assert source.date is not None
        groups[source.date].append(source)
    return dict(sorted(groups.items()))


def read_survey(date: Date, sources: Sequence[Source], options: Options) -> Centerline:
    try:
        return _survey(sources, options)
    except InputError as error:
        raise InputError(f"survey of {date.text}: {error}") from None
