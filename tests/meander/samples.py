"""Specimens and valid arguments of thalweg.meander, in the form that specimens.py describes."""

import tempfile

import numpy as np

import thalweg as tw


def _series(fit):
    last = tw.meander.simulate(fit.after, 3, spacing=100).final
    return {"lines": [fit.before, fit.after, last], "times": [1990, 1993, 1996]}


def specimens():
    run = tw.meander.simulate(
        tw.meander.straight_channel(16_000), 300, ends="periodic", spacing=100
    )
    before = tw.Centerline(run.final.xy + np.array([5e5, 4e6]), crs="EPSG:32610")
    after = tw.meander.simulate(before, 3, spacing=100).final
    fit = tw.meander.calibrate(before, after, 3)
    sites = tw.Sites({"bridge": after.xy[len(after) // 2] + 120})
    hazard = tw.meander.forecast(after, 3, fit, members=3, cell_size=200, sites=sites)
    scores = tw.meander.backtest(**_series(fit), horizon=3, members=3)
    with tempfile.TemporaryDirectory() as folder:
        before.write(f"{folder}/1990.csv")
        after.write(f"{folder}/1993.csv")
        surveys = tw.meander.read_surveys(folder)
    strata = tw.meander.simulate(before, 3, spacing=100).stratigraphy(200)
    across = [before.xy[20] - 300, before.xy[20] + 300]
    return [
        *(strata, strata.bed_profile(), strata.borehole(*across[0]), strata.section(across)),
        *(strata.voxels(3), strata.sample([(*across[0], -1)])),
        *(run, before, run.history, run.rates(), run.cutoffs[0], run.floodplain(200)),
        *(fit, tw.meander.bends(before), tw.meander.migration(before, after, 3)),
        tw.meander.hindcast(before, after, 3, fit, members=3),
        *(hazard, hazard.chances, sites, surveys),
        *(scores, scores.rows[0]),
        tw.meander.CutoffSite(1.0, 2.0, 3.0, 4.0, 0.5),
    ]


def valid_arguments(made):
    fit = made[tw.meander.Calibration]
    return {
        "*": {"fit": fit, "before": fit.before, "after": fit.after},
        "straight_channel": {"length": 3000},
        "read_surveys": {"paths": ["given.csv"] * 2, "dates": [1990, 1995]},
        "relative_elevation": {"dem": tw.Raster(np.eye(9), (900, 0, -900, 0, -900, 4000))},
        "forecast": {"cell_size": 200},
        "calibrate": {"fit_gamma": False, "fit_weighting": False},
        "calibrate_series": _series(fit),
        "backtest": _series(fit) | {"horizon": 3, "members": 3},
        "Run.floodplain": {"cell_size": 200},
        "Run.stratigraphy": {"cell_size": 200, "max_shift": 100, "bounds": [0, 0, 400, 400]},
        "stratigraphy": _series(fit) | {"cell_size": 200},
        "Stratigraphy.borehole": dict(zip("xy", fit.before.xy[20], strict=True)),
        "Stratigraphy.section": {"xy": fit.before.xy[20:22]},
        "Stratigraphy.sample": {"points": [(0, 0, 0)]},
        "Stratigraphy.time_surfaces": {"times": [1]},
    }
