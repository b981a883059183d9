"""GeoPandas, Shapely, pandas and GeoJSON objects give what their files give."""

import json
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import thalweg as tw
from specimens import specimens
from support import data, small_basin, small_terrain, wavy

UTM = "EPSG:32619"
XY = wavy(60) + np.array([500_000, 1_000_000])
LINE = shapely.LineString(XY)
VALLEY = LINE.envelope.buffer(900, join_style="mitre")
FIT = {"migration_rate": 20.0}


def frame_of(*geometries, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(geometries), crs=UTM)


def saved(frame, name="given.gpkg"):
    frame.to_file(name)
    return name


def assert_same(found, expected):
    for name in ("xy", "widths", "receiver", "elevation", "area", "crs", "source_crs", "notes"):
        np.testing.assert_array_equal(getattr(found, name, 0), getattr(expected, name, 0), name)


class Described:
    def __init__(self, geojson):
        self.__geo_interface__ = geojson


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857"])
def test_an_untidy_frame_of_a_centerline(crs):
    parts = shapely.MultiLineString([XY[20:41], XY[40:]])
    frame = frame_of(parts, None, shapely.LineString(), shapely.LineString(XY[:21]))
    frame["width"] = pd.array([90, None, 5, 70], dtype="Int64")
    frame = frame.set_axis([7, 7, 3, 0]).rename_geometry("shape").to_crs(crs)
    frame.insert(0, "other", frame.envelope)
    before = frame.copy()
    line = tw.read_centerline(frame)
    assert_same(line, tw.read_centerline(saved(frame.drop(columns="other").reset_index(drop=True))))
    assert (line.source_crs, set(line.widths)) == (crs, {70, 90})
    assert "left out 2 feature(s)" in line.notes[0]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    "make",
    [
        lambda frame: frame.geometry,
        lambda frame: frame.geometry.array,
        pd.DataFrame,
        lambda frame: json.loads(frame.to_json()),
        lambda frame: Described(json.loads(frame.to_json())),
        lambda frame: shapely.set_srid(LINE, 32619),
        lambda frame: tw.read_centerline(frame, 50),
    ],
)
def test_objects_that_state_their_system(make):
    frame = frame_of(LINE)
    assert_same(tw.read_centerline(make(frame), 80), tw.read_centerline(saved(frame), 80))


@pytest.mark.parametrize(
    "given",
    [
        LINE,
        [shapely.LineString(XY[:30]), shapely.LineString(XY[29:])],
        shapely.points(XY),
        pd.Series([LINE]),
        frame_of(LINE, name=["river"]).iloc[0],
        Described(LINE.__geo_interface__),
        LINE.__geo_interface__,
        pd.DataFrame({"wkt": [shapely.to_wkt(LINE, rounding_precision=-1)]}),
        pd.DataFrame(XY),
        pd.DataFrame({"y": XY[:, 1], "x": XY[:, 0].astype(str)}),
    ],
    ids=lambda given: type(given).__name__,
)
def test_objects_without_a_system(given):
    assert tw.read_centerline(given, 80).crs is None
    line = tw.read_centerline(given, 80, crs=UTM)
    np.testing.assert_allclose(line.xy, XY, rtol=1e-15)
    assert line.crs == UTM


def test_degrees_are_never_taken_for_metres():
    frame = frame_of(LINE).to_crs(4326)
    with pytest.raises(tw.InputError, match="the LineString: the coordinates look like degrees"):
        tw.read_centerline(frame.geometry[0], 80)
    text = Path(saved(frame, "a.geojson")).read_text()
    for document in (json.loads(text), json.loads(frame.to_json())):
        assert_same(tw.read_centerline(document, 80), tw.read_centerline("a.geojson", 80))


def test_a_shuffled_table_in_degrees():
    lon, lat = shapely.get_coordinates(frame_of(LINE).to_crs(4326).geometry).T
    table = pd.DataFrame({"Latitude": lat, "Longitude": lon, "width_ft": np.linspace(200, 300, 60)})
    table.loc[5, "width_ft"] = np.nan
    table = table.rename_axis("order").sample(frac=1, random_state=0)
    table.to_csv("a.csv")
    assert_same(tw.read_centerline(table), tw.read_centerline("a.csv"))
    assert tw.read_centerline(table).source_crs == "EPSG:4326"


def test_receivers_follow_the_labels_of_a_sorted_table():
    net = small_basin()
    table = net.to_pandas().drop(columns="node").sample(frac=1, random_state=1)
    found = tw.read_network(table)
    assert found.length == pytest.approx(net.length)
    np.testing.assert_array_equal(found.strahler, table["order"])


@pytest.mark.parametrize("name", ["walker.gpkg", "mattole.geojson"])
def test_real_networks(name):
    path = data("networks") / name
    expected = tw.read_network(path)
    layer = {"layer": "NHDFlowline_Network"} if name == "walker.gpkg" else {}
    assert_same(tw.read_network(gpd.read_file(path, **layer)), expected)


