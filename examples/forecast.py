"""Ten years of a reach of the Mamoré from its yearly banks, and the chances of three sites."""

import numpy as np
from matplotlib import pyplot
from matplotlib.ticker import PercentFormatter

import thalweg as tw

surveys = tw.meander.read_surveys(tw.samples.fetch("mamore_banks"))

# A fifth of the river keeps this example quick.
reaches = []
for line in surveys.lines:
    first, last = np.flatnonzero(np.abs(line.xy[:, 1] + 1595e3) < 17e3)[[0, -1]]
    reaches.append(tw.Centerline(line.xy[first:last], line.widths[first:last], line.crs))

town = [(289_300, -1589_300), (290_400, -1589_600), (290_300, -1588_400), (289_500, -1588_300)]
sites = {"pump": (285_900, -1591_550), "town": tw.Polygon(town), "pylon": (291_350, -1595_200)}
fit = tw.meander.calibrate_series(reaches, surveys.times)
hazard = tw.meander.forecast(fit.after, 10, fit, members=100, sites=sites)

figure, (past, future, table) = pyplot.subplots(
    1, 3, figsize=(13, 5), width_ratios=(4, 4, 3), layout="constrained"
)
hazard.plot(future)
table.set_prop_cycle(color=["tab:cyan", "tab:purple", "tab:green"])
for ring in hazard.corridor(0.05).rings:
    future.fill(*ring.T, fill=False, edgecolor="grey", linewidth=0.6)
for (name, place), chances in zip(sites.items(), hazard.chances.probability, strict=True):
    (curve,) = table.plot(hazard.chances.years, chances, "o-", label=name)
    if isinstance(place, tw.Polygon):
        future.fill(*place.rings[0].T, color=curve.get_color(), alpha=0.7)
    else:
        future.plot(*place, "o", color=curve.get_color(), markeredgecolor="k")
table.set(xlabel="years after 2003", ylim=(-0.02, 1.02), title="Chance of being reached")
table.yaxis.set_major_formatter(PercentFormatter(1))
table.legend()

past.sharex(future)
past.sharey(future)
for k, line in enumerate(reaches):
    past.plot(*line.xy.T, color=pyplot.cm.viridis_r(k / (len(reaches) - 1)), linewidth=0.9)
past.set(aspect=1, facecolor=future.get_facecolor(), xlabel="x (km)", ylabel="y (km)")
past.set_title("Surveys from 1986 (yellow) to 2003")
future.set(xlim=(280e3, 295e3), ylim=(-1602e3, -1584.5e3), title="Hazard, and the 5% corridor")
figure.savefig("forecast.png", dpi=90)
