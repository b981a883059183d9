"""A hazard map of part of the Juruá, and the method's reliability on three rivers."""

import os
from pathlib import Path

from matplotlib import pyplot

import thalweg as tw

folder = Path(os.environ.get("THALWEG_DATA", "../shared/data"), "rivers")
rivers = {
    "Juruá": ("Jurua_{}.csv", ("19871012", "20170710"), None),
    "Purús": ("Purus_{}_cl.shp", ("19870701", "20170804"), 273),
    "Mamoré": ("Mamore_{}.csv", ("19861105", "19890708"), None),
}

figure, (left, right) = pyplot.subplots(
    1, 2, figsize=(14, 5), width_ratios=(2, 1), layout="constrained"
)
for river, (name, dates, width) in rivers.items():
    before, after = (tw.read_centerline(folder / name.format(date), width=width) for date in dates)
    fit = tw.meander.calibrate(before, after, dates, reach=(0, 0.5))
    check = tw.meander.hindcast(before, after, dates, fit, members=99, reach=(0.5, 1))
    check.plot_reliability(right).lines[-1].set_label(f"{river}, skill {check.skill:.2f}")
    if river == "Juruá":
        reach = tw.Centerline(after.xy[7000:12500], after.width)
        tw.meander.forecast(reach, 30, fit).plot(left).set(
            xlim=(640e3, 664e3), ylim=(-622e3, -610e3)
        )
right.legend()
figure.savefig("forecast.png", dpi=90)
