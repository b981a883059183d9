"""Makes command-line flags from the annotated parameters of a function."""

import argparse
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn, TypeAlias

from thalweg._base._errors import InputError
from thalweg._base._options import Keywords, parameters_of

Settings: TypeAlias = Mapping[str, Any]
"""These are keywords of argparse's ``add_argument``."""


class Parser(argparse.ArgumentParser):
    """A parser that raises InputError for a mistake, where argparse would exit."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation would stop working when a later release adds a flag with the same prefix.
        super().__init__(allow_abbrev=False, **settings)
        # argparse would take a value such as -1e-3 for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class Flag(NamedTuple):
    """One flag of a command, as a sweep's plan needs to know it."""

    name: str
    default: object
    convert: Callable[[str], object]
    choices: Sequence[str] | None
    nargs: int | str | None
    """The flag takes this many words, as argparse counts them. A switch takes 0."""
    is_repeated: bool
    is_file: bool
    is_output: bool


class Flags:
    """Adds flags to a parser or to one of its groups, and keeps a description of each."""

    def __init__(
        self, container: Any, parent: "Flags | None" = None, *, is_choice: bool = False
    ) -> None:
        self._container = container
        self.by_name: dict[str, Flag] = parent.by_name if parent else {}
        self.required: list[list[str]] = parent.required if parent else []
        """Exactly one flag of each of these lists must be given."""
        self._choice: list[str] | None = [] if is_choice else None
        if self._choice is not None:
            self.required.append(self._choice)

    def group(self, title: str) -> "Flags":
        """Start a section of the help."""
        return Flags(self._container.add_argument_group(title), self)

    def one_of(self, *, required: bool = True) -> "Flags":
        """Start a group of which only one flag may be given."""
        group = self._container.add_mutually_exclusive_group(required=required)
        return Flags(group, self, is_choice=required)

    def add(
        self, *names: str, is_output: bool = False, is_optional: bool = False, **settings: Any
    ) -> None:
        """Add a flag with the settings of ``add_argument``. A sweep's plan can't set an output.

        A positional argument that ``is_optional`` may follow flags, unlike one with nargs="?".
        """
        action = self._container.add_argument(*names, **settings)
        action.required &= not is_optional
        self.by_name[action.dest] = Flag(
            name=action.dest,
            default=action.default,
            convert=action.type or str,
            choices=action.choices,
            nargs=action.nargs,
            is_repeated=settings.get("action") == "append",
            is_file=action.metavar == "FILE" or not action.option_strings,
            is_output=is_output,
        )
        if self._choice is not None:
            self._choice.append(action.dest)
        elif action.required:
            self.required.append([action.dest])


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_options(
    flags: Flags,
    title: str,
    function: Callable[..., object],
    special: Mapping[str, Settings | None],
) -> None:
    """Add a flag for each of the function's options that has none yet.

    ``special`` gives further argparse settings by option, or None for an option to leave out.
    """
    group = flags.group(title)
    for name, parameter in parameters_of(function).items():
        if name in flags.by_name or special.get(name, {}) is None:
            continue
        settings: Keywords = {"help": parameter.describe().replace("%", "%%")}
        if parameter.simple_kind is bool:
            settings["action"] = argparse.BooleanOptionalAction
        elif parameter.simple_kind is str:
            settings["choices"] = parameter.choices
        else:
            settings |= {"type": parameter.simple_kind, "metavar": "N"}
        settings |= {"default": None, "required": parameter.required, **(special.get(name) or {})}
        group.add(flag(name), **settings)


def given_options(arguments: argparse.Namespace, function: Callable[..., object]) -> Keywords:
    """Collect the options whose flags were given, so that the others keep their defaults."""
    values = {name: getattr(arguments, name, None) for name in parameters_of(function)}
    return {name: value for name, value in values.items() if value is not None}


def refuse(arguments: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    """Raise if any of these flags was given, since they don't apply to ``reason``."""
    for name in names:
        if getattr(arguments, name) is not None:
            raise InputError(f"{flag(name)} doesn't apply to {reason}")


def number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
