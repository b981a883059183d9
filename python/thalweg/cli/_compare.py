"""Show where a real network falls within the spread of each network model."""

import argparse
from pathlib import Path

import numpy as np

from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options
from thalweg._commands._output import add_output_flags, check_outputs, print_report, write_pictures
from thalweg._compare import compare


def add_arguments(flags: Flags) -> None:
    flags.add("input", metavar="FILE", help=f"A network: {_networks.FILES}.")
    flags.add("--basin", metavar="FILE", required=True, help="Its outline.")
    add_options(flags, "ensembles", compare, {"models": {"nargs": "+", "metavar": "NAME"}})
    _networks.add_reader_flags(flags)
    add_output_flags(flags, "The table (.csv) or everything (.npz).", _networks.PICTURES)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, (".csv", ".npz"), [arguments.input, arguments.basin])
    net = _networks.read_network(arguments.input, arguments)
    basin = _networks.read_outline(arguments.basin, arguments.crs)
    found = compare(net, basin, progress=True, **given_options(arguments, compare))
    _networks.print_notes(found.notes)
    table = found.table()
    for name in arguments.output:
        (found.save if Path(name).suffix.lower() == ".npz" else table.write)(name)
    write_pictures(found, arguments.plot)
    columns = (np.where(c == c, c.astype(object), np.array(None)).tolist() for c in table.values())
    rows = [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
    print_report(arguments, found.summary() | {"table": rows, "notes": found.notes}, str(found))
