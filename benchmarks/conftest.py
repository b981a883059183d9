from pathlib import Path

import pytest

from timing import Bench


@pytest.fixture
def bench(benchmark: object, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Bench:
    monkeypatch.chdir(tmp_path)
    return Bench(benchmark)
