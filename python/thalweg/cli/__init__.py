"""The ``thalweg`` command."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from thalweg import _core
from thalweg._base._errors import InputError, MissingExtraError
from thalweg._commands._flags import Flags, Parser
from thalweg._commands._networks import print_notes
from thalweg._registry import COMMANDS, import_part
from thalweg._types._notes import Noted

__all__ = ["main"]

_COMMANDS = {"demo": "cli._demo", **COMMANDS}
_COMMANDS |= {name: f"cli._{name}" for name in ("compare", "sweep", "plot", "samples")}


class _PrintLibraryFolder(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(Path(_core.__file__).resolve().parent / "_sdk/lib" / self.const)
        parser.exit()


def _read(reader: Callable[..., object], *given: object, **keywords: object) -> object:
    """Read an input file, and tell the user what was corrected in it."""
    data = reader(*given, **keywords)
    if isinstance(data, Noted):
        print_notes(data.notes)
    return data


def _parser() -> Parser:
    parser = Parser(prog="thalweg", description="Simulate and measure the shape of rivers.")
    version = f"thalweg {_core.version()} (vector instructions: {_core.instruction_set()})"
    parser.add_argument("--version", action="version", version=version)
    parser.add_argument(
        "--cmake-dir",
        action=_PrintLibraryFolder,
        const="cmake/thalweg",
        nargs=0,
        help="print the folder of the C and C++ libraries' CMake package and exit",
    )
    parser.add_argument(
        "--pkg-config-dir",
        action=_PrintLibraryFolder,
        const="pkgconfig",
        nargs=0,
        help="print the folder of the C library's pkg-config file and exit",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, part in _COMMANDS.items():
        module = import_part(part)
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(Flags(command))
        # A sweep calls a command's compute function without progress, and with a caching reader.
        command.set_defaults(run=module.run, progress=True, read=_read)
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
        # The pipe's reader has exited. This keeps Python from failing again as it flushes.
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
