"""What tests and benchmarks share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent


def data(name):
    """The path of a file of real data, which isn't part of the project."""
    folder = Path(os.environ.get("THALWEG_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / name).exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"{name} isn't in {folder}: set THALWEG_DATA")
    return folder / name


def run_python(code, **environment):
    """The standard output of a new interpreter."""
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def rotated(xy, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(xy) @ [[cos, sin], [-sin, cos]]


def wavy(count=200, spacing=50.0):
    """A gently winding line."""
    along = spacing * np.arange(count)
    return np.column_stack([along, 300 * np.sin(along / 400) + 150 * np.sin(along / 950)])
