"""Opens saved results."""

import os
from typing import TypeGuard

from thalweg._base import _archive
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike, as_path, reading
from thalweg._base._result import Result, unpack
from thalweg._registry import result_class


def load(path: PathLike) -> Result:
    """Open a saved result.

    Parameters
    ----------
    path : str or path
        The ``.npz`` file that a result's ``save`` wrote, in this release or an earlier one.

    Returns
    -------
    Result
        An object of the class that was saved.

    Examples
    --------
    >>> tw.drainage.grow((5, 5)).save("net.npz")
    >>> len(load("net.npz"))
    25
    """
    with reading(path) as source:
        kind, fields = _archive.read(source)
        if (cls := result_class(kind)) is None:
            raise InputError(f"this release has no results of the kind {kind!r}: upgrade thalweg")
        try:
            return unpack(cls, fields)
        except KeyError as error:
            raise InputError(f"the file is damaged (it has no {error})") from None
        except (ValueError, TypeError, IndexError, AttributeError) as error:
            raise InputError(f"the file is damaged ({error})") from None


def is_saved(path: object) -> TypeGuard[PathLike]:
    return isinstance(path, str | os.PathLike) and as_path(path).suffix.lower() in _archive.SUFFIXES


def refuse_options(kind: str, **given: object) -> None:
    """Raise if any of the keywords was given, since they don't apply to this ``kind`` of file."""
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{name} doesn't apply to {kind}")
