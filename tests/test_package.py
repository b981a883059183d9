"""The stubs, and every example in the docstrings, the manual and examples/."""

import ast
import doctest
import importlib
import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import pytest

import thalweg as tw
from support import ROOT, data
from thalweg import _core

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_stubs_list_what_the_extension_has():
    stubs = ast.parse((ROOT / "python/thalweg/_core.pyi").read_text()).body
    stated = {node.name for node in stubs if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    stated |= {node.target.id for node in stubs if isinstance(node, ast.AnnAssign)}
    assert {n for n in stated if n[0] != "_"} == {n for n in dir(_core) if n[0] != "_"}


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(tw.__path__, "thalweg.")]
    modules = [importlib.import_module(name) for name in names if name != "thalweg.__main__"]
    failed, tried = zip(*(doctest.testmod(m, extraglobs={"tw": tw}) for m in modules), strict=True)
    assert sum(failed) == 0 < sum(tried)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_manual(page, command):
    """Runs a page's Python blocks and thalweg commands in order, and follows its links."""
    text = page.read_text()
    if "data/" in text:
        Path("data").symlink_to(data("rivers").parent)
    namespace = {"__name__": "__main__"}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(code, namespace)
        elif language == "toml":
            Path(code.split()[1]).write_text(code)
        elif language == "sh" and not code.startswith(("# by hand", "#!")):
            for line in code.replace("\\\n", "").splitlines():
                if line.startswith("thalweg "):
                    command(*shlex.split(line, comments=True)[1:])
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples(script, monkeypatch):
    if "THALWEG_DATA" in script.read_text():
        monkeypatch.setenv("THALWEG_DATA", str(data("networks").parent))
    runpy.run_path(script, run_name="__main__")
    assert [*Path().glob("*.png"), *Path().glob("*.jpg")]
