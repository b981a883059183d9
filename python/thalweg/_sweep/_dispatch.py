"""Hands runs to an executor, a few at a time, and gathers their rows."""

import contextlib
import os
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thalweg import _core
from thalweg._base._errors import InputError
from thalweg._sweep._axes import Axes
from thalweg._sweep._job import Batch, Job, Outcome, Row, cancelled_sweeps, text_of

MAX_WORKERS = 10_000

_BATCH_SECONDS = 0.05
"""A batch should last long enough to hide the cost of a task, yet lose little if it is killed."""

_GRACE_SECONDS = 0.15
"""A cancelled sweep waits this long for the rows of the batches that are running."""

_MAX_CONSECUTIVE_FAILURES = 8

_REVIVAL_SECONDS = 120.0
"""After a worker's death, another has this long to start."""

_KILLED = "WorkerDied: run {} killed its worker twice, by a crash or for lack of memory"


class Pool(NamedTuple):
    executor: Executor
    workers: Callable[[], int]
    """This counts the workers. It is called repeatedly, since a cluster grows as its jobs start."""

    threads: int = 1
    """Each run may use this many threads."""


@contextlib.contextmanager
def pool_of(executor: Any, workers: int | None, runs: int) -> Iterator[Pool]:
    """Wrap the user's executor, or make a pool of threads that divide the cores between them."""
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers must be from 1 to {MAX_WORKERS:,}, not {workers}")
    if executor is None:
        cores = _core.thread_count()
        count = min(workers or cores, runs)
        threads = ThreadPoolExecutor(count, thread_name_prefix="thalweg")
        try:
            yield Pool(threads, lambda: count, max(1, cores // count))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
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
    """Submits batches of runs, whose size it adapts to the time that a run takes."""

    def __init__(
        self,
        pool: Pool,
        job: Job,
        axes: Axes,
        todo: NDArray[Any],
        record: Callable[[list[Row]], None],
    ) -> None:
        self._pool, self._job, self._axes, self._record = pool, job, axes, record
        self._sweep_id = os.urandom(8).hex()
        self._unstarted = todo
        self._returned: list[int] = []
        self._running: dict[Future[Outcome], list[int]] = {}
        self._finished: queue.SimpleQueue[Future[Outcome]] = queue.SimpleQueue()
        self._batch_size = 1
        self._workers, self._counted_at = pool.workers(), time.monotonic()
        self._consecutive_failures = 0
        self.failure: BaseException | None = None
        self.lost: list[int] = []
        """These runs had been handed out when a worker died."""

    def run(self, tick: Callable[[], None]) -> None:
        try:
            tick()
            while self.fill():
                if fatal := self.gather(timeout=1.0):
                    raise fatal
                tick()
        except BaseException:
            with contextlib.suppress(OSError):
                self.stop()
            raise

    def fill(self) -> bool:
        """Submit until there are two batches for each worker, and tell whether any is pending."""
        while (
            len(self._running) < 2 * self._workers
            and self._consecutive_failures < _MAX_CONSECUTIVE_FAILURES
        ):
            left = len(self._unstarted) + len(self._returned)
            size = min(self._batch_size, -(-left // (4 * self._workers)))
            if self._returned:
                runs, self._returned = self._returned[:size], self._returned[size:]
            else:
                runs, self._unstarted = self._unstarted[:size].tolist(), self._unstarted[size:]
            if not runs or not self._submit(runs):
                break
        return bool(self._running)

    def _submit(self, runs: list[int]) -> bool:
        keywords = [(run, self._axes.keywords(run)) for run in runs]
        batch = Batch(self._job, keywords, self._pool.threads, self._sweep_id)
        try:
            if time.monotonic() - self._counted_at > 2:
                self._workers, self._counted_at = self._pool.workers(), time.monotonic()
            future = self._pool.executor.submit(Batch.run, batch)
        except Exception as error:
            self._note_failure(error)
            return False
        self._running[future] = runs
        future.add_done_callback(self._finished.put)
        return True

    def _note_failure(self, cause: BaseException) -> None:
        self.failure = self.failure or cause
        self._consecutive_failures += 1

    def gather(self, timeout: float) -> BaseException | None:
        """Record one batch, if any ends in time, and return its fatal error, if it has one."""
        try:
            future = self._finished.get(timeout=timeout)
        except queue.Empty:
            return None
        runs = self._running.pop(future)
        try:
            rows, seconds, fatal = future.result()
        except Exception as error:
            self._note_failure(error)
            # dask raises KilledWorker, and is optional, so that error is known by its name.
            if isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker":
                self.lost += runs
            return None
        self._record(rows)
        self._consecutive_failures = 0
        self._returned += runs[len(rows) :]
        ideal_size = int(_BATCH_SECONDS * len(rows) / max(seconds, 1e-6))
        self._batch_size = max(1, min(ideal_size, 4 * len(rows), 1000))
        return fatal

    def stop(self) -> None:
        """Cancel the runs that can be cancelled, and record the rows that they had finished."""
        cancelled_sweeps.add(self._sweep_id)
        for future in self._running:
            future.cancel()
        deadline = time.monotonic() + _GRACE_SECONDS
        while self._running and (left := deadline - time.monotonic()) > 0:
            self.gather(left)


def _revived(pool: Pool, job: Job, stack: contextlib.ExitStack) -> Pool | None:
    """Give a pool that works after a worker's death, or None if it fails even without a run."""
    executor = pool.executor
    try:
        if isinstance(executor, ProcessPoolExecutor):
            # One death breaks such a pool for good, and it has no public way to be copied.
            names = ("max_workers", "mp_context", "initializer", "initargs")
            executor = ProcessPoolExecutor(*(getattr(executor, f"_{name}") for name in names))
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        executor.submit(Batch.run, Batch(job, [], pool.threads, "")).result(_REVIVAL_SECONDS)
    except Exception:
        return None
    return pool._replace(executor=executor)


def _error_for(failure: BaseException, missing: int, lost: list[int]) -> Exception:
    cause = f"{type(failure).__name__}: {text_of(failure)[:200]}"
    if "pickle" in cause.lower() or "serializ" in cause.lower():
        return InputError(
            f"the function or its values can't be sent to another process ({cause}): "
            "define it at the top of a module"
        )
    during = f" during run(s) {', '.join(map(str, lost[:20]))}" + " and others" * (len(lost) > 20)
    return BrokenExecutor(
        f"the workers failed{during if lost else ''} with {missing:,} run(s) left ({cause}): "
        "a sweep with an output file finishes them when it is run again"
    )


def dispatch(
    pool: Pool,
    job: Job,
    axes: Axes,
    todo: NDArray[Any],
    record: Callable[[list[Row]], None],
    tick: Callable[[], None],
) -> None:
    """Do the runs numbered in ``todo``. ``record`` and ``tick`` are called on this thread only.

    When a worker dies, the lost runs are repeated one at a time. A run that then kills its worker
    again becomes a row with an error. If none does, the cause lies elsewhere, and the sweep stops.
    """
    is_missing = np.zeros(len(axes), dtype=bool)
    is_missing[todo] = True

    def finish(rows: list[Row]) -> None:
        record(rows)
        is_missing[[row.run for row in rows]] = False

    def attempt(pool: Pool, runs: NDArray[Any]) -> _Dispatcher:
        dispatcher = _Dispatcher(pool, job, axes, runs, finish)
        dispatcher.run(tick)
        return dispatcher

    with contextlib.ExitStack() as stack:
        while (last := attempt(pool, np.flatnonzero(is_missing))).failure is not None:
            lost, killer = sorted(last.lost), None
            if lost and (spare := _revived(pool, job, stack)):
                killer = next((run for run in lost if attempt(spare, np.array([run])).lost), None)
            if killer is not None:
                finish([Row(killer, {}, _KILLED.format(killer))])
            if not is_missing.any():
                tick()
                return
            if killer is None or not (spare := _revived(pool, job, stack)):
                raise _error_for(last.failure, int(is_missing.sum()), lost) from last.failure
            pool = spare
