"""From a real basin's outline to an optimal network, to terrain, to a meandering main stem."""

import shapely
from matplotlib import pyplot

import thalweg as tw

mouth = (383_900, 3_796_450)
basin = tw.flow.route(tw.read_raster(tw.samples.fetch("bigtujunga"))).basin(mouth)

grown = tw.drainage.grow(basin, outlet=mouth, cell_size=200, seed=1)
streams = tw.drainage.capture(grown).network.prune(min_order=3)
optimal = tw.drainage.relax(streams, published=True, gradient=0.04)
land = tw.terrain.from_network(optimal, basin, shape=(2048, 2048), sidewall_slope=22)
stem = land.network.main_stem(width=40).smooth(1000)
valley = shapely.LineString(stem.xy).buffer(350).exterior.coords
river = tw.meander.simulate(stem, 280, migration_rate=12, decay_length=55, valley=valley)

figure, (left, middle, right) = pyplot.subplots(1, 3, figsize=(14, 3.3), layout="constrained")
optimal.plot(left).set_title("An optimal network in the real outline")
left.fill(*basin.xy.T, fill=False, linewidth=0.6)
land.plot(middle).set_title("Its terrain")
x, y = stem.xy[len(stem) * 6 // 7]
land.plot(right).set(xlim=(x - 2500, x + 2500), ylim=(y - 1500, y + 1500))
right.set_title("Its main stem, after 280 years")
for cutoff in river.cutoffs:
    right.plot(*cutoff.loop.xy.T, color="#5f9ea8", linewidth=1)
right.plot(*river.final.xy.T, color="#bfe6ff", linewidth=2)
middle.add_patch(pyplot.Rectangle((x - 2500, y - 1500), 5000, 3000, fill=False, color="white"))
figure.savefig("chain.jpg", dpi=100)
