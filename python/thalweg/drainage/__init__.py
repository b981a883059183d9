"""Optimal drainage networks, after Howard (1990)."""

from thalweg.drainage._grow import grow
from thalweg.drainage._relax import Power, power, relax
from thalweg.drainage._reroute import anneal, capture
from thalweg.drainage._run import Annealing, Relaxation, Run

__all__ = ["Annealing", "Power", "Relaxation", "Run", "anneal", "capture", "grow", "power", "relax"]
