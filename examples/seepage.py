"""Figures 9, 5 and 8 of Cohen et al. (2015), on networks that we grow."""

import numpy as np
from matplotlib import pyplot

from thalweg.seepage import Domain, grow, infer_eta, seeds, solve

domain = Domain.box(x=(-2, 2), y=(0, 3), top_flux=0, recharge=1)
start = seeds([-1.4, -0.5, 0.55, 1.45], 0.1)
law = {"branching": "random", "branch_at": 0.45, "min_link": 0.2, "tolerance": 3e-3, "seed": 2}

layout = ["aabbcc", "dddeee"]
figure, axes = pyplot.subplot_mosaic(
    [list(row) for row in layout], figsize=(13, 7.5), layout="constrained"
)
runs = {eta: grow(start, domain, length=1.7, step=0.04, eta=eta, **law) for eta in (0.3, 1, 2.5)}
for name, (eta, run) in zip("abc", runs.items(), strict=True):
    run.plot(axes[name]).set_title(f"eta = {eta}")
solve(runs[1], domain, tolerance=3e-3).plot(axes["d"]).set_title("The water table for eta = 1")
found = infer_eta(runs[1], domain, etas=np.arange(7) * 0.3, tolerance=1e-3)
print(found)
found.plot(axes["e"])
figure.savefig("seepage.png", dpi=75)
