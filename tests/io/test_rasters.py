from pathlib import Path

import numpy as np
import pytest
import rasterio
from PIL import Image

import thalweg as tw

TRANSFORM = (30.0, 0.0, 5e5, 0.0, -30.0, 4e6)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("dtype", ["uint8", "int16", "int64", ">f4", "float64"])
def test_geotiff(dtype):
    raster = tw.Raster(np.arange(6).reshape(2, 3).astype(dtype), TRANSFORM, 32619, nodata=5)
    raster.write("a.TIF")
    with rasterio.open("a.TIF") as file:
        assert (file.read(1, masked=True).sum(), file.bounds.top, file.crs) == (
            10,
            4e6,
            "EPSG:32619",
        )
    again = tw.read_raster("a.TIF")
    assert (again.transform, again.crs, again.valid.sum()) == (TRANSFORM, "EPSG:32619", 5)
    assert again.plot().get_xlim() == (5e5, 5e5 + 90)


@pytest.mark.parametrize("name", ["a.png", "a.npy", "a.tif"])
@pytest.mark.parametrize("top", [255, 60_000])
def test_bare_values(name, top):
    tw.Raster([[0, 1], [2, top]]).write(name)
    assert tw.read_raster(name).values.tolist() == [[0, 1], [2, top]]
    Path(name).write_bytes(Path(name).read_bytes()[:44])
    with pytest.raises(tw.InputError, match="can't be read"):
        tw.read_raster(name)


def test_a_shape_on_a_transparent_background():
    Image.fromarray(np.array([[(0, 0, 0, 255), (9, 9, 9, 0)]], np.uint8)).save("a.png")
    assert tw.read_raster("a.png").values.tolist() == [[255, 0]]


def test_mistakes():
    with pytest.raises(tw.InputError, match="whole numbers"):
        tw.Raster([[0.5]]).write("a.png")
    with pytest.raises(tw.InputError, match="GDAL's order"):
        tw.Raster([[1]], (5e5, 30, 0, 4e6, 0, -30))
    assert not list(Path().iterdir())
