"""The calibration of 17 yearly surveys of the Mamoré, beside the release's of two."""

import release
import thalweg as tw
from mamore import YEARS, survey
from units import duration


def test_the_mamore(bench):
    lines = [survey(year) for year in YEARS]
    for year in (1986, 1991):
        survey(year).write(f"{year}.csv")
    setup = "before, after = map(tw.read_centerline, ('1986.csv', '1991.csv'))"
    pair = release.timed(setup, "tw.meander.calibrate(before, after, 5)", rounds=3, release=True)[0]
    ours = bench.ours(lambda: tw.meander.calibrate_series(lines, YEARS), 3)
    bench.row("two surveys in release 0.1.0", duration(pair))
    bench.at_most(f"17 surveys, {duration(ours)}", ours / pair, 8, " such calibrations")
