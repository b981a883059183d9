"""Specimens and valid arguments of thalweg.morphometry, in the form that specimens.py describes."""

import thalweg as tw
from support import small_basin, small_terrain


def specimens():
    measures = tw.measure(small_basin())
    return [
        *(measures, measures.hack, measures.junctions, measures.junctions[-1]),
        tw.morphometry.box_count(small_terrain().basin),
        tw.morphometry.order_laws([4, 1], [1, 2]),
    ]


def valid_arguments(made):
    return {
        "box_count": {"shape": made[tw.Polygon]},
        "junction_angles": {"ratio": 2.0},
        "order_laws": {"counts": [4, 1], "mean_lengths": [1, 2]},
    }
