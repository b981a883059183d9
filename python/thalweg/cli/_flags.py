"""Flags made from a function's own parameters."""

import argparse
from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any, NoReturn

from thalweg._errors import InputError
from thalweg._options import parameters_of


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working when a later release adds a flag that shares it.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def command_name(module: ModuleType) -> str:
    return module.__name__.rpartition("._")[2]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_options(
    parser: argparse.ArgumentParser,
    title: str,
    function: Callable[..., object],
    special: Mapping[str, Mapping[str, Any] | None],
) -> None:
    """Adds a flag for each option that has none yet.

    ``special`` has argparse settings for those that need them, and None for those to leave out.
    """
    group = parser.add_argument_group(title)
    for name, parameter in parameters_of(function).items():
        if name in (action.dest for action in parser._actions) or special.get(name, {}) is None:
            continue
        settings: dict[str, Any] = {"help": parameter.describe().replace("%", "%%")}
        if parameter.simple_kind is bool:
            settings["action"] = argparse.BooleanOptionalAction
        elif parameter.simple_kind is str:
            settings["choices"] = parameter.choices
        else:
            settings |= {"type": parameter.simple_kind, "metavar": "N"}
        settings |= special.get(name) or {}
        group.add_argument(flag(name), default=None, required=parameter.required, **settings)


def given_options(arguments: argparse.Namespace, function: Callable[..., object]) -> dict[str, Any]:
    """Only the flags that were given, so that the function's defaults apply to the rest."""
    values = {name: getattr(arguments, name, None) for name in parameters_of(function)}
    return {name: value for name, value in values.items() if value is not None}


def refuse(arguments: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    for name in names:
        if getattr(arguments, name) is not None:
            raise InputError(f"{flag(name)} doesn't apply to {reason}")


def number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
