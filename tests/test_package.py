"""The stubs, and every example in the docstrings and examples/."""

import ast
import doctest
import importlib
import pkgutil
import runpy
from pathlib import Path

import pytest

import thalweg as tw
from support import ROOT, data
from thalweg import _core

STUBS = sorted((ROOT / "python/thalweg/_core").glob("*.pyi"))


def run_time_names(stub):
    """Find the names in a stub, apart from the aliases and TypedDicts that only mypy sees."""
    names, typed_dicts = set(), {"TypedDict"}
    for node in ast.parse(stub.read_text()).body:
        if isinstance(node, ast.ClassDef) and typed_dicts & set(map(ast.unparse, node.bases)):
            typed_dicts.add(node.name)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) != "TypeAlias":
            names.add(node.target.id)
    return names


@pytest.mark.parametrize("stub", STUBS, ids=lambda stub: stub.name)
def test_stubs_list_what_the_extension_has(stub):
    is_top = stub.stem == "__init__"
    stated = run_time_names(stub) | {each.stem for each in STUBS if is_top}
    found = dir(_core if is_top else getattr(_core, stub.stem))
    assert {n for n in stated if n[0] != "_"} == {n for n in found if n[0] != "_"}


@pytest.mark.slow
def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(tw.__path__, "thalweg.")]
    modules = [importlib.import_module(name) for name in names if name != "thalweg.__main__"]
    failed, tried = zip(*(doctest.testmod(m, extraglobs={"tw": tw}) for m in modules), strict=True)
    assert sum(failed) == 0 < sum(tried)


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples(script):
    if "samples" in script.read_text():
        data("rivers")
    runpy.run_path(script, run_name="__main__")
    assert [*Path().glob("*.png"), *Path().glob("*.jpg")]
