"""Two real basins, each beside ground rebuilt from its streams and new land in its outline."""

import numpy as np
from matplotlib import pyplot
from matplotlib.colors import LightSource
from scipy import ndimage

import thalweg as tw

CELLS = 300


def shade(ax: pyplot.Axes, heights: np.ndarray, size: float, exaggeration: float) -> None:
    east, south = np.gradient(exaggeration * heights, size)[::-1]
    normals = np.dstack([-east, south, np.ones_like(east)])
    light = normals @ LightSource(315, 45).direction / np.linalg.norm(normals, axis=2)
    ax.imshow(light, cmap="gray", vmin=0, vmax=1, interpolation="bilinear")
    ax.plot([8, 8 + 1000 / size], [len(heights) - 8] * 2, color="gold", linewidth=3)
    ax.set(xticks=[], yticks=[])


figure, axes = pyplot.subplots(2, 3, figsize=(13, 9), layout="constrained")
places = [("Big Tujunga", "bigtujunga", 1), ("Eno", "eno", 4)]
for row, (place, name, exaggeration) in zip(axes, places, strict=True):
    dem = tw.read_raster(tw.samples.fetch(name))
    like = tw.terrain.calibrate(dem).parameters
    flow = tw.flow.route(dem)
    basin = flow.basin()
    streams = max(flow.network(300 * like["resolution"] ** 2).split(), key=len)
    shape = np.ceil(np.ptp(basin.xy, axis=0)[::-1] / like["resolution"]).astype(int)
    rebuilt = tw.terrain.from_network(streams, basin, shape, **like)
    new = tw.terrain.generate(basin, shape=shape, **like)

    # All three show the same square cells, around the point furthest from the divide.
    depth = ndimage.distance_transform_cdt(np.pad(rebuilt.dem.valid, 1))
    corner = np.subtract(np.unravel_index(depth.argmax(), depth.shape), CELLS // 2)
    rows, columns = np.indices((CELLS, CELLS)) + corner[:, None, None]
    size, _, left, _, _, top = rebuilt.dem.transform
    xy = np.c_[left + (columns.ravel() + 0.5) * size, top - (rows.ravel() + 0.5) * size]
    origin, middle = streams.xy.mean(axis=0), streams.cells.mean(axis=0)
    to_cells = np.linalg.lstsq(streams.xy - origin, streams.cells - middle, rcond=None)[0]
    position = ((xy - origin) @ to_cells + middle).T
    real = ndimage.map_coordinates(dem.values.astype(float), position, mode="nearest")
    panels = {
        f"{place}: real": real.reshape(CELLS, CELLS),
        "from_network, given its streams": rebuilt.dem.values[rows, columns],
        "generate, given its outline": new.dem.values[rows, columns],
    }
    for ax, (title, heights) in zip(row, panels.items(), strict=True):
        shade(ax, heights, size, exaggeration)
        ax.set_title(title)
figure.savefig("natural_terrain.jpg", dpi=100, pil_kwargs={"quality": 85})
