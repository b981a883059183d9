"""The errors that a user can mend."""

import importlib
from typing import Any


class InputError(ValueError):
    """An argument or a file can't be used. The message names the cause."""

    __module__ = "thalweg"


class MissingExtraError(ImportError):
    """A feature needs optional packages. The message names the extra to install."""

    __module__ = "thalweg"


def import_gis(package: str, purpose: str) -> Any:
    """Import one of the packages of the ``gis`` extra."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {package}: install thalweg[gis], "
            "with pip install '.[gis]' in thalweg's folder"
        ) from error
