"""Tables I to V and Figures 4 to 7 of Sagar et al. (1998), and a delta with islands."""

import numpy as np
from matplotlib import pyplot

import thalweg as tw
from thalweg.skeleton import channel_network, fractal_basin, rasterize

TABLES = {
    "I": "area perimeter main_length stream_counts mean_lengths mean_areas total_length",
    "II": "bifurcation_ratio length_ratio area_ratio circularity density frequency",
    "III": "sagar_alpha sagar_beta",
    "IV": "d1 d2 d3 d4 d5 d6",
    "V": "basin_dimension network_dimension main_dimension",
}

figure, (maps, graphs) = pyplot.subplots(2, 4, figsize=(13, 6.6), layout="constrained")
rows = {}
for ax, sides in zip(maps, range(5, 9), strict=True):
    outline = fractal_basin(sides)
    mask = rasterize(outline)
    net = channel_network(mask)
    m = tw.measure(net, outline)
    rows[sides] = m.to_dict() | {"basin_dimension": tw.morphometry.box_count(mask).dimension}
    rows[sides]["circularity"] = 4 * np.pi * m.area / (8 * sides) ** 2  # The initiator's.
    ax.fill(*outline.T, color="#e4dcc3")
    net.plot(ax).set_axis_off()

    orders, totals = np.arange(1, m.order + 1), np.multiply(m.stream_counts, m.mean_lengths)
    graphs[0].semilogy(orders, m.stream_counts, ".-", label=f"{sides} sides")
    graphs[1].semilogy(orders, m.mean_lengths, ".-")
    graphs[2].loglog(m.stream_counts, m.mean_lengths, ".-")
    graphs[3].loglog(m.mean_lengths, totals, ".-")
labels = [
    ("order", "streams"),
    ("order", "mean length"),
    ("streams", "mean length"),
    ("mean length", "total length"),
]
for ax, (x, y) in zip(graphs, labels, strict=True):
    ax.set(xlabel=x, ylabel=y)
    ax.minorticks_off()
graphs[0].legend(frameon=False)
figure.savefig("skeleton.png", dpi=75)

for table, names in TABLES.items():
    print(f"Table {table}")
    for name in names.split():
        print(f"  {name:18}", *(np.round(row[name], 2) for row in rows.values()), sep="  ")

delta = tw.read_raster(tw.samples.fetch("colville"))
figure, axes = pyplot.subplots(1, 2, figsize=(12, 6), layout="constrained")
left, top, size = delta.transform[2], delta.transform[5], delta.transform[0] * delta.shape[0]
for ax, fill in zip(axes, (False, True), strict=True):
    ax.imshow(delta, cmap="Blues", vmax=4, extent=(left, left + size, top - size, top))
    channel_network(delta, fill_holes=fill).plot(ax).set_title(
        "Islands filled" if fill else "Loops cut"
    )
figure.savefig("delta.png", dpi=70)
