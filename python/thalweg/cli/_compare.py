"""Show where a real network falls within the spread of each network model."""

import argparse

import numpy as np

from thalweg._base._errors import InputError
from thalweg._commands import _networks
from thalweg._commands._flags import Flags, add_options, given_options, number_or_name
from thalweg._commands._output import add_output_flags, check_outputs, print_report, write_pictures
from thalweg._commands._river import read_river
from thalweg._compare import compare
from thalweg.io._formats import CSV, SAVED_RESULT, suffix_list, suffixes_of
from thalweg.io._load import is_saved
from thalweg.morphometry._profiles import z_for_a_dem


def add_arguments(flags: Flags) -> None:
    flags.add("input", metavar="FILE", help=f"The real network, as {_networks.FILES}.")
    flags.add("--basin", metavar="FILE", help="The outline of its basin. A DEM gives its own.")
    models = {"nargs": "+", "metavar": "NAME"}
    add_options(flags, "ensembles", compare, {"models": models, "z": {"type": number_or_name}})
    _networks.add_reader_flags(flags)
    data = f"Write the table ({suffix_list([CSV])}) or everything ({suffix_list([SAVED_RESULT])})."
    add_output_flags(flags, data, _networks.PICTURES)


def run(arguments: argparse.Namespace) -> None:
    check_outputs(arguments, suffixes_of([CSV, SAVED_RESULT]), [arguments.input, arguments.basin])
    river = read_river(arguments)
    if river.basin is None:
        raise InputError("give the outline of the network's basin, with --basin FILE")
    options = given_options(arguments, compare)
    if river.is_from_dem and "z" not in options:
        options["z"], notes = z_for_a_dem(river.network)
        _networks.print_notes(notes)
    comparison = compare(river.network, river.basin, progress=True, **options)
    _networks.print_notes(comparison.notes)
    table = comparison.table()
    for name in arguments.output:
        (comparison.save if is_saved(name) else table.write)(name)
    write_pictures(comparison, arguments.plot)
    # JSON has no NaN, so unknown values become null.
    columns = (np.where(c == c, c.astype(object), np.array(None)).tolist() for c in table.values())
    rows = [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
    print_report(
        arguments,
        comparison.summary() | {"table": rows, "notes": comparison.notes},
        str(comparison),
    )
