"""Digests all that a swept function can read: its code, and the values that the code names.

A library's hash doesn't serve here. cloudpickle, and dask's tokenize which calls it, store an
importable function by its name, so an edit to a helper goes unseen. They store other functions with
their file and line numbers, and sets in an order that varies between processes. One hash of the
whole could also not leave out a log or a cache. So each variable has its own digest, and an object
is taken apart by the pickle protocol.
"""

import argparse
import collections
import copyreg
import dis
import functools
import hashlib
import importlib.util
import inspect
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping, Set
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from thalweg._sweep._identity import (
    PLAIN,
    digest,
    is_opened_xarray,
    is_ours,
    nested_code,
    variables_read,
)

_MAX_MEMBERS = 64
_MAX_DEPTH = 3
"""The members of a value have their own digests, down to this depth and up to that number."""

_NAMESPACES = (types.SimpleNamespace, argparse.Namespace)
_COLLECTIONS = (dict, list, set, collections.deque)
_SERVICES = frozenset(
    {"concurrent", "distributed", "logging", "matplotlib", "multiprocessing", "os", "queue"}
    | {"tempfile", "threading", "tqdm"}
)
"""The objects of these packages hold the state of a process, so only their types are digested."""


class Part(NamedTuple):
    digest: str
    is_collection: bool = False


class _UnpicklableError(Exception):
    """An object, such as a lock or an open file, has no state that can be read."""


def _hash(*texts: str) -> str:
    return hashlib.sha256(repr(texts).encode()).hexdigest()[:32]


def _package_of(value: object) -> str:
    return str(getattr(value, "__module__", "")).partition(".")[0]


@functools.cache
def _is_installed(file: str) -> bool:
    """Tell whether a file is a library's, in this environment or in another on the search path."""
    path = Path(file).resolve()
    is_standard = path.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())
    return is_standard or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _innermost(function: Any) -> Any:
    while isinstance(function, functools.partial):
        function = function.func
    return inspect.unwrap(function)


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


