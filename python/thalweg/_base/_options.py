"""Parameters that are written once, in a signature, for the function and its command-line flag."""

import functools
import inspect
import re
import textwrap
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, ParamSpec, TypeAlias, TypeVar

from thalweg._base._arrays import as_flag, as_number, as_whole
from thalweg._base._errors import InputError

_P = ParamSpec("_P")
_R = TypeVar("_R")

Keywords: TypeAlias = dict[str, Any]
"""These are the keyword arguments of a function that is only known at run time."""


class Option(NamedTuple):
    """Describes a parameter: ``rate: Annotated[float, Option("How fast.", "m/yr")] = 1.0``."""

    help: str
    unit: str = ""


Seed: TypeAlias = Annotated[int, Option("The seed of the random number generator.")]


class Parameter(NamedTuple):
    """A parameter of a function, as its annotation and its default describe it."""

    name: str
    default: Any
    help: str
    unit: str
    kinds: tuple[Any, ...]
    """These are the types in the annotation's union."""

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def choices(self) -> tuple[str, ...]:
        literals = (kind for kind in self.kinds if typing.get_origin(kind) is Literal)
        return tuple(choice for kind in literals for choice in typing.get_args(kind))

    @property
    def simple_kind(self) -> type | None:
        """The type is float, int, bool or str if nothing else but None is allowed, or else None."""
        kinds = [kind for kind in self.kinds if kind is not type(None)]
        if len(kinds) != 1:
            return None
        if self.choices:
            return str
        return kinds[0] if kinds[0] in (float, int, bool) else None

    def describe(self) -> str:
        """Give the help text, followed by the unit and the default."""
        notes = [self.unit] if self.unit else []
        if not self.required and self.default is not None and self.simple_kind is not bool:
            shown = f"{self.default:g}" if isinstance(self.default, float) else self.default
            notes.append(f"default {shown}")
        return f"{self.help} ({'; '.join(notes)})" if notes else self.help

    def check(self, value: object) -> object:
        """Check the value's type, and give it as a plain Python value. The core checks ranges."""
        kind = self.simple_kind
        if value is None and type(None) in self.kinds:
            return None
        if kind is float:
            return as_number(self.name, value)
        if kind is int:
            return as_whole(self.name, value)
        if kind is bool:
            return as_flag(self.name, value)
        if isinstance(value, str) and value in self.choices:
            return str(value)
        if kind is str or (self.choices and isinstance(value, str)):
            raise InputError(f"{self.name} must be one of {', '.join(self.choices)}, not {value!r}")
        return value


def parameters_of(function: Callable[..., object]) -> dict[str, Parameter]:
    """Find the parameters of a function that are annotated with an Option."""
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if typing.get_origin(parameter.annotation) is not Annotated:
            continue
        kind, option = typing.get_args(parameter.annotation)
        is_union = typing.get_args(kind) and typing.get_origin(kind) not in (Literal, tuple)
        kinds = typing.get_args(kind) if is_union else (kind,)
        found[name] = Parameter(name, parameter.default, option.help, option.unit, kinds)
    return found


def with_defaults(function: Callable[..., object], given: Mapping[str, object]) -> Keywords:
    """Check the given keywords as a call would, and add the defaults of all the others."""
    parameters = {k: p for k, p in parameters_of(function).items() if not p.required}
    for name in given.keys() - parameters.keys():
        raise InputError(f"{name} isn't a parameter of {function.__name__}")
    return {k: p.check(given[k]) if k in given else p.default for k, p in parameters.items()}


def _with_parameters(docstring: str, parameters: Iterable[Parameter]) -> str:
    """Add ``parameters`` to the end of the Parameters section of a NumPy-style docstring."""
    summary, *sections = re.split(r"\n+(?=[A-Z][\w ]+\n-{3,}\n)", inspect.cleandoc(docstring))
    if not (sections and sections[0].startswith("Parameters")):
        sections.insert(0, "Parameters\n----------")
    for parameter in parameters:
        kind = parameter.simple_kind
        heading = parameter.name if kind is None else f"{parameter.name} : {kind.__name__}"
        lines = textwrap.wrap(
            parameter.describe(), 88, initial_indent="    ", subsequent_indent="    "
        )
        sections[0] += "\n".join(["", heading, *lines])
    return "\n\n".join([summary, *sections])


def with_options(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Check the types of a function's options on each call, and list them in its docstring."""
    parameters = parameters_of(function)
    positional = function.__code__.co_varnames[: function.__code__.co_argcount]

    def check(name: str, value: object) -> Any:
        return parameters[name].check(value) if name in parameters else value

    @functools.wraps(function)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        call: Callable[..., _R] = function
        return call(
            *map(check, positional, args),
            *args[len(positional) :],
            **{name: check(name, value) for name, value in kwargs.items()},
        )

    checked.__doc__ = _with_parameters(function.__doc__ or "", parameters.values())
    return checked
