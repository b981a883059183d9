"""Programs and files that work with this release must work with every later one."""

import functools
import inspect
import json
import lzma
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import c_header
import thalweg as tw
from freeze import FOLDER, broken_lines, interface, listed_c_interface, listed_interface, members_of
from specimens import MODULES, contents, public_objects, specimens
from support import ROOT
from thalweg._base import _archive
from thalweg._registry import result_class
from thalweg._sweep._identity import digest

SUMMARIES = json.loads((FOLDER / "summaries.json").read_text())
KINDS = sorted({name.rpartition("-")[0] for name in SUMMARIES})
DIGESTS = json.loads((FOLDER / "digests-1.json").read_text())


def test_the_interface_is_the_listed_one():
    """Lines may be added, and keywords with defaults. Any other change breaks someone's program."""
    assert broken_lines(listed_interface(), interface()) == []
    assert set(interface()) - set(listed_interface()) == set(), "run python tests/freeze.py"


def test_the_c_interface_is_the_listed_one():
    """A compiled program rests on every line, so none may change."""
    listed, current = set(listed_c_interface()), set(c_header.interface())
    assert listed - current == set()
    assert current - listed == set(), "run python tests/freeze.py"


@pytest.mark.parametrize(
    ("old", "new", "is_broken"),
    [
        ("} thalweg_grid;", "double angle;\n} thalweg_grid;", False),
        ("double left;", "double angle;\ndouble left;", True),
        ("double left;", "float left;", True),
        ("THALWEG_CANCELLED = 2", "THALWEG_CANCELLED = 9", True),
        ("(size_t limit)", "(int limit)", True),
        ("(double fraction, void* data)", "(double fraction)", True),
        ("THALWEG_OPTIONAL thalweg_result* result", "thalweg_result* result", True),
        ("`strahler`", "`order`", True),
    ],
)
def test_only_additions_to_the_c_header_keep_its_lines(old, new, is_broken):
    changed = c_header.TEXT.replace(old, new)
    assert changed != c_header.TEXT
    assert bool(set(c_header.interface()) - set(c_header.interface(changed))) == is_broken


@pytest.mark.parametrize(
    ("old", "new", "is_broken"),
    [
        ("f(a, *, b=1)", "f(a, c=2, *, d=3, b=1)", False),
        ("f(a, *, b=1)", "g(a, *, b=1)", True),
        ("f(a, *, b=1)", "f(a)", True),
        ("f(a, *, b=1)", "f(a, *, b=2)", True),
        ("f(a, *, b=1)", "f(a, *, b=1, c)", True),
        ("f(a, b=1)", "f(a, c=2, b=1)", True),
        ("f(a)", "f", True),
        ("$ thalweg x --y a|b", "$ thalweg x --y a|c|b", False),
        ("$ thalweg x --y a|b", "$ thalweg x --y a|c", True),
        ("$ thalweg x --y", "$ thalweg x --y (2)", True),
        ("$ thalweg x --y (2)", "$ thalweg x --y (+)", False),
        ("$ thalweg x --y (2)", "$ thalweg x --y (3)", True),
        ("$ thalweg x --y (+)", "$ thalweg x --y (2)", True),
    ],
)
def test_additions_pass_and_other_changes_do_not(old, new, is_broken):
    assert broken_lines([old], [new]) == [old] * is_broken


def test_nothing_is_public_by_accident():
    for module in MODULES:
        assert {name for name in dir(module) if name[0] != "_"} == set(module.__all__)
    for path in (ROOT / "python/thalweg").rglob("*.py"):
        assert path.name[0] == "_"


@pytest.mark.parametrize(("name", "value"), public_objects().items(), ids=public_objects())
def test_help(name, value):
    assert value.__doc__
    if inspect.isfunction(value):
        assert ">>>" in value.__doc__
    elif value in specimens():
        assert " at 0x" not in repr(specimens()[value])
        for own, member in members_of(value).items():
            assert own[0] == "_" or member is None or inspect.getdoc(member), own


