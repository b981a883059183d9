"""Runs the pages of the manual. As a script, it rewrites their generated parts.

    python tests/manual.py [PAGE...]

Those parts are the ``output`` blocks, the tables of parameters and the tutorials' pictures.
docs/contributing.md describes the markup.
"""

import contextlib
import io
import operator
import os
import re
import shlex
import shutil
import sys
import tempfile
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import thalweg as tw
from support import ROOT
from thalweg._base._options import parameters_of
from thalweg.cli import main

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("docs/tut*/*.md"))]

_BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n\n)?```(\w+)\n(.*?)^```", re.M | re.S)
_TABLE = re.compile(r"^(<!-- parameters: tw\.(\S+) (.*?)-->\n).*?^<!-- end -->", re.M | re.S)
_NUMBER = re.compile(r"(-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)")


class Block(NamedTuple):
    """A fenced block of a page."""

    language: str
    code: str
    file: str | None
    """The block is the content of this file, if it names one."""

    span: tuple[int, int]
    """The code lies between these offsets in the page."""


def blocks_of(text):
    return [Block(found[2], found[3], found[1], found.span(3)) for found in _BLOCK.finditer(text)]


def commands_of(block):
    """List the lines of a shell block that run thalweg."""
    if block.language != "sh" or block.code.startswith(("# by hand", "#!")):
        return []
    lines = block.code.replace("\\\n", "").splitlines()
    return [line for line in lines if line.startswith("thalweg ")]


def _run_command(line):
    def substitute(found):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            _run_command(found[1])
        return printed.getvalue().strip()

    line = re.sub(r"\$\((thalweg [^)]*)\)", substitute, line)
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        status = main(shlex.split(line, comments=True)[1:])
    assert status == 0, f"{line}\n{errors.getvalue()}"


def run_block(block, namespace):
    """Run a block in the current folder, and give its standard output."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        if block.file or block.language == "toml":
            Path(block.file or block.code.split()[1]).write_text(block.code, encoding="utf-8")
        elif block.language == "python":
            exec(block.code, namespace)
        for line in commands_of(block):
            _run_command(line)
    return "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())


def outputs_of(blocks):
    """Run blocks in order, and yield each ``output`` block with what the one before it printed."""
    namespace, printed = {"__name__": "__main__"}, ""
    for block in blocks:
        if block.language == "output":
            yield block, printed
        printed = run_block(block, namespace)


def _are_close(shown, printed):
    first, second = (Decimal(number.replace(",", "")) for number in (shown, printed))
    place = first.as_tuple().exponent
    return abs(first - second) <= (Decimal(10) ** place if place else 0)


def agree(shown, printed):
    """Compare two outputs. The last decimal may differ by one, as NumPy's sums vary by machine."""
    first, second = (_NUMBER.split(" ".join(text.split())) for text in (shown, printed))
    return first[::2] == second[::2] and all(map(_are_close, first[1::2], second[1::2]))


def _row(parameter):
    default, meaning = parameter.default, parameter.help.replace("|", r"\|")
    if isinstance(default, str):
        meaning += f' The default is `"{default}"`.'
    elif not (parameter.required or default is None or isinstance(default, bool)):
        meaning += f" The default is {f'{default:.3g}' if isinstance(default, float) else default}."
    return f"| `{parameter.name}` | {parameter.unit} | {meaning} |".replace("|  |", "| |")


def _table(found):
    parameters = parameters_of(operator.attrgetter(found[2])(tw))
    rows = [_row(parameters[name]) for name in found[3].split() or parameters]
    lines = ["| parameter | unit | meaning |", "| --- | --- | --- |", *rows]
    return "\n".join([found[1], *lines, "", "<!-- end -->"])


def with_tables(text):
    """Fill each table of parameters from the signature of the function that its marker names."""
    return _TABLE.sub(_table, text)


def pictures_of(page):
    """List the pictures that a page's own code draws. Only the tutorials have any."""
    if page.parent.name != "tutorials":
        return []
    return re.findall(r"!\[[^]]*\]\(images/([^)]+)\)", page.read_text(encoding="utf-8"))


def rewrite(page):
    text = with_tables(page.read_text(encoding="utf-8"))
    blocks = blocks_of(text)
    if any(block.language == "output" for block in blocks):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            for block, printed in reversed(list(outputs_of(blocks))):
                text = text[: block.span[0]] + printed + text[block.span[1] :]
            for name in pictures_of(page):
                shutil.copy(name, page.parent / "images")
            os.chdir(ROOT)
    page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for each in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        rewrite(each)
