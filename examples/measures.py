"""Reads and measures New Hope Creek, in North Carolina."""

from matplotlib import pyplot

import thalweg as tw

path = tw.samples.fetch("new_hope")
net = tw.read_network(path)
measures = tw.measure(net, tw.read_polygon(path, layer="CatchmentSP"))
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
