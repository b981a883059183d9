"""An object in memory that is read in place of a file."""

import contextlib
import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from thalweg._base._errors import InputError
from thalweg._base._files import PathLike
from thalweg._base._foreign import InMemory, is_foreign_raster, kind_of_foreign
from thalweg._types._centerline import Centerline
from thalweg._types._network import Network
from thalweg._types._network_result import NetworkResult
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster


@dataclasses.dataclass(frozen=True, eq=False)
class Held:
    """An object, with the name that stands for it in messages, as a file's name does."""

    value: Any
    name: str

    @property
    def is_raster(self) -> bool:
        return isinstance(self.value, Raster) or is_foreign_raster(self.value)

    def __str__(self) -> str:
        return self.name


Readable: TypeAlias = PathLike | InMemory | Raster | Held
"""What a reader takes."""

Opened: TypeAlias = Path | Held
"""What ``reading`` makes of it."""


def held(given: object) -> Held | None:
    """Wrap an object that can be read, or give None for a path or anything else."""
    if isinstance(given, Held):
        return given
    is_ours = isinstance(given, Centerline | Network | NetworkResult | Polygon | Raster)
    if is_ours or kind_of_foreign(given):
        return Held(given, f"the {type(given).__name__}")
    return None


@contextlib.contextmanager
def naming(source: Held) -> Iterator[Held]:
    """Put the object's name before the message of any InputError."""
    try:
        yield source
    except InputError as error:
        raise InputError(f"{source}: {error}") from error.__cause__
