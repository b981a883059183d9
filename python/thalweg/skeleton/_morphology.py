"""Binary morphology and the morphological skeleton (Sagar et al. 1998, equations 15 to 18)."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._errors import InputError
from thalweg._base._foreign import (
    without_position,
)
from thalweg._core import skeleton as core
from thalweg._types._raster import Raster, as_mask, as_raster

AnyMask: TypeAlias = Raster | ArrayLike
Bools: TypeAlias = NDArray[np.bool_]
_Element: TypeAlias = Literal["square", "cross", "octagon"] | ArrayLike
_Operation: TypeAlias = Literal["erosion", "dilation", "opening", "closing"]

_ELEMENTS = {
    "square": np.ones((3, 3)),
    "cross": [[0, 1, 0], [1, 1, 1], [0, 1, 0]],
    "octagon": [[0, 1, 1, 1, 0], *[[1] * 5] * 3, [0, 1, 1, 1, 0]],
}


def pixels_of(mask: AnyMask) -> NDArray[np.uint8]:
    return as_mask(as_raster(without_position(mask)))


def marked(cells: NDArray[np.int32], shape: tuple[int, ...]) -> Bools:
    image = np.empty(shape, dtype=bool)
    core.draw_cells(cells, image.view(np.uint8))
    return image


def _element(element: _Element) -> NDArray[np.uint8]:
    if not isinstance(element, str):
        return pixels_of(element)
    if element not in _ELEMENTS:
        raise InputError(f"element must be {', '.join(_ELEMENTS)} or an array, not {element!r}")
    return pixels_of(np.asarray(_ELEMENTS[element]))


def _transform(operation: _Operation, mask: AnyMask, element: _Element) -> Bools:
    pixels = pixels_of(mask)
    return (
        core.morphology(operation, pixels, _element(element)).view(np.bool_).reshape(pixels.shape)
    )


def erosion(mask: AnyMask, element: _Element = "square") -> Bools:
    """Erode a mask by a structuring element.

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.
    element : str or array_like
        The structuring element: "square" or "cross" (3 x 3), "octagon" (5 x 5), or an array whose
        origin is at ``shape // 2``.

    Returns
    -------
    numpy.ndarray of bool
        An array of the mask's shape, which is True where the element fits inside the mask.

    Examples
    --------
    >>> int(erosion(np.ones((4, 5))).sum())
    6
    """
    return _transform("erosion", mask, element)


def dilation(mask: AnyMask, element: _Element = "square") -> Bools:
    """Dilate a mask by a structuring element.

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.
    element : str or array_like
        The structuring element: "square" or "cross" (3 x 3), "octagon" (5 x 5), or an array whose
        origin is at ``shape // 2``.

    Returns
    -------
    numpy.ndarray of bool
        An array of the mask's shape, which is True on the union of the element moved to every pixel
        of the mask.

    Examples
    --------
    >>> dilation([[0, 0, 1, 0, 0]]).astype(int).tolist()
    [[0, 1, 1, 1, 0]]
    """
    return _transform("dilation", mask, element)


def opening(mask: AnyMask, element: _Element = "square") -> Bools:
    """Erode a mask and then dilate it, which removes what is thinner than the element.

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.
    element : str or array_like
        The structuring element: "square" or "cross" (3 x 3), "octagon" (5 x 5), or an array whose
        origin is at ``shape // 2``.

    Returns
    -------
    numpy.ndarray of bool
        An array of the mask's shape, which is True on the opened mask.

    Examples
    --------
    >>> opening([[1, 0, 1, 1, 1]], np.ones((1, 3))).astype(int).tolist()
    [[0, 0, 1, 1, 1]]
    """
    return _transform("opening", mask, element)


def closing(mask: AnyMask, element: _Element = "square") -> Bools:
    """Dilate a mask and then erode it, which fills gaps thinner than the element.

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.
    element : str or array_like
        The structuring element: "square" or "cross" (3 x 3), "octagon" (5 x 5), or an array whose
        origin is at ``shape // 2``.

    Returns
    -------
    numpy.ndarray of bool
        An array of the mask's shape, which is True on the closed mask.

    Examples
    --------
    >>> closing([[0, 0, 1, 0, 1, 0, 0]], np.ones((1, 3))).astype(int).tolist()
    [[0, 0, 1, 1, 1, 0, 0]]
    """
    return _transform("closing", mask, element)


def skeletonize(mask: AnyMask, element: _Element = "square") -> Bools:
    """Find the morphological skeleton, which is the union of the ``subsets`` (equation 18).

    This skeleton isn't connected. ``medial_axis`` gives one that is.

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.
    element : str or array_like
        The structuring element: "square" or "cross" (3 x 3), "octagon" (5 x 5), or an array whose
        origin is at ``shape // 2``.

    Returns
    -------
    numpy.ndarray of bool
        An array of the mask's shape, which is True on the skeleton.

    Examples
    --------
    >>> skeletonize(np.ones((3, 5))).astype(int).tolist()[1]
    [0, 1, 1, 1, 0]
    """
    pixels = pixels_of(mask)
    return marked(core.subsets(pixels, _element(element))[0], pixels.shape)


def subsets(mask: AnyMask, element: _Element = "square") -> NDArray[np.int32]:
    """Find the subset to which each pixel of the morphological skeleton belongs.

    Subset n is what an opening removes from the mask after n erosions (equation 17).

    Parameters
    ----------
    mask : Raster or array_like
        The image, in which zero, NaN, nodata and all that lies outside are background.
    element : str or array_like
        The structuring element: "square" or "cross" (3 x 3), "octagon" (5 x 5), or an array whose
        origin is at ``shape // 2``.

    Returns
    -------
    numpy.ndarray of int
        An array of the mask's shape, with n on the skeleton and -1 elsewhere.

    Examples
    --------
    >>> subsets(np.ones((3, 5))).tolist()[1]
    [-1, 1, 1, 1, -1]
    """
    pixels = pixels_of(mask)
    cells, n = core.subsets(pixels, _element(element))
    image = np.full(pixels.shape, -1, dtype=np.int32)
    image.ravel()[cells] = n
    return image


def reconstruct(n: AnyMask, element: _Element = "square") -> Bools:
    """Rebuild a mask exactly from the subsets of its skeleton.

    Parameters
    ----------
    n : Raster or array_like
        The result of ``subsets``.
    element : str or array_like
        The structuring element that ``subsets`` was given.

    Returns
    -------
    numpy.ndarray of bool
        The mask, which is the union of each subset dilated n times.

    Examples
    --------
    >>> bool(reconstruct(subsets(np.ones((4, 9)))).all())
    True
    """
    values = as_raster(without_position(n)).values
    if values.dtype.kind != "i" or values.min(initial=-1) < -1 or values.max(initial=0) > 65_535:
        raise InputError("n must be what subsets returns: signed whole numbers from -1 to 65,535")
    cells = np.flatnonzero(values >= 0)
    rows, columns = values.shape
    found = core.reconstruct(cells, values.flat[cells], rows, columns, _element(element))
    return found.view(np.bool_).reshape(values.shape)
