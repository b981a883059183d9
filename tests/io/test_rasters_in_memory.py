"""The arrays of xarray and the open datasets of rasterio give what their files give."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import rioxarray
import xarray as xr
from rasterio.vrt import WarpedVRT

import thalweg as tw
from support import data

UTM = "EPSG:32619"
PLACES = {
    "metres": ((30, 0, 500_000.1, 0, -20, 1_000_000.7), UTM),
    "degrees": ((1 / 1200, 0, -65.3, 0, -1 / 1200, -14.7), "EPSG:4326"),
    "rotated": ((30, 5, 500_000, 5, -30, 1_000_000), UTM),
    "south up": ((30, 0, 500_000, 0, 30, 1_000_000), UTM),
}
_ROWS, _COLUMNS = np.mgrid[:12, :15]
HEIGHTS = (900 - 9 * _ROWS + 7 * abs(_COLUMNS - 6)).astype(np.int16)
HEIGHTS[0, :2] = -5


def written(values=HEIGHTS, place="metres", nodata=-5, **properties):
    bands = values.reshape(-1, *values.shape[-2:])
    (count, rows, columns), (transform, crs) = bands.shape, PLACES[place]
    layout = (columns, rows, count, crs, rasterio.Affine(*transform), bands.dtype, nodata)
    with rasterio.open("given.tif", "w", "GTiff", *layout) as file:
        file.write(bands)
        for name, value in properties.items():
            setattr(file, name, value)
    return "given.tif"


def loaded(path, **options):
    with rioxarray.open_rasterio(path, **options) as array:
        return array.load()


def assert_same(found, expected, tolerance=0.0):
    np.testing.assert_array_equal(found.valid, expected.valid)
    np.testing.assert_array_equal(found.values[found.valid], expected.values[expected.valid])
    np.testing.assert_allclose(found.transform, expected.transform, rtol=tolerance)
    assert found.crs == expected.crs


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("scale", [1, 0.25])
def test_every_way_to_open_a_file(place, scale):
    path = written(place=place, scales=[scale], offsets=[8 * (scale != 1)])
    expected = tw.read_raster(path)
    assert (~expected.valid).sum() == 2
    with rasterio.open(path) as dataset:
        assert_same(tw.read_raster(dataset), expected)
        assert not dataset.closed
    for options in ({}, {"masked": True}, {"mask_and_scale": True}, {"chunks": 5}):
        with rioxarray.open_rasterio(path, **options) as array:
            assert_same(tw.read_raster(array), expected)
    assert_same(tw.Raster(loaded(path)), expected)


@pytest.mark.parametrize("place", ["metres", "degrees"])
@pytest.mark.parametrize(
    "change",
    [
        lambda array: array.sortby("y"),
        lambda array: array[:, :, ::-1],
        lambda array: array.transpose("x", "band", "y"),
        lambda array: array.squeeze().T,
        lambda array: array.expand_dims(time=[0]),
        lambda array: array.to_dataset(name="height"),
        lambda array: array.to_dataset(name="height").reset_coords(),
        lambda array: array.rename(x="easting", y="northing").T,
    ],
)
def test_any_layout(place, change):
    path = written(place=place)
    assert_same(tw.read_raster(change(loaded(path))), tw.read_raster(path), 1e-14)


def test_the_coordinates_of_a_slice_override_its_stale_transform():
    array = loaded(written())
    part = tw.read_raster(array[0, 2::2, 3:4])
    assert part.transform == pytest.approx((30, 0, 500_090.1, 0, -40, 999_970.7), abs=1e-8)
    np.testing.assert_array_equal(part.values, HEIGHTS[2::2, 3:4])


def test_a_netcdf_file_in_single_precision():
    lat, lon = np.float32(40 + np.arange(12) / 120), np.float32(-100 + np.arange(15) / 120)
    coordinates = {
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": ("lon", lon, {"units": "degrees_east"}),
    }
    array = xr.DataArray(np.where(HEIGHTS < 0, np.nan, HEIGHTS / 2), coordinates, name="z")
    packing = {"z": {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -1}}
    array.to_netcdf("a.nc", engine="scipy", encoding=packing)
    expected = tw.read_raster("a.nc")
    for is_decoded in (True, False):
        dataset = xr.load_dataset("a.nc", engine="scipy", mask_and_scale=is_decoded)
        found = tw.read_raster(dataset)
        np.testing.assert_array_equal(
            found.values, np.where(expected.valid, expected.values, np.nan)
        )
        # GDAL rounds the coordinates, which single precision gives only to this accuracy.
        assert found.transform == pytest.approx(expected.transform, abs=float(-np.spacing(lon[0])))
        assert found.crs == expected.crs


def test_a_cf_grid_mapping_in_kilometres():
    attrs = pyproj.CRS(UTM).to_cf()
    del attrs["crs_wkt"]
    coordinates = {"y": ("y", [1001, 1000], {"units": "km"}), "x": ("x", [5, 6], {"units": "km"})}
    array = xr.DataArray(np.eye(2), coordinates, attrs={"grid_mapping": "projection"})
    raster = tw.read_raster(xr.Dataset({"z": array, "projection": ((), 0, attrs)}))
    assert raster.transform == (1000, 0, 4500, 0, -1000, 1_001_500)
    assert raster.crs == UTM


def test_arrays_without_a_position():
    assert_same(tw.read_raster(xr.DataArray(HEIGHTS)), tw.Raster(HEIGHTS))
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):  # noqa: PT031
        with rasterio.open("a.tif", "w", "GTiff", 15, 12, 1, dtype="int16") as file:
            file.write(HEIGHTS, 1)
        array = loaded("a.tif")
    assert_same(tw.read_raster(array), tw.read_raster("a.tif"))


def test_bands():
    path = written(np.stack([HEIGHTS, HEIGHTS + 1, HEIGHTS + 2]), descriptions=("a", "b", "c"))
    array = loaded(path)
    for given in (array, array.transpose("y", "x", "band"), array.to_dataset("band")):
        with pytest.raises(tw.InputError, match=r"it has 3 .* choose one with band"):
            tw.flow.route(given)
    assert_same(tw.read_raster(array.T, band=2), tw.read_raster(path, band=2))
    with pytest.raises(tw.InputError, match="1 is b, 2 is c"):
        tw.read_raster(array[1:], band=3)


@pytest.mark.slow
def test_routing_keeps_the_position_and_the_unit_of_height():
    path = written(place="degrees", units=["ft"])
    expected = tw.read_network(path, min_cells=4)
    with rasterio.open(path) as dataset:
        for given in (
            dataset,
            loaded(path),
            tw.read_raster(path),
            tw.read_raster(path).to_xarray(),
        ):
            net = tw.read_network(given, min_cells=4)
            np.testing.assert_array_equal(net.elevation, expected.elevation)
            np.testing.assert_array_equal(net.xy, expected.xy)
            assert_same(tw.flow.route(given).area, tw.flow.route(tw.read_raster(path)).area)
        with WarpedVRT(dataset, crs="EPSG:32720") as warped:
            assert tw.read_raster(warped).crs == "EPSG:32720"


def test_real_d8_codes():
    path = data("rasters") / "walker_fdr.tif"
    expected = tw.read_network(path, min_cells=50)
    for array in (loaded(path), loaded(path, masked=True).T):
        for net in (tw.read_network(array, min_cells=50), tw.Network.from_d8(array, 50)):
            np.testing.assert_array_equal(net.receiver, expected.receiver)
            np.testing.assert_array_equal(net.xy, expected.xy)


def test_masks_and_stacks_of_them():
    rows, columns = np.mgrid[:70, :240]
    masks = np.uint8([abs(rows - 35 - size * np.sin(columns / 14)) < 4 for size in (14, 16)])
    path = written(masks, nodata=None, descriptions=("1990-05-01", "1995-05-01"))
    array, expected = loaded(path), tw.meander.read_surveys(path)
    by_time = array.rename(band="time").assign_coords(time=pd.to_datetime(array.long_name))
    with rasterio.open(path) as dataset:
        for given in (dataset, array, by_time, dict(zip(array.long_name, array, strict=True))):
            found = tw.meander.read_surveys(given)
            assert found.dates == expected.dates
            np.testing.assert_array_equal(found.lines[1].xy, expected.lines[1].xy)
    line = tw.read_centerline(path, band=1)
    for found in (tw.read_centerline(array[0]), tw.skeleton.centerline(array[0].sortby("y"))):
        np.testing.assert_allclose(found.xy, line.xy, rtol=1e-14)
    upside_down = array[0].sortby("y")
    skeleton = tw.skeleton.skeletonize(upside_down)
    np.testing.assert_array_equal(skeleton, tw.skeleton.skeletonize(upside_down.values))


def test_erodibility_and_bluffs():
    path = written(np.linspace(0, 1, 180).reshape(12, 15), nodata=None)
    x = np.linspace(0, 400, 40)
    line = tw.Centerline(np.column_stack([x + 500_020, 999_900 + 20 * np.sin(x / 30)]), 15, UTM)
    for name, more in (("erodibility", {}), ("dem", {"bluff_height": 0.1, "height_unit": "m"})):
        found, expected = (
            tw.meander.simulate(line, 3, **{name: given}, **more).final.xy
            for given in (loaded(path), tw.read_raster(path))
        )
        np.testing.assert_array_equal(found, expected)


@pytest.mark.filterwarnings("ignore:Transform that is non-rectilinear")
@pytest.mark.parametrize("place", ["metres", "degrees", "rotated"])
def test_to_xarray(place):
    raster = tw.read_raster(written(place=place))
    array = raster.to_xarray()
    assert int(array.isnull().sum()) == 2
    assert_same(tw.read_raster(array), raster)
    assert_same(tw.read_raster(array + 0), raster)
    array.rio.to_raster("back.tif")
    assert_same(tw.read_raster("back.tif"), raster, 1e-11)
    array.to_dataset(name="z").to_netcdf("a.nc", engine="scipy")
    assert_same(tw.read_raster(xr.load_dataset("a.nc", engine="scipy")), raster)
    array[5, 5] = 0
    assert raster.values[5, 5] != 0


def test_local_metres_that_look_like_degrees_come_back():
    raster = tw.Raster(np.eye(3, dtype=bool), (0.1, 0, 20.33, 0, -0.1, 30.33))
    assert_same(tw.read_raster(raster.to_xarray()), raster)
    with pytest.raises(tw.InputError, match="look like degrees"):
        tw.read_raster(raster.to_xarray().drop_vars("spatial_ref"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda array: array[0, 0], "must have rows and columns"),
        (lambda array: array.isel(x=[0, 1, 5]), "'x' isn't evenly spaced"),
        (lambda array: array.sel(y=slice(0, 1e7)), "it has no cells"),
        (lambda array: array.drop_vars("x"), "it has the coordinate 'y', but no other"),
        (lambda array: array[:, :1].drop_vars("spatial_ref"), "it has one 'y'"),
        (lambda array: array.expand_dims(a=2, b=2), "select one grid"),
        (lambda array: array * 1j, "real numbers, not complex"),
        (lambda array: xr.Dataset(), "there is no grid"),
        (lambda array: pd.DataFrame({"a": [1]}), "not a raster"),
    ],
)
def test_errors(change, message):
    with pytest.raises(tw.InputError, match=message):
        tw.read_raster(change(loaded(written())))


@pytest.mark.parametrize("read", [tw.read_raster, tw.read_network, tw.meander.read_surveys])
def test_a_closed_dataset(read):
    with rasterio.open(written()) as dataset:
        pass
    with pytest.raises(tw.InputError, match="the DatasetReader: it is closed"):
        read(dataset)


def test_a_sweep_knows_an_opened_array_by_its_values():
    def sweep():
        with rioxarray.open_rasterio("given.tif") as dem:
            return tw.sweep(tw.flow.route, {"dem": dem}, out="a.csv")

    written()
    assert sweep()["valid_cells"].tolist() == sweep()["valid_cells"].tolist() == [178]
    written(HEIGHTS + 1)
    with pytest.raises(tw.InputError, match="the values of dem"):
        sweep()


def test_a_lazy_array_is_refused_before_it_is_loaded():
    huge = xr.DataArray(pytest.importorskip("dask.array").zeros((10**6, 10**6), chunks=10**5))
    with pytest.raises(tw.InputError, match="past the limit"):
        tw.read_raster(huge)
