"""Notes that tell the user what was corrected or left out as their data was read."""

import contextlib
import contextvars
import functools
from collections.abc import Callable, Iterable, Iterator
from typing import ParamSpec, TypeVar

from thalweg._types import _upward


class Noted:
    """The base of the data types, which carry their notes with them."""

    _notes: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes say what was corrected or left out as the data was read."""
        return self._notes

    def _repr_html_(self) -> str:
        return _upward.html(self)


_Noted = TypeVar("_Noted", bound=Noted)
_P = ParamSpec("_P")
_collected: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("notes", default=None)


def with_notes(data: _Noted, notes: Iterable[str]) -> _Noted:
    """Set the notes of a new object, without repeats, and return it."""
    if unique := tuple(dict.fromkeys(notes)):
        data._notes = unique
    return data


def note(text: str) -> None:
    """Add a note to the result of the nearest caller that ``collects_notes``, if there is one."""
    if (notes := _collected.get()) is not None:
        notes.append(text)


@contextlib.contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Yield a list that gets the notes that are made within the block."""
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def collects_notes(reader: Callable[_P, _Noted]) -> Callable[_P, _Noted]:
    """Give the reader's result the notes that are made while it runs, before its own."""

    @functools.wraps(reader)
    def collecting(*args: _P.args, **kwargs: _P.kwargs) -> _Noted:
        with collected_notes() as notes:
            data = reader(*args, **kwargs)
        return with_notes(data, [*notes, *data.notes])

    return collecting
