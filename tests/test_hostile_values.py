import string
import subprocess
import sys

import pytest

from specimens import MODULES
from support import ROOT

AREAS = [[f"{module.__name__.rpartition('.')[2]}."] for module in MODULES[1:]]
AREAS += [[*string.ascii_uppercase, "compare", "load", "measure", "read_", "sweep"]]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize("prefixes", AREAS, ids=lambda prefixes: prefixes[-1])
def test_a_result_or_a_clear_error(prefixes):
    done = subprocess.run(
        [sys.executable, ROOT / "tests/hostile.py", *prefixes], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    *faults, calls = done.stdout.splitlines()
    assert faults == []
    assert int(calls) > 100
