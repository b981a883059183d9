"""Junction angles, observed and predicted."""

import typing
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from thalweg._base._arrays import Floats, Indices, as_floats, as_number
from thalweg._base._errors import InputError
from thalweg._core import measure as core

DEFAULT_Z = core.MeasureOptions().z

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
    """The larger and the smaller inflow turn by these angles to join the outflow, in degrees."""

    large: Floats
    small: Floats

    @property
    def total(self) -> Floats:
        """This is the angle between the two inflows, in degrees."""
        return self.large + self.small


class Junctions(NamedTuple):
    """These arrays describe the two largest inflows at each junction of a network.

    The inflows meet at ``node``. ``ratio`` is the larger discharge over the smaller, and
    ``observed`` has their angles.
    """

    node: Indices
    ratio: Floats
    observed: Angles

    def predicted(self, model: Model = "minimum_power", *, z: float = DEFAULT_Z) -> Angles:
        """Predict the angles of these junctions from their ratios of discharges.

        Parameters
        ----------
        model : str
            One of the models of ``junction_angles``. The momentum model divides each observed
            total angle between the two inflows.
        z : float
            The gradient varies as discharge to this power, from -1 to 0.

        Returns
        -------
        Angles
            The predicted angles at each junction, in degrees.
        """
        return junction_angles(self.ratio, model, z=z, total=np.minimum(self.observed.total, 180))


def junction_angles(
    ratio: ArrayLike,
    model: Model = "minimum_power",
    *,
    z: float = DEFAULT_Z,
    total: ArrayLike = 90.0,
) -> Angles:
    """Predict the angles at which two streams join, by one of the models in Howard (1990).

    Parameters
    ----------
    ratio : array_like
        The larger inflow's discharge over the smaller's, which is at least 1.
    model : str
        "horton" and "geometric" take each angle's cosine from a ratio of gradients, and "momentum"
        balances the lateral momentum. "minimum_power", "flow_resistance", "resisting_force",
        "volume", "shear_stress" and "unit_power" each minimise a cost along the three streams.
    z : float
        The gradient varies as discharge to this power, from -1 to 0.
    total : array_like
        The angle between the inflows, in degrees, as one number or one for each ratio. The
        momentum model divides it between them, and the other models ignore it.

    Returns
    -------
    Angles
        The angles by which the two inflows turn, in degrees, in the shape of ``ratio``.

    Examples
    --------
    >>> junction_angles([1, 10], z=-0.5).large.round(2).tolist()
    [45.0, 17.55]
    """
    models = typing.get_args(Model)
    if not isinstance(model, str) or model not in models:
        raise InputError(f"model must be one of {', '.join(models)}, not {model!r}")
    ratios, totals = as_floats("ratio", ratio), as_floats("total", total)
    if totals.shape not in ((), ratios.shape):
        raise InputError(f"total must be one number or have ratio's shape, not {totals.shape}")
    if isinstance(z, str) and z == "measured":
        raise InputError(
            "z can only be measured on a network: pass the z of measure(net, z='measured')"
        )
    large, small = core.junction_angles(
        model, ratios.ravel(), as_number("z", z), np.full(ratios.shape, totals).ravel()
    )
    return Angles(large.reshape(ratios.shape)[()], small.reshape(ratios.shape)[()])
