"""Writing keeps the user's other layers, and reading drops nothing without a word."""

import contextlib
import json
import sqlite3
import zipfile
from pathlib import Path

import pyogrio
import pytest
import shapely

import thalweg as tw


def river(length=1000, crs=32617):
    return tw.Network([(5e5, 4e6 + length), (5e5, 4e6)], [1, -1], crs)


def add_layer(name, *more):
    wkb = shapely.to_wkb(shapely.from_wkt(["LINESTRING (500000 4e6, 500070 4e6)", *more]))
    pyogrio.raw.write("a.gpkg", wkb, [], [], layer=name, geometry_type="Unknown", crs="EPSG:32617")


def test_a_geopackage_that_is_open_elsewhere_keeps_its_layers_and_tables():
    add_layer("streams")
    add_layer("a")
    with contextlib.closing(sqlite3.connect("a.gpkg")) as other:
        other.execute("PRAGMA journal_mode=WAL")
        other.executescript("CREATE TABLE s(x INTEGER); INSERT INTO s VALUES (7)")
        river(500).write("a.gpkg")
        river(900).write("a.gpkg")
        assert other.execute("SELECT x FROM s").fetchall() == [(7,)]
    assert {n for n, kind in pyogrio.list_layers("a.gpkg") if kind} == {"streams", "a", "a_2"}
    assert tw.read_network("a.gpkg").length == 900
    assert tw.read_network("a.gpkg", layer="a").length == 70


def test_a_geopackage_that_cannot_be_opened_is_kept():
    Path("a.gpkg").write_text("damaged" * 99)
    with pytest.raises(tw.InputError, match="can't be opened"):
        river().write("a.gpkg")
    assert Path("a.gpkg").read_text() == "damaged" * 99


def test_a_side_file_in_capitals_does_not_outlive_its_data():
    river().write("a.shp")
    Path("a.prj").rename("A.PRJ")
    river(crs=None).write("a.shp")
    assert tw.read_network("a.shp").crs is None


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_special_characters_in_a_path(suffix):
    Path("!x").mkdir()
    for length in (500, 900):
        river(length).write(f"!x/a!b;c{suffix}")
    assert tw.read_network(f"!x/a!b;c{suffix}").length == 900


def test_features_that_are_left_out_are_counted():
    add_layer("a", None, "POINT (0 0)")
    notes = " ".join(tw.read_network("a.gpkg").notes)
    assert "1 feature(s)" in notes
    assert "1 point(s)" in notes


@pytest.mark.parametrize("text", ["{}", "// surveyed in 2017\n{}", "```json\n{}\n```\n"])
def test_a_geojson_feature_without_its_type_is_read(text):
    line = {"type": "LineString", "coordinates": [[5e5, 4e6], [5e5, 4e6 + 70]]}
    collection = {"type": "FeatureCollection", "features": [{"geometry": line}]}
    Path("a.geojson").write_text(text.format(json.dumps(collection)))
    assert tw.read_network("a.geojson").length == 70


def test_layers_of_one_name_in_a_zip_with_backslashes():
    with zipfile.ZipFile("a.zip", "w") as archive:
        for length in (500, 900):
            river(length).write("r.shp")
            for part in Path().glob("r.*"):
                archive.write(part, f"{length}\\{part}")
    assert tw.read_network("a.zip", layer="900/r.shp").length == 900


def test_an_empty_layer_is_no_rival():
    points = "".join(f'<trkpt lat="36.1" lon="{-79 + k / 100}"/>' for k in range(3))
    track = f"<trk><trkseg>{points}</trkseg></trk>"
    Path("boat.gpx").write_text(f'<?xml version="1.0"?><gpx version="1.1">{track}</gpx>')
    assert tw.read_centerline("boat.gpx", width=20).length == pytest.approx(1801, abs=1)


def test_a_shapefile_without_its_index_says_so():
    river().write("a.shp")
    Path("a.shx").unlink()
    with pytest.raises(tw.InputError, match=r"a\.shx is missing"):
        tw.read_network("a.shp")
