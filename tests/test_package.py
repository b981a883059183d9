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
from support import DATA, ROOT, data
from thalweg import _core

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STUBS = sorted((ROOT / "python/thalweg/_core").glob("*.pyi"))
FILE_NAME = r"[\w-]+\.[a-z]\w+"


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def steps_of(page):
    """Yield a page's TOML blocks, its Python statements and its thalweg commands, in order."""
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        if language == "python":
            yield from (("python", ast.unparse(node)) for node in ast.parse(code).body)
        elif language == "toml":
            yield language, code
        elif language == "sh" and not code.startswith(("# by hand", "#!")):
            lines = code.replace("\\\n", "").splitlines()
            yield from (("sh", line) for line in lines if line.startswith("thalweg "))


def inputs_and_outputs(language, code):
    """Find the variables and the files that a step reads, and those that it makes."""
    written = set(re.findall(rf"(?:-o |--plot |\.write\('|\.save\(')({FILE_NAME})", code))
    read = set(re.findall(rf"[ ']({FILE_NAME})", code)) - written
    for node in ast.walk(ast.parse(code if language == "python" else "")):
        if isinstance(node, ast.Name):
            (read if isinstance(node.ctx, ast.Load) else written).add(node.id)
        elif isinstance(node, ast.FunctionDef):
            written.add(node.name)
    return read, written


def without_real_data(steps):
    """Leave out the steps that read data/, and those that need what such a step makes."""
    missing = set()
    for language, code in steps:
        read, written = inputs_and_outputs(language, code)
        if re.search(r"data/|samples\.fetch|^thalweg samples \w", code) or read & missing:
            missing |= written
        else:
            missing -= written
            yield language, code


def test_only_the_steps_that_need_real_data_are_left_out():
    page = """```python
import thalweg as tw
net = tw.read_network("data/a.gpkg")
net.write("b.gpkg")
net = tw.drainage.grow((5, 5))
print(net)
```
```sh
thalweg measure b.gpkg -o c.npz
thalweg plot c.npz
thalweg demo
```"""
    assert [code for _, code in without_real_data(steps_of(page))] == [
        "import thalweg as tw",
        "net = tw.drainage.grow((5, 5))",
        "print(net)",
        "thalweg demo",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_manual(page, command):
    steps = list(steps_of(page.read_text()))
    runnable = steps if DATA.exists() else list(without_real_data(steps))
    if DATA.exists():
        Path("data").symlink_to(DATA)
    namespace = {"__name__": "__main__"}
    for language, code in runnable:
        if language == "python":
            exec(code, namespace)
        elif language == "toml":
            Path(code.split()[1]).write_text(code)
        else:
            command(*shlex.split(code, comments=True)[1:])
    if runnable != steps:
        # The rest of the page has run. This reports the omission as a skip, or a failure in CI.
        data("rivers")


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples(script, monkeypatch):
    if "THALWEG_DATA" in script.read_text():
        monkeypatch.setenv("THALWEG_DATA", str(data("networks").parent))
    runpy.run_path(script, run_name="__main__")
    assert [*Path().glob("*.png"), *Path().glob("*.jpg")]
