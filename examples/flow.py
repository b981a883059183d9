"""The streams and the largest basin of Big Tujunga, from SRTM heights."""

import os
from pathlib import Path

from matplotlib import pyplot

import thalweg as tw

dem = tw.read_raster(Path(os.environ.get("THALWEG_DATA", "../shared/data"), "dems/bigtujunga.tif"))
flow = tw.flow.route(dem)
figure, ax = pyplot.subplots(figsize=(11, 6.2), layout="constrained")
flow.plot(ax)
figure.savefig("flow.jpg", dpi=90)
print(flow.summary())
