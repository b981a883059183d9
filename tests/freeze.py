"""What later releases must keep. `python tests/freeze.py` appends new names and kinds of result."""

import argparse
import ast
import dataclasses
import inspect
import json
import re

import thalweg as tw
from specimens import public_objects, specimens
from support import ROOT
from thalweg import cli
from thalweg._base._archive import FORMAT_VERSION

FOLDER = ROOT / "tests/frozen"


def _signature(function):
    own = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in own.parameters.values() if p.name != "self"]
    return str(inspect.Signature(bare))


def members_of(cls):
    """Those that we wrote, and not those of tuple, dict or Exception."""
    names = {
        name for base in cls.__mro__ if base.__module__.startswith("thalweg") for name in vars(base)
    }
    names |= (
        {field.name for field in dataclasses.fields(cls)}
        if dataclasses.is_dataclass(cls)
        else set()
    )
    public = (
        name for name in names if name[0] != "_" or name in ("__call__", "__len__", "__array__")
    )
    return {name: getattr(cls, name, None) for name in sorted(public)}


def _flags(prefix, parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield from _flags(f"{prefix} {name}", command)
        elif action.dest != "help":
            count = "" if action.nargs is None else f" ({action.nargs})"
            choices = f" {'|'.join(action.choices)}" if action.choices else ""
            yield f"{prefix} {' '.join(action.option_strings) or action.dest}{count}{choices}"


def interface():
    lines = []
    others = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (cli, tw.samples, tw.bmi)
        for name in module.__all__
    }
    for name, value in (public_objects() | others).items():
        if not inspect.isclass(value):
            lines.append(name + _signature(value))
            continue
        is_built_by_users = value is tw.Network or not issubclass(
            value, tw.Result | dict | Exception
        )
        is_built_by_users &= not dataclasses.is_dataclass(value)
        lines.append(name + (_signature(value) if is_built_by_users else ""))
        for own, member in members_of(value).items():
            is_method = inspect.isroutine(member) and callable(member)
            lines.append(f"{name}.{own}{_signature(member) if is_method else ''}")
    return [*lines, *_flags("$ thalweg", cli._parser())]


def _parts(line):
    """The name that a line records, the parameters that go by position, and its other parts."""
    if counted := re.fullmatch(r"(\$.*) \(([1-9]|\+)\)", line):
        # A flag that took a fixed number of words may come to take any number.
        return f"{counted[1]} (words)", [], set("123456789+" if counted[2] == "+" else counted[2])
    if line.startswith("$"):
        name, _, last = line.rpartition(" ")
        return (name, [], set(last.split("|"))) if "|" in last else (line, [], set())
    name, bracket, rest = line.partition("(")
    if not bracket:
        return name, None, set()
    given = ast.parse(f"def f({rest}: pass").body[0].args
    positional = [*given.posonlyargs, *given.args]
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults

    def spelled(parameters, values):
        pairs = zip(parameters, values, strict=True)
        return [p.arg + (f"={ast.unparse(v)}" if v else "") for p, v in pairs]

    starred = {mark + p.arg + "=" for mark, p in (("*", given.vararg), ("**", given.kwarg)) if p}
    keywords = set(spelled(given.kwonlyargs, given.kw_defaults))
    return name, spelled(positional, defaults), keywords | starred


def is_kept(old, new):
    """Whether a program written for the line ``old`` works with the line ``new``."""
    (name, positional, others), (new_name, new_positional, new_others) = _parts(old), _parts(new)
    if name != new_name or positional is None or new_positional is None:
        return name == new_name and positional is None
    added = (
        [] if old.startswith("$") else [*new_positional[len(positional) :], *new_others - others]
    )
    return (
        new_positional[: len(positional)] == positional
        and others <= new_others
        and all("=" in parameter for parameter in added)
    )


def broken_lines(listed, current):
    """The listed lines that no current line keeps."""
    by_name = {_parts(line)[0]: line for line in current}
    return [line for line in listed if not is_kept(line, by_name.get(_parts(line)[0], ""))]


def listed_interface():
    return (FOLDER / "interface.txt").read_text().splitlines()


def main():
    listed = set(listed_interface())
    with (FOLDER / "interface.txt").open("a") as file:
        file.writelines(f"{line}\n" for line in interface() if line not in listed)
    listing = FOLDER / "summaries.json"
    summaries = json.loads(listing.read_text()) if listing.exists() else {}
    for result in specimens().values():
        if isinstance(result, tw.Result):
            name = f"{result._kind}-{FORMAT_VERSION}.npz"
            if name not in summaries:
                result.save(FOLDER / name)
                summaries[name] = result.summary()
    listing.write_text(json.dumps(summaries, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    main()
