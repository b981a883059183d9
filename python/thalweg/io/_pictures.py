"""Turns the colours of a picture into one value for each cell."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thalweg._types._notes import note
from thalweg._types._raster import COLOURS_NOTE

_NEARLY_WHITE = 240


def is_grey(colours: NDArray[Any]) -> bool:
    return bool((colours == colours[..., :1]).all())


def _commonest_on_the_border(rgb: NDArray[Any]) -> NDArray[Any]:
    border = np.concatenate([rgb[0], rgb[-1], rgb[:, 0], rgb[:, -1]])
    colours, counts = np.unique(border, axis=0, return_counts=True)
    commonest: NDArray[Any] = colours[counts.argmax()]
    return commonest


def levels_of(rgb: NDArray[Any], opaque: NDArray[np.bool_]) -> NDArray[Any]:
    """Give the brightness of each pixel, or a mask if the picture is in colour on a light ground.

    ``rgb`` has the shape (rows, columns, 3), and 8 bits for each colour.
    """
    brightness: NDArray[Any] = np.where(opaque, rgb.max(axis=2), np.uint8(0))
    if is_grey(rgb[opaque]):
        return brightness
    dark = np.count_nonzero(brightness == 0)
    if np.count_nonzero(opaque & (rgb.min(axis=2) >= _NEARLY_WHITE)) > dark:
        background = np.full(3, 255)
    elif dark:
        note(f"{COLOURS_NOTE} their brightness")
        return brightness
    else:
        background = _commonest_on_the_border(rgb)
    contrast = np.abs(rgb.astype(np.int16) - background.astype(np.int16)).max(axis=2) * opaque
    if not contrast.any():
        return brightness
    name = "#" + bytes(background.tolist()).hex()
    note(f"{COLOURS_NOTE} a mask, with 0 for the background ({name}) and 255 for the rest")
    # The blended pixels along an edge go to the side that they are more like.
    typical = np.percentile(contrast[contrast > contrast.max() // 8], 75)
    return np.where(contrast > typical / 2, np.uint8(255), np.uint8(0))
