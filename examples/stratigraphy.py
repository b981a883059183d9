"""The deposits of an aggrading river: a map, a section across the valley, and a block diagram."""

from matplotlib import pyplot

import thalweg as tw

line = tw.meander.straight_channel(16_000, seed=1)
run = tw.meander.simulate(line, 700, ends="periodic", depth=6, aggradation_rate=0.004)
strata = run.stratigraphy(cell_size=12.5, bounds=(1000, -7200, 18_000, 4400))

figure, (top, middle, bottom) = pyplot.subplots(
    3, figsize=(10, 12.5), height_ratios=(6, 1.5, 3.6), layout="constrained"
)
strata.plot(top)
x, y = (7000, 7000), (-5500, 4000)
top.plot(x, y, "k--", linewidth=0.7)
strata.section(list(zip(x, y, strict=True))).plot(middle)
middle.set_title("The dashed line, from the south", loc="left")
strata.plot_block(bottom)
figure.savefig("stratigraphy.jpg", dpi=95, bbox_inches="tight", pil_kwargs={"quality": 82})
