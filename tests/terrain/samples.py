"""Specimens and valid arguments of thalweg.terrain, in the form that specimens.py describes."""

import thalweg as tw
from support import fork, small_terrain


def specimens():
    land = small_terrain()
    return [land, land.surface]


def valid_arguments(made):
    square = [(0, 0), (900, 0), (900, 900), (0, 900)]
    return {
        "generate": {"shape": (8, 8), "outline": square, "maintenance": 300},
        "from_network": {"shape": (8, 8), "net": fork()},
        "add_floodplains": {"terrain": made[tw.terrain.Terrain], "simulate": tw.meander.simulate},
        "Terrain.view": {"size": (8, 8)},
        "TensionSurface": {"z": [0, 1, 2]},
        "TensionSurface.rasterize": {"shape": (8, 8)},
    }
