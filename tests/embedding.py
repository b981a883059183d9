"""Builds the C++ example, and works out in Python what it should print."""

import functools
import os
import subprocess
from pathlib import Path

import shapely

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
