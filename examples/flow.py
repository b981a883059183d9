"""The streams and the largest basin of Big Tujunga, from SRTM heights."""

from matplotlib import pyplot

import thalweg as tw

dem = tw.read_raster(tw.samples.fetch("bigtujunga"))
flow = tw.flow.route(dem)
figure, ax = pyplot.subplots(figsize=(11, 6.2), layout="constrained")
flow.plot(ax)
figure.savefig("flow.jpg", dpi=90)
print(flow.summary())
