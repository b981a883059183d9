"""The one place where a lower layer calls a higher one.

The data types have ``write`` and ``plot`` methods, which need the layers above them. Those are
imported on first use, so that a script that neither writes nor draws doesn't wait for them.
"""

from typing import TYPE_CHECKING

from thalweg._base._files import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def write(data: object, path: PathLike) -> None:
    """Write a data type in the format that the suffix of ``path`` names."""
    from thalweg.io import _write

    _write.write(data, path)


def draw(data: object, ax: "Axes | None") -> "Axes":
    """Draw a data type on ``ax``, or on a new figure."""
    from thalweg.plot import _draw

    return _draw.draw(data, ax)
