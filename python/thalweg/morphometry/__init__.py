"""Measures of networks, after Sagar et al. (1998) and Howard (1990)."""

from thalweg.morphometry._angles import Angles, Junctions, junction_angles
from thalweg.morphometry._boxes import BoxCount, box_count
from thalweg.morphometry._laws import OrderLaws, order_laws
from thalweg.morphometry._measures import Curve, Measures, measure

__all__ = [
    "Angles",
    "BoxCount",
    "Curve",
    "Junctions",
    "Measures",
    "OrderLaws",
    "box_count",
    "junction_angles",
    "measure",
    "order_laws",
]
