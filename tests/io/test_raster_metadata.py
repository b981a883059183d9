"""Whatever way a file stores a raster, it reads as the plain one does."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
from PIL import Image
from rasterio.control import GroundControlPoint

import thalweg as tw
from support import segments

pytestmark = pytest.mark.filterwarnings(
    "ignore::PendingDeprecationWarning", "ignore::rasterio.errors.NotGeoreferencedWarning"
)

PLACE, CRS = (20.0, 0.0, 3e5, 0.0, -20.0, 5e6), "EPSG:32632"
CODES = np.array([[2, 4, 4, 8], [2, 2, 4, 8], [1, 1, 4, 16], [1, 1, 0, 16]], np.uint8)
RIVER = np.zeros((12, 30), bool)
RIVER[4:8] = True


def save(name, values, driver="GTiff", mask=None, **more):
    bands = np.reshape(values, (-1, *np.shape(values)[-2:]))
    settings = {"crs": CRS} | more
    if "gcps" not in more:
        settings["transform"] = rasterio.Affine(*more.get("transform", PLACE))
    count, rows, columns = bands.shape
    with rasterio.open(name, "w", driver, columns, rows, count, dtype=bands.dtype, **settings) as f:
        f.write(bands)
        if mask is not None:
            f.write_mask(mask)
    return name


def assert_is_the_plain_network(name, **options):
    net = tw.read_network(name, **options)
    assert segments(net) == segments(tw.Network.from_d8(tw.Raster(CODES, PLACE)))
    assert pyproj.CRS(net.crs).equals(CRS)
    assert net.notes == ("took its values for D8 codes, not heights",)


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("a.sdat", "SAGA"),
        ("a.rst", "RST"),
        ("a.txt", "AAIGrid"),
        ("a.dat", "ENVI"),
        ("a", "GTiff"),
        ("a.gpkg", "GPKG"),
        ("a.nc", "netCDF"),
        ("a.zarr", "Zarr"),
        ("a.png", "PNG"),
        ("a.png", "GTiff"),
        ("a!b.gtiff", "GTiff"),
    ],
)
@pytest.mark.slow
def test_any_format_of_gdal_is_a_raster(name, driver, command):
    rasterio.shutil.copy(save("plain.tif", CODES.astype("uint16")), name, driver, strict=False)
    assert_is_the_plain_network(name)
    assert command.json("skeleton", name) == command.json("skeleton", "plain.tif")
    grown = command.json("drainage", "--basin", name, "--stages")
    assert grown["nodes"] == 15


def test_archives_and_gridded_points():
    save("a.asc", CODES, "AAIGrid")
    with zipfile.ZipFile("a.zip", "w") as archive:
        for name in ("a.asc", "a.prj"):
            archive.write(name, f"grids/{name}")
    assert_is_the_plain_network("a.zip")
    Path("b.tif.gz").write_bytes(gzip.compress(Path(save("b.tif", CODES)).read_bytes()))
    assert_is_the_plain_network("b.tif.gz")
    rasterio.shutil.copy("b.tif", "c.xyz", driver="XYZ")
    assert_is_the_plain_network("c.xyz", crs=CRS)


def test_bands_and_variables_are_chosen_by_number(command):
    save("a.tif", np.array([CODES * 0 + 77, CODES]))
    rasterio.shutil.copy("a.tif", "a.nc", driver="netCDF")
    for name in ("a.tif", "a.nc"):
        assert "--band" in command.error("measure", name)
        assert_is_the_plain_network(name, band=2)


@pytest.mark.parametrize("dtype", ["uint8", "int16", "float32"])
def test_masks_alpha_and_nodata_are_united(dtype):
    values, inside = np.array([[0, 255, 7, 9, 3]], dtype), np.array([[1, 1, 0, 1, 0]], bool)
    save("mask.tif", values, mask=inside, nodata=9)
    save("alpha.tif", np.array([values, inside * 255], dtype), alpha="YES", nodata=9)
    for name in ("mask.tif", "alpha.tif"):
        raster = tw.read_raster(name)
        assert (raster.values[raster.valid].tolist(), raster.notes) == ([0, 255], ())


def test_scale_and_offset_spare_the_missing_cells():
    with rasterio.open(save("a.tif", np.array([[10, -1]], "int16"), nodata=-1), "r+") as file:
        file.scales, file.offsets = [0.5], [100]
    np.testing.assert_array_equal(tw.read_raster("a.tif").values, [[105, np.nan]])


@pytest.mark.parametrize("name", ["a.tif", "a.npy"])
@pytest.mark.parametrize("fill", [-9999, -9998, -32768, np.finfo("f4").min, 9.96921e36])
def test_a_fill_value_that_is_not_declared(name, fill):
    tw.Raster(np.array([[12, fill, -80]], "float32")).write(name)
    raster = tw.read_raster(name)
    assert raster.valid.tolist() == [[True, False, True]]
    assert "1 cell(s) that hold the fill value" in raster.notes[0]


def test_a_depth_among_others_is_no_fill_value():
    raster = tw.read_raster(save("a.tif", np.array([[-9990, -9999, -10_020]], "int16")))
    assert (raster.valid.all(), raster.notes) == (True, ())


def test_reversed_rows_and_columns():
    raster = tw.read_raster(
        save("a.tif", CODES[::-1, ::-1], transform=(-20, 0, 300_080, 0, 20, 5e6 - 80))
    )
    assert (raster.values.tolist(), raster.transform) == (CODES.tolist(), PLACE)


def test_control_points():
    def points(bend):
        cells = [(row, column) for row in (0, 6, 12) for column in (0, 15, 30)]
        return [
            GroundControlPoint(r, c, 3e5 + 20 * c, 5e6 - 20 * r + bend * (c == 15))
            for r, c in cells
        ]

    straight = tw.read_raster(save("a.tif", RIVER.astype("uint8"), gcps=points(0)))
    assert (straight.transform, straight.crs, straight.notes) == (PLACE, CRS, ())
    bent = tw.read_raster(save("b.tif", RIVER.astype("uint8"), gcps=points(60)))
    middle = np.flatnonzero(bent.values[:, bent.shape[1] // 2] == 1).mean() + 0.5
    assert bent.transform[5] + middle * bent.transform[4] == pytest.approx(5e6 - 60, abs=15)


@pytest.mark.parametrize(
    "transform",
    [(0.25, 0, 10, 0, -0.25, 51), (90, 0, -180, 0, -30, 60), (1 / 1200, 0, 0, 0, -1 / 1200, 0)],
)
def test_degrees_without_a_system(transform):
    save("a.tif", CODES, crs=None, transform=transform)
    with pytest.raises(tw.InputError, match="look like degrees"):
        tw.read_raster("a.tif")
    assert tw.read_raster("a.tif", crs=4326).crs == "EPSG:4326"
    for name in ("ours.tif", "ours.png"):
        tw.Raster(CODES, transform).write(name)
        assert tw.read_raster(name).crs is None


@pytest.mark.parametrize("world_file", ["a.pgw", "a.PGW", "a.pngw", "a.wld"])
def test_a_world_file_and_a_prj(world_file):
    Image.fromarray(CODES).save("a.png")
    Path(world_file).write_text("20\n0\n0\n-20\n300010\n4999990\n")
    Path("a.prj").write_text(pyproj.CRS(CRS).to_wkt("WKT1_ESRI"))
    assert_is_the_plain_network("a.png")


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.bmp"])
@pytest.mark.parametrize("land", [(255, 255, 255), (40, 255, 90), (0, 0, 0)])
def test_a_blue_river(name, land):
    Image.fromarray(np.where(RIVER[..., None], (0, 0, 255), land).astype("uint8")).save(name)
    np.testing.assert_array_equal(tw.read_raster(name).values != 0, RIVER)


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_jpeg_mask_has_no_speckles(mode):
    Image.fromarray(RIVER).convert(mode).save("a.jpg", quality=60)
    np.testing.assert_array_equal(tw.read_raster("a.jpg").values != 0, RIVER)


def test_a_palette_of_classes():
    image = Image.frombytes("P", (4, 4), CODES.tobytes())
    image.putpalette([level for k in range(256) for level in (255, k, 0)])
    image.save("a.png")
    np.testing.assert_array_equal(tw.read_raster("a.png").values, CODES)


@pytest.mark.parametrize("name", ["a.tif", "a.png"])
@pytest.mark.parametrize("crs", [CRS, "+proj=eqearth +lon_0=-70 +ellps=GRS80"])
def test_output_keeps_its_system_and_drops_it_when_overwritten(name, crs):
    raster = tw.Raster(CODES, PLACE, crs, nodata=16)
    raster.write(name)
    again = tw.read_raster(name)
    assert (again.transform, again.valid.tolist()) == (PLACE, raster.valid.tolist())
    with rasterio.open(name) as file:
        assert pyproj.CRS(file.crs).equals(crs)
    assert pyproj.CRS(again.crs).equals(crs)
    Path("a.wld").touch()
    tw.Raster(CODES).write(name)
    assert [path.name for path in Path().iterdir()] == [name]


def test_the_prj_of_a_shapefile_is_neither_used_nor_removed():
    tw.Centerline([(3e5, 5e6), (4e5, 5e6)], crs=CRS).write("a.shp")
    for _ in range(2):
        tw.Raster(CODES, PLACE).write("a.tif")
    assert (tw.read_raster("a.tif").crs, tw.read_centerline("a.shp").crs) == (None, CRS)
