"""Each reader is given the same shapes, saved in many dialects and encodings."""

import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

import thalweg as tw
from support import run_python

XY = np.array([(0.5, 0.25), (900.5, 100.25), (1200.5, 800.25), (300.5, 1000.25)]) + np.array(
    [5e5, 4e6]
)
READERS = {
    "centerline": lambda path, **more: tw.read_centerline(path, 50, **more),
    "polygon": tw.read_polygon,
    "network": tw.read_network,
}
PLAIN = "x,y,receiver\n" + "".join(
    f"{x},{y},{r}\n" for (x, y), r in zip(XY, (1, 2, 3, -1), strict=True)
)
SPELLINGS = {
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "code page": f"Río Mamoré\n{PLAIN}".encode("cp1252"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ",").encode(),
    "tabs": PLAIN.replace(",", "\t").encode(),
    "spaces": PLAIN.replace(",", "   ").encode(),
    "comments and gaps": f"# surveyed in 2017\n\n{PLAIN}".replace("\n", "\n,,\n").encode(),
    "capitals": PLAIN.replace("x,y,receiver", "EASTING,Northing,Receiver").encode(),
}


@pytest.fixture(params=READERS)
def read(request):
    return READERS[request.param]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_tables(read, spelling):
    Path("Río.CSV").write_bytes(SPELLINGS[spelling])
    assert (read("Río.CSV").xy == XY).all()


def test_the_flag_that_a_message_names_settles_it(read):
    Path("a.csv").write_text(PLAIN.replace("x,y", "a,b"))
    with pytest.raises(tw.InputError, match="--columns X Y"):
        read("a.csv")
    assert (read("a.csv", columns=["a", "b"]).xy == XY).all()


@pytest.mark.parametrize("span", [0.01, 1, 8])
def test_degrees_are_never_taken_for_metres(read, span):
    points = (XY - XY[0]) / 1200 * span + np.array([-67, -9])
    rows = (f"{x},{y},{r}\n" for (x, y), r in zip(points, (1, 2, 3, -1), strict=True))
    Path("a.csv").write_text("x,y,receiver\n" + "".join(rows))
    with pytest.raises(tw.InputError, match=r"look like degrees.*--crs"):
        read("a.csv")
    assert np.ptp(read("a.csv", crs="EPSG:4326").xy[:, 0]) == pytest.approx(110e3 * span, rel=0.03)
    assert (read("a.csv", crs="local").xy == points).all()


@pytest.mark.parametrize("name", READERS)
def test_shapefiles(name):
    read, xy = READERS[name], np.vstack([XY, XY[:1]]) if name == "polygon" else XY
    Path("Río 河").mkdir()
    tw.Centerline(xy, crs="EPSG:32619").write("Río 河/ä.shp")
    for path in list(Path("Río 河").iterdir()):
        path.rename(path.with_suffix(path.suffix.upper()))
    for archive, folder in (("flat.ZIP", ""), ("nested.zip", "a folder/")):
        with zipfile.ZipFile(archive, "w") as packed:
            for path in Path("Río 河").iterdir():
                packed.write(path, f"{folder}river{path.suffix.lower()}")
            packed.writestr(f"__MACOSX/{folder}._river.shp", "not a shapefile")
    for path in ("Río 河/ä.SHP", "flat.ZIP", "nested.zip"):
        assert (read(path).crs, sorted(read(path).xy.tolist())) == (
            "EPSG:32619",
            sorted(XY.tolist()),
        )
    Path("Río 河/ä.PRJ").unlink()
    assert read("Río 河/ä.SHP").crs is None


def test_our_own_network_in_degrees_that_has_lost_its_system():
    tw.Network([(-67, -9), (-67.1, -9.2)], [1, -1], "EPSG:4326").write("a.csv")
    Path("a.csv.prj").unlink()
    with pytest.raises(tw.InputError, match="look like degrees"):
        tw.read_network("a.csv")


def collection(*geometries):
    features = [
        {"type": "Feature", "properties": {"name": "Río"}, "geometry": g} for g in geometries
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding(encoding):
    line = {"type": "LineString", "coordinates": XY.tolist()}
    Path("a.geojson").write_text(collection(line, None), encoding)
    assert (tw.read_network("a.geojson").xy == XY).all()


def test_a_geometry_that_cannot_be_read_is_not_dropped():
    lines = [
        {"type": kind, "coordinates": XY[k : k + 2].tolist()}
        for k, kind in enumerate(["LineString", "Line"])
    ]
    Path("a.geojson").write_text(collection(*lines), "utf-8")
    with pytest.raises(tw.InputError, match=r"1 feature.* isn't valid GeoJSON"):
        tw.read_network("a.geojson")


@pytest.mark.skipif(os.name != "posix", reason="needs permissions")
@pytest.mark.slow
def test_an_unwritable_folder_is_found_before_a_long_run():
    """Root may write anywhere, so the process gives that up once it has loaded what it needs."""
    Path("locked").mkdir(mode=0o555)
    Path().chmod(0o755)
    code = """
import contextlib, os, sys, tempfile, thalweg.cli
run = ["meander", "--straight", "1e6", "--years", "1e6", "-o"]
thalweg.cli.main([*run, "loads.nothing"])
if os.geteuid() == 0:
    os.seteuid(65534)
with contextlib.redirect_stderr(sys.stdout):
    print(thalweg.cli.main([*run, "locked/run.npz"]))
"""
    assert run_python(code) == "thalweg: error: locked/run.npz: Permission denied\n2"
