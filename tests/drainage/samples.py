"""Specimens and valid arguments of thalweg.drainage, in the form that specimens.py describes."""

import thalweg as tw
from support import fork, small_basin


def specimens():
    net = small_basin()
    return [
        tw.drainage.capture(net),
        tw.drainage.relax(net),
        tw.drainage.power(fork()),
        tw.drainage.anneal(net, sweeps=20, stop_after=10),
    ]


def valid_arguments(made):
    return {"grow": {"shape": (6, 6)}, "anneal": {"sweeps": 3}}
