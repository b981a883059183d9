"""Installs the package as users do, outside the checkout. Slow, so only `make package` runs it."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import thalweg as tw
from embedding import EXAMPLE, call, check_c_library, example_figures, python_figures
from support import ROOT


def installed(what):
    """The command, in a new environment with no extras."""
    call(sys.executable, "-m", "venv", "clean")
    call("clean/bin/pip", "install", what)
    return Path("clean/bin/thalweg").resolve()


def test_a_wheel_by_clang_from_the_source_archive_of_a_clone():
    """One build checks that git and the archive are complete. `make test` builds with GCC."""
    call("git", "clone", "--quiet", ROOT, "clone")
    # With no flag, build makes the source archive and then the wheel from that.
    call(sys.executable, "-m", "build", "--outdir", "dist", "clone", CXX="clang++")
    call(sys.executable, "-m", "auditwheel", "repair", *Path("dist").glob("*.whl"))
    (wheel,) = Path("wheelhouse").glob("*manylinux*.whl")
    names = {Path(name).name for name in zipfile.ZipFile(wheel).namelist()}
    assert {"Eigen-MPL-2.0.txt", "py.typed", "meander.hpp", "thalwegConfig.cmake"} <= names
    command = installed(wheel)

    call(command, "demo", PATH=str(command.parent))  # No compiler is on this path.
    assert len(list(Path("thalweg-demo").glob("*.png"))) >= 5
    assert example_figures(f"-Dthalweg_DIR={call(command, '--cmake-dir')}") == python_figures()
    libraries = Path(call(command, "--pkg-config-dir")).parent
    check_c_library(libraries, f"-Dthalweg_DIR={call(command, '--cmake-dir')}")
    # With no hint, the package is found in an active environment, and where site-packages is a
    # prefix, which is what scikit-build-core makes it.
    (packages,) = Path("clean/lib").resolve().glob("python*/site-packages")
    active = {"PATH": f"{command.parent}{os.pathsep}{os.environ['PATH']}"}
    for folder, environment in (
        ("active", active),
        ("prefix", {"CMAKE_PREFIX_PATH": str(packages)}),
    ):
        call("cmake", "-S", EXAMPLE, "-B", folder, "-G", "Ninja", **environment)
        assert "thalweg/_sdk/lib/libthalweg.a" in Path(folder, "build.ninja").read_text()
        assert (
            f"thalweg_DIR:PATH={command.parents[1]}" in Path(folder, "CMakeCache.txt").read_text()
        )

    call(command, "meander", "--straight", 20_000, "--years", 400, "-o", "run.npz")
    ours = tw.meander.simulate(tw.meander.straight_channel(20_000), 400)
    assert (tw.load("run.npz").final.xy == ours.final.xy).all()

    Path("plan.toml").write_text('model = "skeleton"\n[grid]\nsides = [3, 4]\n')
    for words, extra in (
        (["skeleton", "-o", "a.gpkg"], "thalweg[gis]"),
        (["sweep", "plan.toml", "--scheduler", "tcp://127.0.0.1:1"], "thalweg[cluster]"),
    ):
        done = subprocess.run([command, *words], capture_output=True, text=True)
        assert done.returncode == 2
        assert extra in done.stderr
