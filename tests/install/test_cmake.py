"""Builds the core from nothing, as a C++ project would. Slow, so only `make package` runs it."""

from pathlib import Path

from embedding import (
    EXAMPLE,
    build,
    call,
    check_c_library,
    example_figures,
    figures_of,
    python_figures,
)
from support import ROOT


def install_and_move(folder):
    call("cmake", "--install", folder, "--prefix", Path("first").resolve())
    prefix = Path("first").rename("moved").resolve()
    Path(folder).rename("gone")
    for file in [*prefix.rglob("*.cmake"), *prefix.rglob("*.pc")]:
        assert str(ROOT) not in file.read_text()
        assert "Eigen" not in file.read_text()
    return prefix


def test_a_shared_library_by_clang():
    settings = ["-DBUILD_SHARED_LIBS=ON", "-DTHALWEG_WERROR=ON"]
    folder = build(ROOT, "core", *settings, compiler="clang++")
    call("ctest", "--test-dir", folder, "--no-tests=error")
    assert call(folder / "thalweg_checksums") == call(ROOT / "build/dev/thalweg_checksums")
    prefix = install_and_move(folder)
    assert [*prefix.rglob("libthalweg.so"), *prefix.rglob("libthalweg.dylib")]
    for compiler in ("clang++", "g++"):
        assert example_figures(f"-DCMAKE_PREFIX_PATH={prefix}", compiler) == python_figures()
    (library,) = prefix.rglob("libthalweg_c.so")
    check_c_library(library.parent, f"-DCMAKE_PREFIX_PATH={prefix}")


def test_a_subdirectory_and_a_static_library_by_gcc():
    """Without optimisation, which must not change a bit either."""
    Path("CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.20)
        project(host LANGUAGES CXX)
        add_subdirectory("{ROOT}" thalweg)
        add_subdirectory("{EXAMPLE}" example)
    """)
    folder = build(".", "host", "-DTHALWEG_INSTALL=ON", compiler="g++")
    assert figures_of(folder / "example/rivers") == python_figures()
    assert not (folder / "thalweg/thalweg_tests").exists()
    prefix = install_and_move(folder)
    assert [*prefix.rglob("libthalweg.a")]
    assert example_figures(f"-DCMAKE_PREFIX_PATH={prefix}", "g++") == python_figures()
    (library,) = prefix.rglob("libthalweg_c.so")
    check_c_library(library.parent, f"-DCMAKE_PREFIX_PATH={prefix}")
