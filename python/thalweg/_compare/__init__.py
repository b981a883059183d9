"""Comparisons of a real network with ensembles of the network models."""

from thalweg._compare._comparison import Comparison
from thalweg._compare._run import compare

__all__ = ["Comparison", "compare"]
