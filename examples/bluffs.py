"""A river in a sloping valley, confined by a terrace and then by the bluffs behind it."""

import numpy as np
from matplotlib import pyplot

import thalweg as tw

y, x = np.mgrid[1990:-2000:-20, 10:20_000:20]
floodplain = 520 + 170 * np.sin(x / 1300 + np.sign(y)) + 60 * np.sin(x / 370 - np.sign(y))
terrace = 1250 + 250 * np.sin(x / 2100 - 2 * np.sign(y)) + 70 * np.sin(x / 450)
ground = np.clip((abs(y) - floodplain) / 10, 0, 6) + np.clip((abs(y) - terrace) / 8, 0, 19)
dem = tw.Raster(300 + ground - 0.002 * x, (20, 0, 0, 0, -20, 2000))
line = tw.meander.straight_channel(20_000, width=80, seed=1)
heights = tw.meander.relative_elevation(dem, line)

figure, axes = pyplot.subplots(2, figsize=(10, 4.9), sharex=True, layout="constrained")
for ax, bluff_height in zip(axes, (4, 12), strict=True):
    run = tw.meander.simulate(
        line,
        900,
        dem=dem,
        bluff_height=bluff_height,
        migration_rate=24,
        decay_length=95,
        bank_variation=0.3,
        ends="periodic",
        save_every=20,
    )
    image = ax.imshow(heights.values, cmap="YlOrBr", vmin=0, vmax=35, extent=(0, 20, -2, 2))
    for earlier in run.centerlines:
        ax.plot(*earlier.xy.T / 1000, color="steelblue", linewidth=0.4, alpha=0.4)
    ax.plot(*run.final.xy.T / 1000, color="navy", linewidth=2)
    ax.set(title=f"bluff_height = {bluff_height} m", ylabel="y (km)", xlim=(2, 20), ylim=(-2, 2))
axes[1].set_xlabel("x (km)")
figure.colorbar(image, ax=axes, label="height above the channel (m)", shrink=0.8)
figure.savefig("bluffs.jpg", dpi=100)
