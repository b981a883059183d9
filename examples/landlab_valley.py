"""A river and Landlab shape a rising valley together, through the Basic Model Interface.

At each step the river gives Landlab the cells that it occupies, which are cut down to its bed.
Landlab raises and erodes the rest, and gives back an erodibility that is low where banks are high.
"""

import numpy as np
from landlab import RasterModelGrid
from landlab.components import FastscapeEroder, FlowAccumulator, LinearDiffuser
from matplotlib import pyplot
from matplotlib.colors import LightSource
from scipy.ndimage import maximum_filter

import thalweg as tw

UPLIFT_RATE = 0.004  # m/yr
BANK_HEIGHT = 6.0  # m; a bank of this height erodes half as fast as a low one
SHAPE, SPACING, ORIGIN = (81, 241), 50.0, (0.0, -2000.0)

river = tw.bmi.Meander()
river.initialize(
    {
        "time": {"step": 15, "end": 2700},
        "centerline": {"length": 12_000, "width": 100, "seed": 1},
        "parameters": {"migration_rate": 12, "decay_length": 120, "ends": "perturbed"},
        "grid": {"shape": SHAPE, "spacing": SPACING, "origin": ORIGIN},
    }
)

# Both models number their nodes from the south-west, so fields pass between them as they are.
grid = RasterModelGrid(SHAPE, xy_spacing=SPACING, xy_of_lower_left=ORIGIN)
noise = np.random.default_rng(0).random(grid.number_of_nodes)
height = grid.add_field("topographic__elevation", abs(grid.y_of_node) * (0.015 + 0.002 * noise))
grid.set_closed_boundaries_at_grid_edges(True, True, True, True)
router = FlowAccumulator(grid, flow_director="D8")
gullies = FastscapeEroder(grid, K_sp=2e-4)
hillslopes = LinearDiffuser(grid, linear_diffusivity=0.1)
is_inside = grid.status_at_node == grid.BC_NODE_IS_CORE
mask, erodibility = np.empty((2, grid.number_of_nodes))

while river.get_current_time() < river.get_end_time():
    years = river.get_time_step()
    is_channel = river.get_value("channel__mask", mask) == 1
    height += UPLIFT_RATE * years
    height[is_channel] = 0
    # The channel is the base level of the gullies and the hillslopes.
    status = np.where(is_inside, grid.BC_NODE_IS_CORE, grid.BC_NODE_IS_CLOSED)
    grid.status_at_node = np.where(is_channel, grid.BC_NODE_IS_FIXED_VALUE, status)
    router.run_one_step()
    gullies.run_one_step(years)
    hillslopes.run_one_step(years)

    # A cell of the channel has no height, so each cell takes that of its highest neighbour.
    banks = maximum_filter(height.reshape(SHAPE), size=3).ravel()
    erodibility[:] = 1 / (1 + (banks / BANK_HEIGHT) ** 2)
    river.set_value("channel_bank__relative_erodibility", erodibility)
    river.update()

figure, axes = pyplot.subplots(2, figsize=(10, 6.4), sharex=True, layout="constrained")
land = height.reshape(SHAPE)[1:-1, 1:-1]
placed = {"origin": "lower", "extent": (0.025, 11.975, -1.975, 1.975), "interpolation": "bilinear"}
image = axes[0].imshow(land, cmap="YlOrBr", **placed)
shade = LightSource(azdeg=225).hillshade(land, vert_exag=12, dx=SPACING, dy=SPACING)
axes[0].imshow(shade, cmap="gray", alpha=0.35, **placed)
figure.colorbar(image, label="height above the river (m)")
image = axes[1].imshow(erodibility.reshape(SHAPE)[1:-1, 1:-1], cmap="Greens", vmin=0, **placed)
figure.colorbar(image, label="erodibility")
titles = ("Landlab's surface after 2,700 years", "The field that Landlab gives the river")
for ax, title in zip(axes, titles, strict=True):
    ax.plot(*river.centerline.xy.T / 1000, color="navy", linewidth=3)
    ax.set(title=title, ylabel="y (km)", xlim=placed["extent"][:2], ylim=placed["extent"][2:])
axes[1].set_xlabel("x (km)")
figure.savefig("landlab_valley.jpg", dpi=100)
river.finalize()