def test_a_point_names_the_outlet():
    net = tw.read_network(frame_of(LINE), outlet=shapely.Point(*XY[0], 12))
    np.testing.assert_array_equal(net.xy[net.outlets], XY[:1])


def test_polygons_with_holes_and_parts():
    holed = VALLEY.difference(LINE.centroid.buffer(100))
    frame = frame_of(holed, shapely.Point(XY[0] - 9000).buffer(50), None).to_crs(4326)
    expected = tw.read_polygon(saved(frame))
    for found in (tw.read_polygon(frame), tw.Polygon(frame.geometry)):
        assert_same(found, expected)
        assert len(found.rings) == 3
    for back in (expected.to_geopandas(), expected, expected.__geo_interface__):
        assert tw.read_polygon(back).area == pytest.approx(expected.area, rel=1e-9)
    expected.write("back.gpkg")
    assert shapely.geometry.shape(expected).equals(gpd.read_file("back.gpkg").geometry[0])


def test_banks():
    banks = frame_of(LINE.offset_curve(40), LINE.offset_curve(-40))
    files = [saved(banks[k : k + 1], f"{k}.gpkg") for k in range(2)]
    expected = tw.read_centerline(saved(frame_of(LINE)), banks=files)
    for given in (banks, banks.geometry, list(banks.geometry), [files[0], banks[1:]]):
        assert_same(tw.read_centerline(frame_of(LINE), banks=given), expected)
    expected = tw.Centerline.from_banks(*(tw.read_centerline(file, 1) for file in files))
    assert_same(tw.Centerline.from_banks(banks[:1], banks.geometry[1], crs=UTM), expected)


def test_sites():
    frame = frame_of(shapely.Point(XY[30] + 150), VALLEY, name=["bridge", "town"]).to_crs(4326)
    line = tw.Centerline(LINE, 80, crs=UTM)

    def chances(sites):
        return tw.meander.forecast(line, 2, FIT, members=2, sites=sites).chances.to_pandas()

    expected = chances(saved(frame))
    by_name = frame.set_index("name").geometry
    for given in (frame, by_name.rename_axis(None), tw.Sites(dict(by_name), crs=4326)):
        pd.testing.assert_frame_equal(chances(given), expected)
    assert list(expected) == ["site", "distance", "year_0", "year_1", "year_2"]


def test_surveys():
    run = tw.meander.simulate(tw.Centerline(XY, 80, UTM), 4, save_every=2)
    dates = pd.to_datetime(["1990-03-01", "1992-03-01", "1994-03-01"])
    frame = run.to_geopandas().drop(columns="time").assign(date=dates)
    expected = tw.meander.read_surveys(saved(frame))
    rows = [frame[k : k + 1].drop(columns="date") for k in range(3)]
    for arguments in (
        [frame[::-1]],
        [frame.set_index("date").rename_axis(None)],
        [rows, dates],
        [dict(zip(dates, rows, strict=True))],
        [{f"cl_{date:%Y%m%d}": row for date, row in zip(dates, rows, strict=True)}],
        [[saved(rows[0], "first.gpkg"), *rows[1:]], dates],
    ):
        found = tw.meander.read_surveys(*arguments)
        np.testing.assert_array_equal(found.times, expected.times)
        for line, other in zip(found.lines, expected.lines, strict=True):
            assert_same(line, other)
    pairs = {
        1990 + k: (line.offset_curve(40), line.offset_curve(-40))
        for k, line in enumerate(frame.geometry)
    }
    assert tw.meander.read_surveys(pairs, crs=UTM).lines[0].width == pytest.approx(80, rel=0.01)
    with pytest.raises(tw.InputError, match="item 1: it has no date"):
        tw.meander.read_surveys(rows)


@pytest.mark.parametrize(
    "model",
    [
        lambda line, area: tw.meander.simulate(line, 5, valley=area).final.xy,
        lambda line, area: tw.meander.simulate(line, 5, erodibility=[(area, 0.5)]).final.xy,
        lambda line, area: tw.meander.simulate(line, 5, erodibility=area).final.xy,
        lambda line, area: tw.meander.forecast(line, 2, FIT, members=2).probability.values,
        lambda line, area: tw.meander.migration(line, line, 2).xy,
        lambda line, area: tw.drainage.grow(area, cell_size=400).xy,
        lambda line, area: tw.seepage.Domain(area).outline.xy,
        lambda line, area: tw.skeleton.rasterize(area, pixels=30).transform,
        lambda line, area: tw.terrain.generate(area, shape=(32, 32)).dem.values,
    ],
)
@pytest.mark.slow
def test_models_take_them_directly(model):
    line, area = frame_of(LINE, width=[80.0]), frame_of(VALLEY).to_crs(4326)
    read = tw.read_centerline(saved(line)), tw.read_polygon(saved(area, "area.gpkg"))
    np.testing.assert_array_equal(model(line, area), model(*read))


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        lambda old, new: tw.meander.calibrate(old, new, 3),
        lambda old, new: tw.meander.hindcast(old, new, 3, FIT, members=2),
        lambda old, new: tw.meander.calibrate_series([old, new], [1990, 1993]),
    ],
)
def test_fits_take_them_directly(model):
    old = tw.meander.simulate(tw.meander.straight_channel(16_000), 200).final
    frames = [line.to_geopandas() for line in (old, tw.meander.simulate(old, 3).final)]
    assert model(*frames).summary() == model(*map(tw.read_centerline, frames)).summary()


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        lambda net, basin: tw.measure(net, basin),
        lambda net, basin: tw.drainage.relax(net),
        lambda net, basin: tw.seepage.solve(net, basin),
        lambda net, basin: tw.terrain.from_network(net, basin, shape=(32, 32)),
        lambda net, basin: tw.compare(net, basin, models=["growth"], members=2),
    ],
)
def test_networks_are_taken_directly(model):
    land = small_terrain()
    net, basin = land.to_geopandas(), land.basin.to_geopandas()
    expected = model(tw.read_network(net), tw.read_polygon(basin))
    assert model(net, basin).summary() == expected.summary()


