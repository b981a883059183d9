"""Networks in the files that GIS users have."""

from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw
from support import data, fork, random_forest, segments

PUBLISHED = {
    "mattole.geojson": ([174, 39, 7, 1], 678.6, 768.0),
    "walker.gpkg": ([26, 5, 2, 1], 136.5, 193.9),
    "new_hope.gpkg": ([144, 36, 11, 3, 1], 539.4, 595.3),
}
FORK = [[(-300, 400), (0, 0)], [(300, 400), (0, 0)], [(0, 0), (0, -200)]]


def published_lines(name):
    layer = "NHDFlowline_Network" if name.endswith("gpkg") else None
    meta, _, wkb, values = pyogrio.raw.read(data(f"networks/{name}"), layer=layer, force_2d=True)
    columns = dict(zip(map(str.lower, meta["fields"]), values, strict=True))
    return [shapely.get_coordinates(line) for line in shapely.from_wkb(wkb)], columns, meta["crs"]


def write(lines, crs="EPSG:32619", path="lines.gpkg", layer=None, **columns):
    wkb = shapely.to_wkb([shapely.LineString(line) for line in lines])
    values = [np.asarray(column) for column in columns.values()]
    pyogrio.raw.write(
        path, wkb, values, list(columns), geometry_type="Unknown", crs=crs, layer=layer
    )
    return path


def read(lines, **options):
    rows = "".join(f'"{shapely.LineString(line).wkt}"\n' for line in lines)
    Path("lines.csv").write_text("wkt\n" + rows)
    return tw.read_network("lines.csv", **options)


def orders_along(net, lines, crs):
    """Give our Strahler order in the middle of each published line."""
    project = pyproj.Transformer.from_crs(crs, net.crs, always_xy=True).transform
    middles = shapely.line_interpolate_point(
        [shapely.LineString(x) for x in lines], 0.5, normalized=True
    )
    flowing = np.flatnonzero(net.receiver >= 0)
    ours = shapely.linestrings(np.stack([net.xy[flowing], net.xy[net.receiver[flowing]]], axis=1))
    points = shapely.points(*project(*shapely.get_coordinates(middles).T))
    return net.strahler[flowing[shapely.STRtree(ours).nearest(points)]]


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_figures(name):
    counts, length, area = PUBLISHED[name]
    net = tw.read_network(data(f"networks/{name}"))
    m = tw.measure(net, tw.read_polygon(data(f"networks/{Path(name).stem}_basin.geojson")))
    assert (m.stream_counts, m.sources, m.outlets) == (counts, counts[0], 1)
    assert m.total_length / 1e3 == pytest.approx(length, rel=0.002)
    assert m.area / 1e6 == pytest.approx(area, rel=0.002)
    lines, columns, crs = published_lines(name)
    main = columns["streamcalc"] > 0
    assert (orders_along(net, lines, crs)[main] == columns["streamcalc"][main]).all()


@pytest.mark.parametrize("name", PUBLISHED)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
@pytest.mark.slow
def test_published_orders_after_damage(name, seed):
    """Half the lines are reversed, and every end is moved by up to about a metre."""
    random = np.random.default_rng(seed)
    lines, columns, crs = published_lines(name)
    damaged = [line[:: random.choice([1, -1])].copy() for line in lines]
    for line in damaged:
        line[[0, -1]] += random.uniform(-8e-6, 8e-6, (2, 2))
    kept = {key: columns[key] for key in ("divergence", "totdasqkm") if key in columns}
    net = tw.read_network(write(damaged, crs, **kept))
    assert tw.measure(net).stream_counts == PUBLISHED[name][0]
    main = columns["streamcalc"] > 0
    assert (orders_along(net, lines, crs)[main] == columns["streamcalc"][main]).all()
    assert {"snapped", "reversed"} <= {note.split()[0] for note in net.notes}


def test_braids_from_geometry_alone():
    lines, _, crs = published_lines("new_hope.gpkg")
    for step in (1, -1):
        m = tw.measure(tw.read_network(write([line[::step] for line in lines], crs)))
        assert (m.order, m.sources) == (5, 144)
        assert m.total_length == pytest.approx(539.4e3, rel=0.02)


def test_the_outlet_is_asked_for_when_directions_are_mixed():
    lines, _, crs = published_lines("mattole.geojson")
    whole = tw.read_network(data("networks/mattole.geojson"))
    outlet = pyproj.Transformer.from_crs(whole.crs, crs, always_xy=True).transform(
        *whole.xy[whole.outlets[0]]
    )
    path = write([line[:: (-1) ** k] for k, line in enumerate(lines)], crs)
    with pytest.raises(tw.InputError, match="--outlet X Y"):
        tw.read_network(path)
    assert segments(tw.read_network(path, outlet=np.add(outlet, 1e-3)), 2) == segments(whole, 2)
    with pytest.raises(tw.InputError, match="own coordinates"):
        tw.read_network(path, outlet=(-120, 40))

    few = tw.read_network(
        write([line[:: -1 if k % 50 == 7 else 1] for k, line in enumerate(lines)], crs)
    )
    assert segments(few, 2) == segments(whole, 2)
    assert "most lines" in few.notes[0]


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ([line[::-1] for line in FORK], "reversed 3"),
        ([*FORK, FORK[0][::-1], [(5, 5), (5, 5)]], "ignored 2"),
        ([FORK[0] + [(0, -200)], FORK[1]], None),
        ([FORK[0], [(300, 400), (3, 4)], FORK[2]], "snapped 1 end(s), by up to 5 m"),
        ([*FORK, [(0, 0), (90, -100), (0, -200)], [(0, -200), (0, -300)]], "dropped 1"),
        ([[(x, y, y) for x, y in line[:: (-1) ** k]] for k, line in enumerate(FORK)], "heights"),
    ],
)
def test_repairs_are_reported(lines, note):
    net = read(lines)
    assert set(segments(net)) - {(0, -200, 0, -300)} == set(segments(fork()))
    assert note in net.notes[0] if note else not net.notes


