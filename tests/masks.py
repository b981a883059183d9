"""Burns rivers into water masks, with the clutter of a satellite image."""

import numpy as np
import shapely
from rasterio import features, transform

import thalweg as tw
from support import data


def burn(shapes, bounds, size=(30.0, 30.0), crs=None):
    west, south, east, north = bounds
    place = transform.Affine(size[0], 0, west, 0, -size[1], north)
    shape = (round((north - south) / size[1]), round((east - west) / size[0]))
    return tw.Raster(features.rasterize(shapes, shape, transform=place, dtype="uint8"), place, crs)


def banks(left, right):
    return [tw.read_centerline(data(f"rivers/{name}.shp"), 1) for name in (left, right)]


def between(left, right):
    """Make the polygon between two banks that run the same way."""
    return shapely.make_valid(shapely.Polygon(np.vstack([left.xy, right.xy[::-1]])))


def meanders(bends=12, width=200.0):
    """Make a Kinoshita curve, whose bends are skewed as those of a river that flows along it."""
    phase = np.arange(0, np.pi * bends, 0.02)
    angle = 1.7 * np.sin(phase) + 1.7**3 * (np.cos(3 * phase) / 32 - np.sin(3 * phase) / 192)
    step = 0.02 * 24 * width / (2 * np.pi)
    return tw.Centerline(step * np.column_stack([np.cos(angle), np.sin(angle)]).cumsum(0), width)


def channel(line):
    return shapely.LineString(line.xy).buffer(line.width / 2, cap_style="flat")


def cluttered(river, line, seed=0, size=30.0, every=40, bounds=None):
    """Burn a river's polygon with one piece of clutter at every so many widths, and specks.

    The pieces are islands, oxbow lakes with and without tie channels, tributaries, bridges and
    clouds. Give the mask, in which clouds are missing, and the number of gaps.
    """
    random, w = np.random.default_rng(seed), line.width
    path = shapely.LineString(line.xy)
    shapely.prepare(river)
    water, land, cloud, gaps = [river], [], [], 0
    for k, s in enumerate(np.arange(20 * w, path.length - 20 * w, every * w)):
        s += random.uniform(-5, 5) * w
        before, p, after = (np.array(path.interpolate(s + d * w).coords[0]) for d in (-0.6, 0, 0.6))
        along = (after - before) / np.hypot(*(after - before))
        out = along[::-1] * [-1, 1] * random.choice([-1, 1])
        if k % 6 == 0:
            land.append(shapely.LineString([before, p, after]).buffer(0.15 * w))
        elif k % 6 in (1, 2):
            turn = np.linspace(-2.3, 2.3, 40)[:, None]
            arc = p + w * (5.5 * out - 3 * np.cos(turn) * out + 3 * np.sin(turn) * along)
            if not river.intersects((lake := shapely.LineString(arc).buffer(w / 2)).buffer(w / 2)):
                tie = shapely.LineString([p, arc[20]]).buffer(0.1 * w)
                water += [lake, tie] if k % 6 == 1 else [lake]
        elif k % 6 == 3:
            t = np.linspace(0, 25, 100)[:, None]
            course = p + w * (t * out + np.sin(t / 1.5) * along)
            if not river.intersects(shapely.LineString(course[8:]).buffer(w)):
                water.append(shapely.LineString(course).buffer(0.22 * w))
        elif k % 6 == 4:
            across = w * (out + random.uniform(-0.5, 0.5) * along)
            deck = shapely.LineString([p - across, p + across])
            land.append(deck.buffer(random.uniform(1, 2) * size, cap_style="flat"))
            gaps += 1
        else:
            cloud.append(shapely.Point(p).buffer(0.9 * w))
            gaps += 1
    shapes = [(s, value) for value, group in ((1, water), (0, land), (255, cloud)) for s in group]
    mask = burn(shapes, bounds or river.envelope.buffer(10 * w).bounds, (size, size))
    values = mask.values.copy()
    specks = random.integers(values.size, size=values.size // 500)
    values.flat[specks] = np.where(values.flat[specks] == 255, 255, values.flat[specks] == 0)
    return tw.Raster(values, mask.transform, line.crs, nodata=255), gaps


def braid(seed=0):
    """Make a mask of four channels that cross each other again and again."""
    random, x = np.random.default_rng(seed), np.arange(-500.0, 20_500, 50)
    waves = (
        random.uniform(400, 800) * np.sin(x / random.uniform(400, 900) + random.uniform(0, 6))
        for _ in range(4)
    )
    threads = [
        shapely.LineString(np.column_stack([x, y])).buffer(random.uniform(50, 100)) for y in waves
    ]
    return burn(threads, (0, -1500, 20_000, 1500))
