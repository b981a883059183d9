"""Channels that grow by groundwater seepage, after Cohen et al. (2015)."""

from thalweg.seepage._domain import Domain, seeds
from thalweg.seepage._field import Field, Mesh, solve
from thalweg.seepage._growth import Retraction, Run, grow, retract
from thalweg.seepage._inference import Estimate, Inference, infer_eta
from thalweg.seepage._regrowth import Regrowth, regrow

__all__ = [
    "Domain",
    "Estimate",
    "Field",
    "Inference",
    "Mesh",
    "Regrowth",
    "Retraction",
    "Run",
    "grow",
    "infer_eta",
    "regrow",
    "retract",
    "seeds",
    "solve",
]