def test_every_kind_of_result_has_a_saved_file():
    kinds = {cls._kind for cls in specimens() if issubclass(cls, tw.Result)}
    assert kinds == set(KINDS) == {result_class(kind)._kind for kind in KINDS}


@pytest.mark.parametrize("name", SUMMARIES)
def test_a_saved_file_opens_whole_and_is_drawn(name, command):
    result = tw.load(FOLDER / name)
    summary = json.loads(json.dumps(result.summary()))
    for key, value in SUMMARIES[name].items():
        assert summary[key] == (
            pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
        )
    result.save("again.npz")
    np.testing.assert_equal(contents(tw.load("again.npz")), contents(result))
    command("plot", "again.npz")
    with Image.open("again.png") as picture:
        assert len(picture.getcolors(1 << 24)) > 20


@pytest.mark.parametrize("kind", KINDS)
def test_saving_loses_nothing(kind):
    (result,) = (each for cls, each in specimens().items() if getattr(cls, "_kind", 0) == kind)
    result.save("a.npz")
    np.testing.assert_equal(contents(tw.load("a.npz")), contents(result))


def test_saved_runs_go_on():
    assert tw.load(FOLDER / "meander-1.npz").resume(5).times[-1] == 305
    assert tw.load(FOLDER / "drainage.anneal-1.npz").resume().steps == 20
    grown = tw.load(FOLDER / "seepage.growth-1.npz")
    assert grown.resume(steps=1).network.length > grown.network.length


def test_a_saved_sweep_goes_on(command):
    """Its journal has two of four runs, and they must not be run again."""
    for name in ("plan.toml", "plan.csv.journal"):
        shutil.copy(FOLDER / name, name)
    command("sweep", "plan.toml")
    assert len(Path("plan.csv").read_text().splitlines()) == 5
    runs = re.findall(r"^\w+ \[(\d)", Path("plan.csv.journal").read_text(), re.MULTILINE)
    assert sorted(runs) == list("0123")


@functools.cache
def released_pickles():
    """An object of each public class as thalweg 0.1.0 pickled it, and what could be read of it."""
    return pickle.loads(lzma.decompress((FOLDER / "pickles-1.xz").read_bytes()))


def assert_holds(now, then):
    """Later releases may add attributes."""
    if isinstance(then, dict):
        for name, part in then.items():
            assert_holds(now[name], part)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    elif np.asarray(then).dtype.kind == "f":
        np.testing.assert_allclose(now, then, rtol=1e-9, atol=1e-12)
    else:
        np.testing.assert_equal(now, then)


@pytest.mark.parametrize("name", DIGESTS["pickles"])
def test_a_released_pickle_opens_whole_and_keeps_its_digest(name):
    pickled, readable = released_pickles()[name]
    value = pickle.loads(pickled)
    assert DIGESTS["pickles"][name] in (None, digest(value))
    assert_holds(contents(value), readable)
    assert_holds(contents(pickle.loads(pickle.dumps(value))), readable)


def test_journals_know_released_files_and_functions():
    assert {name: digest(tw.load(FOLDER / name)) for name in DIGESTS["files"]} == DIGESTS["files"]
    assert {name: digest(public_objects()[name]) for name in DIGESTS["names"]} == DIGESTS["names"]


def test_migrations_bring_old_files_up_to_date(monkeypatch):
    def renamed(kind, entries):
        return kind, {**entries, "notes": ["migrated"]}

    monkeypatch.setattr(_archive, "MIGRATIONS", [renamed])
    monkeypatch.setattr(_archive, "FORMAT_VERSION", 2)
    assert tw.load(FOLDER / "network-1.npz").notes == ("migrated",)
    tw.drainage.grow((3, 3)).save("new.npz")
    assert tw.load("new.npz").notes == ()
