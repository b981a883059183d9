"""Fractal basins, and their skeletons as channel networks, after Sagar et al. (1998)."""

from thalweg.skeleton._basin import fractal_basin, rasterize, similarity_dimension
from thalweg.skeleton._centerline import centerline
from thalweg.skeleton._channels import channel_network, medial_axis
from thalweg.skeleton._morphology import (
    closing,
    dilation,
    erosion,
    opening,
    reconstruct,
    skeletonize,
    subsets,
)

__all__ = [
    "centerline",
    "channel_network",
    "closing",
    "dilation",
    "erosion",
    "fractal_basin",
    "medial_axis",
    "opening",
    "rasterize",
    "reconstruct",
    "similarity_dimension",
    "skeletonize",
    "subsets",
]
