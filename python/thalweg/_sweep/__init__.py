"""Sweeps, which run one function over a grid of parameters."""

from thalweg._sweep._run import sweep
from thalweg._sweep._table import Table

__all__ = ["Table", "sweep"]
