"""Outlets, coastlines and missing heights in files of lines."""

from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw

FORK = [[(-300, 400), (0, 0)], [(300, 400), (0, 0)], [(0, 0), (0, -200)]]
CONFLUENCE = [*FORK, [(400, 100), (0, -200)]]


def write(lines, path="lines.gpkg", crs="EPSG:32619", **columns):
    wkb = shapely.to_wkb([shapely.LineString(line) for line in lines], flavor="iso")
    values = [np.asarray(column) for column in columns.values()]
    kind = "LineString" + " Z" * (len(lines[0][0]) == 3)
    pyogrio.raw.write(path, wkb, values, list(columns), geometry_type=kind, crs=crs)
    return path


@pytest.mark.parametrize("columns", [{}, {"TotDASqKM": [1.0, 1.0, 3.0, 50.0]}])
def test_streams_meet_at_the_mouth(columns):
    net = tw.read_network(write(CONFLUENCE, **columns))
    assert (net.xy[net.outlets].tolist(), net.notes) == ([[0, -200]], ())


def test_falling_heights_confirm_several_mouths():
    net = tw.read_network(write([[(x, y, 900 - y) for x, y in line[::-1]] for line in FORK]))
    assert (net.xy[net.outlets, 1] == 400).all()


@pytest.mark.parametrize(
    ("name", "river", "coast"),
    [("FTYPE", "StreamRiver", "Coastline"), ("FType", 460, 566), ("fcode", 46006, 56600)],
)
def test_coastline_is_left_out(name, river, coast):
    lines = [[(0, 900), (0, 0)], [(700, 500), (700, 0)], [(0, 0), (700, 0)]]
    column = np.array([river, river, coast], dtype=object if name == "FTYPE" else None)
    net = tw.read_network(write(lines, **{name: column}))
    assert (len(net.outlets), net.length) == (2, 1400)


@pytest.mark.parametrize("fill", [-9999, -9998, -32768, float(np.finfo("f4").min)])
def test_missing_heights_are_filled_in_and_noted(fill):
    line = [(0, 900, fill), (0, 600, 60), (0, 400, fill), (0, 0, 30)]
    net = tw.read_network(write([line]))
    assert net.elevation == pytest.approx([60, 60, 50, 30])
    assert "missing" in net.notes[0]
    stem = net.split()[0].prune().main_stem(width=5)
    assert stem.reverse().resample(20).smooth(50).notes == net.notes


@settings(max_examples=15)
@given(
    suffix=st.sampled_from([".gpkg", ".shp", ".geojson"]),
    crs=st.sampled_from(["EPSG:32617", "EPSG:4326", "EPSG:2264", "EPSG:3857"]),
    step=st.sampled_from([1, -1]),
    order=st.permutations(range(4)),
    spare=st.sets(st.sampled_from(["name", "remark", "slope"])),
)
@pytest.mark.slow
def test_any_file_measures_the_same(suffix, crs, step, order, spare):
    project = pyproj.Transformer.from_crs("EPSG:32617", crs, always_xy=True).transform
    lines = [np.column_stack(project(*np.add(line, (5e5, 3.9e6)).T)) for line in CONFLUENCE]
    path = Path("any" + suffix)
    path.unlink(missing_ok=True)
    columns = {name: np.array(["a, b", "", "#2", "-9999"], dtype=object) for name in sorted(spare)}
    net = tw.read_network(write([lines[k][::step] for k in order], str(path), crs, **columns))
    assert (len(net.sources), net.inflows[net.outlets].tolist()) == (3, [2])
    assert net.length == pytest.approx(1700, rel=1e-3)
    path.unlink()
    parts = [lines[0][::step], lines[2][::step]]
    line = tw.read_centerline(write(parts[::step], str(path), crs), 20)
    assert line.length == pytest.approx(700, rel=1e-3)
