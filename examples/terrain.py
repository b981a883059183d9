"""A generated basin, and terrain around the real streams of Big Tujunga."""

from matplotlib import pyplot

import thalweg as tw

flow = tw.flow.route(tw.read_raster(tw.samples.fetch("bigtujunga")))
outlet = (383_900, 3_796_450)
streams, outline = flow.network(outlet=outlet, smooth=True), flow.basin(outlet)
terrains = {
    "Seed 1": tw.terrain.generate(seed=1),
    "Big Tujunga": tw.terrain.from_network(streams, outline),
}

figure, axes = pyplot.subplots(2, 2, figsize=(14, 10), width_ratios=(2, 1), layout="constrained")
for (left, right), (title, terrain) in zip(axes, terrains.items(), strict=True):
    left.imshow(terrain.view(zoom=1.05, exaggeration=1.4))
    left.set_axis_off()
    terrain.plot(right).set_title(title)
figure.savefig("terrain.jpg", dpi=100)
