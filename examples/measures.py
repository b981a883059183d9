"""Reads and measures the Mattole, a river in northern California."""

import os
from pathlib import Path

from matplotlib import pyplot

import thalweg as tw

data = Path(os.environ.get("THALWEG_DATA", "../shared/data"), "networks")
net = tw.read_network(data / "mattole.geojson")
measures = tw.measure(net, tw.read_polygon(data / "mattole_basin.geojson"))
print(measures)

layout = [["map", "horton", "hack"], ["map", "angles", "angles"]]
figure, axes = pyplot.subplot_mosaic(
    layout, figsize=(12, 6), width_ratios=(1.7, 1, 1), layout="constrained"
)
net.plot(axes["map"])
measures.plot(axes["horton"])
measures.plot_hack(axes["hack"])
measures.plot_angles(axes["angles"])
figure.savefig("measures.png", dpi=80)
