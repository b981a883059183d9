"""A floodplain with meanders and oxbows, as a hillshade and in perspective."""

import numpy as np
from matplotlib.colors import LightSource
from PIL import Image

import thalweg as tw

land = tw.terrain.generate(
    seed=1, shape=(1800, 1400), style="natural", floodplains=tw.meander.simulate
)
size = land.dem.transform[0]
heights = land.dem.values[1020:1660, 520:1020]
shade = LightSource(300, 35).hillshade(heights, vert_exag=2, dx=size, dy=size)
hillshade = np.repeat((255 * shade).astype(np.uint8)[..., None], 3, axis=2)
view = land.view((1600, 1280), azimuth=165, altitude=35, zoom=2.3, exaggeration=1.3)
halved = np.asarray(Image.fromarray(view).reduce(2))
Image.fromarray(np.hstack([hillshade, halved])).save("floodplains.jpg", quality=82)