@pytest.mark.parametrize("end", [0, 4, -4])
def test_a_tributary_ends_in_the_middle_of_a_line(end):
    net = read([[(0, 900), (0, 0)], [(500, 600), (end, 300)], [(-500, 700), (0, 500)]])
    assert tw.measure(net).stream_counts == [3, 1]
    assert (0, 500, 0, 300) in segments(net)


def test_several_outlets_and_wide_gaps():
    beside = [[(x + 1000, y) for x, y in line] for line in FORK]
    assert len(read(FORK + beside).outlets) == 2
    gapped = [FORK[0], [(300, 400), (30, 40)], FORK[2]]
    assert "gap of 48 m" in read(gapped).notes[0]
    assert segments(read(gapped, snap=60)) == segments(fork())
    with pytest.raises(tw.InputError, match="--direction"):
        read(FORK[:2])
    assert read(FORK[:2], direction="downstream").inflows.max() == 2


@pytest.mark.parametrize("crs", ["EPSG:2225", "EPSG:3857", "EPSG:32610"])
def test_feet_and_other_projections(crs):
    lines, _, source = published_lines("mattole.geojson")
    project = pyproj.Transformer.from_crs(source, crs, always_xy=True).transform
    net = tw.read_network(write([np.column_stack(project(*line.T)) for line in lines], crs))
    assert net.length == pytest.approx(678.6e3, rel=0.002)
    basin = tw.read_polygon(data("networks/mattole_basin.geojson"))
    assert tw.measure(net, basin).area == pytest.approx(768e6, rel=0.002)


def test_layers_multilines_and_measures():
    write(FORK, layer="roads")
    write(FORK[:1], layer="canals")
    with pytest.raises(tw.InputError, match="'roads', 'canals'"):
        tw.read_network("lines.gpkg")
    assert tw.read_network("lines.gpkg", layer="canals").length == 500
    Path("m.csv").write_text(
        'wkt\n"MULTILINESTRING ZM ((0 900 9 1, 0 500 5 2), (0 500 5 2, 0 0 1 3))"\n'
    )
    assert tw.read_network("m.csv").elevation.tolist() == [9, 5, 1]


def test_degrees_are_not_taken_for_metres():
    lines = published_lines("walker.gpkg")[0]
    with pytest.raises(tw.InputError, match="look like degrees"):
        read(lines)
    assert read(lines, crs="EPSG:4269").length == pytest.approx(136.5e3, rel=0.002)


def test_a_damaged_first_line_is_named():
    Path("a.csv").write_text('a,b,wkt\n1,2,"LINE (0 900, 0 0)"\n3,4,"LINESTRING (0 0, 0 -900)"\n')
    with pytest.raises(tw.InputError, match=r"line 2: .* isn't valid WKT"):
        tw.read_network("a.csv")


def test_a_table_of_nodes():
    Path("nodes.csv").write_text("x,y,receiver\n-300,400,2\n300,400,2\n0,0,3\n0,-200,-1\n")
    assert segments(tw.read_network("nodes.csv")) == segments(fork())


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp", ".csv"])
class TestWriting:
    def test_a_real_network_reads_back(self, suffix):
        net = tw.read_network(data("networks/walker.gpkg"))
        net.write("out" + suffix)
        again = tw.read_network("out" + suffix)
        assert again.length == pytest.approx(net.length, rel=1e-6)
        assert sorted(again.shreve) == sorted(net.shreve)
        meta, _, wkb, values = pyogrio.raw.read("out" + suffix)
        table = {
            k: v.astype(float) for k, v in zip(meta["fields"], values, strict=True) if k != "wkt"
        }
        assert len(wkb) == 2 * 26 - 1
        assert table["length"].sum() == pytest.approx(net.length)
        assert (table["order"].max(), *table["magnitude"][table["downstream"] < 0]) == (4, 26)
        assert shapely.get_coordinates(shapely.from_wkb(wkb)).mean(axis=0) == pytest.approx(
            [-122.8, 38.2], abs=0.2
        )

    @settings(max_examples=4)
    @given(forest=st.builds(random_forest, st.integers(0, 2**32), st.integers(3, 80)))
    def test_any_forest_reads_back(self, suffix, forest):
        net = tw.Network(forest.xy / 1000, forest.receiver, elevation=forest.distance_to_outlet)
        net.write("out" + suffix)
        again = tw.read_network("out" + suffix)
        assert segments(again, 9) == segments(net, 9)
        assert again.elevation.max() == pytest.approx(net.elevation.max())

    def test_no_link_is_without_length(self, suffix):
        xy = [(-300, 400), (300, 400), (0, 500), (0, 0), (0, 0), (0, 0), (0, -200), (9, 9)]
        tw.Network(xy, [3, 3, 4, 4, 5, 6, -1, -1]).write("out" + suffix)
        again = tw.read_network("out" + suffix)
        assert (len(again.links.offsets) - 1, again.inflows.max(), again.length) == (4, 3, 1700)
