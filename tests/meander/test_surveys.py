"""Bends, and migration between two surveys."""

import datetime

import numpy as np
import pytest
from scipy.special import j0, struve

import thalweg as tw
from thalweg._types._frame import transform
from thalweg.meander import bends, migration, simulate, straight_channel

X = np.arange(0, 30_000, 20.0)


def sine(amplitude, shift=0.0):
    return tw.Centerline(np.column_stack([X, amplitude * np.sin((X - shift) * np.pi / 1500)]), 100)


@pytest.fixture(scope="module")
def run():
    start = simulate(straight_channel(30_000), 280, ends="periodic").final
    return simulate(start, 20, migration_rate=15)


def test_bends_of_a_sine_generated_curve():
    along = np.arange(0, 20_000, 10.0)
    heading = np.radians(80) * np.sin(along * np.pi / 2000)
    xy = 10 * np.column_stack([np.cos(heading), np.sin(heading)]).cumsum(axis=0)
    found = bends(tw.Centerline(xy + np.random.default_rng(0).normal(0, 0.5, xy.shape), 150))
    assert len(found.start) == 9
    assert found.sinuosity == pytest.approx(1 / j0(np.radians(80)), rel=0.01)
    assert found.wavelength == pytest.approx(4000 * j0(np.radians(80)), rel=0.02)
    assert found.amplitude == pytest.approx(
        1000 * struve(0, np.radians(80)) * (-1) ** np.arange(9), rel=0.03
    )
    assert np.abs(found.skew).max() < 0.05


def test_skew_changes_sign_with_the_flow(run):
    line = run.final
    assert np.median(bends(line).skew) < -0.1
    assert np.median(bends(line.reverse()).skew) > 0.1
    assert len(bends(tw.Centerline([(0, 0), (9000, 0)])).start) == 0


def test_displacement_and_lag_of_a_known_wave():
    before = sine(30)
    after = tw.Centerline(before.xy + sine(8, shift=250).xy * [0, 1], 100)
    found = migration(before, after, 4)
    middle = slice(50, -50)
    assert found.displacement[middle] == pytest.approx(
        8 * np.sin((found.xy[middle, 0] - 250) * np.pi / 1500), abs=0.1
    )
    assert found.lag == pytest.approx(250, abs=10)
    assert found.summary()["mean_rate"] == pytest.approx(2 * 2 / np.pi, rel=0.02)


def test_finds_the_cutoffs_and_the_common_reach(run):
    before, after = run.centerlines
    found = migration(before, after, 20)
    assert len(found.cutoffs) == len(run.cutoffs) > 0
    assert np.isnan(found.displacement).mean() == pytest.approx(
        sum(c.loop.length for c in run.cutoffs) / before.length, rel=0.3
    )
    part = migration(
        tw.Centerline(sine(300).xy[:1000], 100), tw.Centerline(sine(320).xy[500:], 100), 1
    )
    assert part.xy[[0, -1], 0] == pytest.approx([10_000, 20_000], abs=100)
    found.save("a.npz")
    assert tw.load("a.npz").summary() == found.summary()
    assert found.plot().lines


def test_whichever_survey_runs_upstream_is_reversed(run):
    before, after = run.centerlines
    right = migration(before, after, 20).summary()
    for pair, which in (
        ((before.reverse(), after), "earlier"),
        ((before, after.reverse()), "later"),
    ):
        found = migration(*pair, 20)
        assert found.summary() == right
        assert which in found.notes[0]
    with pytest.raises(tw.InputError, match="opposite directions"):
        migration(sine(300), sine(330).reverse(), 20)


def test_another_coordinate_system_is_converted(run):
    before, after = (
        tw.Centerline(line.xy + np.array([5e5, 1e6]), 200, "EPSG:32631") for line in run.centerlines
    )
    degrees = tw.Centerline(transform(after.xy, after.crs, "EPSG:4326"), 200, "EPSG:4326")
    assert migration(before, degrees, 20).summary() == pytest.approx(
        migration(before, after, 20).summary()
    )
    with pytest.raises(tw.InputError, match="no coordinate system"):
        migration(run.centerlines[0], degrees, 20)
    with pytest.raises(tw.InputError, match=r"don't overlap: they are [\d,]+ m apart"):
        migration(run.centerlines[0], after, 20)


def test_dates(run):
    for dates in (
        ("1987-10-12", "20170710"),
        (datetime.date(1987, 10, 12), np.datetime64("2017-07-10")),
    ):
        assert migration(*run.centerlines, dates).years == pytest.approx(29.74, abs=0.005)
    for years, cause in (
        (("2017-07-10", "1987-10-12"), "must be later"),
        (("10/12/87", "x"), "isn't a date"),
        (0, "positive"),
    ):
        with pytest.raises(tw.InputError, match=cause):
            migration(*run.centerlines, years)
