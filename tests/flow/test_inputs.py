"""What users give as a DEM: other units, fill values, and rasters that aren't heights."""

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import LightSource
from PIL import Image
from scipy import ndimage

import thalweg as tw
from dems import fractal
from support import data, run_python

rasterio = pytest.importorskip("rasterio")


def write(name, values, crs="EPSG:32611", unit=None, **settings):
    bands = values.reshape(-1, *values.shape[-2:])
    settings |= {"height": bands.shape[1], "width": bands.shape[2], "count": len(bands)}
    transform = rasterio.Affine(30, 0, 4e5, 0, -30, 3.8e6)
    with rasterio.open(
        name, "w", "GTiff", dtype=bands.dtype, crs=crs, transform=transform, **settings
    ) as file:
        file.write(bands)
        if unit:
            file.units = (unit,)
    return name


def route_file(name):
    return tw.flow.route(tw.read_raster(name))


@pytest.mark.parametrize(
    ("crs", "unit", "metres"),
    [
        ("EPSG:32611", None, 1),
        ("EPSG:32611", "ft", 0.3048),
        ("EPSG:32611", "US survey foot", 1200 / 3937),
        ("EPSG:32611", "cm", 0.01),
        ("EPSG:26911+6360", None, 1200 / 3937),
        ("EPSG:2229", None, 1200 / 3937),
        ("EPSG:2229", "metre", 1),
        ("EPSG:2229+5703", None, 1),
    ],
)
def test_heights_are_converted_to_metres(crs, unit, metres):
    heights = fractal((40, 50))
    flow = route_file(write("dem.tif", heights, crs, unit))
    expected = metres * tw.flow.route(heights).surface.values
    np.testing.assert_allclose(flow.surface.values, expected, rtol=1e-12)
    assert any("converted" in note for note in flow.notes) == (metres != 1)
    flow.surface.write("filled.tif")
    np.testing.assert_array_equal(route_file("filled.tif").surface.values, flow.surface.values)
    stated = tw.flow.route(tw.read_raster("dem.tif"), height_unit="m")
    assert stated.surface.values.max() == 100


@pytest.mark.parametrize(("fill", "kind"), [(-9999, "f4"), (-32768, "i2"), (-3.4e38, "f4")])
def test_an_untagged_fill_value_is_missing(fill, kind):
    heights = fractal((40, 50)).astype(kind)
    heights[10:14, 20:25] = fill
    for flow in (tw.flow.route(heights), route_file(write("dem.tif", heights))):
        np.testing.assert_array_equal(flow.area.valid, heights > -1)
        assert "20 cell(s)" in flow.notes[0]
    assert heights.min() < -9000


@pytest.mark.parametrize(
    ("heights", "message"),
    [
        (np.full((5, 5), np.nan), "every cell of the DEM is missing"),
        (np.full((5, 5), -9999), "every cell of the DEM is missing"),
        (np.full((5, 5), 12.5), "level"),
        (np.array([[3.0, np.nan, 3.0]]), "level"),
        (np.zeros((0, 4)), "no cells"),
        (np.zeros((20, 30, 3), np.uint8), "colour picture"),
    ],
)
def test_a_dem_without_slopes_is_refused(heights, message):
    with pytest.raises(tw.InputError, match=message):
        tw.flow.route(heights)


@pytest.mark.parametrize("azimuth", [315, 45, 180])
@pytest.mark.parametrize(("name", "cell"), [("bigtujunga", 30), ("eno", 3)])
@pytest.mark.slow
def test_a_hillshade_is_refused_but_a_heightmap_of_bytes_is_not(name, cell, azimuth):
    heights = tw.read_raster(data(f"dems/{name}.tif")).values.astype(float)
    shade = LightSource(azimuth, 45).hillshade(heights, dx=cell, dy=cell)
    for picture in (shade, np.uint8(255 * shade), np.uint8(255 * shade[200:350, 300:500])):
        with pytest.raises(tw.InputError, match="hillshade"):
            tw.flow.route(picture)
    assert tw.flow.route(shade, height_unit="m").summary()["outlets"] > 0
    levels = np.uint8(255 * (heights - heights.min()) / np.ptp(heights))
    assert tw.flow.route(levels).notes == ()


@pytest.mark.parametrize("seed", range(20))
def test_noise_is_not_taken_for_a_hillshade(seed):
    random = np.random.default_rng(seed)
    noise = ndimage.gaussian_filter(random.random(random.integers(32, 200, 2)), seed % 4)
    assert tw.flow.route(noise).notes == ()


