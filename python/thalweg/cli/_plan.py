"""A sweep's plan: a command, with flags that are fixed and flags that vary."""

import argparse
import difflib
import functools
import hashlib
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from thalweg._base._errors import InputError
from thalweg._commands._flags import Flag, Flags, Parser
from thalweg._registry import COMMANDS, import_part
from thalweg._sweep._axes import MAX_RUNS
from thalweg._sweep._identity import Described
from thalweg.io._formats import reading
from thalweg.io._table import decode

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_Section: TypeAlias = Mapping[str, Any]
"""A TOML table maps names to values, whose types are checked as they are used."""

_SECTIONS = ("model", "measure", "fixed", "grid")


@functools.cache
def _flags_of(model: str) -> Flags:
    flags = Flags(Parser(prog=f"thalweg {model}"))
    import_part(COMMANDS[model]).add_arguments(flags)
    return flags


def _unknown(name: str, known: list[str], what: str) -> InputError:
    close = difflib.get_close_matches(name, known, n=1)
    advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
    return InputError(f"{name!r} isn't {what}: {advice}")


def _range(name: str, given: _Section) -> Sequence[float]:
    """Expand a range, such as ``{from = 0, to = 1, count = 5}``, to its values."""
    start, end, count = given.get("from", 0), given.get("to"), given.get("count")
    numbers = all(type(value) in (int, float) and np.isfinite(value) for value in given.values())
    is_valid = numbers and type(count) is int and set(given) <= {"from", "to", "count"}
    if not is_valid or (end is None and type(start) is not int):
        raise InputError(
            f"{name} must be a list, or a range such as {{count = 100}}, {{from = 1, count = 100}} "
            "or {from = 0, to = 0.5, count = 6}"
        )
    assert count is not None
    if not 1 <= count <= MAX_RUNS:
        raise InputError(f"the count of {name} must be from 1 to {MAX_RUNS:,}, not {count}")
    if end is None:
        return range(start, start + count)
    values = [float(f"{value:.15g}") for value in np.linspace(start, end, count)]
    return list(map(int, values)) if all(map(float.is_integer, values)) else values


_input_cache: dict[str, object] = {}
"""This holds the files that this process has read, so that each run needn't read them again."""


