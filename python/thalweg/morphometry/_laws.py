"""Horton's laws, and what follows from them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, as_floats, as_number
from thalweg._base._errors import InputError
from thalweg._core import measure as core


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OrderLaws:
    """These are Horton's ratios, and the densities and dimensions that follow from them.

    They are equations 2 to 14 and 19 of Sagar et al. (1998), and docs/measures.md defines each.
    A measure that isn't defined is None, and ``reasons`` says why.
    """

    bifurcation_ratio: float | None
    bifurcation_ratio_fit: float | None
    length_ratio: float | None
    length_ratio_fit: float | None
    area_ratio: float | None
    area_ratio_fit: float | None
    density: float | None
    frequency: float | None
    melton: float | None
    circularity: float | None
    sagar_alpha: float | None
    sagar_beta: float | None
    d1: float | None
    d2: float | None
    d3: float | None
    d4: float | None
    d5: float | None
    d6: float | None
    reasons: Mapping[str, str]

    def to_dict(self) -> dict[str, Any]:
        """Give the measures as plain values.

        Returns
        -------
        dict
            The measures by name and their ``reasons``, which ``json.dumps`` takes.
        """
        plain = (int, float, list, type(None))
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        kept = {name: value for name, value in values.items() if isinstance(value, plain)}
        return kept | {"reasons": dict(self.reasons)}

    def __repr__(self) -> str:
        return f"<OrderLaws: R_B {self.bifurcation_ratio}, R_L {self.length_ratio}>"


def _optional_number(name: str, value: float | None) -> float | None:
    return None if value is None else as_number(name, value)


def _column(name: str, values: ArrayLike) -> Floats:
    column = as_floats(name, values)
    if column.ndim != 1:
        raise InputError(
            f"{name} must have one number for each order, not the shape {column.shape}"
        )
    return column


def order_laws(
    counts: ArrayLike,
    mean_lengths: ArrayLike,
    mean_areas: ArrayLike = (),
    *,
    area: float | None = None,
    perimeter: float | None = None,
    main_length: float | None = None,
    main_dimension: float | None = None,
) -> OrderLaws:
    """Compute Horton's ratios and the dimensions from a published table of streams.

    Any one unit of length will do, though ``sagar_alpha`` and ``sagar_beta`` depend on it.

    Parameters
    ----------
    counts : array_like
        The number of streams of each Strahler order, starting at order 1.
    mean_lengths : array_like
        The mean length of the streams of each order.
    mean_areas : array_like, optional
        Their mean drainage area, in the unit of length squared.
    area : float, optional
        The area of the basin, in the unit of length squared.
    perimeter : float, optional
        The perimeter of the basin.
    main_length : float, optional
        The length of the main stem.
    main_dimension : float, optional
        The box-counting dimension of the main stem, which ``d2`` needs.

    Returns
    -------
    OrderLaws
        The measures, in the table's unit of length. One that needs a missing argument is None.

    Examples
    --------
    >>> order_laws([16, 4, 1], [1, 2, 4]).d1
    2.0
    """
    table = core.OrderTable(
        counts=_column("counts", counts),
        mean_lengths=_column("mean_lengths", mean_lengths),
        mean_areas=_column("mean_areas", mean_areas),
        area=_optional_number("area", area),
        perimeter=_optional_number("perimeter", perimeter),
        main_length=_optional_number("main_length", main_length),
        main_dimension=_optional_number("main_dimension", main_dimension),
    )
    values, reasons = core.order_laws(table)
    return OrderLaws(**values, reasons=reasons)