@pytest.mark.parametrize("palette", ["terrain", "hot", "viridis"])
def test_a_colour_picture_is_refused(command, palette):
    rgb = colormaps[palette](fractal((60, 80), relief=1), bytes=True)[..., :3]
    write("relief.tif", np.moveaxis(rgb, 2, 0), photometric="RGB")
    for name in ("relief.png", "relief.jpg"):
        Image.fromarray(rgb).save(name)
    Image.fromarray(rgb).quantize(200).save("palette.png")
    for name in ("relief.tif", "relief.png", "relief.jpg", "palette.png"):
        assert "colour picture" in command.error("flow", name)
        assert "colour picture" in command.error("measure", name)


@pytest.mark.slow
def test_heights_and_codes_are_told_apart(command):
    heights = tw.read_raster(data("dems/bigtujunga.tif"))
    flow = tw.flow.route(heights)
    flow.directions.write("codes.tif")
    from_heights = tw.read_network(data("dems/bigtujunga.tif"), min_cells=300)
    from_codes = tw.read_network("codes.tif", min_area=300 * 900)
    assert "for heights" in from_heights.notes[0]
    assert "for D8 codes" in from_codes.notes[0]
    np.testing.assert_array_equal(from_heights.xy, from_codes.xy)
    assert "for D8 codes" in tw.read_network(data("dems/eno_taudem_d8.tif"), min_cells=99).notes[1]
    assert "look like D8 codes" in command.error("flow", "codes.tif")

    write("lowland.tif", np.int16(np.round(fractal((200, 200), relief=8))))
    assert "for heights" in tw.read_network("lowland.tif").notes[0]
    flow.area.write("area.tif")
    for name in ("area.tif", data("rasters/walker_fac.tif")):
        with pytest.raises(tw.InputError, match="flow accumulation"):
            tw.read_network(name)
    down, across = np.gradient(heights.values.astype(float))
    with pytest.raises(tw.InputError, match="D-infinity"):
        tw.read_network(write("angles.tif", np.arctan2(down, -across) % (2 * np.pi)))


def test_a_dem_too_large_for_memory_is_refused_before_it_is_read():
    settings = {"tiled": True, "sparse_ok": True, "blockxsize": 4096, "blockysize": 4096}
    transform = rasterio.Affine(30, 0, 4e5, 0, -30, 4e6)
    with rasterio.open(
        "big.tif", "w", "GTiff", 30_000, 30_000, 1, 32611, transform, "float32", **settings
    ):
        pass
    message = run_python(
        "import resource, thalweg as tw, rasterio\n"
        "resource.setrlimit(resource.RLIMIT_AS, (6 * 2**30,) * 2)\n"
        "try: tw.read_network('big.tif')\n"
        "except tw.InputError as error: print(error)"
    )
    assert "routing 30,000 x 30,000 cells" in message


def test_cell_size_is_refused_where_the_raster_has_one():
    dem = tw.Raster(fractal((9, 9)), (30, 0, 0, 0, -30, 0))
    with pytest.raises(tw.InputError, match="cell_size doesn't apply"):
        tw.flow.route(dem, cell_size=10)
    with pytest.raises(tw.InputError, match="aren't rectangles"):
        tw.flow.route(tw.Raster(dem.values, (30, 15, 0, 0, -30, 0)))


@pytest.mark.parametrize(("value", "nodata"), [(1, None), (255, None), (1, 0)])
def test_a_mask_of_streams_is_not_taken_for_codes(value, nodata):
    is_stream = tw.flow.route(fractal((80, 80))).area.values > 60
    with pytest.raises(tw.InputError, match="looks like a mask"):
        tw.read_network(write("streams.tif", np.uint8(value * is_stream), nodata=nodata))
    assert len(tw.read_network(write("plane.tif", np.ones((40, 40), np.uint8))).outlets) == 40


@pytest.mark.parametrize(("unit", "metres"), [(None, 1), ("ft", 0.3048)])
def test_rivers_end_at_sea_level(command, unit, metres):
    rows, columns = np.mgrid[:90, :120]
    # Two valleys run south to the sea.
    heights = np.maximum(10 - 0.2 * rows + 0.2 * abs(abs(columns - 60) - 30), 0).round(3)
    name = write("coast.tif", heights / metres, unit=unit)
    assert "sea_level=0" in route_file(name).notes[-1]
    for sea_level in (0, 3):
        flow = tw.flow.route(tw.read_raster(name), sea_level=sea_level + 0.01)
        np.testing.assert_array_equal(flow.area.valid, heights > sea_level + 0.01)
        assert not any("sea" in note for note in flow.notes)
    net = tw.read_network(name, sea_level=0, min_cells=600)
    assert sorted(net.cells[net.outlets].tolist()) == [[49, 30], [49, 90]]
    assert command.json("flow", name, "--sea-level", 0)["valid_cells"] == (heights > 0).sum()
    assert "above the sea_level of 99 m" in command.error("measure", name, "--sea-level", 99)
