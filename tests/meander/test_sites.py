"""The chance of reaching a user's sites, and the migration corridor."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

import thalweg as tw
from thalweg import _core
from thalweg._types._outline import outline_of
from thalweg._types._raster import grid_of
from thalweg.meander import forecast, simulate, straight_channel

UTM = "EPSG:32610"
MODEL = {"migration_rate": 40, "bank_variation": 0.5}
TO_DEGREES = pyproj.Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform


def centres_of(raster):
    return grid_of(raster).locate(*np.indices(raster.shape).reshape(2, -1) + 0.5)


@pytest.fixture(scope="module")
def line():
    grown = simulate(straight_channel(16_000), 220, ends="periodic").final
    return tw.Centerline(grown.xy + np.array([5e5, 4e6]), grown.width, crs=UTM)


@pytest.fixture(scope="module")
def hazard(line):
    return forecast(line, 8, MODEL, members=20, cell_size=20)


@pytest.fixture(scope="module")
def uncertain(hazard):
    """Give the centres of the cells that some members reach, and others don't."""
    values = hazard.probability.values
    return centres_of(hazard.probability)[((values > 0.2) & (values < 0.6)).ravel()]


def test_chances_are_those_of_the_members_run_one_by_one_and_measured_by_shapely(line, uncertain):
    generator = np.random.default_rng(0)
    centres = uncertain[generator.choice(len(uncertain), 30)]
    shapes = [
        *shapely.points(centres[:10]),
        *shapely.buffer(shapely.points(centres[10:20]), 40, quad_segs=2),
        *(shapely.LineString([xy, xy + generator.normal(0, 60, 2)]) for xy in centres[20:]),
    ]
    kinds = {"Point": np.ravel, "Polygon": tw.Polygon, "LineString": tw.Centerline}
    sites = [kinds[shape.geom_type](shapely.get_coordinates(shape)) for shape in shapes]
    table = forecast(line, 5.5, MODEL, members=6, sites=sites).chances
    assert table.years.tolist() == [0, 1, 2, 3, 4, 5, 5.5]

    gaps = np.array(
        [
            [
                shapely.distance(shapely.LineString(each.xy), shapes) - line.width / 2
                for each in (simulate(line, y, seed=seed, **MODEL).final for y in table.years)
            ]
            for seed in range(6)
        ]
    )
    expected = np.logical_or.accumulate(gaps <= 0, axis=1).mean(axis=0).T
    assert len(np.unique(expected)) == 7
    np.testing.assert_allclose(table.probability, expected, atol=1e-12)
    banks = shapely.distance(shapely.LineString(line.xy), shapes) - line.width / 2
    np.testing.assert_allclose(table.distance, np.maximum(banks, 0), atol=1)


