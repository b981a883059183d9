"""List the public sample data, or download samples and print their paths."""

import argparse
import json
import sys

from thalweg._base._errors import InputError
from thalweg._commands._flags import Flags
from thalweg.samples._catalog import credit, names, sample_named
from thalweg.samples._fetch import fetch, locate, urls


def add_arguments(flags: Flags) -> None:
    flags.add("names", nargs="*", metavar="NAME", help="The samples to fetch. (default list them)")
    flags.add("--all", action="store_true", help="Fetch every sample.")
    form = flags.one_of(required=False)
    form.add(
        "--urls",
        action="store_true",
        help="Download nothing, and print each file's address and where to save it.",
    )
    form.add("--json", action="store_true", help="Print paths, descriptions and credit as JSON.")


def _entry(name: str) -> dict[str, str | None]:
    sample = sample_named(name)
    path = locate(sample)
    return {
        "path": str(path) if path else None,
        "description": sample.description,
        "credit": credit(name),
    }


def _print_list() -> None:
    width = max(map(len, names()))
    for source in dict.fromkeys(map(credit, names())):
        print(source)
        for name in names():
            if credit(name) == source:
                sample = sample_named(name)
                print(
                    f"  {name:{width}}  {sample.description}{' (on disk)' * bool(locate(sample))}"
                )


def run(arguments: argparse.Namespace) -> None:
    if arguments.all and arguments.names:
        raise InputError("give either names or --all")
    chosen = {name: sample_named(name) for name in (names() if arguments.all else arguments.names)}
    if arguments.urls:
        for name in chosen or names():
            for path, url in urls(sample_named(name)).items():
                print(url, path)
        return
    for name in chosen:
        path = fetch(name)
        if not arguments.json:
            # The path stands alone on standard output, for use in "$(thalweg samples NAME)".
            print(path)
            print(f"{name}: {credit(name)}", file=sys.stderr)
    if arguments.json:
        print(json.dumps({name: _entry(name) for name in chosen or names()}, indent=2))
    elif not chosen:
        _print_list()
