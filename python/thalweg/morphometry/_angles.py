"""Junction angles, observed and predicted."""

import typing
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg import _core
from thalweg._base._arrays import Floats, Indices, as_floats, as_number
from thalweg._base._errors import InputError

# In the order of the core's JunctionModel.
Model: TypeAlias = Literal[
    "horton",
    "geometric",
    "momentum",
    "minimum_power",
    "flow_resistance",
    "resisting_force",
    "volume",
    "shear_stress",
    "unit_power",
]


class Angles(NamedTuple):
    """The degrees by which the larger and the smaller inflow turn to join the outflow."""

    large: Floats
    small: Floats

    @property
    def total(self) -> Floats:
        """The angle between the inflows."""
        return self.large + self.small


class Junctions(NamedTuple):
    """The two largest inflows at each junction: the ratio of their discharges, and their angles."""

    node: Indices
    ratio: Floats
    observed: Angles

    def predicted(self, model: Model = "minimum_power", *, z: float = -0.5) -> Angles:
        """What a model gives for these junctions. Momentum divides their observed total."""
        return junction_angles(self.ratio, model, z=z, total=np.minimum(self.observed.total, 180))


def junction_angles(
    ratio: ArrayLike, model: Model = "minimum_power", *, z: float = -0.5, total: ArrayLike = 90.0
) -> Angles:
    """The angles that a model predicts for a ``ratio`` of discharges, larger over smaller.

    Gradients vary as discharge to the power ``z``. The momentum model only divides a ``total``
    angle, in degrees, which the others ignore.

    >>> junction_angles([1, 10], z=-0.5).large.round(2).tolist()
    [45.0, 17.55]
    """
    models = typing.get_args(Model)
    if not isinstance(model, str) or model not in models:
        raise InputError(f"model must be one of {', '.join(models)}, not {model!r}")
    ratios, totals = as_floats("ratio", ratio), as_floats("total", total)
    if totals.shape not in ((), ratios.shape):
        raise InputError(f"total must be one number or have ratio's shape, not {totals.shape}")
    large, small = _core.junction_angles(
        models.index(model),
        ratios.ravel(),
        as_number("z", z),
        np.full(ratios.shape, totals).ravel(),
    )
    return Angles(large.reshape(ratios.shape)[()], small.reshape(ratios.shape)[()])
