"""An edit to what a sweep reads is noticed, and what its runs write is not taken for one."""

import multiprocessing
import re
import runpy
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import sweep_models
import thalweg as tw
from freeze import FOLDER
from support import run_python
from thalweg._sweep._input_files import content_digest

IMPORTS = "import collections, dataclasses, enum, functools, threading, types, numpy as np\n"
STUDIES = [
    "P = {'k': [@]}\ndef f(x): return x * P['k'][0]",
    "P = {1: {@}}\ndef f(x): return x * min(P[1])",
    "P = {'k': @, 'n': 0}\ndef f(x): P['n'] += 1; P[str(x)] = x; return x * P['k']",
    "@dataclasses.dataclass(frozen=True)\nclass S: k: int = @\ns = S()\ndef f(x): return x * s.k",
    "import pandas\nT = pandas.DataFrame({'k': [@], 'n': ['a']})\ndef f(x): return x * T['k'][0]",
    "class S: k = @\ndef f(x): return x * S.k",
    "class S(enum.Enum): K = @\ndef f(x): return x * S.K.value",
    "class S:\n @property\n def k(self): return @\ns = S()\ndef f(x): return x * s.k",
    "class S:\n @staticmethod\n def k(): return @\ndef f(x): return x * S.k()",
    "s = types.SimpleNamespace(k=@, lock=threading.Lock())\ndef f(x): return x * s.k",
    "@functools.cache\ndef g(x): return x * @\ndef f(x): return g(x)",
    "@functools.cache\ndef f(x): return x * @",
    "@functools.singledispatch\ndef g(x): pass\n@g.register\ndef _(x: int): return x * @\n"
    "def f(x): return g(x)",
    "g = np.vectorize(lambda x: x * @)\ndef f(x): return g(x)",
    "log, cache = [], {}\ndef f(x): log.append(x); return cache.setdefault(x, x * @)",
    "class F:\n def __init__(s, k): s.k, s.n = [k], 0\n"
    " def __call__(s, x): s.n += 1; return x * s.k[0]\nf = F(@)",
    "rng = np.random.RandomState(@)\ndef f(x): return rng.rand()",
    "m = types.ModuleType('settings'); m.k = @\ndef f(x): return x * m.k",
]


def defined(source, factor):
    names = {"__name__": "study"}
    exec(IMPORTS + re.sub(r"@(?![a-z])", str(factor), source), names)
    return names["f"]


def swept(function):
    return tw.sweep(function, {"x": [1, 2]}, out="t.csv", workers=1)["value"].tolist()


@pytest.mark.parametrize("source", STUDIES)
def test_a_study_resumes_until_it_is_edited(source):
    function = defined(source, 2)
    values, journal = swept(function), Path("t.csv.journal").read_bytes()
    assert swept(function) == swept(defined(source, 2)) == values
    assert Path("t.csv.journal").read_bytes() == journal
    with pytest.raises(tw.InputError, match="plan has changed"):
        swept(defined(source, 3))


@pytest.mark.slow
def test_digests_are_the_same_in_another_process():
    code = f"""
import re, thalweg as tw
for k, source in enumerate({[*STUDIES, "S = [set('abcdef')]; f = lambda x: len(S)"]!r}):
    names = dict(__name__="study")
    exec({IMPORTS!r} + re.sub("@(?![a-z])", "2", source), names)
    tw.sweep(names["f"], dict(x=[1, 2]), out=f"{{k}}.csv")
"""
    for seed in "12":
        run_python(code, PYTHONHASHSEED=seed)


def test_a_file_that_is_read_counts_and_one_that_is_written_does_not():
    def scaled(x):
        with Path("calls.txt").open("a") as log:
            log.write("called\n")
        return x * int(Path("factor.txt").read_text())

    Path("calls.txt").touch()
    Path("factor.txt").write_text("2")
    assert swept(scaled) == swept(scaled) == [2, 4]
    Path("factor.txt").write_text("3")
    with pytest.raises(tw.InputError, match=r"in the file factor\.txt:"):
        swept(scaled)


@pytest.mark.parametrize(
    ("source", "part"),
    [
        ("a.gdb", "a.gdb/a1.gdbtable"),
        ("A.SHP", "A.PRJ"),
        ("a.shp", "a.cpg"),
        ("a.tif", "a.tfw"),
        ("a.tif", "a.tif.aux.xml"),
    ],
)
def test_every_part_of_an_input_counts(source, part):
    Path(source).mkdir() if source.endswith(".gdb") else Path(source).touch()
    Path(part).write_text("1")
    before = content_digest(Path(source))
    Path("a.toml").write_text("The plan may share the input's name.")
    assert content_digest(Path(source)) == before
    Path(part).write_text("2")
    assert content_digest(Path(source)) != before


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the journal digests 3.11's bytecode")
def test_a_released_journal_of_a_function_resumes_and_then_notices_edits():
    source = (FOLDER / "study.txt").read_text()
    Path("study.csv.journal").write_bytes((FOLDER / "study.csv.journal").read_bytes())
    Path("study.py").write_text(source)
    names = runpy.run_path("study.py")
    assert (names["calls"], names["table"]["value"].tolist()) == ([2, 3], [1, 3, 5, 7])
    Path("study.py").write_text(source.replace('"factor": 2', '"factor": 3'))
    with pytest.raises(tw.InputError, match=r"in SETTINGS\['factor'\]:"):
        runpy.run_path("study.py")


@pytest.mark.slow
def test_runs_that_kill_their_workers_are_named_and_the_others_finish():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        table = tw.sweep(sweep_models.fatal_always, {"seed": range(60)}, pool, "t.csv")
    assert [k for k, error in enumerate(table["error"]) if error] == [17, 41]
    assert "run 17 killed its worker" in table["error"][17]
    assert table["value"][table["error"] == ""].sum() == sum(range(60)) - 17 - 41
