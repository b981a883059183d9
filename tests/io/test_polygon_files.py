"""Written polygons are checked by GDAL and Shapely, and read back."""

import csv
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

import thalweg as tw
from thalweg.io._polygon import write_polygons

SUFFIXES = [".csv", ".geojson", ".gpkg", ".shp"]
UTM = (4e5, 4e6)


def square(low, high):
    return np.array([(low, low), (high, low), (high, high), (low, high)], dtype=float)


# These are a lake with an island that has a pond, a second lake, and a separate part.
RINGS = [square(*ends) for ends in [(3, 4), (0, 10), (11, 12), (2, 5), (1, 6), (7, 9)]]
SHAPE = shapely.MultiPolygon(
    [(RINGS[1], [RINGS[4], RINGS[5]]), (RINGS[3], [RINGS[0]]), (RINGS[2], [])]
)


def features(path, layer=None):
    """Give a file's geometries and columns, without thalweg's readers."""
    if path.endswith(".csv"):
        rows = list(csv.DictReader(Path(path).read_text().splitlines()))
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        return shapely.from_wkt(columns.pop("wkt")), columns
    meta, _, wkb, values = pyogrio.raw.read(path, layer=layer)
    return shapely.from_wkb(wkb), dict(zip(meta["fields"], values, strict=True))


def polygon_of(shape, crs=None):
    rings = shapely.get_rings(shapely.get_parts(shape))
    return tw.Polygon([shapely.get_coordinates(ring) for ring in rings], crs)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("crs", "origin", "unit"),
    [(None, (0, 0), 100), (32619, UTM, 100), (4326, (-70, 44), 0.01), (2229, (6.5e6, 1.9e6), 300)],
)
@pytest.mark.slow
def test_parts_holes_and_system_are_kept(suffix, crs, origin, unit):
    polygon = tw.Polygon([ring * unit + origin for ring in RINGS], crs)
    polygon.write(f"basin{suffix}")

    (shape,), columns = features(f"basin{suffix}")
    in_units = shapely.transform(shape, lambda xy: (xy - origin) / unit)
    assert shape.is_valid
    # PROJ inverts the equal-area projection to about a millimetre, which is 1e-5 of a unit.
    assert in_units.symmetric_difference(SHAPE).area < 2e-5 * SHAPE.length
    assert float(columns["area"][0]) == pytest.approx(polygon.area)
    assert float(columns["perimeter"][0]) == pytest.approx(polygon.perimeter)
    if suffix != ".shp":
        for part in shape.geoms:
            assert part.exterior.is_ccw
            assert not any(hole.is_ccw for hole in part.interiors)

    back = tw.read_polygon(f"basin{suffix}")
    assert (back.source_crs, len(back.rings), back.notes) == (polygon.source_crs, 6, ())
    assert back.area == pytest.approx(polygon.area, rel=1e-6)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_random_cells_that_touch_at_corners(suffix, seed):
    x, y = np.nonzero(np.random.default_rng(seed).random((25, 25)) < 0.5 + 0.1 * seed)
    cells = shapely.union_all(shapely.box(x, y, x + 1, y + 1))
    polygon_of(cells).write(f"cells{suffix}")
    (shape,), _ = features(f"cells{suffix}")
    assert shape.is_valid
    assert shape.equals(cells)
    assert tw.read_polygon(f"cells{suffix}").area == len(x)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_outline_that_touches_itself(suffix):
    corners = [(0, 0), (30, 0), (30, 30), (60, 30), (60, 60), (30, 60), (30, 30), (0, 30)]
    tw.Polygon(corners).write(f"cells{suffix}")
    assert tw.read_polygon(f"cells{suffix}").area == 1800
    if suffix != ".csv":
        (shape,), _ = features(f"cells{suffix}")
        assert (shape.is_valid, shape.area, len(shape.geoms)) == (True, 1800, 2)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.slow
