"""The table of formats is all that dispatch, checks and help need."""

import dataclasses
import sys
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

import thalweg as tw
from support import fork, segments, wavy
from thalweg.io import _formats
from thalweg.io._links import network_formats


def add_format(monkeypatch, entry):
    monkeypatch.setattr(_formats, "FORMATS", (*_formats.FORMATS, entry))


def test_each_suffix_names_one_format():
    suffixes = [s for f in _formats.FORMATS for s in (*f.suffixes, *f.read_only_suffixes)]
    assert sorted(suffixes) == sorted({suffix.lower() for suffix in suffixes})


@pytest.mark.parametrize("suffix", _formats.suffixes_of(network_formats()))
def test_a_network_reads_back_from_every_format(suffix):
    net = tw.Network.from_d8(tw.Raster([[2, 4], [1, 0]], (30, 0, 5e5, 0, -30, 4e6), 32619))
    net.write(f"a{suffix}")
    again = tw.read_network(f"a{suffix}")
    assert (segments(again), again.crs) == (segments(net), net.crs)


def test_a_vector_format_of_gdal_needs_only_its_entry(monkeypatch):
    with pytest.raises(tw.InputError, match="must end in"):
        fork().write("a.gml")
    add_format(monkeypatch, _formats._gdal_vector("GML", ".gml", driver="GML"))
    fork().write("a.gml")
    assert pyogrio.read_info("a.gml")["driver"] == "GML"
    assert segments(tw.read_network("a.gml")) == segments(fork())
    assert _formats.suffix_list(_formats.writable_vectors()).endswith(", .gml")


def test_a_raster_format_needs_only_its_entry_and_its_functions(monkeypatch):
    entry = _formats.RasterFormat(
        name="rows of numbers",
        suffixes=(".rows",),
        side_files=("{suffix}.old",),
        is_georeferenced=False,
        read=lambda path, band, crs: tw.Raster(np.loadtxt(path), crs=crs),
        write=lambda draft, raster: np.savetxt(draft, raster.values),
    )
    add_format(monkeypatch, entry)
    Path("a.rows.old").touch()
    tw.Raster([[2, 4], [1, 0]]).write("a.rows")
    assert [path.name for path in Path().iterdir()] == ["a.rows"]
    assert tw.read_network("a.rows").receiver.tolist() == [3, 3, 3, -1]

    needy = dataclasses.replace(entry, suffixes=(".more",), packages=("absent",), extra="more")
    add_format(monkeypatch, needy)
    monkeypatch.setitem(sys.modules, "absent", None)
    with pytest.raises(tw.MissingExtraError, match=r"\.more file needs absent.*thalweg\[more\]"):
        tw.Raster([[1]]).write("a.more")


@pytest.mark.parametrize(("package", "name"), [("pyogrio", "a.gpkg"), ("rasterio", "a.tif")])
def test_a_missing_package_is_found_before_a_long_run(package, name, monkeypatch, command):
    monkeypatch.setitem(sys.modules, package, None)
    message = command.error("meander", "--straight", 1e6, "--years", 1e6, "-o", name)
    assert f"needs {package}" in message


@pytest.mark.parametrize("name", ["a.csv", "a.shp"])
def test_a_stale_coordinate_system_is_removed(name):
    tw.Centerline(wavy() + 5e5, crs=32619).write(name)
    tw.Centerline(wavy()).write(name)
    assert tw.read_centerline(name).crs is None


def test_geojson_is_in_degrees_if_its_system_has_no_code():
    crs = "+proj=tmerc +lat_0=3.3 +lon_0=7.7 +ellps=WGS84"
    net = tw.Network(fork().xy, fork().receiver, crs, elevation=[9, 8, 2, 1])
    net.write("a.geojson")
    again = tw.read_network("a.geojson")
    assert again.source_crs == "EPSG:4326"
    assert sorted(again.elevation) == [1, 2, 8, 9]
    assert again.length == pytest.approx(net.length, rel=1e-4)


def test_only_a_geodatabase_may_be_a_folder():
    wkb = shapely.to_wkb([shapely.LineString(wavy() + 5e5)])
    pyogrio.raw.write(
        "a.gdb", wkb, [], [], driver="OpenFileGDB", geometry_type="LineString", crs="EPSG:32619"
    )
    assert len(tw.read_centerline("a.gdb", 50)) == len(wavy())
    Path("a.gpkg").mkdir()
    with pytest.raises(IsADirectoryError):
        tw.read_centerline("a.gpkg", 50)
