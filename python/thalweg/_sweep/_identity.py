"""The digests by which a journal recognises its plan.

Journals store them, so the digest of a given value must never change from one release to the
next. They leave out much that a function may read, which _fingerprint.py adds.
"""

import abc
import dis
import functools
import hashlib
import pickle
import types
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from thalweg._base._foreign import is_instance
from thalweg._base._result import pack
from thalweg._sweep._axes import Axes
from thalweg._sweep._job import text_of
from thalweg._types._centerline import Centerline
from thalweg._types._codec import stored
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster

PLAIN = (type(None), bool, int, float, complex, str, bytes, range, PurePath)
_CONSTANT = (*PLAIN, tuple, frozenset, np.ndarray, np.generic, functools.partial)


class Described(abc.ABC):
    """A function to sweep that states what identifies it, in place of its code."""

    @abc.abstractmethod
    def identifying_parts(self) -> dict[str, object]:
        """Give the values to digest, each under the name that an error message gives it."""

    @abc.abstractmethod
    def input_files(self) -> list[Path]:
        """List the files and folders that the runs read."""


def is_ours(value: object) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] == "thalweg"


def nested_code(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from nested_code(constant)


def _constants(values: Mapping[str, object], module: str) -> dict[str, object]:
    """Leave out lists, dictionaries and other objects, which runs use for logs and caches."""
    return {
        name: value
        for name, value in sorted(values.items())
        if isinstance(value, _CONSTANT)
        or is_ours(value)
        or (isinstance(value, types.FunctionType) and value.__module__ == module)
    }


def variables_read(function: types.FunctionType) -> dict[str, object]:
    """Find the global and enclosed variables that a function reads and doesn't assign."""
    instructions = [
        instruction
        for code in nested_code(function.__code__)
        for instruction in dis.get_instructions(code)
    ]
    read = {
        instruction.argval for instruction in instructions if instruction.opname == "LOAD_GLOBAL"
    }
    values = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:
            continue
    for instruction in instructions:
        if instruction.opname in ("STORE_GLOBAL", "STORE_DEREF"):
            values.pop(instruction.argval, None)
    return values


def is_opened_xarray(value: Any) -> bool:
    """Tell an xarray whose pickle holds handles of files, which differ in every process."""
    is_xarray = is_instance(value, "xarray", "DataArray", "Dataset")
    return is_xarray and bool("source" in value.encoding or value.chunks)


def _surrogate(value: Any) -> Any:
    """Give the value, made of simpler types, that is digested in place of an object."""
    if isinstance(value, functools.partial):
        return value.func, value.args, sorted(value.keywords.items())
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, types.FunctionType) and not is_ours(value):
        constants = _constants(variables_read(value), value.__module__)
        return value.__code__, value.__defaults__, value.__kwdefaults__, constants
    if hasattr(value, "__qualname__"):
        return value.__qualname__, str(value.__module__).partition("._")[0]
    if isinstance(value, Centerline | Polygon | Raster):
        arrays: dict[str, Any] = {}
        return stored(value, "", arrays), arrays, getattr(value, "nodata", None)
    if is_opened_xarray(value):
        return value.compute().to_dict(data="array")
    if is_ours(value) and hasattr(value, "_pack"):
        # A network on a grid packs its areas only once they are computed, so that is done first.
        getattr(getattr(value, "network", value), "area", None)
        return pack(value)
    if callable(value) and hasattr(value, "__dict__"):
        return type(value).__call__, _constants(vars(value), type(value).__module__)
    try:
        return pickle.dumps(value, protocol=4)
    except Exception:
        return text_of(repr(value))


def digest(value: Any, ancestors: tuple[int, ...] = ()) -> str:
    """Give a digest that is the same in every process for equal values and for equal code."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, PLAIN):
        return repr(value)
    if id(value) in ancestors:
        return "itself"
    ancestors = (*ancestors, id(value))
    if isinstance(value, np.ndarray) and value.dtype != object:
        content = f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, Mapping):
        content = digest(list(value.items()), ancestors).encode()
    elif isinstance(value, set | frozenset):
        content = ",".join(sorted(digest(part, ancestors) for part in value)).encode()
    elif isinstance(value, list | tuple | np.ndarray):
        content = ",".join(digest(part, ancestors) for part in value).encode()
    else:
        content = digest(_surrogate(value), ancestors).encode()
    return hashlib.sha256(content).hexdigest()[:32]


def describe(
    function: Callable[..., object], summary: Callable[..., object] | None, axes: Axes
) -> dict[str, str]:
    """Digest each part of a plan, under the name that an error message gives it."""
    parts: dict[str, object] = {"the function": function}
    if isinstance(function, Described):
        parts = function.identifying_parts()
    parts |= {"the summary": summary, "the keywords of the grid": axes.names}
    parts |= {f"the values of {n}": v for n, v in zip(axes.names, axes.values, strict=True)}
    return {
        name: digest(list(part) if isinstance(part, range) else part)
        for name, part in parts.items()
    }
