import functools
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sweep_models
import thalweg as tw
from support import importing_from_tests, run_python, wait_for

GRID = {"seed": range(60), "folder": "."}
SWEEP = f"import thalweg, sweep_models; thalweg.sweep(sweep_models.logged, {GRID}, out='t.csv')"
JOURNAL = Path("t.csv.journal")


def start(code):
    return subprocess.Popen(
        [sys.executable, "-c", code],
        env=importing_from_tests() | {"THALWEG_THREADS": "2"},
        stderr=subprocess.DEVNULL,
    )


def seeds_run_by(**options):
    Path("calls").write_text("")
    table = tw.sweep(sweep_models.logged, GRID, out="t.csv", workers=8, **options)
    assert table["square"].tolist() == [k * k for k in range(60)]
    assert len(Path("t.csv").read_text().splitlines()) == 61
    return sorted(int(line.split()[0]) for line in Path("calls").read_text().splitlines())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_a_stopped_sweep_finishes_only_what_is_missing(stop):
    with start(SWEEP) as process:
        wait_for(lambda: JOURNAL.exists() and JOURNAL.read_text().count("\n") > 10)
        process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(tw.InputError, match="in use by another sweep"):
                seeds_run_by()
        finally:
            process.send_signal(stop)
            process.send_signal(signal.SIGCONT)
    assert not Path("t.csv").exists()
    kept = JOURNAL.read_text().count("\n") - 1
    assert len(seeds_run_by()) == 60 - kept > 0
    assert seeds_run_by() == []


@pytest.mark.slow
def test_ctrl_c_ends_the_runs_on_other_threads():
    code = """
import pathlib, thalweg as tw
def endless(seed):
    line = tw.meander.straight_channel(1e6)
    return tw.meander.simulate(line, 1e7, progress=lambda _: pathlib.Path("running").touch())
tw.sweep(endless, {"seed": range(4)})
"""
    with start(code) as process:
        try:
            wait_for(Path("running").exists)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()


@pytest.mark.slow
def test_a_journal_cut_at_any_byte_gives_the_same_table():
    def third(k):
        return k / 3

    tw.sweep(third, {"k": range(4)}, out="t.csv")
    whole, table = JOURNAL.read_bytes(), Path("t.csv").read_bytes()
    for size in range(len(whole)):
        JOURNAL.write_bytes(whole[:size])
        for _ in range(2):
            tw.sweep(third, {"k": range(4)}, out="t.csv", workers=1)
            assert Path("t.csv").read_bytes() == table


def test_a_damaged_row_is_run_again():
    seeds_run_by()
    JOURNAL.write_text(JOURNAL.read_text().replace('"square":49}', '"square":48}'))
    assert seeds_run_by() == [7]


def test_a_lost_result_file_is_made_again():
    grow = functools.partial(tw.drainage.grow, (5, 5))
    tw.sweep(grow, {"seed": range(3)}, out="t.csv", results="runs")
    Path("runs/run-1.npz").unlink()
    Path("runs/run-2.npz").write_text("left alone")
    tw.sweep(grow, {"seed": range(3)}, out="t.csv", results="runs")
    assert (tw.load("runs/run-1.npz").receiver == grow(seed=1).receiver).all()
    assert Path("runs/run-2.npz").read_text() == "left alone"


def test_failed_runs_are_repeated_only_on_request():
    def size(name):
        return len(Path(name).read_text())

    def errors(**options):
        return [
            bool(e) for e in tw.sweep(size, {"name": ["a", "b"]}, None, "t.csv", **options)["error"]
        ]

    Path("a").touch()
    assert errors() == [False, True]
    Path("b").touch()
    assert errors() == [False, True]
    assert errors(retry=True) == errors() == [False, False]


def scaled(factor):
    return lambda x: x * factor


def length_of(line, x):
    return line.length * x


@pytest.mark.parametrize(
    ("make", "values", "part"),
    [
        (lambda k: lambda x: x, lambda k: [1, 2 + k], "the values of x"),
        (lambda k: lambda x: x, lambda k: [np.full(1, k)], "the values of x"),
        (lambda k: [lambda x: x + 1, lambda x: x - 1][k], lambda k: [1], "the function"),
        (lambda k: scaled(k), lambda k: [1], "the function"),
        (
            lambda k: functools.partial(length_of, tw.meander.straight_channel(5000, seed=k)),
            lambda k: [1],
            "the function",
        ),
    ],
)
def test_a_changed_plan_is_noticed(make, values, part):
    for _ in range(2):
        tw.sweep(make(0), {"x": values(0)}, out="t.csv")
    before = JOURNAL.read_bytes(), Path("t.csv").read_bytes()
    with pytest.raises(tw.InputError, match=f"plan has changed .* in {part}:"):
        tw.sweep(make(1), {"x": values(1)}, out="t.csv")
    assert (JOURNAL.read_bytes(), Path("t.csv").read_bytes()) == before


@pytest.mark.slow
def test_the_same_plan_is_known_in_another_process():
    code = """
import thalweg as tw
net, calls = tw.drainage.grow((6, 6)), []
def run(z, name):
    calls.append(str(name) in {"a", "b", "c"})
    return tw.drainage.capture(net, z=z)
for _ in range(2):
    tw.sweep(run, {"z": [-0.5], "name": [len, {"x": net}]}, out="t.csv")
print(len(calls))
"""
    assert [run_python(code, PYTHONHASHSEED=seed) for seed in "12"] == ["2", "0"]


def test_a_foreign_journal_is_left_alone():
    JOURNAL.write_text("my notes\n")
    with pytest.raises(tw.InputError, match="isn't a sweep's journal"):
        seeds_run_by()
    assert JOURNAL.read_text() == "my notes\n"


@pytest.mark.slow
def test_a_full_disk_stops_the_sweep_and_loses_nothing():
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (900, 900))\n"
    with start(limit + SWEEP) as process:
        assert process.wait(60) == 1
    assert JOURNAL.stat().st_size == 900
    assert 30 < len(seeds_run_by()) < 55
