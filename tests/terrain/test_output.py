import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import rasterio
import trimesh
from PIL import Image

import thalweg as tw
from support import data


@pytest.fixture(scope="module")
def terrain():
    outline = np.array([(0, 0), (4000, 500), (3500, 3000), (200, 2500)]) + np.array([5e5, 4e6])
    return tw.terrain.generate(
        tw.Polygon(outline, "EPSG:32610"), shape=(90, 120), maintenance=400, base_level=70
    )


def test_geotiff(terrain):
    terrain.write("a.tif")
    with rasterio.open("a.tif") as file:
        np.testing.assert_array_equal(file.read(1), terrain.dem)
        assert (file.crs.to_epsg(), file.bounds.left, file.bounds.right) == (
            32610,
            5e5,
            pytest.approx(504_000),
        )


@pytest.mark.filterwarnings(
    "ignore::rasterio.errors.NotGeoreferencedWarning", "ignore::PendingDeprecationWarning"
)
@pytest.mark.parametrize("name", ["a.png", "a.r16", "a.raw"])
def test_heightmaps_keep_their_scale(terrain, name):
    terrain.write(name)
    scale = json.loads(Path(f"{name}.json").read_text())
    if name.endswith("png"):
        with rasterio.open(name) as file:
            levels = file.read(1)
    else:
        levels = np.array(
            Image.frombytes("I;16", (scale["columns"], scale["rows"]), Path(name).read_bytes())
        )
    assert levels.max() == 65535
    heights = np.where(
        levels == scale["nodata"], np.nan, scale["height_offset"] + scale["height_scale"] * levels
    )
    np.testing.assert_allclose(heights, terrain.dem, rtol=0, atol=0.51 * scale["height_scale"])


@pytest.mark.parametrize("name", ["a.obj", "a.glb"])
def test_meshes_face_up_and_hold_the_heights(terrain, name):
    terrain.write(name)
    mesh = trimesh.load(name, force="mesh", process=False)
    columns, rows = (mesh.vertices[:, [0, 2]] / terrain.dem.transform[0]).astype(int).T
    assert mesh.vertices[:, 1] == pytest.approx(terrain.dem.values[rows, columns])
    assert mesh.face_normals[:, 1].min() > 0
    assert mesh.area_faces @ mesh.face_normals[:, 1] == pytest.approx(terrain.basin.area, rel=0.04)


def test_a_gltf_mesh_keeps_its_colours_and_its_georeference(terrain):
    terrain.write("a.GLB")
    scene = trimesh.load("a.GLB", process=False)
    (mesh,) = scene.geometry.values()
    linear = 255 * (terrain.shade(sun_altitude=90)[terrain.dem.valid] / 255) ** 2.2
    np.testing.assert_allclose(mesh.visual.vertex_colors, linear, rtol=0, atol=0.5)
    assert scene.metadata["crs"] == "EPSG:32610"
    assert scene.metadata["transform"] == list(terrain.dem.transform)


def test_saved_and_pickled_whole(terrain):
    terrain.save("a.npz")
    for again in (tw.load("a.npz"), pickle.loads(pickle.dumps(terrain))):
        np.testing.assert_array_equal(again.dem, terrain.dem)
        np.testing.assert_array_equal(
            again.surface.rasterize((20, 20)), terrain.surface.rasterize((20, 20))
        )
        assert (again.summary(), again.dem.crs) == (terrain.summary(), "EPSG:32610")
        assert again.polygons[3].area == terrain.polygons[3].area
        np.testing.assert_array_equal(
            tw.terrain.generate(again.basin, **again.parameters).dem, terrain.dem
        )


def valley(**options):
    """Make a valley that runs from north to south, between two planes."""
    net = tw.Network([(0, 0), (0, 2000)], [-1, 0], elevation=[0, 20])
    basin = [(-1000, 0), (1000, 0), (1000, 2000), (-1000, 2000)]
    return tw.terrain.from_network(
        net, basin, (200, 200), roughness=0, sidewall_spread=0, source_width=40, **options
    )


def test_the_map_has_light_water_snow_and_rock():
    image = valley().shade(sun_azimuth=270)[100].astype(int)
    assert image[130, :3].sum() > 1.5 * image[69, :3].sum()
    assert (image[100, :3].argmax(), image[120, :3].argmax()) == (2, 1)
    assert image[195].min() > 240 > valley().shade(sun_azimuth=270, snow_line=900)[100, 195].min()
    assert valley(sidewall_slope=60).shade(sun_azimuth=270)[100, 120, :3].argmax() == 0


def test_the_view_hides_what_is_behind_a_ridge():
    def water(**camera):
        red, _, blue = valley().view((300, 200), **camera).astype(int).transpose(2, 0, 1)
        return ((blue > red + 70) & (blue > 150)).sum()

    assert water(azimuth=180, altitude=10) > 100
    assert water(azimuth=90, altitude=50) > 100
    assert water(azimuth=90, altitude=10) == 0


def test_the_view_is_not_mirrored():
    image = valley().view((300, 200), azimuth=180, sun_azimuth=270)[100].astype(int).sum(axis=1)
    assert image[170:190].mean() > 1.3 * image[110:130].mean()


@pytest.mark.slow
def test_command(command):
    outputs = ("-o", "a.tif", "-o", "a.npz", "--plot", "a.png", "--view", "b.png")
    summary = command.json("terrain", "--seed", 1, "--shape", 80, 60, "--size", 320, 200, *outputs)
    assert summary == tw.terrain.generate(seed=1, shape=(80, 60)).summary()
    assert tw.read_raster("a.tif").shape == (80, 60)
    assert tw.read_raster("b.png").shape == (200, 320)
    assert command.json("terrain", "a.npz", "--shape", 9, 9)["links"] == summary["links"]
    assert "given network" in command.error("terrain", "a.npz", "--maintenance", 100)
    assert "--plot or --view" in command.error("terrain", "--zoom", 2)


def test_command_on_the_mattole(command):
    files = (data("networks/mattole.geojson"), "--basin", data("networks/mattole_basin.geojson"))
    summary = command.json("terrain", *files, "--shape", 300, 300, "-o", "a.tif")
    dem = tw.read_raster("a.tif")
    assert summary["sources"] == 174
    assert dem.valid.sum() * dem.transform[0] ** 2 == pytest.approx(768e6, rel=0.005)
