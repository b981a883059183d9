"""The ``thalweg`` command."""

import os
import sys
from collections.abc import Sequence

from thalweg import _core
from thalweg._errors import InputError, MissingExtraError
from thalweg.cli import (
    _demo,
    _drainage,
    _forecast,
    _meander,
    _measure,
    _seepage,
    _skeleton,
    _terrain,
)
from thalweg.cli._flags import Parser

__all__ = ["main"]


def _parser() -> Parser:
    parser = Parser(prog="thalweg", description="Simulate and measure the shape of rivers.")
    version = f"thalweg {_core.version()} (vector instructions: {_core.instruction_set()})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (_demo, _meander, _forecast, _drainage, _seepage, _skeleton, _terrain, _measure):
        name = module.__name__.rpartition("._")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    try:
        arguments = _parser().parse_args(argv)
        arguments.run(arguments)
        sys.stdout.flush()
    except (InputError, MissingExtraError) as error:
        message = str(error)
    except BrokenPipeError:
        # The reader has gone. This keeps Python from failing on the same pipe as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        message = "out of memory: use a smaller input, a coarser spacing or fewer saved steps"
    except KeyboardInterrupt:
        print("thalweg: interrupted", file=sys.stderr)
        return 130
    else:
        return 0
    print("thalweg: error:", " ".join(message.splitlines()), file=sys.stderr)
    return 2
