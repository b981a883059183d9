import json
import socket

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from matplotlib import pyplot

from support import DATA
from thalweg.cli import main

matplotlib.use("agg")

# Property tests draw the same cases on every run, and are never timed.
settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=20,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.fixture(scope="session", autouse=True)
def _no_downloads(tmp_path_factory):
    """Samples come from the data folder. A download meets a port that we hold and keep closed."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("THALWEG_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("THALWEG_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("THALWEG_DATA", str(DATA))
        yield


class Command:
    """Runs the command line in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *words):
        status = main(list(map(str, words)))
        printed = self._capsys.readouterr()
        assert status == 0, printed.err
        return printed.out

    def json(self, *words):
        return json.loads(self(*words, "--json"))

    def error(self, *words):
        """The one line that a mistake gives."""
        assert main(list(map(str, words))) == 2
        printed = self._capsys.readouterr()
        assert printed.out == ""
        (line,) = printed.err.splitlines()
        return line


@pytest.fixture
def command(capsys):
    return Command(capsys)
