"""River meandering with neck cutoffs, after Howard and Knutson (1984)."""

from thalweg.meander._run import Cutoff, History, Rates, Run
from thalweg.meander._simulate import simulate, straight_channel

__all__ = ["Cutoff", "History", "Rates", "Run", "simulate", "straight_channel"]
