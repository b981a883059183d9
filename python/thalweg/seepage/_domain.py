"""The aquifer, and the streams that growth starts from."""

import copy

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._archive import Entries
from thalweg._base._arrays import Floats, as_floats, as_length, as_number, as_point
from thalweg._base._errors import InputError
from thalweg._base._result import Storable, pack, unpack
from thalweg._types._frame import Frame
from thalweg._types._network import Network
from thalweg._types._polygon import Polygon, polygon_in, signed_area


def _span(name: str, values: ArrayLike) -> list[float]:
    ends = as_floats(name, values)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise InputError(f"{name} must be a lower and a higher number, not {values!r}")
    return [float(ends[0]), float(ends[1])]


class Domain(Storable):
    """An unconfined aquifer within an outline, with its boundary conditions.

    The whole outline is a groundwater divide, until ``with_head`` or ``with_flux`` changes a part.
    The potential, conductivity h^2 / 2, is the paper's phi where the recharge is 1.

    Parameters
    ----------
    outline : Polygon or array_like
        The area of the aquifer, as a polygon or as the rings of one, in metres.
    recharge : float
        The rate at which water reaches the aquifer from above, in m/yr.
    conductivity : float
        The hydraulic conductivity, in m/yr.

    Examples
    --------
    >>> Domain([(0, 0), (9, 0), (9, 5), (0, 5)]).with_head(0, (0, 0), (9, 0))
    <seepage.Domain: 45 m2, recharge 1, 1 of 4 edges at a fixed head>
    """

    # A pickle from release 0.1.0 lacks this attribute, and so gets the default here.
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
        """Make the paper's box: zero head below, divides at the sides, and an inflow at the top.

        Parameters
        ----------
        x, y : array_like
            The lower and the higher limit of each coordinate, in metres.
        top_flux : float
            The inflow through a unit length of the top, in m2/yr.
        recharge : float
            The rate at which water reaches the aquifer from above, in m/yr.
        periodic : bool
            Whether to join the two sides. A stream that passes one keeps its coordinates, and
            acts as if it had come in by the other.

        Returns
        -------
        Domain
            The box, with a conductivity of 1 m/yr.
        """
        if not isinstance(periodic, bool | np.bool_):
            raise InputError(f"periodic must be True or False, not {periodic!r}")
        (left, right), (bottom, top) = _span("x", x), _span("y", y)
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        closed: Domain = cls(corners, recharge=recharge).with_head(0.0, *corners[:2])
        closed._periodic = bool(periodic)
        return closed.with_flux(top_flux, *corners[2:])

    @property
    def outline(self) -> Polygon:
        """This polygon is the area of the aquifer, in metres."""
        return self._outline

    @property
    def recharge(self) -> float:
        """Water reaches the aquifer from above at this rate, in m/yr."""
        return self._recharge

    @property
    def conductivity(self) -> float:
        """This is the hydraulic conductivity, in m/yr."""
        return self._conductivity

    @property
    def periodic(self) -> bool:
        """This is true if the left and right sides are joined, which ``box`` can do."""
        return self._periodic

    def with_head(
        self, height: float, start: ArrayLike | None = None, end: ArrayLike | None = None
    ) -> "Domain":
        """Fix the height of the water table on part of the outline: a Dirichlet condition.

        Parameters
        ----------
        height : float
            The height of the water table above the aquifer's base, in metres.
        start, end : array_like, optional
            Two points, in metres. The part runs anticlockwise from the corner nearest ``start``
            to the corner nearest ``end``. If only ``start`` is given, the part is the whole ring
            nearest to it, such as a lake's shore. If neither is given, it is the largest ring.

        Returns
        -------
        Domain
            A copy with the new condition.
        """
        return self._with_condition(True, as_number("height", height), start, end)

    def with_flux(
        self, inflow: float, start: ArrayLike | None = None, end: ArrayLike | None = None
    ) -> "Domain":
        """Fix the inflow through part of the outline: a Neumann condition.

        Parameters
        ----------
        inflow : float
            The inflow through a unit length, in m2/yr. Zero makes a groundwater divide.
        start, end : array_like, optional
            Two points, in metres. The part runs anticlockwise from the corner nearest ``start``
            to the corner nearest ``end``. If only ``start`` is given, the part is the whole ring
            nearest to it, such as a lake's shore. If neither is given, it is the largest ring.

        Returns
        -------
        Domain
            A copy with the new condition.
        """
        return self._with_condition(False, as_number("inflow", inflow), start, end)

    def _with_condition(
        self, is_head: bool, value: float, start: ArrayLike | None, end: ArrayLike | None
    ) -> "Domain":
        changed: Domain = copy.deepcopy(self)
        edges = self._edges(start, end)
        changed._is_head[edges], changed._values[edges] = is_head, value
        return changed

    def _edges(self, start: ArrayLike | None, end: ArrayLike | None) -> NDArray[np.intp]:
        rings = self._outline.rings
        if start is None and end is not None:
            raise InputError("end needs a start")

        def nearest(name: str, point: ArrayLike, corners: Floats) -> int:
            return int(np.hypot(*(corners - as_point(name, point)).T).argmin())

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

    def _pack(self) -> Entries:
        entries = {
            "rings": list(self._outline.rings),
            "is_head": self._is_head,
            "values": self._values,
            "recharge": self._recharge,
            "conductivity": self._conductivity,
        }
        # Sweep journals hold a digest of these entries, so only a periodic domain may add one.
        return entries | {"periodic": True} if self._periodic else entries

    @classmethod
    def _unpack(cls, fields: Entries) -> "Domain":
        domain = cls(
            fields["rings"], recharge=fields["recharge"], conductivity=fields["conductivity"]
        )
        domain._is_head[:], domain._values[:] = fields["is_head"], fields["values"]
        domain._periodic = bool(fields.get("periodic", False))
        return domain

    def __repr__(self) -> str:
        return (
            f"<seepage.Domain: {self._outline.area:.6g} m2, recharge {self._recharge:g}, "
            f"{self._is_head.sum()} of {len(self._is_head)} edges at a fixed head"
            f"{', periodic' * self._periodic}>"
        )


def domain_in(frame: Frame, domain: Domain) -> Domain:
    """Copy a domain into the coordinates of ``frame``."""
    outline = polygon_in(frame, "the domain", domain.outline)
    return unpack(Domain, {**pack(domain), "rings": outline})


def seeds(x: ArrayLike, length: ArrayLike = 0.01, *, y: float = 0.0) -> Network:
    """Make short, straight streams for growth to start from.

    Parameters
    ----------
    x : float or array_like
        The x coordinate of each stream, in metres.
    length : float or array_like
        The length of all the streams or of each, in metres.
    y : float
        The y coordinate of the outlets, in metres. The streams extend from there toward higher y.

    Returns
    -------
    Network
        The outlets, followed by the tips.

    Examples
    --------
    >>> seeds([-0.5, 0.5], 0.1).length
    0.2
    """
    positions, lengths = np.atleast_1d(as_floats("x", x)), as_floats("length", length)
    if positions.ndim != 1 or lengths.shape not in ((), positions.shape):
        raise InputError("x must be a list of numbers, and length one number or one for each")
    outlets = np.column_stack([positions, np.full(len(positions), as_number("y", y))])
    tips = outlets.copy()
    tips[:, 1] += [
        as_length("length", value) for value in np.broadcast_to(lengths, positions.shape)
    ]
    return Network(np.vstack([outlets, tips]), [*[-1] * len(outlets), *range(len(outlets))])
