"""Heights, axis order, distortion, datums and places, in the systems that files come in."""

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

import thalweg as tw

BOX = [(10, 50), (10.2, 50), (10.2, 50.1), (10, 50.1)]
WEST = (10.0, 50.05)
GEOD = pyproj.Geod(ellps="WGS84")


def geojson(folder, shape):
    (folder / "a.geojson").write_text(shapely.to_geojson(shape))
    return folder / "a.geojson"


@pytest.mark.parametrize(("crs", "unit"), [("EPSG:2264+5703", 1), ("EPSG:26917+6360", 0.3048006)])
def test_heights_are_in_the_vertical_unit(tmp_path, crs, unit):
    wkb = shapely.to_wkb([shapely.LineString([(6e5, 703e3, 120), (6e5, 700e3, 100)])])
    pyogrio.raw.write(str(tmp_path / "a.gpkg"), wkb, [], [], geometry_type="LineString Z", crs=crs)
    tw.read_network(tmp_path / "a.gpkg").write(tmp_path / "b.gpkg")
    for name in ("a.gpkg", "b.gpkg"):
        assert tw.read_network(tmp_path / name).elevation.max() == pytest.approx(120 * unit)


def test_latitude_first_is_mended(tmp_path):
    line = tw.read_centerline(geojson(tmp_path, shapely.LineString([(38, -120), (38.1, -120)])), 9)
    assert line.length == pytest.approx(GEOD.line_length([-120, -120], [38, 38.1]), rel=1e-4)
    assert "latitude" in line.notes[0]


def test_a_projection_that_distorts_the_ends_is_replaced():
    degrees = np.full(51, 20.0), np.linspace(-25, 25, 51)
    xy = np.transpose(pyproj.Transformer.from_crs(4326, 3395, always_xy=True).transform(*degrees))
    assert tw.Centerline(xy, 9, 3395).length == pytest.approx(GEOD.line_length(*degrees), rel=0.01)


@pytest.mark.slow
def test_the_working_system_keeps_a_datum_shift():
    crs = "+proj=longlat +ellps=intl +towgs84=-87,-98,-121"
    line = tw.Centerline(BOX, 9, crs)
    right = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(*BOX[0])
    found = pyproj.Transformer.from_crs(line.crs, 4326, always_xy=True).transform(*line.xy[0])
    assert found == pytest.approx(right, abs=1e-6)


def test_shapes_cut_at_the_antimeridian_are_whole(tmp_path):
    halves = shapely.MultiPolygon([shapely.box(179, 6, 180, 7), shapely.box(-180, 6, -179, 7)])
    perimeter = GEOD.line_length([179, 181, 181, 179, 179], [6, 6, 7, 7, 6])
    assert tw.read_polygon(geojson(tmp_path, halves)).perimeter == pytest.approx(perimeter, 1e-3)
    lines = shapely.MultiLineString([[(179.9, 6), (180, 6)], [(-180, 6), (-179.9, 6)]])
    assert len(tw.read_network(geojson(tmp_path, lines), snap=0).outlets) == 1


@pytest.mark.parametrize(
    "model",
    [
        lambda basin, at: tw.drainage.grow(basin, outlet=at, cell_size=500),
        lambda basin, at: tw.terrain.generate(basin, shape=(16, 16), outlet=at).network,
        lambda basin, at: tw.skeleton.channel_network(tw.skeleton.rasterize(basin, pixels=64), at),
    ],
)
def test_an_outlet_may_be_in_degrees_or_metres(model):
    basin = tw.Polygon(BOX, 4326)
    for outlet in (WEST, basin.from_source(WEST)):
        net = model(basin, outlet)
        assert np.hypot(*(net.xy[net.outlets[0]] - basin.from_source(WEST))) < 600
    with pytest.raises(tw.InputError, match="degrees"):
        model(basin, WEST[::-1])


def test_a_raster_gives_the_metres_of_its_network():
    codes = tw.Raster([[1, 0]], (0.01, 0, 10, 0, -0.01, 50), 4326)
    centres = [(10.005, 49.995), (10.015, 49.995)]
    assert np.allclose(codes.from_source(centres), tw.Network.from_d8(codes).xy)
