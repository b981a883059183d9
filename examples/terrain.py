"""A generated basin, and terrain around the surveyed streams of the Mattole."""

import os
from pathlib import Path

from matplotlib import pyplot

import thalweg as tw

folder = Path(os.environ.get("THALWEG_DATA", "../shared/data"), "networks")
streams = tw.read_network(folder / "mattole.geojson")
outline = tw.read_polygon(folder / "mattole_basin.geojson")
terrains = {
    "Seed 1": tw.terrain.generate(seed=1),
    "The Mattole": tw.terrain.from_network(streams, outline),
}

figure, axes = pyplot.subplots(2, 2, figsize=(14, 10), width_ratios=(2, 1), layout="constrained")
for (left, right), (title, terrain) in zip(axes, terrains.items(), strict=True):
    left.imshow(terrain.view(zoom=1.05, exaggeration=1.4))
    left.set_axis_off()
    terrain.plot(right).set_title(title)
figure.savefig("terrain.jpg", dpi=100)
