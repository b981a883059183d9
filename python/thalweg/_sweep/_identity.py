"""Digests by which a journal knows its own plan."""

import dis
import functools
import hashlib
import pickle
import types
from collections.abc import Callable, Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from thalweg._sweep._axes import Axes
from thalweg._sweep._job import text_of
from thalweg._types._centerline import Centerline
from thalweg._types._codec import stored
from thalweg._types._polygon import Polygon
from thalweg._types._raster import Raster

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, PurePath)
_FIXED = (*_PLAIN, tuple, frozenset, np.ndarray, np.generic, functools.partial)


def _is_ours(value: object) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] == "thalweg"


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


def _settings(values: Mapping[str, Any], module: str) -> dict[str, Any]:
    """Lists, dictionaries and other objects are left out, as runs use them for logs and caches."""
    return {
        name: value
        for name, value in sorted(values.items())
        if isinstance(value, _FIXED)
        or _is_ours(value)
        or (isinstance(value, types.FunctionType) and value.__module__ == module)
    }


def _variables_read(function: types.FunctionType) -> dict[str, Any]:
    steps = [step for code in _codes(function.__code__) for step in dis.get_instructions(code)]
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    values = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            values[name] = cell.cell_contents
        except ValueError:
            continue
    for step in steps:
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF"):
            values.pop(step.argval, None)
    return _settings(values, function.__module__)


def _parts(value: Any) -> Any:
    """What stands for an object, in simpler types."""
    if isinstance(value, functools.partial):
        return value.func, value.args, sorted(value.keywords.items())
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, types.FunctionType) and not _is_ours(value):
        return value.__code__, value.__defaults__, value.__kwdefaults__, _variables_read(value)
    if hasattr(value, "__qualname__"):
        return value.__qualname__, str(value.__module__).partition("._")[0]
    if isinstance(value, Centerline | Polygon | Raster):
        arrays: dict[str, Any] = {}
        return stored(value, "", arrays), arrays, getattr(value, "nodata", None)
    if _is_ours(value) and hasattr(value, "_pack"):
        # A network on a grid works out its areas when asked, and packs them from then on.
        getattr(getattr(value, "network", value), "area", None)
        return value._pack()
    if callable(value) and hasattr(value, "__dict__"):
        return type(value).__call__, _settings(vars(value), type(value).__module__)
    try:
        return pickle.dumps(value, protocol=4)
    except Exception:
        return text_of(repr(value))


def digest(value: Any, within: tuple[int, ...] = ()) -> str:
    """The same in every process for equal values, and for functions with the same code."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, _PLAIN):
        return repr(value)
    if id(value) in within:
        return "itself"
    within = (*within, id(value))
    if isinstance(value, np.ndarray) and value.dtype != object:
        content = f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, Mapping):
        content = digest(list(value.items()), within).encode()
    elif isinstance(value, set | frozenset):
        content = ",".join(sorted(digest(part, within) for part in value)).encode()
    elif isinstance(value, list | tuple | np.ndarray):
        content = ",".join(digest(part, within) for part in value).encode()
    else:
        content = digest(_parts(value), within).encode()
    return hashlib.sha256(content).hexdigest()[:32]


def describe(
    function: Callable[..., object], summary: Callable[..., object] | None, axes: Axes
) -> dict[str, str]:
    """A digest of each part of a plan, under the name that an error gives it."""
    own = getattr(function, "_plan_parts", None)
    parts = {"the function": function} if own is None else own()
    parts |= {"the summary": summary, "the keywords of the grid": axes.names}
    parts |= {f"the values of {n}": v for n, v in zip(axes.names, axes.values, strict=True)}
    return {
        name: digest(list(part) if isinstance(part, range) else part)
        for name, part in parts.items()
    }
