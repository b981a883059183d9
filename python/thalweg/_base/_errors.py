"""The errors that a user can correct."""

import importlib
from typing import Any


class InputError(ValueError):
    """An argument or a file can't be used. The message names the cause."""

    __module__ = "thalweg"


class MissingExtraError(ImportError):
    """A feature needs optional packages. The message names the extra to install."""

    __module__ = "thalweg"


def import_extra(extra: str, package: str, purpose: str) -> Any:
    """Import an optional package, or raise an error that names the extra which installs it."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {package}: install thalweg[{extra}], "
            f"with pip install '.[{extra}]' in thalweg's folder"
        ) from error


def import_gis(package: str, purpose: str) -> Any:
    return import_extra("gis", package, purpose)