def test_an_area_is_likelier_to_be_touched_than_its_likeliest_cell(line, hazard, uncertain):
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    plots = tw.Polygon([xy + corners for xy in uncertain[:: len(uncertain) // 12]])
    found = forecast(line, 8, MODEL, members=20, cell_size=20, sites=plots)
    assert found.chances.probability[0, -1] > 0.8
    np.testing.assert_array_equal(found.probability.values, hazard.probability.values)


def test_an_area_around_the_river_is_reached_unless_the_river_is_in_its_hole(line):
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    outer, inner = (line.xy.mean(axis=0) + size * square for size in (90_000, 12_000))
    for rings, chance in (([outer], 1), ([outer, inner], 0)):
        table = forecast(line, 2, MODEL, members=2, sites=tw.Polygon(rings)).chances
        assert table.probability.tolist() == [[chance] * 3]
        assert (table.distance[0] == 0) == chance


def test_chances_do_not_depend_on_threads_and_are_saved(line, hazard, uncertain):
    several = forecast(line, 8, MODEL, members=12, sites=uncertain[::40])
    limit = _core.limit_threads(1)
    try:
        forecast(line, 8, MODEL, members=12, sites=uncertain[::40]).save("one.npz")
    finally:
        _core.limit_threads(limit)
    np.testing.assert_equal(tuple(tw.load("one.npz").chances), tuple(several.chances))
    assert hazard.chances is None


def test_files_in_any_system_give_the_same_named_table(line, uncertain):
    bridge, centre = uncertain[[len(uncertain) // 2, len(uncertain) // 3]]
    town = shapely.get_coordinates(shapely.Point(centre).buffer(30))
    places = {"Puente Ñ": bridge, "town": tw.Polygon(town)}
    expected = forecast(line, 8, MODEL, members=10, sites=places).chances
    assert 0 < expected.probability[0, -1] < 1

    point = TO_DEGREES(*bridge)
    shapes = [shapely.Point(point), shapely.Polygon(np.transpose(TO_DEGREES(*town.T)))]
    features = [
        {"type": "Feature", "properties": {"id": 7, "NAME": name}, "geometry": s.__geo_interface__}
        for name, s in zip(places, shapes, strict=True)
    ]
    Path("s.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    pd.DataFrame({"site": list(places), "wkt": shapes}).to_csv("wkt.csv", index=False)
    Path("p.csv").write_text("Name;Lat;Lon\nPuente Ñ;{1};{0}\n".format(*point), encoding="cp1252")
    for sites, count in (
        ("s.geojson", 2),
        (tw.read_sites("wkt.csv", crs=4326), 2),
        (Path("p.csv"), 1),
        (tw.Sites({"Puente Ñ": point}, crs=4326), 1),
    ):
        table = forecast(line, 8, MODEL, members=10, sites=sites).chances
        assert table.names == expected.names[:count]
        np.testing.assert_array_equal(table.probability, expected.probability[:count])

    expected.write("table.csv")
    written = pd.read_csv("table.csv", index_col="site")
    assert written["year_8"]["town"] == expected.probability[1, -1]
    assert str(expected).splitlines()[2].endswith(f"{expected.probability[1, -1]:.0%}")


def test_names_stay_with_their_rows():
    rows = ["a,500100,4000100", "lost,0,0", "a,500200,4000100", ",500300,4000100"]
    Path("s.csv").write_text("\n".join(["name,x,y", *rows]))
    sites = tw.read_sites("s.csv")
    assert sites.names == ("a (1)", "a (2)", "3")
    assert "left out 1 point" in sites.notes[0]


def test_misplaced_sites_are_never_just_called_safe(line):
    middle = line.xy[len(line) // 2]
    for sites, cause in (
        (TO_DEGREES(*middle), "look like degrees"),
        (middle[::-1], "x comes before y"),
        ({"town": line.xy[:4]}, "a Polygon for an area"),
        ([], "no sites"),
    ):
        with pytest.raises(tw.InputError, match=cause):
            forecast(line, 1, MODEL, members=1, sites=sites)
    sites = {"good": middle, "swapped": middle[::-1], "inlet": line.xy[0] - 300}
    far, end = forecast(line, 1, MODEL, members=1, sites=sites).chances.notes
    assert "'swapped': far" in far
    assert "'inlet': at or beyond an end" in end


@pytest.mark.parametrize("level", [0.05, 0.35, 1])
def test_the_corridor_holds_the_cells_of_at_least_its_probability(hazard, level):
    hazard.corridor(level).write("corridor.gpkg")
    meta, _, (wkb,), _ = pyogrio.raw.read("corridor.gpkg")
    shape = shapely.from_wkb(wkb)
    assert (meta["crs"], shape.is_valid) == (UTM, True)
    members = np.rint(20 * hazard.probability.values).ravel()
    centres = centres_of(hazard.probability)
    np.testing.assert_array_equal(shapely.contains_xy(shape, centres), members >= round(20 * level))
    with pytest.raises(tw.InputError, match="for 5%, not 5"):
        hazard.corridor(5)


@pytest.mark.parametrize("seed", range(5))
def test_outlines_of_random_cells_are_simple_and_hold_just_those_cells(seed):
    inside = np.random.default_rng(seed).random((17, 23)) < 0.3 + 0.1 * seed
    raster = tw.Raster(inside.astype(float))
    rings = outline_of(inside, grid_of(raster))
    assert shapely.MultiLineString([np.vstack([ring, ring[:1]]) for ring in rings]).is_simple
    np.testing.assert_array_equal(tw.Polygon(rings).contains(centres_of(raster)), inside.ravel())
