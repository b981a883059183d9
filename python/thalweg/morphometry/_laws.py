"""Horton's laws, and what follows from them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, as_floats, as_number
from thalweg._base._errors import InputError


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OrderLaws:
    """Sagar's equations 2 to 14 and 19, which docs/measures.md defines.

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
        """The measures and ``reasons``, as plain values that ``json.dumps`` takes."""
        plain = (int, float, list, type(None))
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        kept = {name: value for name, value in values.items() if isinstance(value, plain)}
        return kept | {"reasons": dict(self.reasons)}

    def __repr__(self) -> str:
        return f"<OrderLaws: R_B {self.bifurcation_ratio}, R_L {self.length_ratio}>"


def with_reasons(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The core gives a missing measure as its reason."""
    reasons = {name: value for name, value in fields.items() if isinstance(value, str)}
    return dict(fields) | dict.fromkeys(reasons) | {"reasons": reasons}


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
    """The ratios and dimensions from a published table of streams, starting at order 1.

    Any one unit of length will do, though ``sagar_alpha`` and ``sagar_beta`` depend on it.

    >>> order_laws([16, 4, 1], [1, 2, 4]).d1
    2.0
    """
    columns = {"counts": counts, "mean_lengths": mean_lengths, "mean_areas": mean_areas}
    numbers = {"area": area, "perimeter": perimeter}
    numbers |= {"main_length": main_length, "main_dimension": main_dimension}
    table: dict[str, Any] = {name: _column(name, values) for name, values in columns.items()}
    table |= {name: None if x is None else as_number(name, x) for name, x in numbers.items()}
    return OrderLaws(**with_reasons(_core.order_laws(table)))
