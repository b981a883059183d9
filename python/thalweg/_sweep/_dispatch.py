"""Hands runs to an executor, a few at a time, and gathers their rows."""

import contextlib
import os
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._sweep._axes import Axes
from thalweg._sweep._job import Batch, Job, Outcome, Row, stopped, text_of

MAX_WORKERS = 10_000

_BATCH_SECONDS = 0.05
"""Long enough to hide the cost of a task, and short enough that a kill wastes little."""

_GRACE_SECONDS = 0.15


class Pool(NamedTuple):
    executor: Executor
    workers: Callable[[], int]
    """Asked now and then, since a cluster grows as its jobs start."""

    threads: int = 1
    """For each run."""


@contextlib.contextmanager
def pool_of(executor: Any, workers: int | None, runs: int) -> Iterator[Pool]:
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers must be from 1 to {MAX_WORKERS:,}, not {workers}")
    if executor is None:
        cores = _core.thread_count()
        count = min(workers or cores, runs)
        own = ThreadPoolExecutor(count, thread_name_prefix="thalweg")
        try:
            yield Pool(own, lambda: count, max(1, cores // count))
        finally:
            own.shutdown(wait=False, cancel_futures=True)
    elif hasattr(executor, "get_executor"):
        tasks = executor.get_executor(pure=False)
        yield Pool(tasks, lambda: workers or max(1, sum(executor.nthreads().values())))
    elif hasattr(executor, "submit") and not isinstance(executor, type):
        yield Pool(executor, lambda: workers or getattr(executor, "_max_workers", 128))
    else:
        raise InputError(
            f"executor must be one of concurrent.futures or a dask Client, not {executor!r}"
        )


class _Dispatcher:
    def __init__(
        self,
        pool: Pool,
        job: Job,
        axes: Axes,
        todo: NDArray[Any],
        record: Callable[[list[Row]], None],
    ) -> None:
        self._pool, self._job, self._axes, self._record = pool, job, axes, record
        self._name = os.urandom(8).hex()
        self._fresh = todo
        self._returned: list[int] = []
        self._running: dict[Future[Outcome], list[int]] = {}
        self._finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        self._size = 1
        self._workers, self._counted = pool.workers(), time.monotonic()
        self._failures_in_a_row = 0
        self.missing = len(todo)
        self.loss: BaseException | None = None

    def fill(self) -> bool:
        """Keeps each worker two batches deep, and says whether any is out."""
        while len(self._running) < 2 * self._workers and self._failures_in_a_row < 8:
            left = len(self._fresh) + len(self._returned)
            size = min(self._size, -(-left // (4 * self._workers)))
            if self._returned:
                runs, self._returned = self._returned[:size], self._returned[size:]
            else:
                runs, self._fresh = self._fresh[:size].tolist(), self._fresh[size:]
            if not runs or not self._submit(runs):
                break
        return bool(self._running)

    def _submit(self, runs: list[int]) -> bool:
        keywords = [(run, self._axes.keywords(run)) for run in runs]
        batch = Batch(self._job, keywords, self._pool.threads, self._name)
        try:
            if time.monotonic() - self._counted > 2:
                self._workers, self._counted = self._pool.workers(), time.monotonic()
            future = self._pool.executor.submit(Batch.run, batch)
        except Exception as error:
            self._lose(error)
            return False
        self._running[future] = runs
        future.add_done_callback(self._finished.put)
        return True

    def _lose(self, cause: BaseException) -> None:
        self.loss = self.loss or cause
        self._failures_in_a_row += 1

    def gather(self, timeout: float) -> BaseException | None:
        """Records one batch, if any ends in time, and returns what it says is fatal."""
        try:
            future = self._finished.get(timeout=timeout)
        except queue.Empty:
            return None
        runs = self._running.pop(future)
        try:
            rows, seconds, fatal = future.result()
        except Exception as error:
            self._lose(error)
            return None
        self._record(rows)
        self._failures_in_a_row = 0
        self.missing -= len(rows)
        self._returned += runs[len(rows) :]
        suited = int(_BATCH_SECONDS * len(rows) / max(seconds, 1e-6))
        self._size = max(1, min(suited, 4 * len(rows), 1000))
        return fatal

    def stop(self) -> None:
        """Ends the runs that can be ended, and keeps the rows that they had."""
        stopped.add(self._name)
        for future in self._running:
            future.cancel()
        deadline = time.monotonic() + _GRACE_SECONDS
        while self._running and (left := deadline - time.monotonic()) > 0:
            self.gather(left)


def dispatch(
    pool: Pool,
    job: Job,
    axes: Axes,
    todo: NDArray[Any],
    record: Callable[[list[Row]], None],
    tick: Callable[[], None],
) -> None:
    """Calls ``record`` and ``tick`` on this thread alone."""
    dispatcher = _Dispatcher(pool, job, axes, todo, record)
    try:
        tick()
        while dispatcher.fill():
            if fatal := dispatcher.gather(timeout=1.0):
                raise fatal
            tick()
    except BaseException:
        with contextlib.suppress(OSError):
            dispatcher.stop()
        raise
    if (loss := dispatcher.loss) is None:
        return
    cause = f"{type(loss).__name__}: {text_of(loss)[:200]}"
    if "pickle" in cause.lower() or "serializ" in cause.lower():
        raise InputError(
            f"the function or its values can't be sent to another process ({cause}): "
            "define it at the top of a module"
        ) from loss
    raise BrokenExecutor(
        f"the workers failed with {dispatcher.missing:,} run(s) left ({cause}): "
        "a sweep with an output file finishes them when it is run again"
    ) from loss
