"""Reading folders, lists and layers of dated surveys, and the command that forecasts from them."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

import thalweg as tw
from masks import burn, channel
from support import data
from thalweg.meander import read_surveys, simulate, straight_channel

UTM = "EPSG:32610"
YEARS = [1990, 1993, 1996, 1999]
TO_DEGREES = pyproj.Transformer.from_crs(UTM, "EPSG:4326", always_xy=True).transform


@pytest.fixture(scope="module")
def lines():
    grown = simulate(straight_channel(24_000), 150).final
    line = tw.Centerline(grown.xy + np.array([5e5, 4e6]), grown.width, crs=UTM)
    return simulate(line, 9, migration_rate=30, save_every=3).centerlines


def banks_of(line):
    path = shapely.LineString(line.xy)
    return [path.offset_curve(side * line.width / 2) for side in (1, -1)]


def write(path, shapes, layer=None, crs=UTM, **columns):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    values, wkb = list(map(np.array, columns.values())), shapely.to_wkb(shapes)
    pyogrio.raw.write(
        path, wkb, values, list(columns), layer=layer, crs=crs, geometry_type="Unknown"
    )


def mask_of(line):
    return burn([channel(line)], channel(line).envelope.buffer(600).bounds, crs=UTM)


def write_lines(lines, pattern="river/{}.csv"):
    names = [pattern.format(year) for year in YEARS]
    for name, line in zip(names, lines, strict=False):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        line.write(name)
    return names


def assert_same(surveys, lines, times=YEARS):
    """The river moves about 30 m between surveys, so a survey in another's place is seen."""
    assert surveys.times == pytest.approx(times, abs=0.003)
    for found, line in zip(surveys.lines, lines, strict=True):
        assert found.source_crs == UTM
        assert line.distance_to(found.xy).mean() < 6
        assert np.hypot(*(found.xy[0] - line.xy[0])) < 3 * line.width
        assert found.width == pytest.approx(line.width, rel=0.05)


def test_a_folder_of_every_kind_in_any_system_and_direction(lines):
    left, right = banks_of(lines[0])
    write("river/LeftBank1990.gpkg", [left.reverse()])
    write("river/RightBank1990.shp", [right.reverse()])
    outline = shapely.transform(channel(lines[1]), lambda xy: np.transpose(TO_DEGREES(*xy.T)))
    write("river/water 1993.geojson", [outline], crs="EPSG:4326")
    mask_of(lines[2]).write("river/a_1996.TIF")
    lines[3].reverse().write("river/1999.csv")
    for name in ("sites.csv", "README_2020.txt", "._1999.csv", "map_1999.qgz"):
        Path("river", name).write_text("other things")
    surveys = read_surveys("river")
    assert_same(surveys, lines)
    assert surveys.dates == ("1990", "1993", "1996", "1999")
    assert "no date in its name: 'sites'" in surveys.notes[0]


def test_the_migration_shows_the_direction_unless_it_is_given(lines):
    write_lines([line.reverse() for line in lines])
    for keywords in ({}, {"reverse": True}, {"start": lines[0].xy[5]}):
        surveys = read_surveys("river", **keywords)
        assert_same(surveys, lines)
        assert len(surveys.notes) == (not keywords)
    wrong = read_surveys("river", start=lines[0].xy[-1])
    assert_same(wrong, [line.reverse() for line in lines])
    assert "suggests the opposite" in wrong.notes[0]


@pytest.mark.parametrize("kind", ["lines", "polygons", "banks", "sides", "points", "layers"])
@pytest.mark.slow
def test_one_file_with_all_the_dates(lines, kind):
    days = [f"{year}-01-01" for year in YEARS]
    path, banks = "river_1990_1999.gpkg", [bank for line in lines for bank in banks_of(line)]
    if kind == "lines":
        halves = [line.xy[part] for part in (np.s_[99:], np.s_[:100]) for line in lines]
        shapes = list(map(shapely.LineString, halves))
        write(path, shapes, year=YEARS * 2, DATE=np.array(days * 2, "M8[D]"), width=[200] * 8)
    elif kind == "polygons":
        boxes = [shapely.box(0, 0, 512_000, 1e7), shapely.box(511_000, 0, 1e6, 1e7)]
        write(path, [channel(line) & box for box in boxes for line in lines], Year=YEARS * 2)
    elif kind == "banks":
        write(path, banks, img_date=np.repeat([10_000 * year + 101 for year in YEARS], 2))
    elif kind == "sides":
        write(path, banks, date=np.repeat(days, 2), side=["L", "R"] * 4)
    elif kind == "points":
        path = "points.csv"
        tables = [pd.DataFrame(line.xy, columns=["x", "y"]) for line in lines]
        pd.concat(tables, keys=days, names=["date", "id"]).assign(width=200).to_csv(path)
    else:
        for year, line in zip(YEARS, lines, strict=True):
            write(path, [channel(line)], layer=f"water_{year}")
    assert_same(read_surveys(path, crs=UTM), lines)


