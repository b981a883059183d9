"""Runs code on the released thalweg, which `make bench` builds, and on this one alike."""

import json
import os
import site
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest

from support import ROOT, run_python

_INSTALLED = Path(os.environ.get("THALWEG_RELEASE", ROOT / "build/release/site"))
_PREAMBLE = "import json, timeit\nimport numpy as np\nimport thalweg as tw\n"


def run_release(code: str) -> str:
    """The standard output of ``code`` in a new interpreter that imports the release."""
    if not (_INSTALLED / "thalweg").is_dir():
        pytest.skip("the release isn't built: run `make bench`")
    # Without -S, the editable install of this checkout would take the import.
    path = os.pathsep.join([str(_INSTALLED), *site.getsitepackages(), *sys.path])
    check = f"import thalweg\nassert thalweg.__file__.startswith({str(_INSTALLED)!r})\n"
    done = subprocess.run(
        [sys.executable, "-S", "-c", check + code],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def timed(
    setup: str, work: str, answer: str = "None", *, rounds: int = 1, release: bool
) -> tuple[float, Any]:
    """The best time of the expression ``work`` in a new interpreter, and the value of ``answer``.

    ``answer`` finds the value of ``work`` in ``result``. All the code has ``np`` and ``tw``.
    """
    code = f"""{_PREAMBLE}{setup}
def work():
    global result
    result = {work}
seconds = min(timeit.repeat(work, number=1, repeat={rounds}))
print(json.dumps([seconds, {answer}]))
"""
    seconds, value = json.loads((run_release if release else run_python)(code))
    return seconds, value
