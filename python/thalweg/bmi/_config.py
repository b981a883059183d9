"""Reads a model's configuration, from a TOML file or a mapping of the same form."""

import difflib
import inspect
import sys
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from thalweg._base._errors import InputError
from thalweg._base._options import Keywords, parameters_of
from thalweg.io._table import decode

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_Made = TypeVar("_Made")


def check_keys(where: str, given: Mapping[str, Any], known: Collection[str]) -> None:
    for key in given:
        if key not in known:
            close = difflib.get_close_matches(str(key), known, n=1)
            advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
            raise InputError(f"{key!r} isn't a key of {where}: {advice}")


def call(function: Callable[..., _Made], where: str, table: Mapping[str, Any]) -> _Made:
    """Call a function with a table's keys as its keywords."""
    parameters = inspect.signature(function).parameters
    check_keys(where, table, parameters)
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in table:
            raise InputError(f"{where} needs {name}")
    return function(**table)


class Config(NamedTuple):
    """The entries of a configuration, and the folder that its paths are relative to."""

    entries: Mapping[str, Any]
    folder: Path = Path()

    @classmethod
    def read(cls, path: Path) -> "Config":
        try:
            return cls(tomllib.loads(decode(path.read_bytes())), path.parent)
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"it isn't valid TOML: {error}") from None

    def table(self, name: str) -> Keywords:
        table = self.entries.get(name, {})
        if not isinstance(table, Mapping):
            raise InputError(f"[{name}] must be a table, not {table!r}")
        return dict(table)

    def parameters(self, function: Callable[..., object], unused: Collection[str]) -> Keywords:
        """Give the keywords for a model's function, which may not be among ``unused``."""
        table = self.table("parameters")
        for name in table.keys() & unused:
            raise InputError(f"{name} doesn't apply here, since the caller controls time")
        check_keys("[parameters]", table, [k for k in parameters_of(function) if k not in unused])
        return table

    def load(
        self,
        name: str,
        given: object,
        reader: Callable[..., object],
        maker: Callable[..., object] | None = None,
    ) -> Any:
        """Read a path or a table with a ``path``, make any other table, and pass on the rest."""
        if given is None:
            raise InputError(f"the configuration needs [{name}]")
        table = {"path": given} if isinstance(given, str | Path) else given
        if not isinstance(table, Mapping):
            return given
        if "path" not in table:
            return call(maker or reader, f"[{name}] without a path", table)
        if not isinstance(table["path"], str | Path):
            raise InputError(f"the path of [{name}] must be text, not {table['path']!r}")
        path = self.folder / Path(table["path"]).expanduser()
        return call(reader, f"[{name}]", {**table, "path": path})
