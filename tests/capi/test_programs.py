"""C and Fortran programs, built with the library that the Python package carries."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import c_header
import fortran_module
import thalweg as tw
from c_library import LIBRARIES
from embedding import c_figures, call, check_c_library, compile_c, figures_of, pkg_config
from support import ROOT

PAGE = (ROOT / "docs/c.md").read_text()
BLOCKS = dict(re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
PKG_CONFIG = LIBRARIES / "pkgconfig"


def test_the_fortran_module_follows_the_header():
    assert fortran_module.PATH.read_text() == fortran_module.source(), "run make format"


def test_every_name_has_the_prefix():
    names = [*c_header.functions(), *c_header.structs(), *c_header.callbacks(), *c_header.handles()]
    names += re.findall(r"#define (\w+)", c_header.TEXT)
    assert all(name.startswith(("thalweg_", "THALWEG_")) for name in names)


@pytest.mark.slow
def test_pkg_config():
    assert Path(call(sys.executable, "-m", "thalweg", "--pkg-config-dir")) == PKG_CONFIG
    assert pkg_config(PKG_CONFIG, "--modversion") == [tw.__version__]


@pytest.mark.slow
def test_the_examples_give_python_s_bits_from_a_copy_that_was_moved():
    moved = Path(shutil.copytree(LIBRARIES.parent, "moved/thalweg/_sdk")).resolve()
    check_c_library(moved / "lib", f"-DCMAKE_PREFIX_PATH={moved}")
    for program in ("program", "example-c/rivers", "example-fortran/rivers"):
        assert str(moved) in call("ldd", program)


@pytest.mark.slow
def test_nothing_leaks():
    """`make sanitize` runs both programs again, with a library that is instrumented too."""
    example = ROOT / "examples/c/rivers.c"
    assert figures_of(compile_c(example, PKG_CONFIG, "-fsanitize=leak")) == c_figures()
    call(compile_c(ROOT / "tests/c/misuse.c", PKG_CONFIG, "-fsanitize=leak"))

    # The sanitizer does see the library's memory.
    Path("leaky.c").write_text(example.read_text().replace("thalweg_result_free(", "(void)("))
    done = subprocess.run(compile_c("leaky.c", PKG_CONFIG, "-fsanitize=leak"), capture_output=True)
    assert b"LeakSanitizer: detected memory leaks" in done.stderr


@pytest.mark.slow
def test_the_manual_s_programs():
    Path("main.c").write_text(BLOCKS["c"])
    Path("main.f90").write_text(BLOCKS["fortran"])
    module = pkg_config(PKG_CONFIG, "--variable=fortran_module")
    strict = ["-std=f2018", "-Wall", "-Werror"]
    call("gfortran", *strict, *module, "main.f90", *pkg_config(PKG_CONFIG, "--libs"), "-o", "river")
    line = tw.Centerline([(0, 0), (3000, 300), (6000, -300), (9000, 0)], width=200)
    expected = tw.meander.simulate(line, 300, migration_rate=40).final.sinuosity
    for program in (compile_c("main.c", PKG_CONFIG), "./river"):
        assert float(call(program)) == pytest.approx(expected, abs=1e-6)
