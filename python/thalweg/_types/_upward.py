"""The one place where a lower layer calls a higher one.

The data types are written, drawn, and converted from and to the objects of other libraries by the
layers above them. Those are imported on first use, so that a script waits only for what it uses.
"""

from typing import TYPE_CHECKING, Any, Literal

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def write(data: object, path: PathLike) -> None:
    """Write a data type in the format that the suffix of ``path`` names."""
    from thalweg.io import _write

    _write.write(data, path)


def read(
    kind: Literal["centerline", "network", "polygon", "raster", "sites"], given: Any, **options: Any
) -> Any:
    """Read an object of another library, as its file would be read."""
    from thalweg import io

    return getattr(io, f"read_{kind}")(given, **options)


def read_argument(name: str, kind: Literal["centerline", "network"], given: object) -> Any:
    """Read a model's argument, and point to the reader if one of its keywords is needed."""
    try:
        return read(kind, given)
    except InputError as error:
        hint = f". That is a keyword of read_{kind}" if "--" in str(error) else ""
        raise InputError(f"{name}: {error}{hint}") from None


def export(
    how: Literal["geo_interface", "to_geopandas", "to_pandas", "to_xarray"], data: object
) -> Any:
    """Convert a data type to an object of another library."""
    from thalweg.io import _export

    return getattr(_export, how)(data)


def html(data: object) -> str:
    """Make the table and the picture that a notebook shows."""
    from thalweg.plot import _notebook

    return _notebook.html_of(data)


def draw(data: object, ax: "Axes | None") -> "Axes":
    """Draw a data type on ``ax``, or on a new figure."""
    from thalweg.plot import _draw

    return _draw.draw(data, ax)
