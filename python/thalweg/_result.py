"""What every model's result can do."""

import abc
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PathLike: TypeAlias = str | os.PathLike[str]


class Result(abc.ABC):
    """The outcome of a model: it can be summarised, drawn, saved and loaded again."""

    _kind: ClassVar[str]
    """Names the class in a saved file."""

    @abc.abstractmethod
    def summary(self) -> dict[str, Any]:
        """The main figures, as plain values that ``json.dumps`` takes."""

    @abc.abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result on ``ax``, or on a new figure, and return the axes."""

    def save(self, path: PathLike) -> None:
        """Write the whole result to an ``.npz`` file, which ``thalweg.load`` opens."""
        from thalweg.io._archive import save

        save(path, self._kind, self._pack())

    @abc.abstractmethod
    def _pack(self) -> dict[str, Any]:
        """Everything to store: arrays, lists of (n, 2) arrays, and values that JSON can hold."""

    @classmethod
    @abc.abstractmethod
    def _unpack(cls, fields: Mapping[str, Any]) -> "Result":
        """The inverse of ``_pack``."""
