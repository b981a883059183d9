"""A sweep's plan: a command, with flags that are fixed and flags that vary."""

import argparse
import difflib
import functools
import hashlib
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import thalweg as tw
from thalweg._sweep._axes import MAX_RUNS
from thalweg.cli import _drainage, _forecast, _meander, _measure, _seepage, _skeleton, _terrain
from thalweg.cli._flags import Parser, command_name
from thalweg.io._files import reading
from thalweg.io._table import decode

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MODELS = {
    command_name(module): module
    for module in (_meander, _forecast, _drainage, _seepage, _skeleton, _terrain, _measure)
}
_OUTPUTS = ("help", "output", "plot", "json", "arrival", "view")
_SECTIONS = ("model", "measure", "fixed", "grid")


@functools.cache
def _parser_of(model: str) -> Parser:
    parser = Parser(prog=f"thalweg {model}")
    MODELS[model].add_arguments(parser)
    return parser


@functools.cache
def _actions_of(model: str) -> dict[str, argparse.Action]:
    return {action.dest: action for action in _parser_of(model)._actions}


def _unknown(name: str, known: list[str], what: str) -> tw.InputError:
    close = difflib.get_close_matches(name, known, n=1)
    cure = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
    return tw.InputError(f"{name!r} isn't {what}: {cure}")


def _is_file(action: argparse.Action) -> bool:
    return action.metavar == "FILE" or not action.option_strings


def _range(name: str, given: Mapping[str, Any]) -> Any:
    start, end, count = given.get("from", 0), given.get("to"), given.get("count")
    numbers = all(type(value) in (int, float) and np.isfinite(value) for value in given.values())
    is_sound = numbers and type(count) is int and set(given) <= {"from", "to", "count"}
    if not is_sound or (end is None and type(start) is not int):
        raise tw.InputError(
            f"{name} must be a list, or a range such as {{count = 100}}, {{from = 1, count = 100}} "
            "or {from = 0, to = 0.5, count = 6}"
        )
    assert count is not None
    if not 1 <= count <= MAX_RUNS:
        raise tw.InputError(f"the count of {name} must be from 1 to {MAX_RUNS:,}, not {count}")
    if end is None:
        return range(start, start + count)
    values = [float(f"{value:.15g}") for value in np.linspace(start, end, count)]
    return list(map(int, values)) if all(map(float.is_integer, values)) else values


_inputs: dict[str, Any] = {}
"""What this process has read, so that a file is read once and not once a run."""


