"""Writes docs/reference/: a page for each public module, command and header."""

import importlib
import pkgutil
import re
import shutil
import subprocess
import textwrap
from pathlib import Path

from command_reference import command_page, commands
from python_reference import link_pages, module_page
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ExtensionError

import thalweg

INCLUDE = Path(__file__).parents[2] / "cpp/include"

# What is public in these is exported by thalweg itself.
_INTERNAL_PACKAGES = ("cli", "io", "plot")

_DOXYFILE = """
INPUT = "{include}"
STRIP_FROM_PATH = "{include}"
STRIP_FROM_INC_PATH = "{include}"
XML_OUTPUT = "{output}"
RECURSIVE = YES
EXTRACT_ALL = YES
TYPEDEF_HIDES_STRUCT = YES
GENERATE_XML = YES
XML_PROGRAMLISTING = NO
GENERATE_HTML = NO
GENERATE_LATEX = NO
AUTOLINK_SUPPORT = NO
MACRO_EXPANSION = YES
EXPAND_ONLY_PREDEF = YES
PREDEFINED = THALWEG_API=
QUIET = YES
WARN_AS_ERROR = FAIL_ON_WARNINGS
"""


def _run_doxygen(output: Path) -> None:
    if not shutil.which("doxygen"):
        raise ExtensionError("the reference of the headers needs Doxygen: install it")
    output.mkdir(parents=True, exist_ok=True)
    settings = _DOXYFILE.format(include=INCLUDE, output=output)
    subprocess.run(["doxygen", "-"], input=settings, text=True, check=True)


def _paragraph(comment: str) -> str:
    if re.search(r"^  ", comment, re.M) and not comment.startswith("- "):
        # Indented lines are equations, which keep their layout.
        return f"::\n\n{textwrap.indent(comment, '   ')}"
    return link_pages(re.sub(r"[*|]", r"\\\g<0>", comment).replace("`", "``"))


def _header_page(header: Path) -> str:
    """Give a header's opening comment, which Doxygen skips, and then its declarations."""
    opening = re.match(r"(?://(?!/).*\n)*", header.read_text(encoding="utf-8"))[0]
    paragraphs = "\n".join(line[3:] for line in opening.splitlines()).split("\n\n")
    parts = [
        f".. _header-{header.name}:",
        f"{header.name}\n{'=' * len(header.name)}",
        f".. code-block:: cpp\n\n   #include <thalweg/{header.name}>",
        *map(_paragraph, paragraphs),
        f".. doxygenfile:: {header.name}",
    ]
    return "\n\n".join(parts) + "\n"


def _contents(title: str, folder: str, summary: str) -> str:
    return f"# {title}\n\n{summary}\n\n```{{toctree}}\n:glob:\n:titlesonly:\n\n{folder}/*\n```\n"


def _pages() -> dict[str, str]:
    names = (module.name for module in pkgutil.iter_modules(thalweg.__path__))
    public = [name for name in names if name[0] != "_" and name not in _INTERNAL_PACKAGES]
    modules = [thalweg, *(importlib.import_module(f"thalweg.{name}") for name in public)]
    headers = [*INCLUDE.glob("thalweg/*.h"), *INCLUDE.glob("thalweg/*.hpp")]
    return {
        "python.md": _contents("Python", "python", "The manual imports `thalweg` as `tw`."),
        "commands.md": _contents("Commands", "commands", "`--help` prints the same text."),
        "headers.md": _contents("C++ and C", "headers", "See also [Embedding](../embedding.md)."),
        **{f"python/{module.__name__}.rst": module_page(module) for module in modules},
        **{f"commands/{name}.md": command_page(name, each) for name, each in commands().items()},
        **{f"headers/{header.name}.rst": _header_page(header) for header in headers},
    }


def _write_pages(app: Sphinx, config: Config) -> None:
    xml = Path(app.doctreedir) / "doxygen"
    _run_doxygen(xml)
    config.breathe_projects = {"thalweg": str(xml)}

    folder = Path(app.srcdir) / "reference"
    pages = {folder / name: text for name, text in _pages().items()}
    for stale in {path for path in folder.rglob("*") if path.is_file()} - pages.keys():
        stale.unlink()
    for path, text in pages.items():
        # Sphinx reads a page again only if its file is newer.
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")


def _add_toctree(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "reference":
        entries = "\n".join(f"reference/{part}" for part in ("python", "commands", "headers"))
        source[0] += f"\n## Contents\n\n```{{toctree}}\n:titlesonly:\n\n{entries}\n```\n"


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _write_pages)
    app.connect("source-read", _add_toctree)
    return {"parallel_read_safe": True}
