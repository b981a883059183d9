"""Reads thalweg.h, for the freeze, the Fortran module and the tests that call the library."""

import re
from pathlib import Path
from typing import NamedTuple

PATH = Path(__file__).resolve().parents[1] / "cpp/include/thalweg/thalweg.h"
TEXT = PATH.read_text()


class Variable(NamedTuple):
    """A parameter or a member. The type of an array is that of its elements."""

    type: str
    name: str
    is_array: bool
    is_optional: bool

    def __str__(self):
        return "optional " * self.is_optional + f"{self.type} {self.name}" + "[]" * self.is_array


class Function(NamedTuple):
    returns: str
    parameters: list[Variable]
    result_names: list[str]


def _code(text):
    return re.sub(r"//.*|^#.*", "", text, flags=re.MULTILINE)


def _variable(declaration):
    words = " ".join(declaration.split())
    optional, kind, name, array = re.fullmatch(
        r"(THALWEG_OPTIONAL )?(.+) (\w+)(\[\])?", words
    ).groups()
    return Variable(kind, name, bool(array), bool(optional))


def _parameters(listing):
    return [] if listing == "void" else list(map(_variable, listing.split(",")))


def constants(text=TEXT):
    return {name: int(value) for name, value in re.findall(r"(THALWEG_\w+) = (\d+)", _code(text))}


def handles(text=TEXT):
    return re.findall(r"typedef struct (\w+) \1;", _code(text))


def structs(text=TEXT):
    found = re.findall(r"typedef struct (\w+) \{(.*?);\s*\}", _code(text), re.DOTALL)
    return {name: list(map(_variable, body.split(";"))) for name, body in found}


def callbacks(text=TEXT):
    found = re.findall(r"typedef (\w+) \(\*(\w+)\)\((.*?)\);", _code(text), re.DOTALL)
    return {name: Function(returns, _parameters(listing), []) for returns, name, listing in found}


def functions(text=TEXT):
    pattern = r"((?:^///.*\n)+)THALWEG_API ([^(]+)\s(\w+)\(([^)]*)\);"
    found = {}
    for comment, returns, name, listing in re.findall(pattern, text, re.MULTILINE):
        names = re.findall(r"\w+", " ".join(re.findall(r"^/// - (.*?):", comment, re.MULTILINE)))
        found[name] = Function(returns, _parameters(listing), names)
    assert len(found) == _code(text).count("THALWEG_API"), "each function needs a comment"
    return found


def interface(text=TEXT):
    """A line for each thing that a program may rest on. A member's line has its position."""
    lines = [f"{name} = {value}" for name, value in constants(text).items()]
    lines += [f"handle {name}" for name in handles(text)]
    for name, members in structs(text).items():
        lines += [f"struct {name} {index}: {member}" for index, member in enumerate(members)]
    for name, function in (callbacks(text) | functions(text)).items():
        lines.append(f"{function.returns} {name}({', '.join(map(str, function.parameters))})")
        lines += [f"{name} gives {each}" for each in function.result_names]
    return lines