class Plan:
    """Called with a value for each flag that varies, it runs the model."""

    def __init__(self, path: Path, model: str, fixed: Mapping[str, Any]) -> None:
        self._folder, self._model, self._name = path.resolve().parent, model, os.urandom(8).hex()
        self._given = dict(fixed)
        self._flags = {name: action.default for name, action in _actions_of(model).items()}
        self._flags |= {name: self.convert(name, value) for name, value in fixed.items()}
        self.files: list[Path] = []

    def convert(self, name: str, value: Any) -> Any:
        """From a TOML value to what argparse would make of the flag."""
        actions = _actions_of(self._model)
        if name not in actions or name in _OUTPUTS:
            known = [name for name in actions if name not in _OUTPUTS]
            raise _unknown(name, known, f"a parameter of {self._model}")
        action = actions[name]
        if action.nargs == 0:
            if not isinstance(value, bool):
                raise tw.InputError(f"{name} must be true or false, not {value!r}")
            return value
        if isinstance(action, argparse._AppendAction):
            is_nested = isinstance(value, list) and value and isinstance(value[0], list)
            return [self._words(action, part) for part in (value if is_nested else [value])]
        return self._words(action, value)

    def _words(self, action: argparse.Action, value: Any) -> Any:
        if action.nargs in (None, "?"):
            return self._word(action, value)
        values = value if isinstance(value, list) else [value]
        count = action.nargs if isinstance(action.nargs, int) else len(values)
        if len(values) != count or (action.nargs == "+" and not values):
            raise tw.InputError(f"{action.dest} must be a list of {count or 1}, not {value!r}")
        return [self._word(action, part) for part in values]

    def _word(self, action: argparse.Action, value: Any) -> Any:
        kind: Any = action.type or str
        try:
            if isinstance(value, list | dict | bool):
                raise ValueError
            word = kind(str(value))
        except (ValueError, argparse.ArgumentTypeError):
            expected = {int: "a whole number", float: "a number"}.get(kind, "one usable value")
            raise tw.InputError(f"{action.dest} must be {expected}, not {value!r}") from None
        if action.choices is not None and word not in action.choices:
            raise _unknown(word, list(action.choices), f"a choice of {action.dest}")
        return str(self._folder / Path(word).expanduser()) if _is_file(action) else word

    def check(self, grid: Mapping[str, Any]) -> None:
        """Finds the plan's mistakes before any run does, and lists its files."""
        for name in grid.keys() & self._given.keys():
            raise tw.InputError(f"{name} is in both [fixed] and [grid]")
        axes = {name: [value] for name, value in self._given.items()} | dict(grid)
        for name, values in axes.items():
            for value in values[:1] if isinstance(values, range) else values:
                word = self.convert(name, value)
                if _is_file(_actions_of(self._model)[name]):
                    self.files += map(Path, word if isinstance(word, list) else [word])
        parser = _parser_of(self._model)
        choices = [[action] for action in parser._actions if action.required]
        choices += [g._group_actions for g in parser._mutually_exclusive_groups if g.required]
        for actions in choices:
            if sum(action.dest in axes for action in actions) != 1:
                names = [action.dest for action in actions]
                raise tw.InputError(
                    f"{self._model} needs {'one of ' * (len(names) > 1)}{', '.join(names)}"
                )
        for file in self.files:
            with reading(file):
                pass

    def _plan_parts(self) -> dict[str, Any]:
        parts: dict[str, Any] = {"the model": self._model}
        parts |= {f"the value of {name}": value for name, value in self._given.items()}
        for file in self.files:
            content = hashlib.sha256(parts.get(f"the file {file.name}", "").encode())
            companions = [file.with_suffix(".dbf"), file.with_suffix(".prj"), Path(f"{file}.prj")]
            for part in filter(Path.is_file, [file, *companions]):
                with part.open("rb") as stream:
                    while block := stream.read(1 << 20):
                        content.update(block)
            parts[f"the file {file.name}"] = content.hexdigest()
        return parts

    def _read(self, reader: Callable[..., Any], *given: Any, **keywords: Any) -> Any:
        key = repr((self._name, reader.__name__, given, keywords))
        content = _inputs.get(key)
        if content is None:
            if len(_inputs) >= 16:
                _inputs.clear()
            content = _inputs[key] = reader(*given, **keywords)
        return content

    def __call__(self, **varied: Any) -> Any:
        flags = self._flags | {name: self.convert(name, value) for name, value in varied.items()}
        arguments = argparse.Namespace(progress=False, read=self._read, **flags)
        return MODELS[self._model].compute(arguments)


def _section(content: Mapping[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(section := content.get(name, {}), dict):
        raise tw.InputError(f"{name} must be a section, headed [{name}]")
    values = {key.replace("-", "_"): value for key, value in section.items()}
    if len(values) < len(section):
        raise tw.InputError(f"[{name}] gives a parameter twice, with - and with _")
    return values


def read_plan(path: str) -> tuple[Plan, dict[str, Any], bool]:
    """The plan, its grid, and whether each network is to be measured."""
    with reading(path) as source:
        try:
            content = tomllib.loads(decode(source.read_bytes()))
        except (tomllib.TOMLDecodeError, tw.InputError, RecursionError) as error:
            cause = error if isinstance(error, tomllib.TOMLDecodeError) else "it isn't plain text"
            raise tw.InputError(f"this isn't a plan in TOML: {cause}") from None
        for name in content.keys() - set(_SECTIONS):
            raise _unknown(name, list(_SECTIONS), "a part of a plan")
        model, measure = content.get("model"), content.get("measure", False)
        if model is None:
            raise tw.InputError('the plan needs a model, such as model = "drainage"')
        if not isinstance(model, str) or model not in MODELS:
            raise _unknown(str(model), list(MODELS), "a model")
        if not isinstance(measure, bool) or (measure and model in ("meander", "forecast")):
            raise tw.InputError("measure must be true or false, and needs a model of networks")
        grid = _section(content, "grid")
        for name, values in grid.items():
            if not isinstance(values, list):
                grid[name] = _range(name, values) if isinstance(values, dict) else [values]
        if not grid:
            raise tw.InputError("the plan needs a section [grid], with a list for what varies")
        plan = Plan(source, model, _section(content, "fixed"))
        plan.check(grid)
        return plan, grid, measure and model != "measure"
