"""read_centerline and the commands take a water mask or a channel's polygon."""

import numpy as np
import pytest

import thalweg as tw
from masks import burn, channel, meanders
from thalweg.cli import main

LINE = tw.Centerline(meanders().xy + np.array([500_000, 9_000_000]), 200, 32719)
RIVER = channel(LINE)


def written(name):
    if name.endswith((".tif", ".png")):
        burn([RIVER], RIVER.envelope.buffer(300).bounds, crs=32719).write(name)
    else:
        tw.Polygon(RIVER.exterior.coords, 32719).write(name)
    return name


@pytest.mark.parametrize("name", ["mask.tif", "river.gpkg", "river.shp", "river.geojson"])
def test_a_mask_or_a_polygon_gives_its_centerline(name):
    found = tw.read_centerline(written(name))
    assert LINE.distance_to(found.xy).mean() < 4
    assert found.width == pytest.approx(200, rel=0.02)
    assert found.xy[0] == pytest.approx(LINE.xy[0], abs=50)
    assert found.crs == "EPSG:32719"
    assert "skew" in found.notes[-1]


def test_options():
    name = written("mask.tif")
    assert tw.read_centerline(name, 150).width == 150
    for options in ({"start": LINE.xy[-1]}, {"reverse": True}):
        assert tw.read_centerline(name, **options).xy[0] == pytest.approx(LINE.xy[-1], abs=30)
    with pytest.raises(tw.InputError, match="layer doesn't apply to a mask"):
        tw.read_centerline(name, layer="river")
    LINE.write("line.csv")
    with pytest.raises(tw.InputError, match="start doesn't apply to a line"):
        tw.read_centerline("line.csv", start=(0, 0))


def test_the_meander_command():
    start = map(str, LINE.xy[-1])
    main(["meander", written("mask.tif"), "--start", *start, "--years", "0.1", "-o", "end.csv"])
    assert tw.read_centerline("end.csv").xy[0] == pytest.approx(LINE.xy[-1], abs=30)
