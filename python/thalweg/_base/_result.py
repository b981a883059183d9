"""The interface that every model's result has."""

import abc
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, TypeVar

from thalweg._base import _archive
from thalweg._base._errors import InputError
from thalweg._base._files import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Summary: TypeAlias = dict[str, Any]
"""The main figures of a result by name, as plain values that ``json.dumps`` takes."""


_Stored = TypeVar("_Stored", bound="Storable")


class Storable(abc.ABC):
    """Something that can be stored in a file, by itself or as part of a result."""

    @abc.abstractmethod
    def _pack(self) -> _archive.Entries:
        """Give all the entries to store."""

    @classmethod
    @abc.abstractmethod
    def _unpack(cls: type[_Stored], fields: _archive.Entries) -> _Stored:
        """Rebuild an object from the entries that ``_pack`` gave."""


class Result(Storable):
    """The outcome of a model: it can be summarised, drawn, saved and loaded again."""

    _kind: ClassVar[str]
    """The name of the class in a saved file. The registry lists each model's kinds."""

    _units: ClassVar[Mapping[str, str]] = {}
    """The unit of each figure in the summary that has one."""

    _mapped: ClassVar[str | None] = None
    """A notebook shows a small map of this attribute, which is quicker than ``plot``."""

    @abc.abstractmethod
    def summary(self) -> Summary:
        """Give the main figures.

        Returns
        -------
        dict
            Plain values by name, which ``json.dumps`` takes. Lengths are metres and times years.
        """

    @abc.abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """

    def save(self, path: PathLike) -> None:
        """Write the whole result to a file that ``thalweg.load`` opens.

        Parameters
        ----------
        path : str or path
            The name of the file, which must end in ``.npz``.
        """
        _archive.save(path, self._kind, self._pack())

    def _figure(self) -> "Figure":
        """Draw the page that the command line saves, which may show more than ``plot`` does."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(9, 7), layout="constrained")
        self.plot(figure.add_subplot())
        return figure

    def _animate(self, path: PathLike) -> None:
        """Write a GIF, for a result that changes in time."""
        raise InputError(f"{path}: only a result that keeps its history can be animated")


# The rest of the package reaches these private members through the functions below.


def kind_of(result: Result | type[Result]) -> str:
    return result._kind


def units_of(result: Result | type[Result]) -> Mapping[str, str]:
    return result._units


def mapped_part(result: Result) -> str | None:
    return result._mapped


def figure_of(result: Result) -> "Figure":
    return result._figure()


def animate(result: Result, path: PathLike) -> None:
    result._animate(path)


def pack(value: Storable) -> _archive.Entries:
    return value._pack()


def unpack(cls: type[_Stored], entries: _archive.Entries) -> _Stored:
    return cls._unpack(entries)
