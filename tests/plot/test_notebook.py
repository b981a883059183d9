"""The table and the picture that a notebook shows."""

import base64
import io
import re

import numpy as np
import pytest
from matplotlib import pyplot
from PIL import Image

import thalweg as tw
from specimens import specimens
from support import run_python


def picture_in(html):
    return np.array(Image.open(io.BytesIO(base64.b64decode(re.search('base64,(.*?)"', html)[1]))))


@pytest.mark.slow
def test_every_result_has_a_table_and_a_picture():
    for kind, value in specimens().items():
        if issubclass(kind, tw.Result | tw.Centerline | tw.Polygon | tw.Raster):
            html = value._repr_html_()
            assert "<td>" in html, kind
            assert np.ptp(picture_in(html)[..., 0]) > 0, kind
            assert len(html) < 400_000, kind
        elif hasattr(value, "_repr_html_"):
            assert value._repr_html_(), kind
    assert pyplot.get_fignums() == []


def test_north_is_up_and_missing_cells_are_clear():
    for transform, values in (
        (None, [[9, np.nan], [0, 0]]),
        ((1, 0, 0, 0, 1, 0), [[0, 0], [9, np.nan]]),
    ):
        pixels = picture_in(tw.Raster(values, transform)._repr_html_())
        assert pixels[0, 0, 0] > pixels[-1, 0, 0]
        assert (pixels[0, 0, 3], pixels[0, -1, 3]) == (255, 0)
    is_water = picture_in(tw.Centerline([(0, 0), (0, 9), (9, 9)])._repr_html_())[..., 0] < 99
    assert is_water[:20].sum() > 10 * is_water[-20:].sum()


def test_the_users_text_is_escaped():
    text = "<script>&"
    for value in (tw.Sites({text: (0, 0)}), tw.sweep(lambda **_: 1, {text: [text]})):
        assert "&lt;script&gt;&amp;" in value._repr_html_()
        assert "<script" not in value._repr_html_()


def test_large_results_stay_small():
    table = tw.Table({f"c{k}": np.arange(10**5) for k in range(50)})._repr_html_()
    assert len(table) < 5000
    assert "<td>99999</td>" in table
    assert "100,000 row(s), 50 column(s)" in table
    assert picture_in(tw.Raster(np.eye(2000, dtype=bool))._repr_html_()).shape == (480, 480, 4)


@pytest.mark.parametrize(
    "value",
    [
        tw.Network([], []),
        tw.Network([(0, 0), (0, 0)], [1, -1]),
        tw.Raster(np.empty((0, 3))),
        tw.Raster([[np.nan, np.inf]]),
        tw.Raster([[-1e308, 1e308]]),
        tw.Table(),
    ],
)
def test_degenerate_results(value):
    assert "<table>" in value._repr_html_()


def test_without_matplotlib_maps_remain_and_graphs_are_left_out():
    code = (
        "import sys; sys.modules['matplotlib'] = None; import thalweg as tw; "
        "net = tw.drainage.grow((9, 9)); "
        "print('<img' in net._repr_html_(), '<img' in tw.measure(net)._repr_html_(), "
        "{'pandas', 'geopandas', 'xarray', 'shapely', 'rasterio'} & set(sys.modules))"
    )
    assert "True False set()" in str(run_python(code))
