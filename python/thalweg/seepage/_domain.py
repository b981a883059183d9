"""The aquifer, and the streams that growth starts from."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._arrays import as_floats, as_length, as_number, as_point
from thalweg._base._errors import InputError
from thalweg._types._frame import Frame
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon, polygon_in, signed_area


def _span(name: str, values: ArrayLike) -> list[float]:
    ends = as_floats(name, values)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(f"{name} must be a lower and a higher number, not {values!r}")
    return [float(ends[0]), float(ends[1])]


class Domain:
    """An aquifer within an outline, which is a divide until ``with_head`` or ``with_flux`` say not.

    ``recharge`` and ``conductivity`` are in metres a year. The potential, conductivity h^2 / 2, is
    the paper's phi where the recharge is 1.

    >>> Domain([(0, 0), (9, 0), (9, 5), (0, 5)]).with_head(0, (0, 0), (9, 0))
    <seepage.Domain: 45 m2, recharge 1, 1 of 4 edges at a fixed head>
    """

    # Pickles of older releases have no such attribute of their own.
    _periodic = False

    def __init__(
        self, outline: Polygon | ArrayLike, *, recharge: float = 1.0, conductivity: float = 1.0
    ) -> None:
        self._outline = outline if isinstance(outline, Polygon) else Polygon(outline)
        self._recharge = as_number("recharge", recharge)
        self._conductivity = as_number("conductivity", conductivity)
        self._values = np.zeros(sum(map(len, self._outline.rings)))
        self._is_head = np.zeros(len(self._values), dtype=bool)

    @classmethod
    def box(
        cls,
        x: ArrayLike = (-1, 1),
        y: ArrayLike = (0, 30),
        top_flux: float = 1.0,
        recharge: float = 0.0,
        *,
        periodic: bool = False,
    ) -> "Domain":
        """The paper's box: zero head below, divides at the sides, and an inflow at the top.

        With ``periodic`` the two sides are joined instead. A stream that passes one keeps its
        coordinates, and acts as if it had come in by the other.
        """
        if not isinstance(periodic, bool | np.bool_):
            raise InputError(f"periodic must be True or False, not {periodic!r}")
        (left, right), (bottom, top) = _span("x", x), _span("y", y)
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        closed = cls(corners, recharge=recharge).with_head(0.0, *corners[:2])
        closed._periodic = bool(periodic)
        return closed.with_flux(top_flux, *corners[2:])

    @property
    def outline(self) -> Polygon:
        """The area of the aquifer."""
        return self._outline

    @property
    def recharge(self) -> float:
        """The water that reaches the aquifer from above, in metres a year."""
        return self._recharge

    @property
    def conductivity(self) -> float:
        """In metres a year."""
        return self._conductivity

    @property
    def periodic(self) -> bool:
        """Whether the left and right sides are joined, which ``box`` can do."""
        return self._periodic

    def with_head(
        self, height: float, start: ArrayLike | None = None, end: ArrayLike | None = None
    ) -> "Domain":
        """A copy whose water table is ``height`` metres high along part of the outline.

        The part runs anticlockwise from the corner nearest ``start`` to that nearest ``end``.
        Without ``end`` it is the whole ring, such as a lake's, and without either the largest ring.
        """
        return self._with(True, as_number("height", height), start, end)

    def with_flux(
        self, inflow: float, start: ArrayLike | None = None, end: ArrayLike | None = None
    ) -> "Domain":
        """A copy with an ``inflow``, in m2 a year, along such a part. 0 makes a divide."""
        return self._with(False, as_number("inflow", inflow), start, end)

    def _with(
        self, is_head: bool, value: float, start: ArrayLike | None, end: ArrayLike | None
    ) -> "Domain":
        changed = copy.deepcopy(self)
        edges = self._edges(start, end)
        changed._is_head[edges], changed._values[edges] = is_head, value
        return changed

    def _edges(self, start: ArrayLike | None, end: ArrayLike | None) -> NDArray[Any]:
        rings = self._outline.rings
        if start is None and end is not None:
            raise InputError("end needs a start")

        def nearest(name: str, place: ArrayLike, corners: Any) -> int:
            return int(np.hypot(*(corners - as_point(name, place)).T).argmin())

        first = 0 if start is None else nearest("start", start, np.concatenate(rings))
        offsets = np.cumsum([0, *map(len, rings)])
        which = int(np.searchsorted(offsets, first, side="right")) - 1
        ring, first = rings[which], first - int(offsets[which])
        if end is None:
            return np.arange(offsets[which], offsets[which + 1])
        last = nearest("end", end, ring)
        if last == first:
            raise InputError("start and end are nearest to the same corner of the outline")
        if signed_area(ring) < 0:
            first, last = last, first
        return np.asarray(
            offsets[which] + (first + np.arange((last - first) % len(ring))) % len(ring)
        )

    def _in(self, frame: Frame) -> "Domain":
        moved = copy.copy(self)
        moved._outline = polygon_in(frame, "the domain", self._outline)
        return moved

    def _pack(self) -> dict[str, Any]:
        edges = {
            "rings": list(self._outline.rings),
            "is_head": self._is_head,
            "values": self._values,
        }
        fields = edges | {"recharge": self._recharge, "conductivity": self._conductivity}
        # Sweep journals hold a digest of these fields, so other domains must keep theirs.
        return fields | {"periodic": True} if self._periodic else fields

    @classmethod
    def _unpack(cls, fields: Mapping[str, Any], frame: Frame) -> "Domain":
        domain = cls(
            fields["rings"], recharge=fields["recharge"], conductivity=fields["conductivity"]
        )
        domain._is_head[:], domain._values[:] = fields["is_head"], fields["values"]
        domain._periodic = bool(fields.get("periodic", False))
        return domain._in(frame)

    def __repr__(self) -> str:
        return (
            f"<seepage.Domain: {self._outline.area:.6g} m2, recharge {self._recharge:g}, "
            f"{self._is_head.sum()} of {len(self._is_head)} edges at a fixed head"
            f"{', periodic' * self._periodic}>"
        )


def seeds(x: ArrayLike, length: ArrayLike = 0.01, *, y: float = 0.0) -> Network:
    """Straight streams that run up from the line at ``y``, one at each ``x``, in metres.

    >>> seeds([-0.5, 0.5], 0.1).length
    0.2
    """
    places, lengths = np.atleast_1d(as_floats("x", x)), as_floats("length", length)
    if places.ndim != 1 or lengths.shape not in ((), places.shape):
        raise InputError("x must be a list of numbers, and length one number or one for each")
    feet = np.column_stack([places, np.full(len(places), as_number("y", y))])
    tips = feet.copy()
    tips[:, 1] += [as_length("length", own) for own in np.broadcast_to(lengths, places.shape)]
    return Network(np.vstack([feet, tips]), [*[-1] * len(feet), *range(len(feet))])
