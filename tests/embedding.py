"""Builds the C++, C and Fortran examples, and works out in Python what they should print."""

import functools
import os
import shlex
import subprocess
from pathlib import Path

import shapely

import c_header
import thalweg as tw
from support import ROOT

EXAMPLE = ROOT / "examples/cpp"


def call(*words, **environment):
    done = subprocess.run(
        list(map(str, words)), env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def build(source, folder, *settings, compiler="c++"):
    call("cmake", "-S", source, "-B", folder, "-G", "Ninja", *settings, CXX=compiler)
    call("cmake", "--build", folder, "-j", os.cpu_count())
    return Path(folder).resolve()


def figures_of(program):
    return {name: float(value) for name, value in map(str.split, call(program).splitlines())}


def example_figures(setting, compiler="c++"):
    """Eigen is hidden, since a program that uses the package must not need it."""
    no_eigen = "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON"
    folder = build(EXAMPLE, f"example-{compiler}", setting, no_eigen, compiler=compiler)
    return figures_of(folder / "rivers")


def cmake_figures(language, setting):
    """Those of the example in "c" or in "fortran", which finds the library with CMake."""
    folder = build(ROOT / "examples" / language, f"example-{language}", setting)
    return figures_of(folder / "rivers")


def pkg_config(folder, *words):
    return shlex.split(call("pkg-config", *words, "thalweg", PKG_CONFIG_PATH=str(folder)))


def compile_c(source, folder, *flags):
    """The program that a C file makes, with the library that pkg-config finds in ``folder``."""
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    call("cc", *strict, *flags, source, *pkg_config(folder, "--cflags", "--libs"), "-o", "program")
    return Path("program").resolve()


def exported(library):
    lines = call("nm", "--dynamic", "--defined-only", library).splitlines()
    return {line.split()[-1] for line in lines}


def check_c_library(libraries, setting):
    """Check an installed copy: its symbols, and the bits that each way of finding it gives."""
    assert exported(libraries / "libthalweg_c.so") == set(c_header.functions())
    program = compile_c(ROOT / "examples/c/rivers.c", libraries / "pkgconfig")
    assert figures_of(program) == c_figures()
    for language in ("c", "fortran"):
        assert cmake_figures(language, setting) == c_figures()


@functools.cache
def c_figures():
    """The C and Fortran examples also route flow over their terrain."""
    flow = tw.flow.route(tw.terrain.generate(shape=(128, 128), seed=1).dem)
    streams = flow.network(min_area=5e5)
    return python_figures() | {
        "flow.largest_area": streams.area.max(),
        "flow.stream_length": tw.measure(streams).total_length,
    }


@functools.cache
def python_figures():
    clay = tw.Polygon([(8000, -1e5), (11000, -1e5), (11000, 1e5), (8000, 1e5)])
    line = tw.meander.straight_channel(20_000, seed=1)
    river = tw.meander.simulate(line, 400, erodibility=[(clay, 0.25)])
    captured = tw.drainage.capture(tw.drainage.grow((40, 40), outlets=[(0, 20)], seed=1))
    grown = tw.seepage.grow(tw.seepage.seeds(-0.5), tw.seepage.Domain.box(), length=0.5, step=0.025)
    centres = [k - 255.5 for k in range(512)]
    basin = shapely.Polygon(tw.skeleton.fractal_basin(side=208))
    mask = shapely.contains_xy(basin, [centres], [[-y] for y in centres])
    channels = tw.skeleton.channel_network(mask)
    land = tw.terrain.generate(shape=(128, 128), seed=1)
    measures = tw.measure(land, land.basin)
    return {
        "meander.sinuosity": river.final.sinuosity,
        "meander.cutoffs": len(river.cutoffs),
        "drainage.power": captured.power,
        "seepage.tip_x": grown.network.xy[-1, 0],
        "skeleton.order": channels.strahler.max(),
        "skeleton.nodes": len(channels),
        "terrain.highest_source": land.network.elevation.max(),
        "bifurcation_ratio": measures.bifurcation_ratio,
        "hack_exponent": measures.hack_exponent,
    }