def test_a_long_outline_keeps_every_bit(suffix):
    angle = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    xy = 5000 * np.column_stack([np.cos(angle), np.sin(angle)]) + UTM
    tw.Polygon(xy, 32619).write(f"disc{suffix}")
    back = tw.read_polygon(f"disc{suffix}")
    np.testing.assert_array_equal(np.unique(back.xy, axis=0), np.unique(xy, axis=0))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_across_the_antimeridian(suffix):
    polygon = tw.Polygon(np.add([square(-0.5, 0.5), square(0.1, 0.2)], (180, -17)), 4326)
    polygon.write(f"fiji{suffix}")
    (shape,), _ = features(f"fiji{suffix}")
    assert shape.area == pytest.approx(0.99)
    assert tw.read_polygon(f"fiji{suffix}").area == pytest.approx(polygon.area)


def test_geojson_in_a_system_without_a_code_becomes_wgs84():
    crs = "+proj=tmerc +lat_0=44 +lon_0=-70.3 +ellps=WGS84"
    polygon = tw.Polygon([ring * 100 for ring in RINGS], crs)
    polygon.write("basin.geojson")
    (shape,), _ = features("basin.geojson")
    assert shape.bounds[:2] == pytest.approx((-70.3, 44))
    area, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)
    assert area == pytest.approx(SHAPE.area * 1e4)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_several_polygons_make_one_layer(suffix):
    to_degrees = pyproj.Transformer.from_crs(32619, 4326, always_xy=True).transform
    polygons = [
        tw.Polygon(square(0, 500) + UTM, 32619),
        tw.Polygon([ring * 100 + UTM for ring in RINGS], 32619),
        tw.Polygon(np.column_stack(to_degrees(*(square(0, 200) + UTM).T)), 4326),
    ]
    write_polygons(polygons, {"years": [10, 50, 100], "name": ["a", "b", "c"]}, f"zones{suffix}")
    shapes, columns = features(f"zones{suffix}")
    assert shapely.area(shapes) == pytest.approx([500**2, SHAPE.area * 1e4, 200**2], rel=1e-4)
    assert list(map(int, columns["years"])) == [10, 50, 100]
    assert list(columns["name"]) == ["a", "b", "c"]


def test_what_cannot_be_written_is_refused():
    local, placed = tw.Polygon(square(0, 500)), tw.Polygon(square(0, 500) + UTM, 32619)
    with pytest.raises(tw.InputError, match="no polygons"):
        write_polygons([], {}, "zones.gpkg")
    with pytest.raises(tw.InputError, match="with and without"):
        write_polygons([placed, local], {}, "zones.gpkg")
    with pytest.raises(tw.InputError, match="'years' needs one value"):
        write_polygons([local], {"years": [1, 2]}, "zones.gpkg")
    with pytest.raises(tw.InputError, match=r"\.gpkg"):
        local.write("zones.tif")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("step", [1, -1])
def test_a_line_and_its_basin_share_a_geopackage(step):
    for side in (500, 700):
        xy = square(0, side) + UTM
        for shape in [tw.Polygon(xy, 32619), tw.Centerline(xy, 10, crs=32619)][::step]:
            shape.write("river.gpkg")
    assert sorted(pyogrio.list_layers("river.gpkg")[:, 0]) == ["river", "river_2"]
    assert tw.read_polygon("river.gpkg").area == 700**2
    assert tw.read_centerline("river.gpkg").length == pytest.approx(2100)


@pytest.mark.parametrize("theirs", [SHAPE, SHAPE.boundary])
def test_the_users_layer_is_kept_and_ours_is_read(theirs):
    wkb = shapely.to_wkb([theirs])
    pyogrio.raw.write("basin.gpkg", wkb, [], [], geometry_type=theirs.geom_type, crs="EPSG:32619")
    for side in (500, 700):
        tw.Polygon(square(0, side) + UTM, 32619).write("basin.gpkg")
    assert sorted(pyogrio.list_layers("basin.gpkg")[:, 0]) == ["basin", "basin_2"]
    assert features("basin.gpkg", "basin")[0][0].equals(theirs)
    assert tw.read_polygon("basin.gpkg").area == 700**2
