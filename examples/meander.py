"""A meander belt in an open plain and between valley walls (Howard and Knutson's Figure 5)."""

from matplotlib import pyplot

import thalweg as tw

line = tw.meander.straight_channel(40_000, seed=1)
figure, axes = pyplot.subplots(2, figsize=(10, 6), height_ratios=(3.2, 1), layout="constrained")
for ax, valley_width in zip(axes, (None, 2500), strict=True):
    run = tw.meander.simulate(line, 650, ends="periodic", valley_width=valley_width, save_every=3)
    run.plot(ax)
    ax.set_xlim(5000, 40_000)
axes[1].set_ylim(-2200, 2200)
figure.savefig("meander.png", dpi=90)