def test_a_stack_of_masks(lines):
    bounds = channel(lines[0]).envelope.buffer(900).bounds
    masks = [burn([channel(line)], bounds) for line in lines]
    (rows, columns), place = masks[0].shape, rasterio.Affine(*masks[0].transform)
    for name, options in (("stack.tif", {"photometric": "MINISBLACK"}), ("rgba.tif", {})):
        layout = ("GTiff", columns, rows, 4, UTM, place, "uint8")
        with rasterio.open(name, "w", *layout, **options) as stack:
            stack.write(np.array([mask.values for mask in masks]))
            stack.descriptions = [f"{year}_water" for year in YEARS]
    with pytest.raises(tw.InputError, match="labelled as transparency"):
        read_surveys("rgba.tif")
    assert_same(read_surveys("stack.tif"), lines)
    assert_same(read_surveys("stack.tif", np.add(YEARS, 0.5)), lines, np.add(YEARS, 0.5))


def test_given_dates_follow_the_order_of_the_files(lines):
    for name, line in zip(("2", "9", "10", "11"), lines, strict=True):
        for side, bank in zip(("lb", "rb"), banks_of(line), strict=True):
            write(f"banks/{side}_{name}.geojson", [bank], flown=[1990.25 + int(name)])
    assert_same(read_surveys("banks", YEARS), lines)
    assert_same(read_surveys("banks", "flown"), lines, [1992.25, 1999.25, 2000.25, 2001.25])
    names = write_lines(lines, "scenes/{}/water.csv")
    assert_same(read_surveys("scenes"), lines)
    assert_same(read_surveys(names[::-1], [2009, 2006, 2003, 2000]), lines, np.add(YEARS, 10))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("03-04-2002.csv", "03-04-2002.csv: the date '03-04-2002' is ambiguous"),
        ("copy_1996.csv", "'1996.csv', 'copy_1996.csv' have the same date"),
        ("lb_2002.csv", "survey of 2002: 'lb_2002.csv' has the left bank, but the other"),
        ("2002.tif", "survey of 2002: river.2002.tif"),
    ],
)
def test_a_doubtful_file_is_named(lines, name, cause):
    shutil.copy(write_lines(lines)[0], f"river/{name}")
    with pytest.raises(tw.InputError, match=cause):
        read_surveys("river")


def test_other_mistakes(lines):
    names, shapes = write_lines(lines), [shapely.LineString(line.xy) for line in lines]
    Path("empty").mkdir()
    lines[0].write("undated.csv")
    write("two.gpkg", shapes, year=YEARS, edit_date=["2020-01-25"] * 4)
    write("gap.gpkg", shapes, year=[1990, np.nan, 1996, 1999])
    write("us.gpkg", shapes, date=["1/25/1990", "1/2/1993", "1/25/1996", "1/25/1999"])
    tw.Centerline(lines[0].xy + 9e4, crs=UTM).write("far_2002.csv")
    for given, cause in (
        (["empty"], "no masks"),
        ([[*names, "undated.csv"]], "undated.csv: it has no date"),
        ([names, YEARS[:3]], "3 dates for 4 survey"),
        (["two.gpkg"], "could be 'year', 'edit_date'"),
        (["gap.gpkg"], "column 'year', row 2"),
        (["us.gpkg"], "row 2: the date '1/2/1993' is ambiguous"),
        ([[*names, "far_2002.csv"]], "don't overlap"),
    ):
        with pytest.raises(tw.InputError, match=cause):
            read_surveys(*given)


@pytest.mark.slow
def test_the_mamore_banks_flow_north():
    surveys = read_surveys(data("rivers/mamore_banks"))
    assert surveys.times.tolist() == [*range(1986, 2002), 2003]
    assert all(line.xy[-1, 1] > line.xy[0, 1] + 100_000 for line in surveys.lines)
