import multiprocessing
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import distributed
import pytest

import sweep_models
import thalweg as tw
from support import importing_from_tests, wait_for

GRID = {"z": [-0.25, 3.0, -0.5], "seed": range(15)}

# Python 3.12 warns of fork in a process with threads, which is the case to test.
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


def text_with(name, **options):
    tw.sweep(sweep_models.captured, GRID, out=f"{name}.csv", **options)
    return Path(f"{name}.csv").read_bytes()


def processes(method):
    return ProcessPoolExecutor(2, multiprocessing.get_context(method))


@pytest.mark.slow
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_the_table_is_the_same_on_processes(method):
    with processes(method) as pool:
        assert text_with("many", executor=pool) == text_with("one", workers=1)


def test_the_table_is_the_same_on_threads():
    with ThreadPoolExecutor(3) as pool:
        assert text_with("a", executor=pool) == text_with("b", workers=7) == text_with("c")


def test_runs_divide_the_cores(monkeypatch):
    monkeypatch.setenv("THALWEG_THREADS", "6")

    def threads(runs, **options):
        return set(tw.sweep(sweep_models.threads, {"seed": range(runs)}, **options)["value"])

    assert (threads(20), threads(20, workers=2), threads(1)) == ({1}, {3}, {6})
    with ThreadPoolExecutor(1) as pool:
        assert threads(3, executor=pool) == {1}
        assert pool.submit(sweep_models.threads, 0).result() == 6


@pytest.mark.slow
def test_a_dead_process_costs_only_its_own_runs():
    grid = {"seed": range(20), "folder": str(Path.cwd())}
    with processes("spawn") as pool, pytest.raises(BrokenExecutor, match="run again"):
        tw.sweep(sweep_models.fatal_once, grid, pool, "t.csv")
    before = len(Path("calls").read_text().splitlines())
    table = tw.sweep(sweep_models.fatal_once, grid, out="t.csv")
    assert table["square"].tolist() == [k * k for k in range(20)]
    assert len(Path("calls").read_text().splitlines()) - before < 20


@pytest.mark.slow
def test_a_function_that_cannot_be_pickled():
    with processes("spawn") as pool, pytest.raises(tw.InputError, match="top of a module"):
        tw.sweep(lambda seed: seed, {"seed": range(1000)}, pool)


@pytest.fixture
def cluster():
    """Start a real scheduler on loopback, with two worker processes."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *local]
    started = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *words],
            env=importing_from_tests(),
            stderr=subprocess.DEVNULL,
        )
        for words in (["scheduler", "--port", str(port), *local], worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, started
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
def test_dask(cluster, command):
    address, (_, worker, _) = cluster
    Path("plan.toml").write_text(
        'model = "drainage"\nfixed.shape = [9, 9]\ngrid = {z = [-0.5, 2], seed = {count = 8}}'
    )
    command("sweep", "plan.toml", "--scheduler", address, "-o", "far.csv")
    command("sweep", "plan.toml")
    assert Path("far.csv").read_bytes() == Path("plan.csv").read_bytes()

    def kill_a_worker():
        wait_for(lambda: f" {worker.pid}\n" in Path("calls").read_text())
        time.sleep(0.1)
        worker.send_signal(signal.SIGKILL)

    with distributed.Client(address) as client:
        assert text_with("dask", executor=client) == text_with("threads")
        Path("calls").touch()
        killer = threading.Thread(target=kill_a_worker)
        killer.start()
        table = tw.sweep(sweep_models.logged, {"seed": range(80), "folder": Path.cwd()}, client)
        killer.join()
    assert worker.wait(60) == -signal.SIGKILL
    assert table["square"].tolist() == [k * k for k in range(80)]
    assert len({line.split()[1] for line in Path("calls").read_text().splitlines()}) == 2