class Fingerprint:
    """The digests of some named values, and of every definition and variable that they lead to.

    The user's code is followed. Installed packages are known by name, except that of ``function``.
    """

    def __init__(self, function: object, values: Mapping[str, object]) -> None:
        self.parts: dict[str, Part] = {}
        self.texts: set[str] = set()
        """These strings and paths were met, and any of them may name an input file."""

        self._home = str(getattr(_innermost(function), "__module__", "__main__"))
        self._definitions: dict[int, str] = {}
        self._pending = collections.deque(values.items())
        self._names = set(values)
        self._seen: dict[int, tuple[int, object]] = {}
        while self._pending:
            self._add(*self._pending.popleft(), depth=0)

    def _is_users(self, module: str) -> bool:
        package = module.partition(".")[0]
        if package in ("thalweg", "builtins", *sys.builtin_module_names):
            return False
        file = getattr(sys.modules.get(module), "__file__", None)
        is_home = package == self._home.partition(".")[0] and package not in sys.stdlib_module_names
        return is_home or file is None or not _is_installed(file)

    def _is_users_definition(self, value: object) -> bool:
        if isinstance(value, types.FunctionType):
            # A decorator copies __module__ to its wrapper, but the globals show whose code it is.
            return self._is_users(value.__globals__.get("__name__", "__main__"))
        return isinstance(value, type) and self._is_users(value.__module__)

    def _qualified(self, module: str, name: str) -> str:
        return name if module == self._home else f"{module}.{name}"

    def _add(self, name: str, value: Any, depth: int) -> None:
        if isinstance(value, _Definition):
            outline, members = self._definition(value.value)
        else:
            outline, members = self._members(value) if depth < _MAX_DEPTH else (value, {})
        self._seen = {}
        try:
            whole = self._guarded(outline)
        except RecursionError:
            whole = type(value).__qualname__
        self.parts[name] = Part(_hash(whole, *sorted(members)), isinstance(value, _COLLECTIONS))
        for key, member in members.items():
            self._add(name + key, member, depth + 1)

    def _members(self, value: Any) -> tuple[object, dict[str, object]]:
        """Split a value, so that a cache in one of its members doesn't hide an edit to another."""
        kind = type(value)
        if isinstance(value, types.MethodType):
            return value.__func__, {".__self__": value.__self__}
        if kind is functools.partial:
            arguments = dict(enumerate(value.args)) | value.keywords
            return kind, {".func": value.func} | {f"({k})": v for k, v in arguments.items()}
        if kind in (dict, collections.defaultdict, collections.OrderedDict):
            items = value.copy()
            if len(items) <= _MAX_MEMBERS and all(isinstance(key, str) for key in items):
                outline = kind, list(items), getattr(value, "default_factory", None)
                return outline, {f"[{key!r}]": member for key, member in items.items()}
        elif kind in _NAMESPACES or self._is_plain_instance(value):
            return kind, {f".{key}": member for key, member in vars(value).copy().items()}
        return value, {}

    def _is_plain_instance(self, value: object) -> bool:
        """Tell whether an object is of the user's class, with all its state in its attributes."""
        classes = type(value).__mro__[:-1]
        return (
            bool(classes)
            and hasattr(value, "__dict__")
            and all(
                (self._is_users(cls.__module__) or cls.__module__ in ("abc", "typing"))
                and not vars(cls).get("__slots__")
                for cls in classes
            )
        )

    def _definition(self, value: Any) -> tuple[object, dict[str, object]]:
        """Give the code of a function or the bases of a class, and the values that it holds."""
        members = {
            f".{name}": member
            for name, member in vars(value).copy().items()
            if (callable(member) or not _is_special(name)) and name != "_abc_impl"
        }
        if isinstance(value, type):
            return value.__bases__, members
        code, variables = value.__code__, variables_read(value)
        defaults = zip(
            reversed(code.co_varnames[: code.co_argcount]),
            reversed(value.__defaults__ or ()),
            strict=False,
        )
        held = dict(defaults) | (value.__kwdefaults__ or {})
        held |= {name: variables.pop(name) for name in code.co_freevars if name in variables}
        members |= {f"({name})": member for name, member in held.items()}
        module, names = value.__globals__.get("__name__", "__main__"), set()
        for nested in nested_code(code):
            names |= {*nested.co_names, *(c for c in nested.co_consts if isinstance(c, str))}
        self.texts |= names
        reads = [self._variable(module, *item, names) for item in sorted(variables.items())]
        return (digest(code), code.co_varnames, reads, list(self._local_imports(code))), members

    def _variable(self, module: str, name: str, value: object, attributes: Set[str]) -> object:
        """Queue a global variable. Of the user's module, queue the attributes that code names."""
        if self._is_users_definition(value):
            return name, value
        is_module = isinstance(value, types.ModuleType) and self._is_users(value.__name__)
        if is_module and (named := sorted(attributes & vars(value).keys())):
            inner, rest = vars(value), attributes - {name}
            return [self._variable(inner["__name__"], n, inner[n], rest) for n in named]
        qualified = self._qualified(module, name)
        if qualified not in self._names:
            self._names.add(qualified)
            self._pending.append((qualified, value))
        return qualified

    def _local_imports(self, code: types.CodeType) -> Iterator[bytes]:
        """Give the source of the user's modules that a function imports only when it runs."""
        instructions = (i for nested in nested_code(code) for i in dis.get_instructions(nested))
        for module in (i.argval for i in instructions if i.opname == "IMPORT_NAME"):
            package = module.partition(".")[0]
            try:
                spec = importlib.util.find_spec(package) if package != "thalweg" else None
            except (ImportError, ValueError):
                continue
            if spec and spec.has_location and spec.origin and not _is_installed(spec.origin):
                origin = Path(spec.origin)
                is_package = spec.submodule_search_locations is not None
                files = origin.parent.rglob("*.py") if is_package else [origin]
                yield from (file.read_bytes() for file in sorted(files) if file.is_file())

    def _reference(self, value: Any) -> str:
        """Queue the user's function or class, and give the name that stands for it."""
        if id(value) not in self._definitions:
            name = self._qualified(value.__module__, value.__qualname__)
            while name in self._names:
                name += "'"
            self._names.add(name)
            self._definitions[id(value)] = name
            self._pending.append((name, _Definition(value)))
        return self._definitions[id(value)]

    def _guarded(self, value: object) -> str:
        try:
            return self._digest(value)
        except _UnpicklableError:
            return type(value).__qualname__

    def _digest(self, value: Any) -> str:
        if isinstance(value, str | PurePath):
            self.texts.add(str(value))
        if type(value) in PLAIN or isinstance(value, PurePath | np.generic):
            return digest(value)
        if self._is_users_definition(value):
            return self._reference(value)
        if type(value) is tuple:
            return _hash("tuple", *map(self._guarded, value))
        if isinstance(value, set | frozenset):
            return _hash("set", *sorted(map(self._apart, list(value))))
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return digest(value)
        if id(value) in self._seen:
            return f"object {self._seen[id(value)][0]}"
        # The value is kept, so that no later one takes its id.
        self._seen[id(value)] = len(self._seen), value
        if type(value) is list:
            return _hash("list", *map(self._guarded, value.copy()))
        if type(value) in (dict, types.MappingProxyType):
            return _hash("dict", *map(self._guarded, value.copy().items()))
        if (stand_in := self._stand_in(value)) is not None:
            return self._guarded(stand_in)
        return _hash(*map(self._digest, _reduced(value)))

    def _apart(self, value: object) -> str:
        """Digest a member of a set, without regard to those that happen to come before it."""
        seen = self._seen.copy()
        try:
            return self._guarded(value)
        finally:
            self._seen = seen

    def _stand_in(self, value: Any) -> object:
        """Give simpler values for an object that doesn't pickle by its content, or else None."""
        kind = type(value)
        if isinstance(value, types.ModuleType):
            if not self._is_users(value.__name__):
                return value.__name__
            return {name: part for name, part in vars(value).items() if not _is_special(name)}
        if isinstance(value, types.MethodType):
            return value.__func__, value.__self__
        if isinstance(value, property):
            return value.fget, value.fset
        if isinstance(value, functools.cached_property):
            return value.func
        if isinstance(value, type):
            return value.__qualname__, _package_of(value)
        if self._is_plain_instance(value):
            return kind, vars(value)
        if self._is_users(kind.__module__):
            return None
        if _package_of(kind) in _SERVICES:
            return kind.__qualname__
        if is_ours(value) or is_opened_xarray(value):
            return digest(value)
        if isinstance(value, types.FunctionType) or hasattr(value, "__wrapped__"):
            return _wrapped_by(value)
        return None


class _Definition(NamedTuple):
    """Marks a function or a class whose content is to be digested, and not only its name."""

    value: object


def _wrapped_by(wrapper: Any) -> tuple[object, ...]:
    """Give the name of a library's function or decorator, and the functions and values it wraps."""
    enclosed = variables_read(wrapper) if isinstance(wrapper, types.FunctionType) else {}
    names = wrapper.__code__.co_freevars if enclosed else ()
    kinds = (*PLAIN, tuple, np.ndarray, types.FunctionType)
    return (
        _package_of(wrapper) if not hasattr(wrapper, "__wrapped__") else type(wrapper).__name__,
        getattr(wrapper, "__qualname__", None),
        getattr(wrapper, "__wrapped__", None),
        getattr(wrapper, "registry", None),  # functools.singledispatch keeps its cases here.
        [part for part in map(enclosed.get, names) if isinstance(part, kinds)],
    )


def _reduced(value: Any) -> list[object]:
    """Take an object apart as pickle would."""
    try:
        reducer = copyreg.dispatch_table.get(type(value))
        parts: Any = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(parts, str):
            return [parts]
        return [*parts[:3], *(list(items or ()) for items in parts[3:5])]
    except Exception as error:
        raise _UnpicklableError from error
