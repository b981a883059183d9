"""A table gives the same river whatever its spare columns, units, order of rows and format."""

import csv
import json
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import thalweg as tw

STEPS = np.arange(40)
XY = np.column_stack([600_000.25 + 60 * STEPS, 4_500_000 + (200 * np.sin(STEPS / 5)).round(2)])
COLUMNS = {"x": XY[:, 0].tolist(), "y": XY[:, 1].tolist(), "width": ["45.125"] * 40}
NUMBERS = COLUMNS | {"width": [45.125] * 40}


def save(columns, order=STEPS, name="a.csv", **dialect):
    rows = list(zip(*columns.values(), strict=True))
    with Path(name).open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, **dialect).writerows([list(columns), *(rows[k] for k in order)])
    return name


def text(content):
    Path("a.csv").write_text(content)
    return "a.csv"


def assert_is_the_river(line):
    assert (line.xy.tolist(), line.width) == (XY.tolist(), 45.125)


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    "cell",
    ["3.11.2004", "10.0.0.1", "#7", "%", "a\n\n# b\r\nc", '6" pipe', "Point (left)", "a;b\tc, d"],
)
@pytest.mark.slow
def test_a_spare_column_changes_nothing(cell, is_first, delimiter):
    for cells in ([cell] * 40, ["ok", cell] * 20, [cell] + [""] * 39):
        columns = {"remark": cells} | COLUMNS if is_first else COLUMNS | {"remark": cells}
        line = tw.read_centerline(save(columns, delimiter=delimiter))
        assert_is_the_river(line)
        assert line.notes == ()


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.text('ab1.,;"#\n\t ', max_size=8), min_size=4, max_size=4), st.sampled_from(",;\t")
)
def test_any_remarks_change_nothing(remarks, delimiter):
    name = save(COLUMNS | {"remark": remarks * 10}, delimiter=delimiter)
    assert_is_the_river(tw.read_centerline(name))


@pytest.mark.parametrize(
    "content",
    [
        'x,y,remark\n0,0,"open\n300,400,ok\n600,0,"shut"\n',
        'x,y,remark\n0,0,weir\n300,400,"\n600,0,"\n',
        "x,y,remark\n0,0,old, broken weir\n300,400,ok\n600,0,ok\n",
        "x y remark\n0 0 an old weir\n300 400 ford\n600 0 a mill\n",
        "x,y,remark\n0,0\n300,400,ok\n600,0,ok\n",
        "x,y,remark\n0,0,a\0\n300,400,ok\n600,0,ok\n",
        "x,y,1990,2020\n0,0,1,2\n300,400,1,2\n600,0,1,2\n",
        "name,x,y\na,0,0\nb,300,400\nc,600,0\nTotal,900,400\n",
        "```csv\nx,y\n0,0\n\uff13\uff10\uff10\uff0e0,400\n600,0\n```\n",
        "x,y,list\n0,0,a;1;2\n300,400,1 2 3 4 5;6\n600,0,a;1;2\n",
        "x,y,lon,lat\n0,0,,\n300,400,,\n600,0,,\n",
        'wkt,remark\n"LINESTRING (0 0, 600 800)",a (b)\n,not surveyed\n',
        "#,x,y\n1,0,0\n2,300,400\n3,600,0\n",
        "x,y\n0,0\n#100,900\n300,400\n600,0\n",
        "x,y\nkm,km\n0,0\n0.3,0.4\n0.6,0\n",
    ],
)
def test_tables_typed_by_hand(content):
    assert tw.read_centerline(text(content), 20).length == pytest.approx(1000)


def test_errors_count_the_lines_of_quoted_cells():
    with pytest.raises(tw.InputError, match="line 4: 'y'"):
        tw.read_centerline(text('x,y,remark\n0,0,"a\nb"\n5,oops,c\n9,9,d\n'), 1)


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("width (yd)", 0.9144),
        ("Width [miles]", 1609.344),
        ("width in feet", 0.3048),
        ("width (US survey ft)", 1200 / 3937),
        ("WIDTHKM", 1000),
        ("width_mm", 0.001),
        ("width (bankfull)", 1),
    ],
)
def test_widths_are_converted(name, metres):
    wkb = shapely.to_wkb([shapely.LineString(XY)])
    pyogrio.raw.write(
        "a.gpkg", wkb, [np.ones(1)], [name], crs="EPSG:32617", geometry_type="Unknown"
    )
    for path in ("a.gpkg", save({"x": XY[:, 0], "y": XY[:, 1], name: [1] * 40})):
        assert tw.read_centerline(path).width == pytest.approx(metres, rel=1e-9)


