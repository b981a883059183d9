"""Instruction sets, threads, progress and cancellation."""

import os
import signal
import subprocess
import sys

import pytest

import thalweg as tw
from support import run_python

FINGERPRINT = """
import hashlib, thalweg as tw
line = tw.meander.straight_channel(15_000)
arrays = [
    tw.meander.simulate(line, 500, **options).final.smooth(500).xy
    for options in ({}, {"rate_law": "peaked", "ends": "periodic"}, {"weighting": "damped_cosine"})
]
print(hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest())
"""


@pytest.mark.slow
def test_same_bits_on_any_instruction_set_and_thread_count():
    settings = [("baseline", "1"), ("avx2", "2"), ("avx512", "5")]
    digests = {run_python(FINGERPRINT, THALWEG_SIMD=s, THALWEG_THREADS=t) for s, t in settings}
    assert len(digests) == 1


@pytest.mark.slow
def test_version_names_the_instruction_set():
    code = "from thalweg.cli import main; print(main(['--version']))"
    assert run_python(code, THALWEG_SIMD="baseline").endswith(("baseline)", "neon)"))
    assert run_python(code, THALWEG_SIMD="sse9") == "2"


def test_import_is_light():
    heavy = ("matplotlib", "shapely", "pyogrio", "pyproj", "rasterio", "scipy", "tqdm")
    code = f"import sys, thalweg; print([name for name in {heavy} if name in sys.modules])"
    assert run_python(code) == "[]"


def test_progress_ends_at_one_and_may_cancel():
    line = tw.meander.straight_channel(30_000)
    seen = []
    tw.meander.simulate(line, 10, progress=seen.append)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        tw.meander.simulate(line, 1e7, progress=lambda _: 1 / 0)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_stops_a_run():
    code = (
        "import thalweg as tw; line = tw.meander.straight_channel(1e6); "
        "tw.meander.simulate(line, 1e7, progress=lambda _: print(flush=True))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
