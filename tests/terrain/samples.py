"""Specimens and valid arguments of thalweg.terrain, in the form that specimens.py describes."""

import functools

import thalweg as tw
from support import fork, small_terrain


@functools.cache
def small_dem():
    return tw.terrain.generate(shape=(64, 64), style="natural", maintenance=800).dem


def specimens():
    land = small_terrain()
    return [land, land.surface, tw.terrain.calibrate(small_dem())]


def valid_arguments(made):
    square = [(0, 0), (900, 0), (900, 900), (0, 900)]
    return {
        "generate": {"shape": (8, 8), "outline": square, "maintenance": 300},
        "from_network": {"shape": (8, 8), "net": fork()},
        "add_floodplains": {"terrain": made[tw.terrain.Terrain], "simulate": tw.meander.simulate},
        "calibrate": {"dem": small_dem().values[::-1], "cell_size": 190},
        "Terrain.view": {"size": (8, 8)},
        "TensionSurface": {"z": [0, 1, 2]},
        "TensionSurface.rasterize": {"shape": (8, 8)},
    }