class Plan(Described):
    """The function that a sweep calls with a value for each flag that varies, to run the model."""

    def __init__(self, path: Path, model: str, fixed: _Section) -> None:
        self._folder, self._model, self._id = path.resolve().parent, model, os.urandom(8).hex()
        self._fixed = dict(fixed)
        self._arguments = {name: flag.default for name, flag in _flags_of(model).by_name.items()}
        self._arguments |= {name: self.convert(name, value) for name, value in fixed.items()}
        self.files: list[Path] = []

    def convert(self, name: str, value: Any) -> Any:
        """Convert a TOML value to what argparse would make of the flag."""
        known = {
            k: flag for k, flag in _flags_of(self._model).by_name.items() if not flag.is_output
        }
        if name not in known:
            raise _unknown(name, list(known), f"a parameter of {self._model}")
        flag = known[name]
        if flag.nargs == 0:
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {value!r}")
            return value
        if flag.is_repeated:
            is_nested = isinstance(value, list) and value and isinstance(value[0], list)
            return [self._convert_values(flag, part) for part in (value if is_nested else [value])]
        return self._convert_values(flag, value)

    def _convert_values(self, flag: Flag, value: Any) -> Any:
        if flag.nargs in (None, "?"):
            return self._convert_value(flag, value)
        values = value if isinstance(value, list) else [value]
        count = flag.nargs if isinstance(flag.nargs, int) else len(values)
        if len(values) != count or (flag.nargs == "+" and not values):
            raise InputError(f"{flag.name} must be a list of {count or 1}, not {value!r}")
        return [self._convert_value(flag, part) for part in values]

    def _convert_value(self, flag: Flag, value: Any) -> Any:
        kind: Any = flag.convert
        try:
            if isinstance(value, list | dict | bool):
                raise ValueError
            converted = kind(str(value))
        except (ValueError, argparse.ArgumentTypeError):
            expected = {int: "a whole number", float: "a number"}.get(kind, "one usable value")
            raise InputError(f"{flag.name} must be {expected}, not {value!r}") from None
        if flag.choices is not None and converted not in flag.choices:
            raise _unknown(converted, list(flag.choices), f"a choice of {flag.name}")
        return str(self._folder / Path(converted).expanduser()) if flag.is_file else converted

    def check(self, grid: _Section) -> None:
        """Find the plan's mistakes before any run does, and list its input files."""
        for name in grid.keys() & self._fixed.keys():
            raise InputError(f"{name} is in both [fixed] and [grid]")
        axes = {name: [value] for name, value in self._fixed.items()} | dict(grid)
        for name, values in axes.items():
            for value in values[:1] if isinstance(values, range) else values:
                converted = self.convert(name, value)
                if _flags_of(self._model).by_name[name].is_file:
                    self.files += map(
                        Path, converted if isinstance(converted, list) else [converted]
                    )
        for names in _flags_of(self._model).required:
            if sum(name in axes for name in names) != 1:
                raise InputError(
                    f"{self._model} needs {'one of ' * (len(names) > 1)}{', '.join(names)}"
                )
        for file in self.files:
            with reading(file):
                pass

    def identifying_parts(self) -> dict[str, object]:
        parts: dict[str, object] = {"the model": self._model}
        parts |= {f"the value of {name}": value for name, value in self._fixed.items()}
        for file in self.files:
            content = hashlib.sha256(str(parts.get(f"the file {file.name}", "")).encode())
            # Journals hold this digest, so this list is fixed. _input_files.py adds the rest.
            side_files = [file.with_suffix(".dbf"), file.with_suffix(".prj"), Path(f"{file}.prj")]
            for part in filter(Path.is_file, [file, *side_files]):
                with part.open("rb") as stream:
                    while block := stream.read(1 << 20):
                        content.update(block)
            parts[f"the file {file.name}"] = content.hexdigest()
        return parts

    def input_files(self) -> list[Path]:
        return self.files

    def _read(self, reader: Callable[..., Any], *given: Any, **keywords: Any) -> Any:
        key = repr((self._id, reader.__name__, given, keywords))
        content = _input_cache.get(key)
        if content is None:
            if len(_input_cache) >= 16:
                _input_cache.clear()
            content = _input_cache[key] = reader(*given, **keywords)
        return content

    def __call__(self, **varied: Any) -> Any:
        flags = self._arguments | {
            name: self.convert(name, value) for name, value in varied.items()
        }
        arguments = argparse.Namespace(progress=False, read=self._read, **flags)
        return import_part(COMMANDS[self._model]).compute(arguments)


def _section(content: _Section, name: str) -> dict[str, Any]:
    if not isinstance(section := content.get(name, {}), dict):
        raise InputError(f"{name} must be a section, headed [{name}]")
    values = {key.replace("-", "_"): value for key, value in section.items()}
    if len(values) < len(section):
        raise InputError(f"[{name}] gives a parameter twice, with - and with _")
    return values


def read_plan(path: str) -> tuple[Plan, _Section, bool]:
    """Read a plan, and give its function, its grid, and whether to measure each network."""
    with reading(path) as source:
        try:
            content = tomllib.loads(decode(source.read_bytes()))
        except (tomllib.TOMLDecodeError, InputError, RecursionError) as error:
            cause = error if isinstance(error, tomllib.TOMLDecodeError) else "it isn't plain text"
            raise InputError(f"this isn't a plan in TOML: {cause}") from None
        for name in content.keys() - set(_SECTIONS):
            raise _unknown(name, list(_SECTIONS), "a part of a plan")
        model, measure = content.get("model"), content.get("measure", False)
        if model is None:
            raise InputError('the plan needs a model, such as model = "drainage"')
        if not isinstance(model, str) or model not in COMMANDS:
            raise _unknown(str(model), list(COMMANDS), "a model")
        if not isinstance(measure, bool) or (
            measure and not import_part(COMMANDS[model]).MAKES_NETWORK
        ):
            raise InputError("measure must be true or false, and needs a model of networks")
        grid = _section(content, "grid")
        for name, values in grid.items():
            if not isinstance(values, list):
                grid[name] = _range(name, values) if isinstance(values, dict) else [values]
        if not grid:
            raise InputError("the plan needs a section [grid], with a list for what varies")
        plan = Plan(source, model, _section(content, "fixed"))
        plan.check(grid)
        return plan, grid, measure and model != "measure"