@pytest.mark.parametrize("header", ["x,y,width_px", "x,y,width (cubits)", "x (px),y (px),width"])
def test_other_units_are_refused(header):
    with pytest.raises(tw.InputError, match=r"is in '(px|cubits)'.*\(--"):
        tw.read_centerline(text(f"{header}\n0,0,5\n900,0,5\n"))


@pytest.mark.parametrize("crs", [None, "local", 32617])
def test_kilometres(crs):
    line = tw.read_centerline(save({"x_km": XY[:, 0] / 1e3, "y_km": XY[:, 1] / 1e3}), 9, crs=crs)
    assert line.xy == pytest.approx(XY, abs=1e-6)


@pytest.mark.parametrize("name", ["a.prj", "a.PRJ", "a.csv.prj"])
def test_a_prj_beside_a_table(name):
    Path(name).write_text(pyproj.CRS(2264).to_wkt("WKT1_ESRI"))
    line = tw.read_centerline(text("x_ft,y_ft\n2000000,700000\n2001000,700000\n"), 9)
    assert line.length == pytest.approx(304.8, rel=1e-3)
    tw.Centerline(XY).write("a.csv")
    assert tw.read_centerline("a.csv").crs is None


def test_the_prj_of_a_shapefile_is_not_the_tables():
    tw.Centerline(XY, crs=32617).write("a.shp")
    line = tw.read_centerline(save(COLUMNS))
    assert line.crs is None
    assert "belongs to a.shp" in line.notes[0]


def test_latitude_first():
    right = tw.read_centerline(text("lat,lon\n45,7\n45.1,7.3\n"), 9).length
    assert tw.read_centerline("a.csv", 9, columns=["lat", "lon"]).length == right
    assert tw.read_centerline("a.csv", 9, columns=["lat", "lon"], crs=4326).length == right
    right = tw.read_centerline(text("lat,lon\n45,107\n45.1,107.3\n"), 9).length
    assert tw.read_centerline(text("lon,lat\n45,107\n45.1,107.3\n"), 9).length == right


@pytest.mark.parametrize("fill", [-9999, -9998, -32768, -3.4028235e38, -1, 9999])
def test_fill_values_among_widths(fill):
    line = tw.read_centerline(text(f"x,y,w\n0,0,10\n500,0,{fill}\n1000,0,30\n"))
    assert line.widths.tolist() == [10, 20, 30]
    assert "missing" in line.notes[0]


@pytest.mark.parametrize("point", [(0, 0), (-9999, -9999)])
@pytest.mark.parametrize("row", [0, 17, 40])
def test_a_missing_position_is_left_out(point, row):
    xy = np.insert(XY, row, point, axis=0)
    tw.Centerline(xy, 45.125).write("a.csv")
    tw.Centerline(xy, 45.125).write("a.gpkg")
    assert_is_the_river(tw.read_centerline("a.csv"))
    assert_is_the_river(tw.read_centerline("a.gpkg"))
    assert tw.read_network("a.gpkg").length == pytest.approx(tw.Centerline(XY).length)


@pytest.mark.parametrize("order", [sorted(STEPS, key=str), np.argsort(XY[:, 1])])
def test_rows_are_sorted_by_their_numbers(order):
    line = tw.read_centerline(save({"id": STEPS} | COLUMNS, order))
    assert_is_the_river(line)
    assert "'id'" in line.notes[0]


def test_rows_without_numbers():
    assert_is_the_river(tw.read_centerline(save(COLUMNS, np.roll(STEPS, 15))))
    with pytest.raises(tw.InputError, match="out of order"):
        tw.read_centerline(save(COLUMNS, np.argsort(XY[:, 1])))


def test_rows_in_order_stay_so_whatever_their_ids():
    for ids in (STEPS[::-1], STEPS * 7 % 40):
        assert_is_the_river(tw.read_centerline(save({"id": ids} | COLUMNS)))


