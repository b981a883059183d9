"""The C++ library that the Python package carries. tests/install tests the other builds."""

import re
import sys
from pathlib import Path

import pytest

from embedding import build, call, example_figures, python_figures
from support import ROOT

HEADERS = sorted(path.name for path in ROOT.glob("cpp/include/thalweg/*.hpp"))
PAGE = (ROOT / "docs/embedding.md").read_text()

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def package():
    return Path(call(sys.executable, "-m", "thalweg", "--cmake-dir"))


def test_the_example_gives_the_bits_that_python_does(package):
    assert example_figures(f"-Dthalweg_DIR={package}") == python_figures()


@pytest.mark.parametrize("header", HEADERS)
def test_a_header_is_documented_and_compiles_alone(header, package):
    assert f"`{header}`" in PAGE
    Path("one.cpp").write_text(f"#include <thalweg/{header}>\n")
    flags = ["-std=c++20", "-fsyntax-only", "-Wall", "-Wextra", "-Werror"]
    call("c++", *flags, f"-I{package.parents[2]}/include", "one.cpp")


def test_the_manual_s_program(package):
    blocks = dict(reversed(re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)))
    Path("CMakeLists.txt").write_text(blocks["cmake"])
    Path("main.cpp").write_text(blocks["cpp"])
    assert float(call(build(".", "build", f"-Dthalweg_DIR={package}") / "river")) > 1.5
