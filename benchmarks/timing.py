"""Times our code and its peers, and records the rows of docs/performance.md."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

from support import run_python
from thalweg import _core
from units import duration, figure


def best_time(work: Callable[[], object], rounds: int = 5) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_times_in_turn(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The works take turns, so that a slow spell of the machine falls on all of them alike."""
    times = [[best_time(work, 1) for work in works] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def on_threads(count: int, work: Callable[[], object]) -> Callable[[], object]:
    def limited() -> object:
        before = _core.limit_threads(count)
        try:
            return work()
        finally:
            _core.limit_threads(before)

    return limited


def best_time_elsewhere(setup: str, work: str, **environment: str) -> float:
    """In a new process, for settings that are read once."""
    code = f"{setup}\nimport timeit\nprint(min(timeit.repeat(lambda: {work}, number=1, repeat=15)))"
    return float(run_python(code, **environment))


def peak_bytes(setup: str, work: str) -> float:
    return timed_peak(setup, work)[1]


def timed_peak(
    setup: str, work: str, afterward: str = "", run: Callable[[str], str] = run_python
) -> tuple[float, float]:
    """The seconds that ``work`` takes once in a new process, and how far it raises its memory."""
    if not Path("/proc/self/clear_refs").exists():
        pytest.skip("measuring memory needs Linux")
    code = f"""
import ctypes, pathlib, re, time
{setup}
ctypes.CDLL(None).malloc_trim(0)
def size(name):
    return 1024 * int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
pathlib.Path("/proc/self/clear_refs").write_text("5")
before, began = size("VmRSS"), time.perf_counter()
{work}
print(time.perf_counter() - began, size("VmHWM") - before)
{afterward}
"""
    seconds, size = map(float, run(code).split())
    return seconds, size


class Bench:
    """Records rows. report.py publishes the results, and fails if a target is missed."""

    def __init__(self, benchmark: Any) -> None:
        self._benchmark = benchmark
        self._rows = benchmark.extra_info.setdefault("rows", [])

    def ours(self, work: Callable[[], object], rounds: int = 15) -> float:
        """The best time, through pytest-benchmark, so that runs can be compared. Once a test."""
        self._benchmark.pedantic(work, rounds=rounds, warmup_rounds=1)
        return self._benchmark.stats.stats.min

    def once(self, work: Callable[[], object]) -> None:
        """In place of ``ours``, for a study that is too long to repeat."""
        self._benchmark.pedantic(work, rounds=1)

    def faster(self, case: str, ours: float, theirs: float, target: float | None = None) -> None:
        result = f"{duration(ours)} against {duration(theirs)}: **{figure(theirs / ours)}x**"
        goal = f"{target:,g}x" if target else ""
        self.row(case, result, goal, met=theirs / ours >= (target or 0))

    def two_threads(self, case: str, work: Callable[[], object], rounds: int = 9) -> None:
        two, one = best_times_in_turn(on_threads(2, work), on_threads(1, work), rounds=rounds)
        self.faster(f"{case}, two threads against one", two, one, 1.6)

    def at_most(self, case: str, value: float, limit: float, unit: str = "x") -> None:
        self.row(case, f"**{figure(value)}{unit}**", f"at most {limit:g}{unit}", met=value <= limit)

    def row(self, case: str, result: str, target: str = "", *, met: bool = True) -> None:
        self._rows.append({"case": case, "result": result, "target": target, "met": bool(met)})
