import csv
import json
import sys
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

import thalweg as tw
from support import data, wavy

UTM = wavy() + np.array([500_000, 9_200_000])
DEGREES = wavy() / 1e5 + [-68, -7]


def geojson(*geometries, **properties):
    features = [{"type": "Feature", "properties": properties, "geometry": g} for g in geometries]
    Path("in.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return "in.geojson"


def linestring(xy):
    return {"type": "LineString", "coordinates": xy.tolist()}


@pytest.mark.parametrize("suffix", [".csv", ".geojson", ".gpkg", ".shp", ".GPKG"])
@pytest.mark.parametrize(
    ("xy", "crs"), [(UTM, "EPSG:32719"), (DEGREES, "EPSG:4326"), (wavy(), None)]
)
def test_what_is_written_reads_back(suffix, xy, crs):
    line = tw.Centerline(xy, 120, crs)
    line.write("río" + suffix)
    again = tw.read_centerline("río" + suffix)
    assert again.xy == pytest.approx(line.xy, abs=1e-3)
    assert (again.width, again.source_crs) == (120, crs)


def test_degrees_go_out_as_they_came():
    line = tw.read_centerline(geojson(linestring(DEGREES), width=100))
    tw.meander.simulate(line, 5).final.write("out.gpkg")
    meta, _, wkb, _ = pyogrio.raw.read("out.gpkg")
    ends = shapely.get_coordinates(shapely.from_wkb(wkb))[[0, -1]]
    assert meta["crs"] == "EPSG:4326"
    assert ends == pytest.approx(DEGREES[[0, -1]], abs=1e-7)


def test_parts_join_in_any_order_and_direction():
    whole = tw.read_centerline(geojson(linestring(DEGREES)), 100)
    parts = [DEGREES[120:], DEGREES[:81], DEGREES[80:120][::-1], DEGREES[:81]]
    multi = {"type": "MultiLineString", "coordinates": [part.tolist() for part in parts]}
    for geometries in ([multi], map(linestring, parts)):
        line = tw.read_centerline(geojson(*geometries), 100)
        assert (len(line), line.length) == (200, pytest.approx(whole.length))
        assert line.xy[0, 0] < line.xy[-1, 0]


def test_parts_far_apart_are_refused():
    with pytest.raises(tw.InputError, match="don't join into one"):
        tw.read_centerline(geojson(linestring(DEGREES[:50]), linestring(DEGREES[90:])), 100)


def test_reverse():
    tw.Centerline(UTM).write("a.csv")
    assert np.array_equal(tw.read_centerline("a.csv", reverse=True).xy, UTM[::-1])


@pytest.mark.parametrize(("name", "width"), [("Jurua_19871012", 241), ("Mamore_19861105", 249)])
@pytest.mark.slow
def test_surveys_among_other_columns(name, width):
    path = data(f"rivers/{name}.csv")
    rows = list(csv.DictReader(path.read_text().splitlines()))
    line = tw.read_centerline(path)
    assert line.xy.tolist() == [[float(r["centerline_x"]), float(r["centerline_y"])] for r in rows]
    assert line.width == pytest.approx(width, abs=1)


def test_width_from_banks():
    line, *banks = (data(f"rivers/Purus_19870701_{part}.shp") for part in ("cl", "lb", "rb"))
    purus = tw.read_centerline(line, banks=banks)
    assert (purus.width, purus.crs) == (pytest.approx(273, rel=0.02), "EPSG:32619")
    with pytest.raises(tw.InputError, match="the width is missing"):
        tw.read_centerline(line)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(tw.MissingExtraError, match=r"thalweg\[gis\]"):
        tw.Centerline(UTM).write("a.gpkg")


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_a_truncated_file_is_refused(suffix):
    path = Path("a" + suffix)
    tw.Centerline(UTM, crs=32719).write(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(tw.InputError, match=path.name):
        tw.read_centerline(path)


def test_polygons_are_united():
    boxes = [shapely.box(0, 0, 500, 200), shapely.box(500, 0, 600, 200)]
    path = geojson(*map(shapely.geometry.mapping, boxes))
    assert tw.read_polygon(path, crs="local").area == 120_000
    with pytest.raises(tw.InputError, match="polygons, not a line"):
        tw.read_centerline(path, 10)
