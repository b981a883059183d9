"""Text tables as people save them."""

from pathlib import Path

import pytest

import thalweg as tw

PLAIN = "x,y,width\n1000.5,2000.25,30\n1100.5,2050.25,30\n1300.5,2020.75,30\n"
ROWS = PLAIN.split("\n", 1)[1]


def read(text, encoding="utf-8", **options):
    Path("a.csv").write_bytes(text.encode(encoding))
    return tw.read_centerline("a.csv", **options)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN, "utf-16"),
        ("Río Juruá\n" + PLAIN, "cp1252"),
        (PLAIN.replace("\n", "\r\n\r\n"), "utf-8"),
        (PLAIN.replace(",", ";").replace(".", ","), "utf-8"),
        (PLAIN.replace(",", "\t"), "utf-8"),
        (PLAIN.replace(",", "   "), "utf-8"),
        ("# surveyed in 1987\n# " + PLAIN, "utf-8"),
        ('"Easting","NORTHING","Width (m)"\n' + ROWS + ",,\n", "utf-8"),
        ('WKT,width\n"LINESTRING (1000.5 2000.25, 1100.5 2050.25, 1300.5 2020.75)",30', "utf-8"),
    ],
)
def test_dialects_read_alike(text, encoding):
    line = read(text, encoding)
    assert line.xy.tolist() == [[1000.5, 2000.25], [1100.5, 2050.25], [1300.5, 2020.75]]
    assert line.width == 30


def test_latitude_may_come_first():
    first = read("lat,lon\n-7,-68\n-7.1,-68.3\n", width=50)
    assert first.length == read("lon,lat\n-68,-7\n-68.3,-7.1\n", width=50).length
    assert first.length == pytest.approx(34_940, rel=1e-3)


def test_columns_can_be_named():
    line = read("a,b,c\n" + ROWS, columns=("b", "a"), width="c")
    assert (line.xy[0].tolist(), line.width) == ([2000.25, 1000.5], 30)


def test_gaps_in_the_width_are_filled():
    assert read("x,y,w\n0,0,10\n500,0,\n1000,0,30\n").widths.tolist() == [10, 20, 30]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("x,y,width\n", "too few points"),
        ("x,y,width\n1,2,3\n", "too few points"),
        (PLAIN.replace("1100.5", "nan"), "line 3: 'x' is NaN"),
        (PLAIN.replace("2050.25", "oops"), "line 3: 'y' is 'oops'"),
        (PLAIN.replace("1000.5", ""), "line 2: 'x' is empty"),
        (PLAIN + "1,2,3,4\n", "line 5 has 4 values"),
        (PLAIN.replace("width", "depth"), "the width is missing"),
        ("left_x,left_y,right_x,right_y\n1,2,3,4\n5,6,7,8\n", "ambiguous columns.*--columns"),
        (ROWS, "ambiguous columns.*no header"),
        ("x,y,width\n-68,-7,200\n-68.2,-7.1,200\n", "look like degrees.*--crs"),
        ("PK\x03\x04\0\0\x01" * 9, "isn't a text table"),
    ],
)
def test_bad_tables_are_named(text, message):
    with pytest.raises(tw.InputError, match=f"a.csv: .*{message}"):
        read(text)


@pytest.mark.parametrize("cell", ["#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#####"])
def test_a_spreadsheet_error_is_no_comment(cell):
    Path("a.csv").write_text(f"x,y\n0,0\n{cell},500\n1000,0\n2000,500\n")
    with pytest.raises(tw.InputError, match="line 3"):
        tw.read_centerline("a.csv", 20)
