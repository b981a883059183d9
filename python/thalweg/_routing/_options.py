"""The options of flow routing, which ``flow.route``, ``read_network`` and the commands share."""

from typing import Literal, TypeAlias

from thalweg._base._options import Option

Depressions: TypeAlias = Literal["fill", "breach", "keep"]
HeightUnit: TypeAlias = Literal["m", "ft"]

DEPRESSIONS = Option(
    "A DEM's depressions are filled, breached through their lowest pass, or kept as sinks."
)
HEIGHT_UNIT = Option("The unit of a DEM's heights. By default it is the one that the file states.")
SEA_LEVEL = Option(
    "Cells of a DEM at this height or lower are sea, where rivers end. By default all are land.",
    "m",
)
MIN_AREA = Option(
    "The area that a stream drains at its head. On a DEM, the default is from the constant-drop "
    "test.",
    "m2",
)
