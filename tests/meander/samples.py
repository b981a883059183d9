"""Specimens and valid arguments of thalweg.meander, in the form that specimens.py describes."""

import numpy as np

import thalweg as tw


def specimens():
    run = tw.meander.simulate(
        tw.meander.straight_channel(16_000), 300, ends="periodic", spacing=100
    )
    before = tw.Centerline(run.final.xy + np.array([5e5, 4e6]), crs="EPSG:32610")
    after = tw.meander.simulate(before, 3, spacing=100).final
    fit = tw.meander.calibrate(before, after, 3)
    sites = tw.Sites({"bridge": after.xy[len(after) // 2] + 120})
    hazard = tw.meander.forecast(after, 3, fit, members=3, cell_size=200, sites=sites)
    return [
        *(run, before, run.history, run.rates(), run.cutoffs[0], run.floodplain(200)),
        *(fit, tw.meander.bends(before), tw.meander.migration(before, after, 3)),
        tw.meander.hindcast(before, after, 3, fit, members=3),
        *(hazard, hazard.chances, sites),
        tw.meander.CutoffSite(1.0, 2.0, 3.0, 4.0, 0.5),
    ]


def valid_arguments(made):
    fit = made[tw.meander.Calibration]
    return {
        "*": {"fit": fit, "before": fit.before, "after": fit.after},
        "straight_channel": {"length": 3000},
        "forecast": {"cell_size": 200},
        "calibrate": {"fit_gamma": False, "fit_weighting": False},
        "Run.floodplain": {"cell_size": 200},
    }
