"""Figures 2, 4, 5 and 6 of Howard (1990)."""

import numpy as np
from matplotlib import pyplot

import thalweg as tw
from thalweg.drainage import capture, grow, relax

EXPONENTS = (-0.1, -0.25, -0.5, -0.75, -1.0)
MEASURES = ("shape_factor", "kappa", "trans_share", "link_length_ratio", "indirectness")

grown = grow((100, 100), seed=1)
captured = {z: capture(grown, z=z).network for z in EXPONENTS}
published = {z: relax(captured[z], z=z, published=True).network for z in EXPONENTS}
converged = {z: relax(captured[z], z=z).network for z in EXPONENTS}

maps = {"Grown": grown, "Captured": captured[-0.5], "Converged": converged[-0.5]}
maps |= {f"As published, z = {z}": published[z] for z in (-0.1, -0.5, -0.75)}
for z in (-0.1, -0.5, -0.75):
    maps[f"Converged with alpha = 0, z = {z}"] = relax(captured[z], z=z, alpha=0).network
figure, axes = pyplot.subplots(3, 3, figsize=(12, 12.4), layout="constrained")
for ax, (title, net) in zip(axes.flat, maps.items(), strict=True):
    net.plot(ax).set(title=title, xlim=(45, 100), ylim=(28, 83))
    ax.set_axis_off()
figure.savefig("drainage.png", dpi=58)

figure, axes = pyplot.subplots(2, 4, figsize=(13, 6), layout="constrained")
stages = {
    "grown": grown,
    "captured": captured[-0.5],
    "published": published[-0.5],
    "converged": converged[-0.5],
}
for label, net in stages.items():
    junctions = tw.measure(net).junctions
    bands = np.minimum(np.log10(junctions.ratio) // 0.5, 4).astype(int)
    for ax, name in zip(axes[0, :3], ("large", "small", "total"), strict=True):
        bias = abs(getattr(junctions.observed, name) - getattr(junctions.predicted(), name))
        ax.plot(
            np.arange(5) / 2 + 0.25,
            np.bincount(bands, bias, 5) / np.bincount(bands),
            ".-",
            label=label,
        )
        ax.set(xlabel="log10 of the discharge ratio", ylabel=f"mean |bias|, {name} angle")
axes[0, 0].legend(frameon=False)


def means(net: tw.Network) -> np.ndarray:
    """Over the basins with more than 100 sources, as in the paper."""
    large = [tw.measure(basin) for basin in net.split() if len(basin.sources) > 100]
    return np.mean([[getattr(m, name) for name in MEASURES] for m in large], axis=0)


for colour, series in (
    ("C0", dict.fromkeys(EXPONENTS, grown)),
    ("C2", published),
    ("C3", converged),
):
    values = np.array([means(net) for net in series.values()])
    for ax, name, column in zip(axes.flat[3:], MEASURES, values.T, strict=True):
        ax.plot(EXPONENTS, column, ".-", color=colour)
        ax.set(xlabel="z", ylabel=name.replace("_", " "))
figure.savefig("drainage_measures.png", dpi=75)
