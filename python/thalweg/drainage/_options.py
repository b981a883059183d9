"""The options that several of the drainage models take, and the core's defaults."""

from typing import Annotated, TypeAlias

from thalweg._base._options import Option
from thalweg._core import drainage as core

GROW_DEFAULTS = core.GrowOptions()
ANNEAL_DEFAULTS = core.AnnealOptions()
RELAX_DEFAULTS = core.RelaxOptions()
HYDROLOGY_DEFAULTS = core.Hydrology()

Exponent: TypeAlias = Annotated[
    float, Option("Slope varies as discharge to this power, from -1 to 0.")
]
Gradient: TypeAlias = Annotated[
    float, Option("The smallest streams have this slope, which scales the elevations.", "m/m")
]
Periodic: TypeAlias = Annotated[
    bool | None,
    Option("Make opposite edges neighbours. By default they are if any stream crosses them."),
]