@pytest.mark.slow
def test_tables_of_results():
    made = specimens()
    backtest, comparison = made[tw.meander.Backtest], made[tw.Comparison]
    assert list(backtest.to_pandas().itertuples(index=False)) == list(backtest.rows)
    assert comparison.to_pandas()["model"].tolist() == comparison.table()["model"].tolist()


@pytest.mark.parametrize("crs", [None, UTM, "EPSG:4326"])
def test_a_network_goes_out_and_comes_back(crs):
    basin = small_basin()
    xy = basin.xy * (1e-5 if crs == "EPSG:4326" else 0.011) + [20, 30]
    net = tw.Network(xy, basin.receiver, crs, elevation=basin.distance_to_outlet)
    net.write("a.gpkg")
    frame, expected = net.to_geopandas(), tw.read_network("a.gpkg", crs=crs or "local")
    pd.testing.assert_frame_equal(frame, gpd.read_file("a.gpkg"))
    assert frame.crs == crs
    for given in (frame, net, json.loads(json.dumps(net.__geo_interface__))):
        assert_same(tw.read_network(given), expected)
    assert gpd.GeoDataFrame.from_features(net).geometry.tolist() == frame.geometry.tolist()
    nodes = tw.read_network(net.to_pandas())
    assert (nodes.source_crs, nodes.receiver.tolist()) == (crs, net.receiver.tolist())
    assert set(map(tuple, nodes.xy)) == set(map(tuple, expected.xy))
    assert tw.measure(frame).summary() == tw.measure(expected).summary()
    assert len(tw.Network([], []).to_geopandas()) == 0


def test_the_widths_of_a_line_survive_pandas():
    line = tw.Centerline(XY, np.linspace(50, 90, len(XY)), UTM)
    table = line.to_pandas()
    assert_same(tw.read_centerline(table), line)
    table.loc[0, "x"] = 0
    assert line.xy[0, 0] == XY[0, 0]


def test_a_frame_is_one_value_of_a_sweep_that_resumes():
    def grid():
        return {"line": frame_of(LINE, width=[80.0]), "years": [1, 2]}

    table = tw.sweep(tw.meander.simulate, grid(), out="a.csv").to_pandas()
    assert table["error"].tolist() == ["", ""]
    again = tw.sweep(tw.meander.simulate, grid(), out="a.csv").to_pandas()
    pd.testing.assert_frame_equal(table, again)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (frame_of(LINE)[:0], "the GeoDataFrame: it has no rows"),
        (shapely.LineString(), "the LineString: there are no shapes"),
        ({"type": "FeatureCollection", "features": []}, "the dict: there are no shapes"),
        ({"type": "LineString", "coordinates": [[0, 0]]}, "feature 1 .* isn't valid GeoJSON"),
        ({"type": "Feature", "geometry": 5}, "feature 1 .* isn't valid GeoJSON"),
        (pd.DataFrame({"x": [0, 1, None], "y": [0, 1, 2]}), "3: 'x' is empty"),
        (pd.DataFrame({"a": [1], "b": [2], "c": [3]}), "the DataFrame: .*columns"),
        ([shapely.set_srid(LINE, 32619), shapely.set_srid(LINE, 32620)], "different coordinate"),
        (pd.Series([1.0, 2.0]), "expected the path of a file, not Series"),
    ],
)
def test_errors(given, message):
    with pytest.raises(tw.InputError, match=message):
        tw.read_centerline(given, 80)


def test_a_model_points_to_the_reader():
    with pytest.raises(tw.InputError, match=r"line: .*width is missing.*read_centerline"):
        tw.meander.simulate(LINE, 1)


@pytest.mark.parametrize(
    ("package", "extra"), [("geopandas", "pandas"), ("pandas", "pandas"), ("xarray", "xarray")]
)
def test_a_missing_package_is_named(package, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    given = tw.Raster([[1]]) if package == "xarray" else small_basin()
    with pytest.raises(tw.MissingExtraError, match=rf"needs {package}: install thalweg\[{extra}\]"):
        getattr(given, f"to_{package}")()
