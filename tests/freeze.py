"""What later releases must keep. `python tests/freeze.py` records new names and kinds of result."""

import argparse
import dataclasses
import inspect
import json

import thalweg as tw
from specimens import public_objects, specimens
from support import ROOT
from thalweg import cli
from thalweg.io._archive import FORMAT_VERSION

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
    for name, value in (public_objects() | {"thalweg.cli.main": cli.main}).items():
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


def main():
    (FOLDER / "interface.txt").write_text("".join(f"{line}\n" for line in interface()))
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