def test_outlines_and_nodes_out_of_order():
    assert tw.read_polygon(text("id,x,y\n1,0,0\n3,400,300\n2,400,0\n4,0,300\n")).area == 120_000
    nodes = {"id": STEPS + 1, "receiver": [*(STEPS[1:] + 1), -9999]} | COLUMNS
    net = tw.read_network(save(nodes, sorted(STEPS, key=str)))
    assert net.length == pytest.approx(tw.Centerline(XY).length)


def test_workbooks():
    book = openpyxl.Workbook()
    book.active.append(["Surveyed by boat"])
    sheet = book.create_sheet("upper")
    for row in (["Reach one"], [], list(NUMBERS), *zip(*NUMBERS.values(), strict=True)):
        sheet.append([None, *row, "a\nb"] if len(row) > 1 else row)
    book.save("a.xlsx")
    assert_is_the_river(tw.read_centerline("a.xlsx"))
    book.copy_worksheet(sheet)
    book.save("a.xlsx")
    with pytest.raises(tw.InputError, match=r"several sheets.*--layer"):
        tw.read_centerline("a.xlsx")
    assert_is_the_river(tw.read_centerline("a.xlsx", layer="upper"))


def test_parquet():
    pq.write_table(pa.table(NUMBERS | {"tags": [[1]] * 40, "raw": [b"\xff"] * 40}), "a.parquet")
    assert_is_the_river(tw.read_centerline("a.parquet"))


@pytest.mark.parametrize("encoding", ["WKB", "linestring"])
def test_geoparquet(encoding):
    line = shapely.LineString(XY).wkb if encoding == "WKB" else [{"x": x, "y": y} for x, y in XY]
    entry = {"encoding": encoding, "crs": pyproj.CRS(32617).to_json_dict()}
    geo = json.dumps({"primary_column": "shape", "columns": {"shape": entry}})
    pq.write_table(
        pa.table({"shape": [line], "width": [45.125]}, metadata={"geo": geo}), "a.parquet"
    )
    assert_is_the_river(tw.read_centerline("a.parquet"))
    assert tw.read_network("a.parquet").crs == "EPSG:32617"


@pytest.mark.parametrize(("name", "package"), [("a.xlsx", "openpyxl"), ("a.parquet", "pyarrow")])
def test_damaged_files_and_missing_packages_are_named(name, package, monkeypatch):
    Path(name).write_text("not what it seems")
    with pytest.raises(tw.InputError, match="can't be read as"):
        tw.read_centerline(name)
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(tw.MissingExtraError, match=rf"{package}.*thalweg\[tables\]"):
        tw.read_centerline(name)


def test_columns_that_only_share_our_names_are_ignored():
    name = text('link,downstream,magnitude,wkt\na,sea,small,"LINESTRING (0 0, 600 800)"\n')
    assert tw.read_network(name).length == 1000


def test_two_rivers_in_one_table_are_not_joined_in_silence():
    xy = np.vstack([XY, XY + np.array([0, 3000])])
    both = {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist(), "width": [45] * 80}
    with pytest.raises(tw.InputError, match="by column 'name', with a gap after point 40"):
        tw.read_centerline(save(both | {"name": ["Eno"] * 40 + ["Flat"] * 40}, range(80)))
    (note,) = tw.read_centerline(save(both, range(80))).notes
    assert "1 gap(s), of which the longest follows point 40" in note
    assert_is_the_river(tw.read_centerline(save(COLUMNS | {"reach": [1] * 20 + [2] * 20})))


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("36°7'{}\"S", "79°30'0\"W"),
        ("S 36° 07\u2032 {}\u2033", "W 79° 30\u2032"),
        ("-36º7'{}''", "-79.5°"),
    ],
)
def test_degrees_minutes_and_seconds(latitude, longitude):
    columns = {"lat": [latitude.format(k + 0.5) for k in STEPS], "lon": [longitude] * 40}
    line = tw.read_centerline(save(columns), width=10)
    degrees = [(-79.5, -(36 + 7 / 60 + (k + 0.5) / 3600)) for k in STEPS]
    np.testing.assert_allclose(line.xy, line.from_source(degrees), atol=1e-6)
