"""The centerline and the widths of the Purús, from its banks burnt into a mask with clutter."""

import numpy as np
import shapely
from matplotlib import colors, pyplot
from rasterio import features, transform

import thalweg as tw

banks = (tw.samples.fetch(f"purus_1987_{side}") for side in ("left", "right"))
left, right = (tw.read_centerline(bank, width=1) for bank in banks)
between = tw.Centerline.from_banks(left, right)
west, north = between.xy[4400] + (-12_000, 4500)


def stroke(points: object, width: float) -> shapely.Polygon:
    return shapely.LineString(np.add(points, (west, north))).buffer(width / 2)


def at(index: int) -> np.ndarray:
    return between.xy[index] - (west, north)


turn, down = np.linspace(0.6, 5.2, 50), np.linspace(0, 1, 200)
oxbow = (18_700, -6600) + 1100 * np.column_stack([np.cos(turn), np.sin(turn)])
lowest = 4000 + between.xy[4000:4600, 1].argmin()
tributary = at(lowest) + np.column_stack([400 * np.sin(30 * down), -9000 * down])
nearest = np.hypot(*(between.xy - (west, north) - oxbow[24]).T).argmin()
shapes = [
    (shapely.Polygon(np.vstack([left.xy, right.xy[::-1]])), 1),
    (stroke(oxbow, 260), 1),
    (stroke([oxbow[24], at(nearest)], 50), 1),
    (stroke(tributary, 130), 1),
    (stroke([at(4300), at(4312)], 100), 0),
    (stroke([at(4560) - 300, at(4560) + 300], 90), 0),
    (stroke([at(4150), at(4151)], 800), 2),
]
place = transform.Affine(30, 0, west, 0, -30, north)
values = features.rasterize(shapes, (470, 800), transform=place, dtype="uint8")
values[(np.random.default_rng(0).random(values.shape) < 0.003) & (values == 0)] = 1
line = tw.skeleton.centerline(tw.Raster(values, place, left.crs, nodata=2), start=between.xy[3800])
print(*line.notes, sep="\n")

figure, (ax, below) = pyplot.subplots(2, figsize=(9, 7), height_ratios=(4, 1), layout="tight")
palette = colors.ListedColormap(["#f3efe4", "#8fbfe0", "#b0b0b0"])
ax.imshow(values, cmap=palette, extent=(0, 24, -14.1, 0), interpolation="nearest")
ax.plot(*(line.xy - (west, north)).T / 1000, color="#b2182b", linewidth=1)
ax.set(xlabel="km", ylabel="km", xlim=(0, 24), ylim=(-14.1, 0))
along = np.linspace(0, line.length / 1000, len(line))
below.plot(along, left.distance_to(line.xy) + right.distance_to(line.xy), "0.6", label="banks")
below.plot(along, line.widths, color="#b2182b", linewidth=1, label="mask")
below.set(xlabel="distance downstream (km)", ylabel="width (m)")
below.legend(ncols=2, loc="upper center", frameon=False)
figure.savefig("masks.png", dpi=90)
