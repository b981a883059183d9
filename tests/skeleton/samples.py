"""Specimens and valid arguments of thalweg.skeleton, in the form that specimens.py describes."""

import numpy as np


def specimens():
    """The package has no classes of its own."""
    return []


def valid_arguments(made):
    river = np.pad(np.ones((4, 60)), [(5, 5), (0, 0)])
    return {
        "centerline": {"mask": river},
        "rasterize": {"pixels": 30},
        "reconstruct": {"n": np.zeros((3, 3), int)},
    }
