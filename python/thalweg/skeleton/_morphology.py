"""Equations 15 to 18. All that lies outside a mask is background."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thalweg._base._errors import InputError
from thalweg._core import skeleton as core
from thalweg._types._raster import Raster, as_mask, as_raster

AnyMask: TypeAlias = Raster | ArrayLike
Bools: TypeAlias = NDArray[np.bool_]
_Element: TypeAlias = Literal["square", "cross", "octagon"] | ArrayLike

_ELEMENTS = {
    "square": np.ones((3, 3)),
    "cross": [[0, 1, 0], [1, 1, 1], [0, 1, 0]],
    "octagon": [[0, 1, 1, 1, 0], *[[1] * 5] * 3, [0, 1, 1, 1, 0]],
}


def pixels_of(mask: AnyMask) -> NDArray[np.uint8]:
    return as_mask(as_raster(mask))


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


def _transform(operation: int, mask: AnyMask, element: _Element) -> Bools:
    pixels = pixels_of(mask)
    return (
        core.morphology(operation, pixels, _element(element)).view(np.bool_).reshape(pixels.shape)
    )


def erosion(mask: AnyMask, element: _Element = "square") -> Bools:
    """The pixels at which the element fits inside the mask.

    ``element`` is "square", "cross", "octagon", or an array whose origin is at ``shape // 2``.

    >>> int(erosion(np.ones((4, 5))).sum())
    6
    """
    return _transform(0, mask, element)


def dilation(mask: AnyMask, element: _Element = "square") -> Bools:
    """The union of the element placed at every pixel of the mask.

    >>> dilation([[0, 0, 1, 0, 0]]).astype(int).tolist()
    [[0, 1, 1, 1, 0]]
    """
    return _transform(1, mask, element)


def opening(mask: AnyMask, element: _Element = "square") -> Bools:
    """An erosion and then a dilation, which removes what is thinner than the element.

    >>> opening([[1, 0, 1, 1, 1]], np.ones((1, 3))).astype(int).tolist()
    [[0, 0, 1, 1, 1]]
    """
    return _transform(2, mask, element)


def closing(mask: AnyMask, element: _Element = "square") -> Bools:
    """A dilation and then an erosion, which fills gaps thinner than the element.

    >>> closing([[0, 0, 1, 0, 1, 0, 0]], np.ones((1, 3))).astype(int).tolist()
    [[0, 0, 1, 1, 1, 0, 0]]
    """
    return _transform(3, mask, element)


def skeletonize(mask: AnyMask, element: _Element = "square") -> Bools:
    """The paper's skeleton, equation 18. It is in many pieces; ``medial_axis`` isn't.

    >>> skeletonize(np.ones((3, 5))).astype(int).tolist()[1]
    [0, 1, 1, 1, 0]
    """
    pixels = pixels_of(mask)
    return marked(core.subsets(pixels, _element(element))[0], pixels.shape)


def subsets(mask: AnyMask, element: _Element = "square") -> NDArray[np.int32]:
    """The n of equation 17 at each pixel of the skeleton, and -1 elsewhere.

    >>> subsets(np.ones((3, 5))).tolist()[1]
    [-1, 1, 1, 1, -1]
    """
    pixels = pixels_of(mask)
    cells, n = core.subsets(pixels, _element(element))
    image = np.full(pixels.shape, -1, dtype=np.int32)
    image.ravel()[cells] = n
    return image


def reconstruct(n: AnyMask, element: _Element = "square") -> Bools:
    """The mask that ``subsets`` was given, from its result ``n`` and the same element.

    >>> bool(reconstruct(subsets(np.ones((4, 9)))).all())
    True
    """
    values = as_raster(n).values
    if values.dtype.kind != "i" or values.min(initial=-1) < -1 or values.max(initial=0) > 65_535:
        raise InputError("n must be what subsets returns: signed whole numbers from -1 to 65,535")
    cells = np.flatnonzero(values >= 0)
    rows, columns = values.shape
    found = core.reconstruct(cells, values.flat[cells], rows, columns, _element(element))
    return found.view(np.bool_).reshape(values.shape)
